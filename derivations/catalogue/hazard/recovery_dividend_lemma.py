"""Payments at default and payments until default."""

from derivations import result
from symcalc import E, F, Fact, Has, Model, P, calculate, indicator, integral
from symcalc.terms import DualProjection
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import split_at_default
from theorems.rules.martingales import dynkin
from theorems.rules.projections import dual_projection, project_integrand
from theorems.rules.shapes import default_indicator, survival


@result(
    "hazard.recovery_dividend_lemma",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Lemmas 3.6 and 3.7",
)
def recovery_dividend_lemma(m: Model) -> dict[str, Fact]:
    """The value of a recovery payment and of dividends."""
    t, s = m.times("t <= s")
    tau = m.random_time()
    full = m.enlargement("G", tau)
    H, G = m.define("H", default_indicator(tau)), m.define("G", survival(tau))
    m.assume(Has(G, "positive"))
    distribution = m.define("F", lambda t: 1 - G(t))
    A = m.define("A", DualProjection(H, "predictable", F, P))
    Z = m.process("Z", "predictable", "bounded", cadlag=False)
    C = m.process("C", "predictable", "bounded", "finite variation")
    scale = indicator(t < tau) / G(t)

    paid = Z(tau) * indicator(t < tau, tau <= s)
    recovery = (
        calculate(m, E(paid, full(t)))
        .equals(scale * E(paid, F(t)), by_key_lemma)
        .equals(scale * E(integral(Z, t, s, against=A), F(t)), dual_projection)
    )
    received = integral(lambda u: 1 - H(u), t, s, against=C)
    dividends = (
        calculate(m, E(received, full(t)))
        .equals(scale * E(received, F(t)), split_at_default, by_key_lemma)
        .equals(scale * E(integral(G, t, s, against=C), F(t)), project_integrand)
    )
    return {
        "recovery": recovery.equals(
            scale * E(integral(Z, t, s, distribution), F(t)), dynkin
        ).done(),
        "recovery by the compensator": recovery.done(),
        "dividends": dividends.done(),
    }
