"""The key lemma: conditioning on an enlarged filtration before default."""

from __future__ import annotations

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.calculation import calculate
from symcalc.kernel.fact import Fact
from symcalc.kernel.instances import Proposal, derived
from symcalc.model import filtrations
from symcalc.model.context import Context
from symcalc.model.model import Model
from symcalc.terms import E, F, indicator
from theorems.lemma import lemma
from theorems.rules import shapes
from theorems.rules.conditioning import tower
from theorems.rules.enlargement import before_default, without


@lemma("hazard.key_lemma")
def key_lemma(m: Model) -> dict[str, Fact]:
    t, tau = m.t, m.random_time()
    full = m.enlargement("G", tau)
    G = m.define("G", shapes.survival(tau))
    Y = m.variable("Y")
    alive, value = indicator(t < tau), E(Y, full(t))
    before = tm.Counterpart(value, tau, F(t))

    projected = (
        calculate(m, E(alive * Y, F(t)))
        .equals(E(alive * value, F(t)), tower)
        .equals(E(alive * before, F(t)), before_default)
        .equals(before * G(t))
        .done()
    )
    on_survival = (
        calculate(m, alive * value)
        .equals(alive * before, before_default)
        .equals(alive * E(alive * Y, F(t)) / G(t), projected)
        .done()
    )
    stopped = calculate(m, E(alive * Y, full(t))).equals(alive * value).then(on_survival)
    return {"before default": on_survival, "on survival": stopped.done()}


@derived(tm.Expectation)
def by_key_lemma(ctx: Context, node: tm.Expectation) -> Proposal | None:
    """Apply the key lemma where the body, or the supposed event, rules out an earlier default."""
    filtration, now = node.field.args
    for time in getattr(filtration, "times", ()):
        alive = tm.Relation(now, "<", time)
        if now.is_infinite or filtrations.is_stopping_time(ctx, time, without(filtration, time)):
            continue
        if order.holds(ctx, alive) or shapes.implies(ctx.fixed, node.body, alive):
            part = "before default" if order.holds(ctx, alive) else "on survival"
            smaller = without(filtration, time)
            return key_lemma.proposal(part, F=smaller, P=node.measure, tau=time, Y=node.body, t=now)
    return None
