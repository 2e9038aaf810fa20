"""A conditional law that is given by forward intensities."""

from dataclasses import replace

from sympy import Expr, exp

from derivations import result
from symcalc import Fact, Model, d, equal, establish, integral
from symcalc.terms import Exponential, path
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.differentials import unique_solution
from theorems.rules.parameters import stochastic_leibniz
from theorems.solvers.antiderivatives import antiderivative


@result(
    "enlargement.forward_intensity",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 9.7.2",
    partial="a volatility that is not a smooth function of the time, the maturity and one "
    "continuous adapted process",
)
def forward_intensity(m: Model) -> dict[str, Fact]:
    """The forward intensities of survival probabilities with a given volatility."""
    t, theta, W, X = m.t, m.time("theta"), m.brownian("W"), m.process("X", "continuous")
    start, psi = m.function("lam0", ["u"]), m.function("psi", ["t", "u", "x"])

    def Psi(s: Expr, end: Expr) -> Expr:
        return integral(lambda u: psi(s, u, X(s)), 0, end)

    def lam(t: Expr, u: Expr) -> Expr:
        """The solution of d lam(u) = psi(u) Psi(u) dt - psi(u) dW."""
        drift = integral(lambda s: psi(s, u, X(s)) * Psi(s, u), 0, t)
        return start(u) + drift - integral(lambda s: psi(s, u, X(s)), 0, t, W)

    def survival(t: Expr, end: Expr) -> Expr:
        return exp(-integral(lambda u: lam(t, u), 0, end))

    rules = replace(stochastic_leibniz, nested=True), fundamental_theorem(antiderivative)
    G = m.sde("G", lambda G: G(t) * Psi(t, theta) * d(W), start=survival(0, theta))
    noise = path(lambda t: integral(lambda s: Psi(s, s), 0, t, W))
    spot = exp(-integral(lambda s: lam(s, s), 0, t))
    law, diagonal = (
        equal(G(t), survival(t, theta)),
        equal(survival(t, t), spot * Exponential(noise)(t)),
    )
    return {
        "forward intensities": establish(m, law, unique_solution, *rules),
        "survival": establish(m, diagonal, unique_solution, *rules),
    }
