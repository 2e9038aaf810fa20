"""Conditional expectation: towers, independence, Fubini and Bayes."""

from __future__ import annotations

from sympy import Abs, Add, Expr, Max, Mul, S

from symcalc import terms as tm
from symcalc.algebra import expectations, order, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import JACOD_SHIRYAEV, KALLENBERG
from symcalc.kernel.fact import Fact, Obligation, Regularity
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import filtrations, growth, judge, measurability, paths
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, Field, Integral, Property, Relation
from theorems.rules import shapes


@rewrite(Expectation, "tower property", KALLENBERG)
def tower(ctx: Context, node: Expectation) -> Expr | None:
    """E[A E[X | G] | F] = E[A X | F] if G contains F and A is G-measurable."""
    inner = ctx.fixed
    for mean, others in shapes.one_factor(node.body, Expectation):
        if mean.measure != node.measure:
            continue
        if not filtrations.within(inner, node.field, mean.field):
            continue
        if measurability.measurable(inner, others, mean.field):
            growth.require_integrable(inner, others * mean.body, node.measure)
            return Expectation(others * mean.body, node.field, node.measure)
    for mean, others in shapes.one_factor(node.body, Expectation):
        if mean.measure == node.measure:
            if filtrations.within(inner, node.field, mean.field):
                raise Refusal(needs=tm.Measurable(others, mean.field))
            raise Refusal(f"{mean.field} does not contain {node.field}")
    return None


@rewrite(Expectation, "tower property", KALLENBERG)
def condition_on(
    ctx: Context, node: Expectation, field: Field | tm.Filtration | None = None
) -> Expr | None:
    """E[A X | F] = E[A E[X | G] | F] if G contains F and A is G-measurable.

    A filtration stands for its sigma-field at the latest time in the body. With no argument it
    is the filtration of the node, and the rule is tried only on terms with a random time.
    """
    inner = ctx.fixed
    if field is None:
        if not expectations.random_times(node.body):
            return None
        field = tm.F if node.field == NOTHING else node.field.filtration
    if isinstance(field, tm.Filtration):
        end = shapes.latest(inner, [node.field.time, *shapes.times_in(inner, node.body)])
        if end is None:
            return None
        field = field(end)
    if not filtrations.within(inner, node.field, field):
        raise Refusal(f"{field} does not contain {node.field}")
    if not filtrations.determined(inner, field, node.measure):
        raise Refusal(f"nothing is known of {field} under {node.measure}")
    known, rest = shapes.factors_known(inner, node.body, field)
    if rest == 1 or filtrations.within(inner, field, node.field):
        return None
    if not order.direction(inner, node.body):
        growth.require_integrable(inner, node.body, node.measure)
    mean = Expectation(rest, field, node.measure)
    if not growth.integrable(inner, rest, node.measure):
        mean = Expectation(node.body, field, node.measure)
        known = S.One
    return Expectation(known * mean, node.field, node.measure)


@rewrite(Expectation, "independence", KALLENBERG)
def independence(ctx: Context, node: Expectation) -> Expr | None:
    """E[A f(U) | F] = E[f(U)] E[A | F] if U is independent of a sigma-field that holds F and A."""
    inner = ctx.fixed
    for stated, source in ctx.knowledge.stated(tm.Independent):
        if stated.measure != node.measure or not node.body.has(stated.variable):
            continue
        x = tm.fresh()
        own = [
            factor
            for factor in Mul.make_args(node.body)
            if not tm.is_random(zero.replaced(factor, stated.variable, x))
        ]
        alone, rest = Mul(*own), node.body / Mul(*own)
        if not own or (rest == 1 and node.field == NOTHING):
            continue
        if not filtrations.within(inner, node.field, stated.field):
            raise Refusal(needs=tm.Independent(stated.variable, node.field, node.measure))
        judge.require(inner, tm.Measurable(rest, stated.field))
        for part in alone, rest:
            growth.require_integrable(inner, part, node.measure)
        ctx.note(source)
        return Expectation(alone, NOTHING, node.measure) * Expectation(rest, *node.args[1:])
    return None


@rewrite(Expectation, "Fubini's theorem", KALLENBERG)
def fubini(ctx: Context, node: Expectation) -> Expr | None:
    """An expectation and an integral against a deterministic measure can be exchanged if the
    integrand is nonnegative or absolutely integrable."""
    found = shapes.one_factor(node.body, Integral)
    for inside, others in found:
        if tm.is_random(inside.integrator) or any(map(tm.is_random, inside.outside)):
            continue
        lower, upper = inside.outside
        if not order.at_most(ctx.sure, lower, upper):
            continue
        inner, u = ctx.fixed.bind(lower, upper)
        _, body, integrator = inside.open(u)
        if not any(paths.monotone(inner, integrator, u, sign) for sign in (1, -1)):
            continue
        finite = not (lower.is_infinite or upper.is_infinite)
        if not (finite and growth.integrable(inner, others * body, node.measure)):
            if not order.direction(inner, others * body):
                whole = Integral(u, Abs(others * body), integrator, lower, upper)
                ctx.oblige(Regularity.INTEGRABILITY, tm.Integrable(whole, node.measure))
        mean, now = Expectation(others * body, *node.args[1:]), node.field.time
        if now != lower and order.at_most(ctx, lower, now) and order.at_most(ctx, now, upper):
            return Integral(u, mean, integrator, lower, now) + Integral(
                u, mean, integrator, now, upper
            )
        return Integral(u, mean, integrator, lower, upper)
    return None


