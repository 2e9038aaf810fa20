"""Limits that are found by comparison, or by monotonicity."""

from __future__ import annotations

from typing import Any

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, zero
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel import instances
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.fact import Fact
from symcalc.kernel.rules import rewrite
from symcalc.model import paths
from symcalc.model.context import Context
from symcalc.terms import Has, Limit, Process, Property, Relation
from theorems.rules import asymptotics


@rewrite(Limit, "the squeeze theorem", RUDIN)
def squeeze(
    ctx: Context, node: Limit, other: Process, at: Symbol, low: Fact, high: Fact
) -> Expr | None:
    """If a <= f - g <= b near a point, and a and b tend to zero there, then f has the limit of g.

    `other` is g. `low` and `high` are the two inequalities at `at`, which stands for any point.
    """
    point, side, other = node.point, 1 if node.side == "below" else -1, tm.unfold(other)
    if tm.is_random(point) or point == -side * S.Infinity or ctx.pathwise(node):
        return None
    ends = (S(side) if point.is_infinite else point - side, point)[::side]
    near, x = ctx.bare.bind(*ends, pathwise=False, ends="()")
    gap, y = node.open(x)[1] - other(x), tm.fresh()
    if zero.vanishes(near, gap):
        return None
    for fact, way in (low, 1), (high, -1):
        shown = tm.unfold(instances.at_values(near, fact, {at: x}))
        if not isinstance(shown, Relation) or shown.ascending.op not in ("<", "<="):
            raise Refusal(f"'{shown}' is not an inequality")
        bound, middle = (shown.ascending.left, shown.ascending.right)[::way]
        if not zero.vanishes(near, middle - gap):
            raise Refusal(f"'{shown}' is not a bound on {gap}")
        # What holds almost surely at each point must hold at all of them at once.
        for value in gap, nf.normal(near, bound):
            if tm.is_random(value) and not paths.right_continuous(near, value, x):
                raise Refusal(needs=Has(tm.Path(x, value), Property.CADLAG))
        bound = tm.substitute(bound, {x: y})
        if not zero.vanishes(ctx.bare, asymptotics.limit(ctx, bound, y, point, side)):
            raise Refusal(needs=tm.equal(Limit(y, bound, point, node.side), 0))
    return Limit(y, other(y), point, node.side) if y in tm.free(other(y)) else other(y)


@rewrite(Limit, "the limit of an increasing function", RUDIN)
def total_rise(ctx: Context, node: Limit, start: Any) -> Expr | None:
    """If f is smooth with f' >= 0 from a on, its limit at infinity is f(a) plus the integral of f'
    from a on."""
    start, inner = tm.unfold(tm.term(start)), ctx.bare.sure
    if node.point != S.Infinity or node.side != "below" or tm.is_random(node):
        return None
    if tm.is_random(start) or start.is_infinite:
        raise Refusal(f"{start} is not a finite deterministic point")
    along, u = inner.bind(start)
    slope = ito.derivative(along, node.open(u)[1], u)
    order.require(along, Relation(0, "<=", slope))
    return node.open(start)[1] + tm.Integral(u, slope, u, start, S.Infinity)
