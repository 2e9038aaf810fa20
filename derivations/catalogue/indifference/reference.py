"""Quadratic hedging with strategies that do not see default."""

from sympy import exp

from derivations import result
from symcalc import E, F, Fact, Model, P, calculate, equal, establish, indicator, integral
from symcalc.terms import Integrable
from theorems import prove
from theorems.rules.conditioning import monotonicity
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


@result(
    "indifference.quadratic_reference",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 3.4",
)
def quadratic_reference(m: Model) -> dict[str, Fact]:
    """The error splits into that from the mean of the claim and the variance of default."""
    T, (c, theta), W = m.constant("T", positive=True), m.constants("c theta"), m.brownian("W")
    eta, rule = exp(-theta * W(T) - theta**2 * T / 2), gaussian_mean(antiderivative)
    n = m.assuming()
    tau = n.cox_time(gamma := n.process("gamma", "nonnegative", cadlag=False))
    V, X1, X2 = (n.variable(name, measurable=F(T)) for name in ("V", "X1", "X2"))
    q = exp(-integral(gamma, 0, T))
    mean, error = X1 * q + X2 * (1 - q), E((V - X2 - (X1 - X2) * indicator(T < tau)) ** 2, F(T))
    split = prove(n, equal(error, (V - mean) ** 2 + (X1 - X2) ** 2 * q * (1 - q)))

    # U is wealth less the mean of the claim given the market, and c is its cost.
    best, least, k = c * exp(-(theta**2) * T) * eta, exp(-(theta**2) * T) * c**2, m.assuming()
    U = k.variable("U")
    k.assume(Integrable(U**2, P), Integrable(eta * U, P))
    tangent = establish(k, E(U**2) >= E(2 * U * best - best**2), monotonicity)
    bound = calculate(k.assuming(equal(E(eta * U), c)), E(U**2)).then(tangent).equals(least, rule)
    return {
        "error": split,
        "cost": establish(m, equal(E(eta * best), c), rule),
        "value": establish(m, equal(E(best**2), least), rule),
        "bound": bound.done(),
    }
