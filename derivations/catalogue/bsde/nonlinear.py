"""Expectations with a nonlinear driver, from solutions that are checked by substitution."""

from sympy import Abs, Expr, Max, S, exp, sqrt

from derivations import result
from symcalc import E, Fact, Model, NormalCdf, NormalPdf, equal, establish
from symcalc.terms import Path, Relation, real
from symcalc.terms.backward import g_expectation
from theorems import Quantity, quantity
from theorems.rules.backward import backward_uniqueness
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


@result(
    "bsde.mu_expectation_monotone",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, (63)",
    partial="the limit at the horizon: the solution is identified up to any earlier time",
)
def mu_expectation_monotone(m: Model) -> dict[str, Fact | Quantity]:
    """The expectation with the driver mu |z| of a call on a Brownian motion."""
    (mu, k, K), T, B = m.constants("mu k K"), m.constant("T", positive=True), m.brownian("B")
    m.assume(Relation(k, "!=", 0))

    def w(u: Expr, x: Expr, size: Expr) -> Expr:
        mean, spread = k * x + mu * size * (T - u) - K, size * sqrt(T - u)
        return mean * NormalCdf(mean / spread) + spread * NormalPdf(mean / spread)

    Q = exp(mu * Abs(k) / k * B(T) - mu**2 * T / 2)
    value = establish(
        m,
        equal(E(Q * Max(k * B(T) - K, 0)), w(S.Zero, S.Zero, Abs(k))),
        gaussian_mean(antiderivative),
    )
    parts: dict[str, Fact | Quantity] = {"value": quantity(m, value)}
    for name, sign in ("rising", 1), ("falling", -1):
        n, z = m.assuming(sign * k > 0), real("z")
        g, U = n.define("g", mu * Abs(z), (m.t, real("y"), z)), n.time("U")
        n.assume(U < T)
        Y = Path(m.t, w(m.t, B(m.t), sign * k))
        mean = k * B(m.t) + mu * sign * k * (T - m.t) - K
        Z = Path(m.t, k * NormalCdf(mean / (sign * k * sqrt(T - m.t))))
        claim = equal(g_expectation(g, Y(U), 0, U, B), Y(0))
        parts[name] = establish(n, claim, backward_uniqueness(Y, (Z,)))
    return parts
