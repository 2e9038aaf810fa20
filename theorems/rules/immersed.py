"""Dual projections under immersion."""

from __future__ import annotations

from sympy import Expr

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel.rules import rewrite
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import Expectation, Has, Immersed, Property

AKSAMIT_LI = "A. Aksamit and L. Li, Projections, Pseudo-Stopping Times and the Immersion Property"


@rewrite(tm.Value, "the dual optional projection under immersion", AKSAMIT_LI)
def immersed_dual_projection(ctx: Context, node: tm.Value, larger: tm.Filtration) -> Expr | None:
    """If F is immersed in G, the dual optional projection on F of a bounded increasing G-adapted
    cadlag process from 0 is its optional projection."""
    process = node.process
    if not isinstance(process, tm.DualProjection) or process.kind != "optional":
        return None
    raw, (filtration, measure) = process.process, process.args[2:]
    if tm.is_random(node.time) or node.time.is_infinite:
        raise Refusal(f"{node.time} is not a finite deterministic time")
    for kind in Property.BOUNDED, Property.INCREASING, Property.CADLAG, Property.ADAPTED:
        judge.require(ctx.sure, Has(raw, kind, larger))
    judge.require(ctx.sure, tm.equal(raw(0), 0))
    judge.require(ctx.sure, Immersed(filtration, larger, measure))
    return Expectation(raw(node.time), filtration(node.time), measure)
