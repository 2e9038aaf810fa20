"""The inverse of a strictly monotone function."""

from __future__ import annotations

from sympy import Expr

from symcalc import terms as tm
from symcalc.algebra import order, powers
from symcalc.errors import Refusal
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.rules import rewrite
from symcalc.model import judge, paths
from symcalc.model.context import Context
from symcalc.terms import Relation
from symcalc.terms.roots import Root


@rewrite(Root, "the zero of a strictly monotone function", RUDIN)
def only_root(ctx: Context, node: Root, value: Expr) -> Expr | None:
    """If f' has one strict sign on an open interval, and f vanishes at a point of it, then that
    point is its only zero there."""
    inner, node, value = ctx.bare, tm.unfold(node), tm.unfold(tm.term(value))
    if not order.is_finite(inner, value):
        raise Refusal(f"{value} is not known to be finite")
    for low, high in (node.lower, value), (value, node.upper):
        order.require(inner, Relation(low, "<", high))
    judge.require(inner, tm.equal(node.open(value)[1], 0))
    along, x = inner.bind(*node.outside, ends="()")
    body = node.open(x)[1]
    if not powers.is_smooth(body, x) or not paths.stays_defined(along, body, x, True):
        raise Refusal(f"{tm.Path(x, body)} is not smooth")
    if not any(order.positive(along, sign * body.diff(x)) for sign in (1, -1)):
        raise Refusal(f"{tm.Path(x, body)} is not known to be strictly monotone")
    return value
