"""Local martingales whose bracket has a finite mean."""

from __future__ import annotations

from sympy import Expr

from symcalc import terms as tm
from symcalc.algebra import order, zero
from symcalc.calculus import counting, drift, ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.rules import judgement
from symcalc.model import growth, judge
from symcalc.model.context import Context
from symcalc.terms import Filtration, Has, P, Process, Property, Relation


@judgement(Relation, "square-integrable martingales", REVUZ_YOR)
def finite_bracket(
    ctx: Context, claim: Relation, process: Process, end: Expr, filtration: Filtration = tm.F
) -> bool | None:
    """If M is a continuous local martingale and <M>_T has a finite mean, then M_T - M_0 has mean
    zero."""
    process, inner = tm.unfold(process), ctx.fixed.bare
    mean = tm.E(process(end) - process(0))
    if claim.op != "=" or order.ceiling(ctx, end) != end:
        return None
    if not any(zero.vanishes(inner, claim.left - claim.right + sign * mean) for sign in (1, -1)):
        return None
    order.require(inner, Relation(0, "<=", end))
    judge.require(inner, Has(process, Property.CONTINUOUS))
    along, u = inner.bind(0, end)
    if not drift.decompose(along, process(u), u, filtration, P).drift.vanishes(along):
        raise Refusal(needs=Has(process, Property.LOCAL_MARTINGALE, filtration))
    flow = ito.change(along, process(u), u).flow
    square = ito.Change(u, ito.covariation(along, flow, flow, u), tm.term(0))
    growth.require_integrable(inner, counting.as_term(along, square, tm.term(0), end), P)
    return True
