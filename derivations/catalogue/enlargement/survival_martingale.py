"""The survival martingale, and its products with martingales of the smaller filtration."""

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    P,
    always,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.terms import Covariation, DualProjection, Integrable
from theorems.lemmas import compensator
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import condition_on, finite_mean
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import dynkin, martingale_property
from theorems.rules.projections import compensator as by_uniqueness
from theorems.rules.shapes import default_indicator


@result(
    "enlargement.survival_martingale",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 2.2.5",
)
def survival_martingale(m: Model) -> dict[str, Fact]:
    """The survival martingale."""
    parts = compensator.survival_martingale.restate(m)
    t, tau, Z, L, full = m.t, m.names["tau"], m.names["G"], m.names["L"], m.filtrations["G"]

    n = m.assuming()
    X = n.process("X", "martingale")
    product = n.define("U", lambda t: X(t) * L(t))
    n.know(establish(n, always(lambda t: Integrable(product(t), P)), finite_mean, condition_on(F)))
    k = n.assuming()
    s, _ = k.times("s <= t")
    fair = (
        calculate(k, E(product(t), full(s)))
        .equals(indicator(s < tau) * E(product(t), F(s)) / Z(s), by_key_lemma)
        .equals(L(s) * E(X(t), F(s)), condition_on(F(t)))
        .equals(product(s), dynkin)
    )
    parts["product"] = establish(
        n, Has(product, "martingale", full), martingale_property(fair.done(), s, t)
    )

    n = m.assuming(Has(Z, "continuous"))
    A = n.define("A^p", DualProjection(default_indicator(tau), "predictable", F, P))
    mu = n.define("mu", lambda t: Z(t) + A(t))
    M = n.define(
        "M", lambda t: indicator(tau <= t) - integral(lambda u: indicator(u <= tau) / Z(u), 0, t, A)
    )
    noise = (d(mu) - d(Covariation(mu, mu)) / Z(t)) / Z(t)
    parts["differential"] = establish(n, equal(d(L), -L.left(t) * (d(M) + noise)), ito_lemma)
    n = n.assuming(Has(Z, "decreasing"))
    parts["decreasing case"] = establish(
        n, equal(d(L), -L.left(t) * d(M)), ito_lemma, by_uniqueness
    )
    return parts
