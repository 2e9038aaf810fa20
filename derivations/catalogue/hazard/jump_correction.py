"""Discounting at the intensity, and what it misses when the value jumps at default."""

from sympy import Min, exp

from derivations import result
from symcalc import E, F, Fact, Has, Model, calculate, equal, establish, indicator, integral
from symcalc.terms import StoppingTime, path
from theorems.rules.conditioning import split_at_default
from theorems.rules.martingales import martingale_mean, zero_drift


@result(
    "hazard.jump_correction",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Props. 3.15 and 3.16",
)
def jump_correction(m: Model) -> Fact:
    """The price of a claim with no reference filtration."""
    t, T = m.times("t <= T")
    tau, X, r = m.random_time(), m.variable("X", measurable=F(T)), m.process("r", cadlag=False)
    lam, Z = (m.process(name, "predictable", cadlag=False) for name in ("lam", "Z"))
    M = m.define("M", lambda t: indicator(tau <= t) - integral(lam, 0, Min(t, tau)))
    m.assume(StoppingTime(tau, F), Has(M, "martingale"))
    B = m.define("B", lambda t: exp(integral(r, 0, t)))
    risky = m.define("B_tilde", lambda t: B(t) * exp(integral(lam, 0, t)))
    income = path(lambda u: Z(u) * lam(u) / risky(u))
    V = m.define("V", lambda t: risky(t) * E(integral(income, t, T) + X / risky(T), F(t)))

    paid = (Z(tau) + V.jump(tau)) / B(tau)
    N = m.define("N", lambda t: indicator(t < tau) * V(t) / B(t) + indicator(tau <= t) * paid)
    martingale = establish(m, Has(N, "martingale"), zero_drift)
    fair = establish(m, equal(E(N(T), F(t)), N(t)), martingale_mean(N, T, F(t)), martingale)
    hit = indicator(t < tau, tau <= T)
    price = B(t) * E(hit * Z(tau) / B(tau) + indicator(tau > T) * X / B(T), F(t))
    correction = B(t) * E(hit * V.jump(tau) / B(tau), F(t))
    return (
        calculate(m, price)
        .equals(B(t) * (E(N(T), F(t)) - indicator(tau <= t) * paid) - correction, split_at_default)
        .equals(indicator(t < tau) * V(t) - correction, fair)
        .done()
    )
