"""Several random times, described by their joint survival function."""

from __future__ import annotations

from sympy import Expr, Mul, S, subsets

from symcalc import terms as tm
from symcalc.algebra import expectations, indicators, order
from symcalc.algebra import normal as nf
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import JEANBLANC, KALLENBERG
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import filtrations, growth, judge
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, Field, Filtration, Relation
from theorems.rules import shapes
from theorems.rules.enlargement import without


def _whole(filtration: Filtration) -> Field:
    return NOTHING if filtration == tm.TRIVIAL else filtration(S.Infinity)


@rewrite(Expectation, "conditioning on the value of a random time", KALLENBERG)
def after_default(ctx: Context, node: Expectation) -> Expr | None:
    """Let G be F enlarged with tau. If n(v) = E[Y 1{v < tau} | F_oo] and p(v) = P(v < tau | F_oo)
    are absolutely continuous on [0, t], and n'/p' is F_t-measurable there, then
    E[Y | G_t] = n'(tau) / p'(tau) on {tau <= t}."""
    filtration, now = node.field.args
    for time in () if now.is_infinite else getattr(filtration, "times", ()):
        over, smaller = Relation(time, "<=", now), without(filtration, time)
        if order.holds(ctx, over.negated) or not filtrations.determined(
            ctx, _whole(smaller), node.measure
        ):
            continue
        along, v = ctx.fixed.bind(0, now)
        later = tm.indicator(Relation(v, "<", time))
        top, bottom = (
            ito.derivative(along, Expectation(y * later, _whole(smaller), node.measure), v)
            for y in (node.body, S.One)
        )
        if bottom == 0:
            continue
        judge.require(along, tm.Measurable(top / bottom, smaller(now)))
        growth.require_integrable(ctx, node.body, node.measure)
        value = tm.substitute(top / bottom, {v: time})
        if order.holds(ctx, over):
            return value
        return tm.indicator(over) * value + tm.indicator(over.negated) * node
    return None


@rewrite(Expectation, "integration against a weighted law", KALLENBERG)
def weighted_law(ctx: Context, node: Expectation) -> Expr | None:
    """E[h(tau) Y | K] = -int h(u) d_u E[Y 1{u < tau} | K], for an integrable Y and a K-measurable
    function h that vanishes after some time."""
    inner = ctx.fixed
    for time in tm.ordered(expectations.random_times(indicators.split(node.body)[1])):
        own = Mul(*(x for x in Mul.make_args(node.body) if time in expectations.random_times(x)))
        end = order.ceiling(inner.assume(*indicators.split(own)[0]), time)
        if end is None or not order.nonnegative(inner, end):
            raise Refusal(f"{own} does not vanish after some time")
        along, u = inner.bind(0, end, ends="(]")
        weight, rest = shapes.as_function_of(own, time, u), node.body / own
        if weight is None:
            continue
        judge.require(along, tm.Measurable(weight, node.field))
        for part in rest, node.body:
            growth.require_integrable(inner, part, node.measure)
        tail = Expectation(rest * tm.indicator(Relation(u, "<", time)), *node.args[1:])
        if tm.contains(nf.normal(along, tail), Expectation):
            raise Refusal(f"{tm.Path(u, tail)} is not known")
        return -tm.Integral(u, weight, tail, 0, end)
    return None


@judgement(tm.Avoids, "times with a joint density", JEANBLANC)
def no_ties(ctx: Context, claim: tm.Avoids) -> bool | None:
    """Let H be F enlarged with other random times. If, given F_oo, the joint survival function of
    tau with each group of those times is the iterated integral of its mixed derivative, then tau
    avoids the stopping times of H."""
    time, filtration = claim.args
    others = list(getattr(filtration, "times", ()))
    if time in others or (isinstance(filtration, tm.Enlarged) and filtration.variables):
        return None
    everything = _whole(getattr(filtration, "base", filtration))
    # A time may be infinite, so the law of each group of times is looked at.
    for group in subsets(others):
        inner, levels = ctx.sure, {}
        for each in time, *group:
            inner, levels[each] = inner.bind()
        law = tm.probability(
            *(Relation(x, "<", each) for each, x in levels.items()), given=everything
        )
        for x in levels.values():
            law = ito.derivative(inner, law, x)
    return True
