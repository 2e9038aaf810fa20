"""A credit default swap on one of two names."""

from dataclasses import replace

from sympy import Expr, exp

from derivations import result
from derivations.catalogue.twodefaults.setting import (
    any_law,
    compensated,
    gumbel_law,
    swapped,
    two_times,
)
from symcalc import E, Fact, Model, calculate, d, equal, establish, indicator, integral
from symcalc.kernel.infer import instantiate
from symcalc.terms import Avoids
from theorems import Quantity, quantity
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import fubini, split_at_default
from theorems.rules.differentials import expand_differential, ito_lemma
from theorems.rules.joint_laws import after_default, no_ties, weighted_law


@result(
    "twodefaults.cds",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Props. 3.1.7 to 3.1.9",
)
def cds(m: Model) -> dict[str, Fact | Quantity]:
    """The value and the dynamics of a credit default swap under contagion."""
    t, T = m.times("t <= T")
    delta, kappa = m.function("delta"), m.constant("kappa")
    n = m.assuming()
    G, G1, G2, f = any_law(n)
    tau1, tau2, full = two_times(n, G)
    flows = delta(tau1) * indicator(t < tau1, tau1 <= T) - kappa * integral(
        lambda u: indicator(u < tau1), t, T
    )
    laws = [replace(rule, nested=True) for rule in (weighted_law, fubini, expand_differential)]

    def before(s: Expr) -> Expr:
        return -integral(lambda u: delta(u) * G1(u, s) + kappa * G(u, s), s, T) / G(s, s)

    def after(s: Expr, v: Expr) -> Expr:
        return -integral(lambda u: delta(u) * f(u, v) + kappa * G2(u, v), s, T) / G2(s, v)

    V = n.define(
        "V",
        lambda s: (
            indicator(s < tau1)
            * (indicator(s < tau2) * before(s) + indicator(tau2 <= s) * after(s, tau2))
        ),
    )
    value = (
        calculate(n, E(flows, full(t)))
        .by(split_at_default, by_key_lemma)
        .equals(V(t), after_default, by_key_lemma, *laws)
    )

    rate, M1 = compensated(n, "M1", tau1, tau2, (G, G1, G2, f))
    M2 = compensated(n, "M2", tau2, tau1, swapped((G, G1, G2, f)))[1]
    gains = indicator(t < tau1) * (kappa - delta(t) * rate(t)) * d(t) - V.left(t) * d(M1)
    contagion = indicator(t <= tau1) * (after(t, t) - V.left(t)) * d(M2)
    apart = establish(n, Avoids(tau1, n.filtrations["H2"]), no_ties)
    dynamics = establish(n, equal(d(V), gains + contagion), apart, ito_lemma)

    law = gumbel_law(m)
    two_times(m, law)
    lam1, lam2, theta = (m.names[x] for x in ("lam1", "lam2", "theta"))
    k, alive = lam1 * (1 + theta * lam2 * t), indicator(t < tau1, t < tau2)
    closed = integral(lambda u: (k * delta(u) - kappa) * exp(-k * (u - t)), t, T)
    general = instantiate(m, value.done(), {G: law})
    gumbel = calculate(m, alive * value.start).equals(alive * closed, general)
    return {
        "value": quantity(m, gumbel.done(), on=[t < tau1, t < tau2]),
        "any law": value.done(),
        "dynamics": dynamics,
    }
