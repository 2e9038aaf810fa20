"""What a bounded submartingale does in the long run."""

from __future__ import annotations

from sympy import Expr, Min, S

from symcalc import terms as tm
from symcalc.algebra import order, zero
from symcalc.calculus import drift, ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.rules import judgement
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import F, Has, Process, Property, RandomTime, Relation
from theorems.rules.differentials import has_sign


@judgement(Relation, "convergence of a bounded submartingale", REVUZ_YOR)
def dying_out(
    ctx: Context, claim: Relation, process: Process, time: RandomTime, least: Expr
) -> bool | None:
    """A continuous submartingale Y between 0 and 1 converges, and so does its bracket. If Y is
    stopped at tau, and d[Y, Y] >= c Y^2 dt before that for a constant c > 0, its limit is zero on
    {tau = oo}. So Y_0 <= E[Y_tau 1{tau < oo}], with equality for a martingale.

    `least` is c.
    """
    claim, process, least = claim.ascending, tm.unfold(process), tm.unfold(tm.term(least))
    inner = ctx.sure.using(x for x in ctx.plain.rules if x.check != dying_out.check)
    rise = tm.E(process(time) * tm.indicator(Relation(time, "<", S.Infinity))) - process(0)
    signs = {"=": (1, -1), "<=": (1,)}.get(claim.op, ())
    gap = claim.right - claim.left
    if tm.is_random(least) or not any(zero.vanishes(ctx.bare, gap - k * rise) for k in signs):
        return None
    order.require(inner, Relation(0, "<", least))
    for needed in tm.TrivialStart(F), tm.StoppingTime(time, F), Has(process, Property.CONTINUOUS):
        judge.require(inner, needed)
    along, u = inner.bare.bind()
    flow = ito.change(along, process(u), u).flow
    variance = ito.covariation(along, flow, flow, u)
    if set(variance) != {ito.CLOCK}:
        raise Refusal(f"the bracket of {process} has no rate")
    # By continuity, the bounds hold at the time of stopping too.
    before, value = along.assume(Relation(u, "<", time)), process(u)
    for low, high in (0, value), (value, 1), (least * value**2, variance[ito.CLOCK]):
        order.require(before, Relation(low, "<=", high))
    along, u = inner.bind()
    trend = drift.decompose(along, process(Min(u, time)), u, F, tm.P).drift
    if claim.op == "=" and not trend.vanishes(along):
        raise Refusal(f"{process} has a drift")
    if claim.op == "<=" and not has_sign(ito.after_start(along, u), trend, 1):
        raise Refusal(f"the drift of {process} is not known to be nonnegative")
    return True
