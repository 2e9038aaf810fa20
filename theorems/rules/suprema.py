"""The supremum of a process over all later times."""

from __future__ import annotations

from sympy import Expr, S, log

from symcalc import terms as tm
from symcalc.algebra import integrals, order, powers, zero
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel.citations import KALLENBERG, KARATZAS_SHREVE, REVUZ_YOR
from symcalc.kernel.rules import rewrite
from symcalc.model import growth, judge, paths
from symcalc.model.context import Context
from symcalc.terms import Expectation, Has, Indicator, Property, Relation, Supremum
from theorems.rules import asymptotics, shapes
from theorems.rules.dependence import strict_sign, with_atoms
from theorems.rules.gaussian_paths import distance
from theorems.rules.martingales import zero_drift


@rewrite(Expectation, "optional stopping at a level", REVUZ_YOR)
def stopping_at_level(ctx: Context, node: Expectation) -> Expr | None:
    """A nonnegative continuous local martingale X, stopped when it first passes a > X_t after t,
    is a bounded martingale. It ends at a if it passes that level and at X_oo if not, and the mean
    of that end given F_t is X_t."""
    if not isinstance(node.body, Indicator) or node.body.event.op not in ("<", "<="):
        return None
    inner, event, (filtration, now) = ctx.fixed, node.body.event, node.field.args
    gap = event.right - event.left
    for top in zero.outer_atoms(gap):
        if not isinstance(top, Supremum) or top.outside != (now, S.Infinity):
            continue
        offset, varying = gap.as_independent(top, as_Add=True)
        scale, X = varying / top, tm.Path(*top.open())
        if scale.has(top) or not (sign := strict_sign(inner, scale)):
            continue
        level, op = -offset / scale, event.op if sign > 0 else event.negated.ascending.op
        judge.require(inner, tm.Measurable(level, node.field))
        order.require(inner, Relation(0, "<", level))
        home = tm.F if node.field == tm.NOTHING else filtration
        judge.require(inner, tm.Measurable(X(now), node.field))
        for kind in Property.NONNEGATIVE, Property.CONTINUOUS, Property.LOCAL_MARTINGALE:
            judge.require(inner.using([zero_drift]), Has(X, kind, home, node.measure))
        passed, passes = (Relation(level, op, x) for x in (X(now), top))
        rest = Expectation(X(S.Infinity) * Indicator(passes.negated), *node.args[1:])
        chance = Indicator(passed) + Indicator(passed.negated) * (X(now) - rest) / level
        return chance if sign > 0 else 1 - chance
    return None


@rewrite(tm.Value, "the law of large numbers for Brownian motion", KARATZAS_SHREVE)
def long_run(ctx: Context, node: tm.Value) -> Expr | None:
    """A positive continuous process tends to zero if its logarithm has a constant negative drift
    and a constant variance."""
    if node.time != S.Infinity or not judge.follows(ctx.sure, Has(node.process, Property.POSITIVE)):
        return None
    logarithm = tm.path(lambda u: log(node.process(u)))
    motion = distance(ctx, logarithm, Expectation(node, tm.F(0), tm.P), S.Infinity)
    along, u = ctx.fixed.bare.bind()
    trend = motion.drift(u)
    steady = u not in tm.free(trend) | tm.free(motion.variance(u))
    if not steady or not zero.vanishes(along, motion.value(u) - logarithm(u)):
        return None
    order.require(along, Relation(trend, "<", 0))
    return S.Zero


@rewrite(Expectation, "the law of a maximum from its tail", KALLENBERG)
def law_of_maximum(ctx: Context, node: Expectation) -> Expr | None:
    """If K is known, and the conditional tail q(y) of Y is smooth for y >= K and tends to zero,
    then the mean of f(max(K, Y)) is f(K) (1 - q(K)) less the integral of f q' from K on.

    The maximum is the supremum of a path, K its part until now and Y its later part.
    """
    inner, now = ctx.fixed, node.field.time
    atoms = zero.outer_atoms(node.body)
    for top in (*atoms, *(x.time for x in atoms if isinstance(x, tm.Value))):
        if not isinstance(top, Supremum) or top.upper != S.Infinity or top.lower == now:
            continue
        past = Supremum(*top.open(), top.lower, now)
        order.require(inner, Relation(top.lower, "<=", now))
        order.require(inner, Relation(0, "<", past))
        anywhere, y = inner.using([stopping_at_level, long_run]).bind(ends="()", pathwise=False)
        f = tm.Path(y, with_atoms(node.body, {x: _at_level(x, top, y) for x in atoms}))
        for known in past, f(y):
            judge.require(anywhere, tm.Measurable(known, node.field))
        beyond = Indicator(Relation(y, "<", Supremum(*top.open(), now, S.Infinity)))
        tail = nf.normal(anywhere, Expectation(beyond, *node.args[1:]))
        along, v = integrals.inside(inner.bare, nf.normal(inner.bare, past), S.Infinity, "[]", True)
        tail = nf.normal(along, tm.substitute(tail, {y: v}))
        if not powers.is_smooth(tail, v) or not paths.stays_defined(along, tail, v, True):
            raise Refusal(f"no smooth law is known for the later part of {top}")
        if asymptotics.limit(inner.bare, tail, v, S.Infinity, 1) != 0:
            raise Refusal(needs=Relation(top, "<", S.Infinity))
        growth.require_integrable(inner, node.body, node.measure)
        spread = tm.Integral(v, f(v) * tail.diff(v), v, past, S.Infinity)
        return f(past) * (1 - tm.substitute(tail, {v: past})) - spread
    return None


def _at_level(atom: Expr, top: Expr, y: Expr) -> Expr:
    """A process that is read at the maximum is a function of it that need not be smooth."""
    if isinstance(atom, tm.Value) and atom.time == top:
        return atom.process(y)
    return y if atom == top else atom


@rewrite(Expectation, "a maximum in two parts", KALLENBERG)
def split_maximum(ctx: Context, node: Expectation) -> Expr | None:
    """A path stays below a level over a range if it does so up to a time in it and from then on."""
    now = node.field.time
    for flag, rest in shapes.one_factor(node.body, Indicator):
        top, op, level = flag.event.left, flag.event.op, flag.event.right
        if isinstance(top, Supremum) and op in ("<", "<=") and now not in top.outside:
            for early, late in (top.lower, now), (now, top.upper):
                order.require(ctx.fixed, Relation(early, "<=", late))
            parts = (Supremum(*top.open(), *x) for x in ((top.lower, now), (now, top.upper)))
            both = tm.indicator(*(Relation(part, op, level) for part in parts))
            return Expectation(both * rest, *node.args[1:])
    return None
