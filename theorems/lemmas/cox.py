"""The canonical construction of a default time: its conditional law, and immersion."""

from __future__ import annotations

from sympy import S, exp

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.calculation import calculate
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.kernel.instances import Proposal, derived
from symcalc.model import filtrations
from symcalc.model.context import Context
from symcalc.model.model import Model
from symcalc.terms import F, P, equal, probability
from theorems.lemma import lemma
from theorems.rules.enlargement import first_passage, freeze_barrier, immersion_criterion


@lemma("hazard.canonical_construction")
def canonical_construction(m: Model) -> dict[str, Fact]:
    t, Gamma = m.t, m.process("Gamma", "increasing")
    m.assume(equal(Gamma(0), 0))
    tau = m.cox_time(hazard=Gamma)
    full = m.enlargement("G", tau)

    def law(model: Model, field: tm.Field) -> Fact:
        return (
            calculate(model, probability(t < tau, given=field))
            .equals(probability(Gamma(t) < tm.Barrier(tau), given=field), first_passage)
            .equals(exp(-Gamma(t)), freeze_barrier)
            .done()
        )

    later = m.assuming()
    _, s = later.times("t <= s")
    forever, now = law(m, F(S.Infinity)), law(m, F(t))
    same = establish(m, equal(forever.left, now.left), forever, now)
    return {
        "law given all of F": forever,
        "law": law(later, F(s)),
        "immersion": establish(m, tm.Immersed(F, full, P), immersion_criterion(same, t)),
    }


@derived(tm.Expectation, nested=True)
def by_cox_law(ctx: Context, node: tm.Expectation) -> Proposal | None:
    """The probability that a Cox time has not come by a time that has passed."""
    event = node.body.event if isinstance(node.body, tm.Indicator) else None
    cox = filtrations.cox(ctx, event.right) if event is not None and event.op == "<" else None
    if event is None or cox is None or node.measure != P or tm.is_random(event.left):
        return None
    filtration, now = node.field.args
    blind = filtrations.blind_to(ctx.bare, cox.time)
    if blind is None or not filtrations.includes(ctx, blind, filtration):
        return None
    names = {"F": filtration, "Gamma": cox.hazard, "tau": cox.time, "t": event.left}
    if now.is_infinite:
        return canonical_construction.proposal("law given all of F", **names)
    if node.field != tm.NOTHING and order.at_most(ctx, event.left, now):
        return canonical_construction.proposal("law", s=now, **names)
    return None
