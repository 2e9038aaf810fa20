"""A Brownian motion or a Poisson process in the filtration that knows its value at a later time."""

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
from symcalc.terms import E, Has, P, equal, integral
from theorems.lemma import lemma
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.conditioning import fubini
from theorems.rules.densities import split_range
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.initial import binomial_mean
from theorems.rules.martingales import dynkin, levy, martingale_property
from theorems.rules.pasting import pasting
from theorems.rules.signals import known_anyway, two_stages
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


@lemma("enlargement.counting_bridge")
def counting_bridge(m: Model) -> dict[str, Fact]:
    T, lam = m.constants("T lam", positive=True)
    N = m.poisson("N", lam)
    full = m.enlargement("G", initial=[N(T)])
    rate = m.define("ell", lambda t: (N(T) - N(t)) / (T - t))
    eta = m.define("eta", lambda t: N(t) - integral(rate, 0, Min(t, T)) - lam * (t - Min(t, T)))

    before, after = m.assuming(), m.assuming()
    s, t = before.times("s < t")
    before.assume(t <= T)
    pull = integral(lambda u: (N(T) - E(N(u), full(s))) / (T - u), s, t)
    slope = (N(T) - N(s)) / (T - s)
    early = (
        calculate(before, E(eta(t), full(s)))
        .equals(eta(s) + E(N(t), full(s)) - N(s) - pull, split_range(s), fubini)
        .equals(eta(s), binomial_mean, fundamental_theorem(lambda _, __, u: u * slope))
        .done()
    )
    after.times("s <= t")
    after.assume(T <= s)
    late = establish(after, equal(E(eta(t), full(s)), eta(s)), known_anyway, dynkin)
    return {
        "martingale": establish(m, Has(eta, "martingale", full), two_stages(T, early, late, s, t))
    }


def bridges(model: Model, filtration: tm.Filtration) -> Iterator[Fact]:
    """What a Brownian motion or a Poisson process becomes if one of its values is known."""
    for known in getattr(filtration, "variables", ()):
        if isinstance(known, tm.Value) and not tm.is_random(known.time):
            with suppress(Refusal):
                yield brownian_bridge.at(model, F=filtration.base, W=known.process, T=known.time)
            for counter in (x for x in model.stated(tm.Poisson) if x.process == known.process):
                images = {"N": known.process, "T": known.time, "lam": counter.intensity(0)}
                with suppress(Refusal):
                    yield counting_bridge.at(model, F=filtration.base, **images)
