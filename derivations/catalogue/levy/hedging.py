"""Local risk minimisation of a claim that is lost at default."""

from sympy import Expr, S

from derivations import result
from derivations.catalogue.levy.setting import Firm, Price, firm, named
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    P,
    always,
    calculate,
    d,
    equal,
    establish,
    integral,
)
from symcalc.terms import Bracket, ForAll, Process, Relation, fresh, path
from theorems.rules.comparison import monotone_integral
from theorems.rules.conditioning import bayes
from theorems.rules.martingales import bayes_criterion, zero_drift
from theorems.rules.optimality import signed_drift
from theorems.rules.projections import compensator


def _claim(m: Model) -> tuple[Firm, Price, Price, Price]:
    """The firm, a price, its killed generator and its hedge ratio."""
    c, f = firm(m), m.function("f", ("t", "z"))
    return c, f, named(m, "A", c.generator(f)), named(m, "vartheta", c.hedge(f))


def _everywhere(left: Price, right: Price, until: Expr) -> ForAll:
    z = fresh()
    return always(lambda s: ForAll(z, equal(left(s, z), right(s, z)), 0, S.Infinity), until)


def _unhedged(m: Model, c: Firm, value: Process, ratio: Price, against: Process) -> Process:
    theta = m.define("theta", c.holding(ratio))
    return m.define("L", lambda u: value(u) - value(0) - integral(theta, 0, u, against))


def _orthogonal(m: Model, c: Firm, L: Process, until: Expr = S.Infinity) -> dict[str, Fact]:
    return {
        "martingale": establish(m, Has(L, "local martingale", until=until), zero_drift),
        "orthogonal": establish(m, equal(Bracket(L, c.M, F, P)(m.t), 0), compensator),
    }


@result(
    "levy.gkw_hedge_ratio",
    source="Okhrati, Credit Risk Modeling under Jump Processes, (5.27) to (5.34)",
)
def gkw_hedge_ratio(m: Model) -> dict[str, Fact]:
    """The projection of a price on the martingale part of the surplus."""
    t, (c, f, A, ratio), z = m.t, _claim(m), m.constant("w", nonnegative=True)
    Z, AK = m.define("Z", c.killed(f)), c.generator(lambda s, v: v * f(s, v))
    bracket = equal(Bracket(Z, c.X, F, P)(t), c.m2 * c.accrued(ratio)(t))
    noise = path(lambda u: Z(u) - c.accrued(A)(u))
    return {
        "bracket": establish(m, bracket, compensator),
        "ratio": establish(
            m, equal(ratio(t, z), (AK(t, z) - z * A(t, z) - c.beta * f(t, z)) / c.m2)
        ),
        **_orthogonal(m, c, _unhedged(m, c, noise, ratio, c.M)),
    }


@result(
    "levy.follmer_schweizer_decomposition",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorem 5.7",
)
def follmer_schweizer_decomposition(m: Model) -> dict[str, Fact]:
    """If the price solves the equation of the hedge, what the hedge leaves is orthogonal."""
    (_, T), (c, f, A, ratio) = m.times("t <= T"), _claim(m)
    m.assume(_everywhere(A, lambda s, z: c.beta * ratio(s, z), T))
    return _orthogonal(m, c, _unhedged(m, c, m.define("Z", c.killed(f)), ratio, c.X), T)


@result(
    "levy.residual_risk",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorem 5.8, corrected",
)
def residual_risk(m: Model) -> dict[str, Fact]:
    """The rate at which the risk that the hedge leaves builds up."""
    t, (c, f, A, ratio), w = m.t, _claim(m), m.constant("w", nonnegative=True)
    L = _unhedged(m, c, path(lambda u: c.killed(f)(u) - c.accrued(A)(u)), ratio, c.M)
    risk = named(m, "R", lambda s, z: c.nu(lambda y: (c.change(f, s, z, y) - ratio(s, z) * y) ** 2))
    square = c.generator(lambda s, z: f(s, z) ** 2)
    by_generator = square(t, w) - 2 * f(t, w) * A(t, w) - c.m2 * ratio(t, w) ** 2
    return {
        "bracket": establish(m, equal(Bracket(L, L, F, P)(t), c.accrued(risk)(t)), compensator),
        "rate": establish(m, equal(risk(t, w), by_generator)),
        "sign": establish(m, Relation(risk(t, w), ">=", 0), monotone_integral),
    }


@result(
    "levy.survival_pide",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Props. 5.8 and 5.9",
)
def survival_pide(m: Model) -> dict[str, Fact]:
    """A bounded function on which the killed generator vanishes is the mean of its final value."""
    (t, T), (c, f, A, ratio) = m.times("t <= T"), _claim(m)
    Z = m.define("Z", c.killed(f))
    m.assume(_everywhere(A, lambda *_: S.Zero, T), Has(lambda u: f(u, c.X(u)), "bounded"))
    return {
        "price": establish(m, equal(E(Z(T), F(t)), Z(t)), signed_drift(Z, T, F(t), P, "=")),
        **_orthogonal(m, c, _unhedged(m, c, Z, ratio, c.M), T),
    }


@result(
    "levy.minimal_measure_price",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Prop. 5.10",
)
def minimal_measure_price(m: Model) -> dict[str, Fact]:
    """The value of the risk-minimising hedge is a mean under the minimal martingale measure."""
    (t, T), (c, f, A, ratio), w = m.times("t <= T"), _claim(m), m.constant("w", nonnegative=True)
    kappa, Z = m.define("kappa", c.beta / c.m2), m.define("Z", c.killed(f))
    tilted = c.nu(lambda y: c.change(f, t, w, y) * (1 - kappa * y))
    local = A(t, w) - c.nu(lambda y: c.change(f, t, w, y))
    generator = establish(m, equal(A(t, w) - c.beta * ratio(t, w), local + tilted))
    D = m.sde("D", lambda D: -kappa * D.left(t) * d(c.M), start=1)
    Q, weighted = m.measure("Q", D), path(lambda u: D(u) * Z(u))
    m.assume(
        _everywhere(A, lambda s, z: c.beta * ratio(s, z), T), Has(lambda u: f(u, c.X(u)), "bounded")
    )
    price = calculate(m, E(Z(T), F(t), Q)).equals(E(weighted(T), F(t)) / D(t), bayes)
    fair = establish(
        m, equal(E(weighted(T), F(t)), weighted(t)), signed_drift(weighted, T, F(t), P, "=")
    )
    return {
        "price": price.equals(Z(t), fair).done(),
        "surplus": establish(m, Has(c.X, "local martingale", F, Q), bayes_criterion, zero_drift),
        "generator": generator,
    }
