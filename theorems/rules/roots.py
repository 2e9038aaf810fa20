"""Numbers that are defined by an equation."""

from __future__ import annotations

from functools import partial

from sympy import Expr, Mul

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import rational, zero
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.fact import Regularity
from symcalc.kernel.rules import judgement
from symcalc.model.context import Context
from symcalc.terms import Relation
from symcalc.terms.roots import Root
from theorems.rules.dependence import outright


@judgement(Relation, "the definition of a root", RUDIN)
def root_equation(ctx: Context, claim: Relation) -> bool | None:
    """If a function has just one zero in a range, any multiple of the function vanishes there."""
    if claim.op != "=":
        return None
    inner = ctx.bare
    gap = nf.normal(inner, claim.left - claim.right)
    for root in (x for x in zero.outer_atoms(gap) if isinstance(x, Root)):
        value = nf.normal(inner, root.open(root)[1])
        if value != 0 and ctx.attempt(partial(_is_multiple, inner, gap, value)):
            return ctx.oblige(Regularity.EXISTENCE, tm.equal(root.open(root)[1], 0))
    return None


def _is_multiple(ctx: Context, gap: Expr, value: Expr) -> bool:
    (top, above), (bottom, below) = rational.factor(gap), rational.factor(value)
    ratio = Mul(top / bottom, *(x**k for x, k in above), *(x**-k for x, k in below))
    return zero.vanishes(ctx, gap - outright(ctx, lambda: nf.normal(ctx, ratio)) * value)
