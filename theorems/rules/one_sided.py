"""Derivatives of terms that have a closed form on one side of a point."""

from __future__ import annotations

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import order, powers
from symcalc.errors import Refusal
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.fact import Fact, Regularity
from symcalc.kernel.rules import rewrite
from symcalc.model.context import Context
from theorems.rules import shapes


@rewrite(tm.Derivative, "the derivative from the right", RUDIN)
def right_derivative(
    ctx: Context, node: tm.Derivative, fact: Fact, at: Symbol, start: Expr | None = None
) -> Expr | None:
    """If f agrees with a smooth g from a point on, then a derivative of f there is that of g.

    `fact` is their equation at `at`, a symbol that stands for the point or any later one. That f
    has no kink at the point is owed, unless the equation holds from a `start` before the point.
    """
    first = node.point if start is None else start
    if tm.is_random(node.point) or tm.is_random(first) or ctx.pathwise(node) or ctx.pathwise(first):
        return None
    later, x = ctx.sure.bare.bind(first, pathwise=False)
    value = shapes.value_in(fact, {at: x})
    shapes.is_shown_by(later, tm.equal(node.open(x)[1], value), fact, {at: x})
    if not powers.is_smooth(value, x):
        raise Refusal(f"{tm.Path(x, value)} is not smooth")
    slope, y = tm.Derivative(x, value, node.point), tm.fresh()
    if start is not None:
        order.require(ctx.sure.bare, tm.Relation(start, "<", node.point))
        return slope
    chord = (node.open(node.point)[1] - node.open(y)[1]) / (node.point - y)
    ctx.oblige(Regularity.SMOOTHNESS, tm.equal(tm.Limit(y, chord, node.point, "below"), slope))
    return slope
