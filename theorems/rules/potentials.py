"""The value of a flow that goes on for ever."""

from __future__ import annotations

from sympy import Expr, S

from symcalc import terms as tm
from symcalc.algebra import order, zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import HE_WANG_YAN
from symcalc.kernel.rules import judgement
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import Expectation, Has, Process, Property, Relation


@judgement(Relation, "the potential of an increasing process", HE_WANG_YAN)
def potential(
    ctx: Context, claim: Relation, value: Process, rate: Process, bound: Expr, field: tm.Field
) -> bool | None:
    """Let V be adapted and V + int c dt a martingale, with c >= 0 and 0 <= V <= K c for a constant
    K. Then the mean of V tends to zero, and V_t = E[int_t^oo c du | F_t]."""
    value, rate, bound = map(tm.unfold, (value, rate, bound))
    inner, (filtration, now) = ctx.bare.sure, field.args
    gap = Expectation(tm.integral(rate, now, S.Infinity), field, tm.P) - value(now)
    if claim.op != "=" or ctx.pathwise(claim):
        return None
    if not any(zero.vanishes(inner, claim.left - claim.right + sign * gap) for sign in (1, -1)):
        return None
    for constant in bound, now:
        if order.ceiling(inner, constant) != constant:
            raise Refusal(f"{constant} is not a finite constant")
    order.require(inner, Relation(0, "<=", now))
    for process in rate, value, tm.path(lambda u: bound * rate(u) - value(u)):
        judge.require(inner, Has(process, Property.NONNEGATIVE))
    judge.require(inner, Has(value, Property.ADAPTED, filtration))
    gains = tm.path(lambda u: value(u) + tm.integral(rate, 0, u))
    judge.require(ctx.sure, Has(gains, Property.MARTINGALE, filtration))
    return True
