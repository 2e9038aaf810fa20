"""Local martingales that cannot move."""

from __future__ import annotations

from symcalc import terms as tm
from symcalc.kernel.citations import JACOD_SHIRYAEV
from symcalc.kernel.rules import judgement
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import Has, P, Property


def stays(process: tm.Process) -> tm.ForAll:
    """That a process is constant."""
    return tm.always(lambda u: tm.equal(process(u), process(0)))


@judgement(tm.ForAll, "predictable martingales of finite variation", JACOD_SHIRYAEV)
def predictable_martingale(ctx: Context, claim: tm.ForAll, fair: Has) -> bool | None:
    """A predictable local martingale of finite variation is constant.

    `fair` says that the process is a local martingale.
    """
    fair, inner = tm.unfold(fair), ctx.bare.sure
    if claim != stays(fair.process) or fair.measure != P:
        return None
    for kind in Property.FINITE_VARIATION, Property.PREDICTABLE, Property.LOCAL_MARTINGALE:
        judge.require(inner, Has(fair.process, kind, fair.filtration))
    return True
