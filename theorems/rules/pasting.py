"""Carrying a martingale across a time at which its drift correction is singular."""

from __future__ import annotations

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.errors import Refusal
from symcalc.kernel import instances
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.fact import Fact
from symcalc.kernel.rules import judgement
from symcalc.model import growth, judge
from symcalc.model.context import Context
from symcalc.terms import Expectation, Has, Property, Relation


@judgement(Has, "convergence of a martingale that is bounded in mean square", REVUZ_YOR)
def pasting(ctx: Context, claim: Has, time: Expr, early: Fact, horizon: Symbol) -> bool | None:
    """A Brownian motion on [0, T) converges at T, almost surely and in mean square. If it goes on
    from that limit, continuous and adapted, with integrable increments of conditional mean zero,
    then it is a martingale throughout.

    `early` says that the process is Brownian before `horizon`, which stands for any earlier time.
    """
    if claim.property != Property.MARTINGALE or tm.is_random(time):
        return None
    order.require(ctx, Relation(0, "<", time))
    process, _, filtration, measure, until = claim.args
    for kind in Property.CONTINUOUS, Property.ADAPTED:
        judge.require(ctx, Has(process, kind, filtration, measure, until))
    before, u = ctx.sure.bind(0, time, pathwise=False, ends="()")
    wanted = Has(process, Property.BROWNIAN, filtration, measure, u)
    if tm.unfold(instances.at_values(before, early, {horizon: u})) != wanted:
        raise Refusal(needs=Has(process, Property.BROWNIAN, filtration, measure, time))
    after, s = ctx.sure.bind(time, pathwise=False)
    after, t = after.bind(s, pathwise=False)
    step = process(t) - process(s)
    growth.require_integrable(after, step, measure)
    judge.require(after, tm.equal(Expectation(step, filtration(s), measure), 0))
    return True
