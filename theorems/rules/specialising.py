"""From an equation at all points to that at some."""

from __future__ import annotations

from typing import Any

from symcalc import terms as tm
from symcalc.algebra import order, zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.rules import judgement
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import ForAll, Relation


@judgement(Relation, "a special case", RUDIN)
def special_case(ctx: Context, claim: Relation, identity: ForAll, *points: Any) -> bool | None:
    """An equation that holds for all values of its variables holds at given deterministic ones.

    This is for an equation that cannot be solved for an unknown, such as a recurrence.
    """
    inner, body = ctx.bare, tm.unfold(identity)
    judge.require(inner, body)
    for point in (tm.unfold(tm.term(x)) for x in points):
        if not isinstance(body, ForAll):
            raise Refusal(f"'{identity}' has fewer than {len(points)} variables")
        if tm.is_random(point) or point.is_infinite:
            raise Refusal(f"{point} is not a finite deterministic point")
        for low, high in (body.lower, point), (point, body.upper):
            order.require(inner.sure, Relation(low, "<=", high))
        body = body.open(point)[1]
    if claim.op != "=" or not isinstance(body, Relation) or body.op != "=":
        return None
    gap, known = claim.left - claim.right, body.left - body.right
    return any(zero.vanishes(inner, gap + sign * known) for sign in (1, -1))
