"""A claim that recovers a fraction of its default-free value."""

from sympy import exp

from derivations import result
from symcalc import E, F, Fact, Immersed, Model, P, calculate, indicator, integral
from symcalc.terms import Integrable
from theorems import Quantity, quantity
from theorems.lemmas.cox import by_cox_law
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import condition_on, tower
from theorems.rules.enlargement import immersion
from theorems.rules.projections import optional_stopping
from theorems.rules.shapes import survival


@result(
    "recovery.treasury_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 3.4",
)
def treasury_bond(m: Model) -> dict[str, Fact | Quantity]:
    """A bond with recovery of Treasury value."""
    t, T = m.times("t <= T")
    delta = m.constant("delta", between=(0, 1))

    n = m.assuming()
    tau, r, X = n.random_time(), n.process("r", cadlag=False), n.variable("X", measurable=F(T))
    full, G = n.enlargement("G", tau), n.define("G", survival(tau))
    n.assume(Immersed(F, full, P))
    B = n.define("B", lambda t: exp(integral(r, 0, t)))
    n.assume(Integrable(X / B(T), P))
    U = n.define("U", lambda t: B(t) * E(X / B(T), F(t)))
    alive, hit, survived = indicator(t < tau), indicator(t < tau, tau <= T), indicator(tau > T)
    no_recovery = B(t) * E(G(T) * X / B(T), F(t)) / G(t)
    general = (
        calculate(n, B(t) * E(delta * hit * U(tau) / B(tau) + survived * X / B(T), full(t)))
        .equals(B(t) * E((delta * hit + survived) * X / B(T), full(t)), optional_stopping)
        .equals(
            (1 - delta) * B(t) * E(survived * X / B(T), full(t)) + delta * alive * U(t), immersion
        )
        .equals(alive * ((1 - delta) * no_recovery + delta * U(t)), by_key_lemma, tower)
    )

    r, gamma = m.function("r"), m.function("gamma", nonnegative=True)
    tau = m.cox_time(gamma)
    bond = m.define("P", lambda u: exp(-integral(r, u, T)))
    flows = delta * hit * exp(-integral(r, t, tau)) * bond(tau) + survived * bond(t)
    price = (
        calculate(m, E(flows, m.enlargement("G", tau)(t)))
        .by(by_key_lemma, by_cox_law)
        .equals(
            alive * bond(t) * (delta + (1 - delta) * exp(-integral(gamma, t, T))),
            condition_on(F),
            by_cox_law,
        )
    )
    return {"price": quantity(m, price.done(), on=[t < tau]), "general claim": general.done()}