@rewrite(Expectation, "Bayes' rule", JACOD_SHIRYAEV)
def bayes(ctx: Context, node: Expectation) -> Expr | None:
    """E_Q[X | G] = E[L_T X | G] / E[L_T | G] if X and G lie in the sigma-field at T on which
    L_T is the density of Q."""
    inner = ctx.fixed
    density = filtrations.density(inner, node.measure)
    if density is None:
        return None
    now = node.field.time
    times = [now, *shapes.times_in(inner, node.body)]
    end = shapes.latest(inner, times)
    if end is None:
        end = Max(*times)
    judge.require(inner, tm.Measurable(node.body, density.filtration(end)))
    if end.is_infinite or not filtrations.within(inner, node.field, density.filtration(now)):
        raise Refusal(f"the density of {node.measure} says nothing of {node.field}")
    if not growth.integrable(inner, density.process(end) * node.body, density.base):
        growth.require_integrable(inner, node.body, node.measure)
    weighted = Expectation(density.process(end) * node.body, node.field, density.base)
    return weighted / Expectation(density.process(now), node.field, density.base)


@rewrite(Expectation, "splitting on an event", KALLENBERG)
def split_at_default(ctx: Context, node: Expectation) -> Expr | None:
    """E[X | G_t] = E[X 1{t < tau} | G_t] + E[X 1{tau <= t} | G_t]."""
    now = node.field.time
    rest = expectations.random_times(_without_indicators(node.body))
    for time in tm.ordered(rest):
        alive = Relation(now, "<", time)
        if now.is_infinite or any(
            shapes.implies(ctx.fixed, node.body, x) for x in (alive, alive.negated)
        ):
            continue
        growth.require_integrable(ctx, node.body, node.measure)
        parts = (
            Expectation(node.body * tm.indicator(x), *node.args[1:]) for x in (alive, alive.negated)
        )
        return sum(parts)
    return None


def _without_indicators(product: Expr) -> Expr:
    """A monomial less the indicators that compare a random time with a fixed one."""
    return Mul(
        *(
            x
            for x in Mul.make_args(product)
            if not isinstance(x, tm.Indicator) or all(map(tm.is_random, x.event.args[::2]))
        )
    )


@judgement(Relation, "monotonicity of expectation", KALLENBERG)
def monotonicity(ctx: Context, claim: Relation) -> bool | None:
    """If X <= Y then E[X | F] <= E[Y | F], and likewise for a strict inequality."""
    claim = claim.ascending
    if claim.op not in ("<", "<=") or ctx.pathwise(claim):
        return None
    for body, _ in zero.as_one_mean(ctx, claim.right - claim.left):
        if judge.follows(ctx.fixed, Relation(0, claim.op, body)):
            return True
    return None


def _has_no_step(ctx: Context, process: tm.Process, claim: tm.ForAll) -> bool:
    """Whether a term that changes its formula at a level is a semimartingale all the same."""
    along, u = ctx.bare.sure.bind(claim.lower, claim.upper)
    return ctx.attempt(lambda: ito.change(along, process(u), u)) is not None


@judgement(tm.ForAll, "right-continuous modifications", KALLENBERG)
def right_continuity(ctx: Context, claim: tm.ForAll, fact: Fact, time: Expr) -> bool | None:
    """Right-continuous processes that agree almost surely at each time agree at all times.

    `fact` is the relation at `time`, a symbol that stands for any time.
    """
    inner, u = ctx.sure.bind(claim.lower, claim.upper, pathwise=False)
    body = claim.open(u)[1]
    if not isinstance(body, Relation) or body.op not in ("=", "<=", ">="):
        return None
    for side in body.left, body.right:
        if not paths.right_continuous(inner, side, u) and not _has_no_step(
            ctx, tm.Path(u, side), claim
        ):
            raise Refusal(needs=tm.Has(tm.Path(u, side), Property.CADLAG))
    return shapes.is_shown_by(inner, body, fact, {time: u})


@judgement(tm.Integrable, "Tonelli's theorem", KALLENBERG)
def finite_mean(ctx: Context, claim: tm.Integrable) -> bool | None:
    """A variable is integrable if the expectations of its positive and negative parts work out to
    be finite."""
    inner = ctx.fixed
    form = nf.normal(inner.bare, claim.variable)
    if form.is_Add or not tm.is_random(form):
        return None
    parts = [form]
    if not order.nonnegative(inner, form):
        parts = [x * tm.Indicator(Relation(0, "<", x)) for x in (form, -form)]
    means = [Expectation(x, NOTHING, claim.measure) for x in parts]
    mean, trace = ctx.traced(lambda: Add(*(tm.fresh() * nf.normal(inner, x) for x in means)))
    if any(isinstance(item, Obligation) for item in trace):
        return None
    for atom in zero.outer_atoms(mean):
        if isinstance(atom, Expectation):
            if not growth.integrable(inner, atom.body, atom.measure):
                return None
        elif tm.contains(atom, (Expectation, tm.Binder)):
            return None
    return ctx.note(*trace)
