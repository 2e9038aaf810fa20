"""The law of the time of default when the jumps are exponential, by its Laplace transform."""

from sympy import Expr, S, besseli, exp, sqrt

from derivations import result
from derivations.catalogue.levy.hedging import gkw_hedge_ratio
from derivations.catalogue.levy.setting import Firm, Price, exponential_jumps, firm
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
from symcalc.terms import Measure, Process, path, real, unfold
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
)
def bond_hedge_ratio(m: Model) -> dict[str, Fact | Quantity]:
    """The hedge ratio of a bond when the surplus has exponential jumps and no trend."""
    t, T, delta = m.t, m.time("T"), m.constant("delta", positive=True)
    lam = real("mu") * delta
    c = firm(m, sizes=(S.NegativeInfinity, 0), density=lambda y: lam * delta * exp(delta * y))
    x, law = m.names["x"], ruin_probability_exponential.at(m, "law", lam=lam)
    bond = m.define("f", 1 - unfold(law.right), (x,))

    def ratio(f: Price) -> Price:
        return lambda s, z: (
            delta / 2 * f(s, z)
            + delta**2 / 2 * integral(lambda y: y * f(s, z + y) * delta * exp(delta * y), -z, 0)
        )

    # The projection needs a smooth price, which is a hypothesis of the source.
    n = m.assuming()
    g = n.function("g", ("t", "z"))
    bracket = gkw_hedge_ratio.at(n, "bracket", f=g, w=x)
    projection = calculate(n, bracket.left).then(bracket)
    claim = equal(c.hedge(lambda _, z: bond(z))(t, x), ratio(lambda _, z: bond(z))(t, x))
    return {
        "ratio": quantity(m, establish(m, claim, INTEGRATION)),
        "price": establish(m, equal(probability(T < c.tau), bond(x)), law),
        "bracket": projection.equals(c.m2 * c.accrued(ratio(g))(t), INTEGRATION).done(),
    }
