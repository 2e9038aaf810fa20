"""Two default times with a smooth joint survival function, and nothing else to observe."""

from collections.abc import Callable
from functools import partial

from sympy import Expr, Min, exp

from symcalc import Model, always, equal, indicator, integral, probability
from symcalc.terms import TRIVIAL, Call, Filtration, Process, RandomTime, path

Survival = Callable[[Expr, Expr], Expr]
Law = tuple[Survival, ...]


def two_times(m: Model, G: Survival) -> tuple[RandomTime, RandomTime, Filtration]:
    """The times, with P(x < tau1, y < tau2) = G(x, y), and the filtration that they generate."""
    tau1, tau2 = m.random_time("tau1"), m.random_time("tau2")
    m.assume(always(lambda x: always(lambda y: equal(probability(x < tau1, y < tau2), G(x, y)))))
    m.enlargement("H1", tau1, base=TRIVIAL)
    m.enlargement("H2", tau2, base=TRIVIAL)
    return tau1, tau2, m.enlargement("G", tau1, tau2, base=TRIVIAL)


def any_law(m: Model) -> Law:
    """A positive G, its two derivatives, which are negative, and its density."""
    G = m.function("G", ("x", "y"), positive=True)
    G1, G2, f = (lambda x, y, k=k: Call(G, k, (x, y)) for k in ((1, 0), (0, 1), (1, 1)))
    m.assume(*(always(lambda x, g=g: always(lambda y: g(x, y) < 0)) for g in (G1, G2)))  # type: ignore[misc]
    return G, G1, G2, f


def gumbel_law(m: Model) -> Survival:
    """Gumbel's bivariate exponential law."""
    lam1, lam2 = m.constants("lam1 lam2", positive=True)
    theta = m.constant("theta", between=(0, 1))
    return lambda x, y: exp(-lam1 * x - lam2 * y - theta * lam1 * lam2 * x * y)


def swapped(law: Law) -> Law:
    """The same law, as seen from the second name."""
    G, G1, G2, f = law
    return tuple(partial(lambda g, x, y: g(y, x), g) for g in (G, G2, G1, f))


def compensated(
    m: Model, name: str, own: RandomTime, other: RandomTime, law: Law
) -> tuple[Process, Process]:
    """The intensity of one name, and its default indicator less the compensator."""
    G, G1, G2, f = law
    rate = path(
        lambda u: (
            -indicator(u < other) * G1(u, u) / G(u, u)
            - indicator(other <= u) * f(u, other) / G2(u, other)
        )
    )
    return rate, m.define(name, lambda u: indicator(own <= u) - integral(rate, 0, Min(u, own)))
