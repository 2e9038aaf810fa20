"""Equations that hold for every member of a family of processes."""

from __future__ import annotations

from itertools import product

from sympy import Expr

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import rewrite
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import Expectation, ForAll, Relation

_INDEXED = (tm.Member, tm.ConditionalDensity)


@rewrite((tm.Value, Expectation), "an equation for all parameters", KALLENBERG)
def for_every(ctx: Context, node: Expr, identity: ForAll) -> Expr | None:
    """An equation that holds for all times and parameters in their ranges holds at any
    deterministic ones among them.

    The left side of `identity` is replaced by its right side.
    """
    identity = body = tm.unfold(identity)
    ranges: list[tuple[Expr, ...]] = []
    while isinstance(body, ForAll):
        x, inside = body.open()
        ranges, body = [*ranges, (x, *body.outside)], inside
    if not isinstance(body, Relation) or body.op != "=" or type(body.left) is not type(node):
        return None
    for points in product(_points(node), repeat=len(ranges)):
        values = {x: point for (x, _, _), point in zip(ranges, points, strict=True)}
        if tm.substitute(body.left, values) == node and all(
            order.at_most(ctx.sure, tm.substitute(lower, values), values[x])
            and order.at_most(ctx.sure, values[x], tm.substitute(upper, values))
            for x, lower, upper in ranges
        ):
            judge.require(ctx.bare, identity)
            return tm.substitute(body.right, values)
    return None


def _points(node: Expr) -> list[Expr]:
    """The finite deterministic times and parameters at which a term reads processes and events."""
    parts = list(tm.subterms(node))
    found = [x.point for x in parts if isinstance(x, _INDEXED)]
    found += [x.time for x in parts if isinstance(x, tm.Evaluation | tm.Field)]
    found += [y for x in parts if isinstance(x, Relation) for y in (x.left, x.right)]
    closed = (x for x in found if tm.free(x) <= tm.free(node))
    return tm.ordered(x for x in closed if not tm.is_random(x) and not x.is_infinite)
