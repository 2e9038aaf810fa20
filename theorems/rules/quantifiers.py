"""From all values of a variable to one."""

from __future__ import annotations

from typing import Any

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.errors import Refusal
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import judgement
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import Relation


@judgement(tm.Independent, "one of a family of statements", KALLENBERG)
def at_one_time(ctx: Context, claim: tm.Independent, family: tm.ForAll, time: Any) -> bool | None:
    """What holds at every time of a range holds at a given deterministic time in it."""
    family, time = tm.unfold(family), tm.term(time)
    if tm.is_random(time) or time.is_infinite:
        raise Refusal(f"{time} is not a finite deterministic time")
    if family.open(time)[1] != claim:
        return None
    for early, late in (family.lower, time), (time, family.upper):
        order.require(ctx.sure, Relation(early, "<=", late))
    judge.require(ctx.bare, family)
    return True
