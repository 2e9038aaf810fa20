"""The probability of default, as a series in the number of jumps."""

from collections.abc import Callable
from dataclasses import replace

from sympy import Expr, S, exp, factorial

from derivations import result
from derivations.catalogue.levy.setting import STATE, Firm, exponential_jumps, firm
from symcalc import (
    E,
    F,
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
from symcalc.kernel.infer import mirror
from symcalc.terms import NOTHING, Function, JumpSum, Process, Relation, Sum, fresh, path
from theorems import Quantity, quantity
from theorems.rules.conditioning import bayes, fubini, monotonicity
from theorems.rules.jump_counts import jump_by_jump, poisson_measure
from theorems.rules.martingales import bayes_criterion, martingale_mean, zero_drift
from theorems.rules.optimality import signed_drift
from theorems.search.strategy import INTEGRATION


def _jumps(m: Model, *conditions: Callable[[Expr, Expr], Relation]) -> Process:
    """The number of jumps so far whose time and size meet the conditions."""
    u = fresh()
    y = m.names["J"].jump(u)
    counted = indicator(Relation(y, "!=", 0), *(holds(u, y) for holds in conditions))
    return path(lambda s: JumpSum(u, counted, 0, s))


def _downward(m: Model) -> tuple[Firm, Expr, Expr, Process, Function]:
    """A firm with downward jumps at the rate lam, the count m, N, and the law of the sizes."""
    lam, count = m.constant("lam", positive=True), m.constant("m", positive=True, integer=True)
    c = firm(m, moments=False, sizes=(S.NegativeInfinity, 0), rate=lam)
    law = m.define("F_C", c.nu(lambda y: indicator(STATE + y >= 0)) / lam, (STATE,))
    return c, lam, count, m.define("N", _jumps(m)), law


@result(
    "levy.default_series",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Sec. 5.5, corrected",
)
def default_series(m: Model) -> Fact:
    """The probability of default, but for the chance of surviving more than m jumps."""
    t, (c, lam, count, N, law) = m.t, _downward(m)
    few = path(lambda s: indicator(s < c.tau, N(s) <= count))
    gain = path(lambda s: indicator(s < c.tau, N(s) + 1 <= count) * law(c.X(s)))
    M = m.define(
        "M",
        lambda s: exp(lam * s) * few(s) - lam * integral(lambda v: exp(lam * v) * gain(v), 0, s),
    )
    fair = establish(m, equal(E(M(t)), 1), martingale_mean(M, t, NOTHING), zero_drift)
    series = integral(lambda s: exp(lam * s) * E(gain(s)), 0, t)
    error = probability(t < c.tau, N(t) > count)
    chance = calculate(m, probability(c.tau <= t))
    chance = chance.equals(1 - exp(-lam * t) * (E(M(t)) + lam * series) - error, fubini)
    return chance.equals(1 - exp(-lam * t) * (1 + lam * series) - error, fair).done()


@result(
    "levy.series_error_bound",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Sec. 5.5, corrected",
)
def series_error_bound(m: Model) -> dict[str, Fact | Quantity]:
    """One survives only jumps that are smaller than the surplus would be without any jump."""
    T, (c, lam, count, N, law), k = m.constant("T", positive=True), _downward(m), fresh("k")
    top = path(lambda s: c.X(0) + c.mu * s)
    small = m.define("N_small", _jumps(m, lambda s, y: top(s) + y >= 0))(T)
    large = m.define("N_large", _jumps(m, lambda s, y: top(s) + y < 0))(T)

    def tail(time: Expr) -> Expr:
        head = Sum(k, (lam * time) ** k / factorial(k), 0, count)
        return exp(lam * (time - T)) - exp(-lam * T) * head

    safe = probability(small > count, large <= 0)
    error = calculate(m, probability(T < c.tau, N(T) > count))
    error = error.equals(probability(T < c.tau, small > count, large <= 0))
    mass = m.define("I", integral(lambda s: law(top(s)), 0, T))
    sharp = establish(m, equal(safe, tail(mass)), poisson_measure)
    many = establish(m, equal(probability(N(T) > count), tail(T)), poisson_measure)
    fewer = establish(m, small <= N(T), jump_by_jump)
    plain = calculate(m, tail(mass)).then(mirror(sharp)).at_most(many.left, monotonicity, fewer)
    return {
        "bound": quantity(m, many),
        "remainder": error.at_most(safe, monotonicity).then(sharp).done(),
        "order of the bounds": plain.then(many).done(),
    }


@result(
    "levy.two_jump_approximation",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Example 5.9",
)
def two_jump_approximation(m: Model) -> Quantity:
    """The probability of default, plus that of surviving more than two exponential jumps."""
    T, c = m.constant("T", positive=True), firm(m, **exponential_jumps(m))
    (x, lam, delta), N = (m.names[y] for y in ("x", "lam", "delta")), m.define("N", _jumps(m))
    k = delta * c.mu

    def once(s: Expr, z: Expr) -> Expr:
        return s - exp(-delta * z) * (1 - exp(-k * s)) / k

    def twice(s: Expr, z: Expr) -> Expr:
        late = exp(-k * s) * (k * s * (k * s / 2 + delta * z + 1) + delta * z)
        return s**2 / 2 + exp(-delta * z) * (late - k * s - delta * z) / k**2

    def value(u: Expr) -> Expr:
        """The chance of surviving to T with the jumps that are left."""
        s, z = T - u, c.X(u)
        chances = 1, lam * once(s, z), lam**2 * twice(s, z)
        allowed = sum(p * indicator(N(u) + j <= 2) for j, p in enumerate(chances))
        return indicator(u < c.tau) * exp(-lam * s) * allowed

    M = m.define("M", value)
    fair = establish(
        m, equal(E(M(T)), M(0)), signed_drift(M, T, F(0), P, "="), replace(INTEGRATION, nested=True)
    )
    second = integral(
        lambda s: once(s, x) - exp(-delta * x - k * s) * (delta * x * s + k * s**2 / 2), 0, T
    )
    series = calculate(m, probability(c.tau <= T) + probability(T < c.tau, N(T) > 2))
    series = series.equals(1 - E(M(T))).equals(1 - M(0), fair)
    closed = 1 - exp(-lam * T) * (1 + lam * once(T, x) + lam**2 * second)
    return quantity(m, series.equals(closed, INTEGRATION).done())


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
