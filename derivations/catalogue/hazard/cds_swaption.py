"""An option to enter a credit default swap."""

from sympy import Max, exp, log, sqrt

from derivations import result
from symcalc import E, F, Fact, Has, Model, NormalCdf, calculate, d, establish, indicator, integral
from theorems import Quantity, quantity
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import bayes, condition_on
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.martingales import bayes_criterion, zero_drift
from theorems.rules.shapes import survival
from theorems.solvers.antiderivatives import antiderivative


@result(
    "hazard.cds_swaption",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 3.14",
)
def cds_swaption(m: Model) -> dict[str, Fact | Quantity]:
    """Black's formula for a default swaption, under the measure of the risky annuity."""
    t, T = m.times("t < T")
    K, tau, r = m.constant("K", positive=True), m.random_time(), m.process("r", cadlag=False)
    full, G = m.enlargement("G", tau), m.define("G", survival(tau))
    m.assume(Has(G, "positive"))
    B = m.define("B", lambda u: exp(integral(r, 0, u)))
    A, alive = m.process("A", "positive"), indicator(t < tau)
    Q = m.measure("Q", lambda u: A(u) * G(u) / (B(u) * A(0)))

    n = m.assuming()
    leg = n.process("V_tilde", "positive")
    n.assume(Has(lambda u: leg(u) * G(u) / (B(u) * A(0)), "martingale"))
    spread = establish(
        n, Has(lambda u: leg(u) / A(u), "martingale", F, Q), bayes_criterion, zero_drift
    )

    W, nu = m.process("W_tilde"), m.function("nu")
    m.assume(Has(W, "brownian", F, Q))
    s = m.sde("s", lambda s: s(t) * nu(t) * d(W))
    variance = integral(lambda u: nu(u) ** 2, t, T)
    m.assume(s(0) > 0, variance > 0)
    v, call = m.define("v", sqrt(variance)), Max(s(T) - K, 0)
    black = s(t) * NormalCdf(log(s(t) / K) / v + v / 2) - K * NormalCdf(log(s(t) / K) / v - v / 2)
    payoff = indicator(tau > T) * A(T) * call / B(T)
    price = (
        calculate(m, B(t) * E(payoff, full(t)))
        .equals(alive * B(t) / G(t) * E(payoff, F(t)), by_key_lemma)
        .equals(alive * B(t) / G(t) * E(G(T) * A(T) * call / B(T), F(t)), condition_on(F(T)))
        .equals(alive * A(t) * E(call, F(t), Q), bayes)
        .equals(alive * A(t) * black, gaussian_mean(antiderivative))
    )
    states = {"A": A(t), "s": s(t)}
    return {
        "price": quantity(m, price.done(), on=[t < tau, s(t) > 0], inputs=states),
        "spread": spread,
    }
