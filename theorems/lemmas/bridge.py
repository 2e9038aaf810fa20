"""Brownian motion in the filtration that knows its value at a later time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from sympy import Min

from symcalc import terms as tm
from symcalc.calculation import calculate
from symcalc.errors import Refusal
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.model.model import Model
from symcalc.terms import E, Has, P, integral
from theorems.lemma import lemma
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.conditioning import fubini
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.martingales import levy, martingale_property
from theorems.rules.pasting import pasting
from theorems.solvers.antiderivatives import antiderivative


@lemma("enlargement.brownian_bridge")
def brownian_bridge(m: Model) -> dict[str, Fact]:
    T, W = m.constant("T", positive=True), m.brownian("W")
    full = m.enlargement("G", initial=[W(T)])
    beta = m.define(
        "beta", lambda t: W(t) - integral(lambda u: (W(T) - W(u)) / (T - u), 0, Min(t, T))
    )
    regression = gaussian_mean(antiderivative)

    short = m.assuming()
    U = short.time("U")
    short.assume(U < T)
    n = short.assuming()
    s, t = n.times("s <= t")
    n.assume(t < U)
    pull = integral(lambda u: (W(T) - E(W(u), full(s))) / (T - u), s, t)
    fair = (
        calculate(n, E(beta(t), full(s)))
        .equals(beta(s) + E(W(t), full(s)) - W(s) - pull, fubini)
        .equals(beta(s), regression, fundamental_theorem(antiderivative))
        .done()
    )
    early = establish(short, Has(beta, "martingale", full, P, U), martingale_property(fair, s, t))
    early = establish(short, Has(beta, "brownian", full, P, U), levy, early)
    whole = establish(m, Has(beta, "martingale", full), pasting(T, early, U), regression)
    return {"brownian": establish(m, Has(beta, "brownian", full), levy, whole)}


def bridges(model: Model, filtration: tm.Filtration) -> Iterator[Fact]:
    """The Brownian motion of a filtration that was enlarged with one value of another."""
    for known in getattr(filtration, "variables", ()):
        if isinstance(known, tm.Value) and not tm.is_random(known.time):
            with suppress(Refusal):
                yield brownian_bridge.at(model, F=filtration.base, W=known.process, T=known.time)
