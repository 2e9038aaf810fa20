"""An insurer whose surplus is a diffusion."""

from sympy import Min, S, exp, sqrt

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Model,
    calculate,
    d,
    equal,
    establish,
    indicator,
    probability,
)
from symcalc.terms import Relation, path
from theorems import Quantity, hjb, quantity
from theorems.rules.laplace import vanishing_discount
from theorems.rules.optimality import signed_drift
from theorems.rules.passages import exponential_stopping
from theorems.rules.real_functions import limit_laws
from theorems.solvers.exponents import lower_root


@result(
    "insurance.browne_minimal_ruin",
    source="Hipp, Stochastic Control with Application in Insurance, (8) to (10), corrected",
    partial="that no other strategy does better over an infinite horizon; they are compared at "
    "each finite one",
)
def browne_minimal_ruin(m: Model) -> dict[str, Fact | Quantity]:
    """The least probability of ruin of a diffusive surplus that can be invested in a stock."""
    t, (alpha, a), (beta, b) = m.t, m.constants("alpha a"), m.constants("beta b", positive=True)
    s, (B, W) = m.constant("s", nonnegative=True), m.brownians("B W")
    root = sqrt(alpha**2 + a**2 * beta**2 / b**2)
    m.assume(alpha + root > 0)
    k, best = m.define("k", (alpha + root) / beta**2), m.assuming(s > 0)
    A = m.process("A", "predictable", cadlag=False)
    R = m.sde("R", lambda _: alpha * d(t) + beta * d(B) + A(t) * (a * d(t) + b * d(W)), start=s)
    psi = m.define("psi", lambda u: exp(-k * R(u)))
    problem = hjb(m, psi, [A], minimise=True, guess=[a / (b**2 * k)])

    n = m.assuming(s > 0)
    tau = n.hitting_time(lambda u: R(u) <= 0)
    stopped = path(lambda u: psi(Min(u, tau)))
    bound = establish(
        n,
        Relation(E(stopped(t), F(0)), ">=", stopped(0)),
        signed_drift(stopped, t, F(0)),
        problem.best.rule,
    )

    rho, q = best.constants("rho q", positive=True)
    best.assume(equal(alpha, beta**2 * rho / 2 - a**2 / (2 * b**2 * rho)))
    amount = a / (b**2 * rho)
    tau = best.hitting_time(
        lambda u: s + (alpha + a * amount) * u + beta * B(u) + b * amount * W(u) <= 0
    )
    mean = calculate(best, E(exp(-q * tau) * indicator(tau < S.Infinity))).by(
        exponential_stopping(lower_root)
    )
    ruin = calculate(best, probability(tau < S.Infinity))
    ruin = ruin.equals(exp(-rho * s), vanishing_discount(mean.done(), q), limit_laws)
    return {
        "ruin": quantity(m, establish(m, equal(psi(0), exp(-k * s)))),
        "exponent": establish(m, equal(alpha, beta**2 * k / 2 - a**2 / (2 * b**2 * k))),
        "drift": problem.best.bound,
        "any strategy": bound,
        "best strategy": ruin.done(),
    }
