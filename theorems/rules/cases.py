"""Proof by cases on the order of two deterministic numbers."""

from __future__ import annotations

from functools import partial

from sympy import Expr

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order
from symcalc.errors import Refusal
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.fact import Fact
from symcalc.kernel.rules import judgement
from symcalc.model.context import Context
from symcalc.terms import Relation
from theorems.rules import shapes


@judgement(Relation, "cases", RUDIN)
def by_cases(ctx: Context, claim: Relation, a: Expr, b: Expr, *facts: Fact) -> bool | None:
    """For deterministic a and b, what holds if a < b, if a = b and if a > b holds.

    Each case that can occur needs one of the `facts`.
    """
    if tm.is_random(a - b) or ctx.pathwise(claim):
        raise Refusal(f"the cases of {a} and {b} are not deterministic")
    forms = claim, claim.mirrored
    for op in "<", "=", ">":
        case = nf.relation(ctx.bare, Relation(tm.unfold(a), op, tm.unfold(b)))
        inner = ctx.bare.assume(case)
        shown = (partial(shapes.is_shown_by, inner, x, y, {}) for x in forms for y in facts)
        if not order.holds(ctx.bare.sure, case.negated) and not any(map(ctx.attempt, shown)):
            raise Refusal(f"nothing is known of the case {case}")
    return True
