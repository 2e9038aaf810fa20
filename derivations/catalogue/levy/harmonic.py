"""A function of the surplus without drift, when the jumps are exponential."""

from collections.abc import Callable

from sympy import Expr, S, exp

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish, integral
from symcalc.terms import Derivative, Exprel, Process, fresh, path
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.solvers.antiderivatives import antiderivative


def _harmonic(m: Model) -> tuple[Process, Callable[..., Expr]]:
    """The function, and the Levy integral of anything in a jump and its effect on the function."""
    x, (mu, lam, delta) = (
        m.constant("x", nonnegative=True),
        m.constants("mu lam delta", positive=True),
    )
    rho = m.define("varrho", lam / (mu * delta))
    f = path(lambda y: 1 - rho * exp(-delta * (1 - rho) * y))

    def jumps(body: Callable[[Expr, Expr], Expr]) -> Expr:
        survived = integral(
            lambda c: body(-c, f(x - c) - f(x)) * lam * delta * exp(-delta * c), 0, x
        )
        return survived + integral(
            lambda c: body(-c, -f(x)) * lam * delta * exp(-delta * c), x, S.Infinity
        )

    return f, jumps


def _ratio(m: Model, jumps: Callable[..., Expr]) -> Fact:
    x, delta, rho = (m.names[y] for y in ("x", "delta", "varrho"))
    closed = (
        delta * (1 - rho) / (2 * rho) * ((1 + rho) * exp(-delta * (1 - rho) * x) - exp(-delta * x))
    )
    ratio = calculate(m, jumps(lambda y, change: y * change) / jumps(lambda y, _: y**2))
    return ratio.equals(closed, fundamental_theorem(antiderivative)).done()


@result(
    "levy.harmonic_martingale",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Example 5.7",
    partial="the martingale; the killed generator is the starting point, and is shown to vanish",
)
def harmonic_martingale(m: Model) -> Fact:
    """The killed generator vanishes on the probability of never defaulting."""
    (f, jumps), y = _harmonic(m), fresh()
    drift = m.names["mu"] * Derivative(y, f(y), m.names["x"]) + jumps(lambda _, change: change)
    return establish(m, equal(drift, 0), fundamental_theorem(antiderivative))


@result(
    "levy.harmonic_hedge_ratio",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Example 5.7",
    partial="the hedge ratio as a quotient of two jump integrals is the starting point",
)
def harmonic_hedge_ratio(m: Model) -> Quantity:
    """The regression of the jumps of the claim on those of the surplus."""
    return quantity(m, _ratio(m, _harmonic(m)[1]))


@result(
    "levy.harmonic_residual_rate",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorem 5.8 and Example 5.7",
    partial="the rate of the residual risk as a jump integral is the starting point",
)
def harmonic_residual_rate(m: Model) -> Quantity:
    """The rate at which the risk that the hedge leaves builds up."""
    jumps = _harmonic(m)[1]
    x, lam, delta, rho = (m.names[y] for y in ("x", "lam", "delta", "varrho"))
    ratio = m.define("vartheta", _ratio(m, jumps).right)
    total = (
        lam
        * (1 - rho) ** 2
        * exp(-delta * x)
        * (1 + 2 * rho * delta * x * Exprel((2 * rho - 1) * delta * x))
    )
    rate = calculate(m, jumps(lambda y, change: (change - ratio * y) ** 2))
    return quantity(
        m,
        rate.equals(
            total - 2 * lam / delta**2 * ratio**2, fundamental_theorem(antiderivative)
        ).done(),
    )
