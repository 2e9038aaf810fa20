"""Sums over jumps, and the number of jumps whose time and size lie in a given set."""

from __future__ import annotations

from itertools import combinations

from sympy import Add, Expr, S

from symcalc import terms as tm
from symcalc.algebra import indicators, levy_integrals, order, zero
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import growth, judge, levy
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, JumpSum, Levy, P, Relation
from theorems.rules import poisson

SATO = "K. Sato, Levy Processes and Infinitely Divisible Distributions"


@rewrite(Expectation, "the jumps of a Levy process as a Poisson measure", SATO)
def poisson_measure(ctx: Context, node: Expectation) -> Expr | None:
    """The numbers of jumps of a compound Poisson process in disjoint sets of times and sizes are
    independent. Each has the Poisson law, with the measure of its set under dt nu(dy) for mean."""
    inner = ctx.fixed.bare
    counts = [x for x in zero.outer_atoms(node.body) if isinstance(x, JumpSum)]
    if not counts or node.field != NOTHING or node.measure != P:
        return None
    symbols, body = [tm.fresh("k") for _ in counts], node.body
    for count, k in zip(counts, symbols, strict=True):
        body = zero.replaced(body, count, k)
    drivers = [x for x, _ in ctx.knowledge.stated(Levy) if counts[0].has(x.process)]
    if tm.is_random(body) or len(drivers) != 1:
        return None
    stated = levy.owner(inner, drivers[0].against)
    if not levy.exists(inner, stated.against(1)):
        raise Refusal(needs=tm.Integrable(stated.against(1), P))
    masses = [_mass(inner, count, stated) for count in counts]
    for first, second in combinations(counts, 2):
        along, u = inner.bind(ends="(]")
        both = (tm.indicator(Relation(u, "<=", x.upper)) * x.open(u)[1] for x in (first, second))
        if not zero.vanishes(along, next(both) * next(both)):
            raise Refusal(f"{first} and {second} may count the same jump")
    if not order.nonnegative(inner, node.body):
        growth.require_integrable(inner, node.body, P)
    k, count = symbols[0], counts[0]
    parts = Add.make_args(nf.normal(inner, zero.replaced(node.body, count, k)))
    return Add(*(poisson.mean_in_count(inner, x, k, masses[0], NOTHING, count) for x in parts))


def _mass(ctx: Context, count: JumpSum, stated: Levy) -> Expr:
    """The mean of a sum that counts the jumps in a deterministic set."""
    if count.lower != 0 or tm.is_random(count.upper) or count.upper.is_infinite:
        raise Refusal(f"{count} does not run from 0 to a fixed time")
    order.require(ctx, Relation(0, "<=", count.upper))
    along, u = ctx.bind(0, count.upper, ends="(]")
    J, flag, y = stated.process, count.open(u)[1], tm.fresh()
    sized = tm.substitute(flag, {J(u): J.left(u) + y})
    region = tm.indicator(
        *(Relation((x.left - x.right).expand(), x.op, 0) for x in indicators.split(sized)[0])
    )
    if tm.is_random(region) or indicators.split(sized)[1] != 1:
        raise Refusal(f"{count} does not count the jumps of {J} in a fixed set")
    if not zero.vanishes(along, tm.substitute(region, {y: S.Zero})):
        raise Refusal(f"{count} may count times at which {J} does not jump")
    inner, size = levy.sizes(along, stated.against)
    closed = levy_integrals.one_sided(
        inner, nf.normal(inner, tm.substitute(region, {y: size})), size
    )
    rate = tm.LevyIntegral(size, closed, stated.against)
    return nf.normal(ctx, tm.Integral(u, rate, u, *count.outside))


@judgement(Relation, "comparing sums over jumps", RUDIN)
def jump_by_jump(ctx: Context, claim: Relation) -> bool | None:
    """A sum over jumps is nonnegative if each of its terms is."""
    claim, inner = claim.ascending, ctx.bare
    form = nf.normal(inner, claim.right - claim.left)
    parts = [x.as_coeff_Mul() for x in Add.make_args(form)]
    if claim.op != "<=" or not all(isinstance(x, JumpSum) for _, x in parts):
        return None
    lower, upper = parts[0][1].outside
    if any(x.outside != (lower, upper) for _, x in parts):
        raise Refusal("the sums run over different ranges")
    order.require(inner, Relation(lower, "<=", upper))
    along, u = inner.bind(lower, upper, ends="(]")
    judge.require(along, Relation(0, "<=", Add(*(scale * x.open(u)[1] for scale, x in parts))))
    return True
