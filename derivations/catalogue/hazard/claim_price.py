"""The price of a general defaultable claim."""

from sympy import exp, log

from derivations import result
from symcalc import E, F, Fact, Has, Immersed, Model, P, calculate, indicator, integral
from symcalc.terms import DualProjection
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import condition_on, split_at_default, tower
from theorems.rules.differentials import expand_differential
from theorems.rules.enlargement import immersion
from theorems.rules.martingales import dynkin
from theorems.rules.projections import dual_projection, project_integrand
from theorems.rules.shapes import default_indicator, survival


@result(
    "hazard.claim_price",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Prop. 3.3 and Cor. 3.3 to 3.5",
)
def claim_price(m: Model) -> dict[str, Fact]:
    """The price of a claim with a promised payoff, dividends and recovery."""
    t, T = m.times("t <= T")
    tau = m.random_time()
    full, G = m.enlargement("G", tau), m.define("G", survival(tau))
    m.assume(Has(G, "positive"))
    r, Z = m.process("r", cadlag=False), m.process("Z", "predictable", cadlag=False)
    C, X = m.process("C", "predictable", "finite variation"), m.variable("X", measurable=F(T))
    B = m.define("B", lambda t: exp(integral(r, 0, t)))
    alive, promised = indicator(t < tau), indicator(tau > T) * X / B(T)
    dividends = integral(lambda u: indicator(u < tau) / B(u), t, T, against=C)
    flows = dividends + indicator(t < tau, tau <= T) * Z(tau) / B(tau) + promised

    A = m.define("A", DualProjection(default_indicator(tau), "predictable", F, P))
    survivor = integral(lambda u: G(u) / B(u), t, T, against=C) + G(T) * X / B(T)
    by_A, by_G = (integral(lambda u: Z(u) / B(u), t, T, against=x) for x in (A, G))
    compensated = (
        calculate(m, B(t) * E(flows, full(t)))
        .equals(alive * B(t) / G(t) * E(flows, F(t)), split_at_default, by_key_lemma)
        .equals(
            alive * B(t) / G(t) * E(survivor + by_A, F(t)),
            dual_projection,
            project_integrand,
            condition_on(F),
        )
    )
    price = compensated.equals(alive * B(t) / G(t) * E(survivor - by_G, F(t)), dynkin).done()

    Gamma = m.define("Gamma", lambda t: -log(G(t)))
    n = m.assuming(Has(Gamma, "continuous"), Has(Gamma, "increasing"))
    risky = n.define("B_tilde", lambda t: B(t) * exp(Gamma(t)))
    income = integral(lambda u: 1 / risky(u), t, T, C) + integral(
        lambda u: Z(u) / risky(u), t, T, Gamma
    )
    adjusted = calculate(n, price.left).then(price)
    adjusted = adjusted.equals(
        alive * risky(t) * E(income + X / risky(T), F(t)), expand_differential
    )

    n = m.assuming(Immersed(F, full, P))
    late = n.variable("X_tilde", measurable=F(T))
    at_maturity = (
        calculate(n, B(t) * E(promised + indicator(tau <= T) * late / B(T), full(t)))
        .equals(
            B(t) * E(indicator(tau > T) * (X - late) / B(T), full(t))
            + B(t) * E(late / B(T), full(t))
        )
        .equals(
            alive * B(t) / G(t) * E(G(T) * (X - late) / B(T), F(t)) + B(t) * E(late / B(T), F(t)),
            by_key_lemma,
            tower,
            immersion,
        )
    )
    return {
        "price": price,
        "by the compensator": compensated.done(),
        "adjusted rate": adjusted.done(),
        "recovery at maturity": at_maturity.done(),
    }
