"""A random time with a positive conditional density, and the processes of its enlargement."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, S

from symcalc import E, F, Has, Model, equal, indicator, integral
from symcalc.terms import (
    ConditionalDensity,
    Defined,
    EquivalentLaw,
    Filtration,
    ForAll,
    Process,
    RandomTime,
    fresh,
    path,
    substitute,
)
from theorems.rules.densities import distribution
from theorems.rules.shapes import survival

Indexed = Callable[[Expr, Expr], Expr]


@dataclass(frozen=True)
class Setting:
    """The time, its law and its enlargement."""

    tau: RandomTime
    nu: Defined
    full: Filtration

    def p(self, t: Expr, u: Expr) -> Expr:
        return ConditionalDensity(self.tau, F, u)(t)

    def glued(self, before: Process, after: Indexed) -> Process:
        """The process that is `before` until tau, and then the member of `after` at tau."""
        u, tau = fresh(), self.tau
        return path(
            lambda t: (
                before(t) * indicator(t < tau)
                + substitute(after(t, u), {u: tau}) * indicator(tau <= t)
            )
        )

    def mass(self, after: Indexed, t: Expr, start: Expr, end: Expr) -> Expr:
        """The part of the projection at t of such a process that comes from start < tau <= end."""
        return integral(lambda u: after(t, u) * self.p(t, u), start, end, self.nu)

    def projected(self, before: Process, after: Indexed) -> Process:
        return path(lambda t: before(t) * survival(self.tau)(t) + self.mass(after, t, S.Zero, t))

    def fair_afterwards(self, after: Indexed) -> ForAll:
        """Each member, times the density at its point, is a martingale from that point on."""
        u, s, t = fresh(), fresh(), fresh()
        fair = equal(E(after(t, u) * self.p(t, u), F(s)), after(s, u) * self.p(s, u))
        return ForAll(u, ForAll(s, ForAll(t, fair, s, S.Infinity), u, S.Infinity), 0, S.Infinity)


def density_hypothesis(m: Model) -> Setting:
    tau = m.random_time()
    nu = m.define("nu", distribution(tau))
    m.assume(tau < S.Infinity, EquivalentLaw(tau, F), Has(nu, "continuous"))
    return Setting(tau, nu, m.enlargement("G", tau))
