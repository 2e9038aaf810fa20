"""The probability of default, as a series in the number of jumps."""

from sympy import Expr, S, exp, factorial

from derivations import result
from derivations.catalogue.levy.setting import STATE, firm
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    calculate,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.terms import NOTHING, JumpSum, Relation, Sum, fresh, path
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.conditioning import bayes, fubini, monotonicity
from theorems.rules.martingales import bayes_criterion, martingale_mean, zero_drift
from theorems.rules.poisson import poisson_law
from theorems.solvers.antiderivatives import antiderivative


@result(
    "levy.two_jump_approximation",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Example 5.9",
    partial="the series is the starting point; the value is an approximation, without its "
    "remainder",
)
def two_jump_approximation(m: Model) -> Quantity:
    """The series for the probability of default with exponential jumps, cut after two terms."""
    x, (mu, lam, delta, T) = (
        m.constant("x", nonnegative=True),
        m.constants("mu lam delta T", positive=True),
    )
    k, law = delta * mu, path(lambda y: 1 - exp(-delta * y))

    def one_jump(s: Expr) -> Expr:
        return lam * integral(
            lambda u: integral(
                lambda c: delta * exp(-delta * c) * law(x + mu * s - c), 0, x + mu * u
            ),
            0,
            s,
        )

    series = 1 - exp(-lam * T) * (1 + lam * integral(lambda s: law(x + mu * s) + one_jump(s), 0, T))
    v = path(lambda s: s - exp(-delta * x) * (1 - exp(-k * s)) / k)
    second = integral(
        lambda s: v(s) - exp(-delta * x - k * s) * (delta * x * s + k * s**2 / 2), 0, T
    )
    return quantity(
        m,
        establish(
            m,
            equal(series, 1 - exp(-lam * T) * (1 + lam * v(T) + lam**2 * second)),
            fundamental_theorem(antiderivative),
        ),
    )


@result(
    "levy.series_error_bound",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Sec. 5.5",
    partial="the sharper bound; that the remainder is the chance of surviving more than m jumps",
)
def series_error_bound(m: Model) -> dict[str, Fact | Quantity]:
    """The chance of surviving more than m jumps is at most that of having them."""
    count, (lam, T), k = (
        m.constant("m", positive=True, integer=True),
        m.constants("lam T", positive=True),
        fresh("k"),
    )
    N, n = m.poisson("N", lam), m.assuming()
    tail = 1 - exp(-lam * T) * Sum(k, (lam * T) ** k / factorial(k), 0, count)
    chance = establish(m, equal(probability(N(T) > count), tail), poisson_law)
    error = calculate(n, probability(T < n.random_time(), N(T) > count)).at_most(
        chance.left, monotonicity
    )
    return {"bound": quantity(m, chance), "remainder": error.then(chance).done()}


@result(
    "levy.default_series",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Sec. 5.5, corrected",
)
def default_series(m: Model) -> Fact:
    """The probability of default, but for the chance of surviving more than m jumps."""
    t, lam, u = m.t, m.constant("lam", positive=True), fresh()
    count = m.constant("m", positive=True, integer=True)
    c = firm(m, moments=False, sizes=(S.NegativeInfinity, 0), rate=lam)
    N = m.define(
        "N", lambda s: JumpSum(u, indicator(Relation(m.names["J"].jump(u), "!=", 0)), 0, s)
    )
    sigma = m.ruin_time(lambda s: count - N(s), "sigma")
    law = m.define("F_C", c.nu(lambda y: indicator(STATE + y >= 0)) / lam, (STATE,))
    few = path(lambda s: indicator(s < c.tau, s < sigma))
    gain = path(lambda s: few(s) * indicator(N(s) + 1 <= count) * law(c.X(s)))
    M = m.define(
        "M",
        lambda s: exp(lam * s) * few(s) - lam * integral(lambda v: exp(lam * v) * gain(v), 0, s),
    )
    fair = establish(m, equal(E(M(t)), 1), martingale_mean(M, t, NOTHING), zero_drift)
    series = integral(lambda s: exp(lam * s) * E(gain(s)), 0, t)
    error = probability(t < c.tau, sigma <= t)
    chance = calculate(m, probability(c.tau <= t))
    chance = chance.equals(1 - exp(-lam * t) * (E(M(t)) + lam * series) - error, fubini)
    return chance.equals(1 - exp(-lam * t) * (1 + lam * series) - error, fair).done()


@result(
    "levy.esscher_survival",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Example 5.10, corrected",
)
def esscher_survival(m: Model) -> dict[str, Fact]:
    """The probability of default under the measure that damps the jumps exponentially."""
    t, (lam, k) = m.t, m.constants("lam m", positive=True)
    c = firm(m, moments=False, sizes=(S.NegativeInfinity, 0), rate=lam)
    J, rate = m.names["J"], m.define("lam_m", c.nu(lambda y: exp(k * y)))
    L = m.define("L", lambda u: exp(k * J(u) - (rate - lam) * u))
    density = establish(m, Has(L, "martingale"), zero_drift)
    n = m.assuming()
    Q, g = n.measure("Q", L), n.function("g", "y")
    u = fresh()
    jumps = path(
        lambda s: (
            JumpSum(u, g(J.jump(u)) - g(0), 0, s) - s * c.nu(lambda y: (g(y) - g(0)) * exp(k * y))
        )
    )
    mean = E(exp(-k * c.X(t)) * indicator(t < c.tau), under=Q)
    chance = 1 - exp(k * (c.X(0) + c.mu * t) + (rate - lam) * t) * mean
    return {
        "default": establish(n, equal(probability(c.tau <= t), chance), bayes),
        "density": density,
        "jumps": establish(n, Has(jumps, "local martingale", F, Q), bayes_criterion, zero_drift),
    }
