"""From a relation at each point to one between integrals."""

from __future__ import annotations

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, zero
from symcalc.errors import Refusal
from symcalc.kernel import instances
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.fact import Fact
from symcalc.kernel.rules import judgement
from symcalc.model.context import Context
from symcalc.terms import Integral, Relation


@judgement(Relation, "integrating an identity", KALLENBERG)
def equal_integrands(
    ctx: Context, claim: Relation, fact: Fact, point: Symbol, lower: Expr, upper: Expr
) -> bool | None:
    """Functions that agree inside a range have the same integral over it.

    `fact` is their equation at `point`, a symbol that stands for any point of the range.
    """
    if claim.op != "=" or not isinstance(fact.statement, Relation) or fact.statement.op != "=":
        return None
    lower, upper = tm.term(lower), tm.term(upper)
    if any(tm.is_random(x) for x in (tm.unfold(fact.statement), lower, upper)):
        raise Refusal("the functions and their range must not be random")
    order.require(ctx, Relation(lower, "<=", upper))
    inner, u = ctx.bare.bind(lower, upper, pathwise=False, ends="()")
    shown = tm.unfold(instances.at_values(inner, fact, {point: u}))
    left, right = (Integral(u, side, u, lower, upper) for side in (shown.left, shown.right))
    gap, known = claim.left - claim.right, nf.normal(ctx.bare, left) - nf.normal(ctx.bare, right)
    return gap in (known, -known) or any(zero.vanishes(ctx.bare, gap - x) for x in (known, -known))
