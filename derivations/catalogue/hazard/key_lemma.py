"""Conditioning on the full filtration, before default."""

from sympy import S, exp, log

from derivations import result
from symcalc import E, F, Fact, Has, Model, always, calculate, equal, indicator, integral
from symcalc.terms import TRIVIAL, Integrable, Measurable, P
from theorems.lemmas import key
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import split_at_default, tower
from theorems.rules.differentials import expand_differential
from theorems.rules.enlargement import conditional_law


@result(
    "hazard.key_lemma",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Lemmas 3.1 and 3.5",
)
def key_lemma(m: Model) -> dict[str, Fact]:
    """The key lemma."""
    parts = key.key_lemma.restate(m)
    tau, G, Y, full = m.names["tau"], m.names["G"], m.names["Y"], m.filtrations["G"]

    n = m.assuming()
    t, s = n.times("t <= s")
    alive, payoff = indicator(t < tau), indicator(s < tau) * Y
    parts["later survival"] = (
        calculate(n, E(payoff, full(t))).equals(alive * E(payoff, F(t)) / G(t), by_key_lemma).done()
    )
    n.assume(Measurable(Y, F(s)), Has(G, "positive"))
    Gamma = n.define("Gamma", lambda t: -log(G(t)))
    parts["hazard process"] = (
        calculate(n, E(payoff, full(t)))
        .then(parts["later survival"])
        .equals(alive * E(exp(Gamma(t) - Gamma(s)) * Y, F(t)), tower)
        .done()
    )

    n = m.assuming(tau < S.Infinity)
    gamma, h = n.function("gamma", nonnegative=True), n.function("h")
    own = n.enlargement("H", tau, base=TRIVIAL)
    n.assume(always(lambda t: equal(E(indicator(t < tau)), exp(-integral(gamma, 0, t)))))
    n.assume(Integrable(h(tau), P))
    later = integral(lambda u: h(u) * gamma(u) * exp(-integral(gamma, t, u)), t, S.Infinity)
    parts["trivial filtration"] = (
        calculate(n, E(h(tau), own(t)))
        .by(split_at_default, by_key_lemma)
        .equals(
            (1 - alive) * h(tau) + alive * later, conditional_law(TRIVIAL(0)), expand_differential
        )
        .done()
    )
    return parts
