"""Quadratic hedging with strategies that do not see default."""

from sympy import exp

from derivations import result
from symcalc import E, F, Fact, Model, P, equal, establish, indicator, integral
from symcalc.terms import Integrable
from theorems import prove
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


@result(
    "indifference.quadratic_reference",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 3.4",
    partial="random payoffs and intensities, and the comparison with every other final wealth",
)
def quadratic_reference(m: Model) -> dict[str, Fact]:
    """The error splits into that from the mean of the claim and the variance of default."""
    T, (v, theta, X1, X2) = m.constant("T", positive=True), m.constants("v theta X1 X2")
    W, gamma = m.brownian("W"), m.function("gamma", nonnegative=True)
    q, eta = exp(-integral(gamma, 0, T)), exp(-theta * W(T) - theta**2 * T / 2)
    mean, n = X1 * q + X2 * (1 - q), m.assuming()
    tau, V = n.cox_time(gamma), n.variable("V", measurable=F(T))
    n.assume(Integrable(V**2, P))
    error = E((V - X2 - (X1 - X2) * indicator(T < tau)) ** 2, F(T))
    best = mean + (v - mean) * exp(-(theta**2) * T) * eta
    return {
        "error": prove(n, equal(error, (V - mean) ** 2 + (X1 - X2) ** 2 * q * (1 - q))),
        "cost": establish(m, equal(E(eta * best), v), gaussian_mean(antiderivative)),
        "value": establish(
            m,
            equal(E((best - mean) ** 2), exp(-(theta**2) * T) * (v - mean) ** 2),
            gaussian_mean(antiderivative),
        ),
    }
