"""The least variance with a defaultable bond, for strategies that react to default."""

from sympy import Max, exp

from derivations import result
from symcalc import E, Fact, Has, Model, calculate, d, equal, establish, indicator, integral
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Relation, path
from theorems import Quantity, quantity
from theorems.rules.martingales import terminal_value, zero_drift
from theorems.search.background import with_compensators


@result(
    "meanvariance.claim_variance_full",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Props. 2.7 and "
    "2.9, corrected",
    partial="claims other than the bond, and the price; other strategies are compared by a drift",
)
def claim_variance_full(m: Model) -> dict[str, Fact | Quantity]:
    """The variance of final wealth with the bond, when wealth is steered towards a level c."""
    t, (target, v, p, theta), (T, L) = (
        m.t,
        m.constants("d v p theta"),
        m.constants("T L", positive=True),
    )
    delta, gamma = m.constant("delta", between=(0, 1)), m.function("gamma", nonnegative=True)
    m.assume(Relation(theta, "!=", 0))
    W, tau = m.brownian("W"), m.cox_time(gamma)
    full, a = m.enlargement("G", tau), path(lambda u: exp(-(theta**2) * (T - u)))
    at_risk = path(lambda u: L * (1 - delta) * exp(-integral(gamma, u, T)))
    X = path(lambda u: L * delta + indicator(u < tau) * at_risk(u))
    rest = path(lambda u: at_risk(u) * integral(lambda s: a(s) * gamma(s) * at_risk(s), u, T))
    worth = v - p + L * delta + at_risk(0)

    k = m.assuming()
    z, level = k.process("z", "predictable", filtration=full, cadlag=False), k.constant("c")
    Y = k.sde("Y", lambda _: z(t) * (theta * d(t) + d(W)), start=v - p, filtration=full)
    off = path(lambda u: Y(u) + X(u) - level)
    loss = path(lambda u: integral(lambda s: a(s) * (z(s) + theta * off(s)) ** 2, 0, u))
    steady = Has(
        lambda u: a(u) * off(u) ** 2 + indicator(u < tau) * rest(u) - loss(u),
        "local martingale",
        full,
    )

    short = m.constant("h")
    c = worth + short / (1 - a(0))
    V = m.sde(
        "V",
        lambda V: -theta * (V(t) + X(t) - c) * (theta * d(t) + d(W)),
        start=v - p,
        filtration=full,
    )
    gap, n = path(lambda u: V(u) + X(u) - c), with_compensators(m.assuming(t <= T))
    moments = []
    for J in (
        path(lambda u: a(u) * gap(u)),
        path(lambda u: a(u) * gap(u) ** 2 + indicator(u < tau) * rest(u)),
    ):
        found = instantiate(m, establish(n, equal(E(J(T), full(t)), J(t)), terminal_value), {t: 0})
        moments.append(calculate(m, E(J(T))).then(found).done())
    first, second = moments
    mean = (
        calculate(m, first.left + c)
        .then(apply_to_sides(m, first, lambda x: x + c))
        .equals(worth + short)
    )
    variance = calculate(m, second.left - first.left**2)
    variance = variance.then(apply_to_sides(m, second, lambda x: x - first.left**2))
    variance = variance.then(apply_to_sides(m, first, lambda x: second.right - x**2))
    variance = variance.equals(short**2 / (exp(theta**2 * T) - 1) + rest(0))
    m.assume(equal(short, Max(target - worth, 0)))
    least = Max(target - worth, 0) ** 2 / (exp(theta**2 * T) - 1) + rest(0)
    return {
        "variance": quantity(
            m, calculate(m, variance.start).then(variance.done()).equals(least).done()
        ),
        "mean": mean.done(),
        "other strategies": establish(with_compensators(k), steady, zero_drift),
    }
