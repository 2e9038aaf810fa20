"""Indifference prices under exponential utility, for strategies that do not see default."""

from sympy import Expr, S, exp, log

from derivations import result
from symcalc import E, F, Fact, Model, P, calculate, equal, establish, indicator, integral
from symcalc.terms import Derivative, Integrable, Relation, fresh
from theorems import Quantity, prove, quantity
from theorems.rules.conditioning import monotonicity
from theorems.rules.gaussian import gaussian_density, gaussian_mean
from theorems.rules.optimality import kuhn_tucker
from theorems.solvers.antiderivatives import antiderivative


def _equivalent(rho: Expr, survival: Expr, X1: Expr, X2: Expr) -> Expr:
    return -log(survival * exp(-rho * X1) + (1 - survival) * exp(-rho * X2)) / rho


def _best_utility(m: Model) -> dict[str, Fact]:
    """For wealth U of cost c, the utility depends on c alone. So a claim is worth its cost."""
    (c, theta), (rho, T, W) = m.constants("c theta"), (m.names[x] for x in ("rho", "T", "W"))
    eta, rule = exp(-theta * W(T) - theta**2 * T / 2), gaussian_mean(antiderivative)
    best = m.define("U_star", c + (theta * W(T) + theta**2 * T) / rho)
    least = establish(m, equal(E(exp(-rho * best)), exp(-rho * c - theta**2 * T / 2)), rule)
    n = m.assuming()
    U = n.variable("U")
    n.assume(Integrable(eta * U, P), Integrable(exp(-rho * U), P))
    tangent = E(exp(-rho * U)) >= E(exp(-rho * best) * (1 - rho * (U - best)))
    means = establish(n, tangent, monotonicity, kuhn_tucker((U,), (best,)))
    bound = calculate(n.assuming(equal(E(eta * U), c)), means.left).then(means)
    return {
        "any wealth": bound.equals(least.right, rule).done(),
        "best wealth": least,
        "its cost": establish(m, equal(E(eta * best), c), rule),
    }


@result(
    "indifference.hodges_reference",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 3.1",
)
def hodges_reference(m: Model) -> dict[str, Fact | Quantity]:
    """The cost of the default-free claim that is as good as a defaultable one."""
    (rho, Z0, sigma, T), W = m.constants("rho Z0 sigma T", positive=True), m.brownian("W")
    n, best = m.assuming(), _best_utility(m.assuming())
    tau = n.cox_time(rate := n.process("lam", "nonnegative", cadlag=False))
    V, X1, X2 = (n.variable(name, measurable=F(T)) for name in ("V", "X_1", "X_2"))
    X = X1 * indicator(T < tau) + X2 * indicator(tau <= T)
    Psi = n.define("Psi", _equivalent(rho, exp(-integral(rate, 0, T)), X1, X2))
    utility = prove(n, equal(E(exp(-rho * (V + X)), F(T)), exp(-rho * (V + Psi))))

    # Here the measure is the martingale measure of the stock.
    (a, b, X2), q = (
        m.constants("a b X2"),
        exp(-integral(m.function("gamma", nonnegative=True), 0, T)),
    )
    stock = Z0 * exp(sigma * W(T) - sigma**2 * T / 2)
    price = calculate(m, E(_equivalent(rho, q, a + b * stock, X2))).by(
        gaussian_density(antiderivative)
    )
    return {"price": quantity(m, price.done()), "certainty equivalent": utility, **best}


@result(
    "indifference.short_spreads",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, after (3.13)",
    partial="an intensity that is random",
)
def short_spreads(m: Model) -> dict[str, Fact]:
    """The slopes at maturity 0 of minus the logarithms of the buying and the selling price."""
    rho, gamma, T = m.constant("rho", positive=True), m.function("gamma", nonnegative=True), fresh()
    parts, n = {}, m.assuming(gamma(0) > 0)
    for name, a, op in ("buying", rho, ">"), ("selling", -rho, "<"):
        price = _equivalent(a, exp(-integral(gamma, 0, T)), S.One, S.Zero)
        parts[name] = establish(
            m, equal(Derivative(T, -log(price), 0), (exp(a) - 1) / a * gamma(0))
        )
        parts[f"{name}: order"] = establish(n, Relation(parts[name].right, op, gamma(0)))
    return parts
