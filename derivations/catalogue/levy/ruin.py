"""The law of the time of default when the jumps are exponential, by its Laplace transform."""

from sympy import Expr, S, besseli, exp, sqrt

from derivations import result
from derivations.catalogue.levy.setting import Firm, exponential_jumps, firm
from symcalc import (
    E,
    Fact,
    Has,
    Model,
    P,
    calculate,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.terms import Measure, Process, path
from symcalc.terms.laplace import InverseLaplace
from theorems import Quantity, quantity
from theorems.rules.laplace import (
    discounted,
    laplace_table,
    laplace_uniqueness,
    resolvent,
    time_transform,
    transform,
)
from theorems.rules.martingales import zero_drift
from theorems.search.strategy import INTEGRATION


def _survival(c: Firm, measure: Measure = P) -> Process:
    return path(lambda s: probability(s < c.tau, under=measure))


def _ruin(x: Expr, mu: Expr, lam: Expr, delta: Expr) -> Process:
    def density(s: Expr) -> Expr:
        z = 2 * sqrt(lam * delta * s * (x + mu * s))
        shape = besseli(0, z) - mu * s / (x + mu * s) * besseli(2, z)
        return lam * exp(-delta * x - (lam + mu * delta) * s) * shape

    return path(lambda T: integral(density, 0, T))


@result(
    "levy.ruin_probability_exponential",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Examples 5.5 and 5.9",
)
def ruin_probability_exponential(m: Model) -> dict[str, Fact | Quantity]:
    """The probability of default by a given time, with exponential jumps."""
    T, c = m.time("T"), firm(m, **exponential_jumps(m))
    x, mu, lam, delta = (m.names[y] for y in ("x", "mu", "lam", "delta"))
    n = m.assuming()
    q = n.constant("q", positive=True)
    R = n.define(
        "R",
        (mu * delta - lam - q + sqrt((q + lam + mu * delta) ** 2 - 4 * lam * mu * delta))
        / (2 * mu),
    )
    phi = path(lambda z: (1 - R / delta) * exp(-R * z))
    V, alive = c.killed(lambda _, z: (1 - phi(z)) / q), c.killed(lambda *_: S.One)
    fair = establish(n, Has(discounted(V, alive, q), "local martingale"), zero_drift, INTEGRATION)
    own = establish(n, equal(transform(_survival(c), q), V(0)), resolvent(V, q), fair)

    law = m.define("p", _ruin(x, mu, lam, delta)(T), (T,))
    candidate = path(lambda s: 1 - law(s))
    tabled = establish(n, equal(transform(candidate, q), V(0)), laplace_table)
    chance = calculate(m, probability(c.tau <= T))
    chance = chance.equals(1 - InverseLaplace(q, V(0), T), laplace_uniqueness(_survival(c), own, q))
    chance = chance.equals(law(T), laplace_uniqueness(candidate, tabled, q))
    mean = calculate(n, E(exp(-q * c.tau) * indicator(c.tau < S.Infinity))).by(time_transform)
    return {"law": quantity(m, chance.done()), "transform": mean.equals(phi(x), own).done()}


@result(
    "levy.bond_hedge_ratio",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Example 5.5, corrected",
    partial="that the probability of survival is smooth, as levy.gkw_hedge_ratio needs",
)
def bond_hedge_ratio(m: Model) -> Quantity:
    """The hedge ratio of a bond when the surplus has exponential jumps and no trend."""
    T, mu, delta = m.time("T"), m.constant("mu", positive=True), m.constant("delta", positive=True)
    x = m.constant("x", nonnegative=True)
    _, nu = m.levy(
        "J", sizes=(S.NegativeInfinity, 0), density=lambda y: mu * delta**2 * exp(delta * y)
    )
    f = path(lambda z: 1 - _ruin(z, mu, mu * delta, delta)(T))
    ratio = nu(lambda y: y * (f(x + y) * indicator(x + y >= 0) - f(x))) / nu(lambda y: y**2)
    kept = integral(lambda y: y * f(x + y) * delta * exp(delta * y), -x, 0)
    return quantity(
        m, establish(m, equal(ratio, delta / 2 * f(x) + delta**2 / 2 * kept), INTEGRATION)
    )
