"""A firm that defaults when its surplus, a drift plus jumps, is first negative."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sympy import Expr, S, exp

from symcalc import Model, P, indicator, integral
from symcalc.terms import Derivative, Integrable, LevyMeasure, Process, fresh, path, real

Price = Callable[[Expr, Expr], Expr]
STATE = real("z")


@dataclass(frozen=True)
class Firm:
    """The surplus `X` has the drift `mu` between jumps, and the mean rate `beta`."""

    X: Process
    tau: Expr
    mu: Expr
    nu: LevyMeasure
    beta: Expr
    m2: Expr

    @property
    def M(self) -> Process:
        return path(lambda u: self.X(u) - self.X(0) - self.beta * u)

    def change(self, f: Price, s: Expr, z: Expr, y: Expr) -> Expr:
        """What a jump of size y does to a price that is lost at default."""
        return f(s, z + y) * indicator(z + y >= 0) - f(s, z)

    def generator(self, f: Price) -> Price:
        v = fresh()
        return lambda s, z: (
            Derivative(v, f(v, z), s)
            + self.mu * Derivative(v, f(s, v), z)
            + self.nu(lambda y: self.change(f, s, z, y))
        )

    def hedge(self, f: Price) -> Price:
        return lambda s, z: self.nu(lambda y: y * self.change(f, s, z, y)) / self.m2

    def killed(self, f: Price) -> Process:
        return path(lambda u: f(u, self.X(u)) * indicator(u < self.tau))

    def accrued(self, f: Price) -> Process:
        return path(lambda u: integral(self.killed(f), 0, u))

    def holding(self, f: Price) -> Process:
        return path(lambda u: f(u, self.X.left(u)) * indicator(u <= self.tau))


def firm(m: Model, *, moments: bool = True, **measure: Any) -> Firm:
    x, mu = m.constant("x", nonnegative=True), m.constant("mu", positive=True)
    J, nu = m.levy("J", **measure)
    X = m.define("X", lambda u: x + mu * u + J(u))
    beta, m2 = m.define("beta", mu + nu(lambda y: y)), m.define("m_2", nu(lambda y: y**2))
    if moments and "density" not in measure:
        m.assume(Integrable(nu(lambda y: y**2), P), m2 > 0)
    return Firm(X, m.ruin_time(X), mu, nu, beta, m2)


def exponential_jumps(m: Model) -> dict[str, Any]:
    """Downward jumps at the rate lam, of mean size 1 / delta."""
    lam, delta = m.constants("lam delta", positive=True)
    return {"sizes": (S.NegativeInfinity, 0), "density": lambda y: lam * delta * exp(delta * y)}


def named(m: Model, name: str, f: Price) -> Price:
    """A function of the time and the surplus, under a name of its own."""
    return m.define(name, f(m.t, STATE), (m.t, STATE))
