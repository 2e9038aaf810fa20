"""Indifference prices under exponential utility."""

from sympy import Expr, exp, log

from derivations import result
from symcalc import E, F, Fact, Model, calculate, equal, indicator, integral
from theorems import Quantity, prove, quantity
from theorems.rules.gaussian import gaussian_density
from theorems.solvers.antiderivatives import antiderivative


@result(
    "indifference.hodges_reference",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 3.1",
    partial="that the price is the cost of the certainty equivalent; general payoffs and "
    "intensities",
)
def hodges_reference(m: Model) -> dict[str, Fact | Quantity]:
    """The cost of the default-free claim that is as good as a defaultable one."""
    (rho, Z0, sigma, T), (a, b, X2) = (
        m.constants("rho Z0 sigma T", positive=True),
        m.constants("a b X2"),
    )
    W, gamma = m.brownian("W"), m.function("gamma", nonnegative=True)
    q = exp(-integral(gamma, 0, T))

    def Psi(X1: Expr) -> Expr:
        return -log(q * exp(-rho * X1) + (1 - q) * exp(-rho * X2)) / rho

    n = m.assuming()
    tau, X1 = n.cox_time(gamma), n.variable("X1", measurable=F(T))
    X = X1 * indicator(T < tau) + X2 * indicator(tau <= T)
    utility = prove(n, equal(E(exp(-rho * X), F(T)), exp(-rho * Psi(X1))))

    # Here the measure is the martingale measure of the stock.
    stock = Z0 * exp(sigma * W(T) - sigma**2 * T / 2)
    price = calculate(m, E(Psi(a + b * stock))).by(gaussian_density(antiderivative))
    return {"price": quantity(m, price.done()), "certainty equivalent": utility}
