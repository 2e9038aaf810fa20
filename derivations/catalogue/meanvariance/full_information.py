"""The least variance with a defaultable bond, for strategies that react to default."""

from sympy import Max, exp

from derivations import result
from derivations.catalogue.indifference.quadratic import hedged_claim, tracking
from symcalc import E, Fact, Model, calculate, d, equal, establish, indicator, integral
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Integrable, P, Relation, path, substitute
from theorems import Quantity, quantity
from theorems.rules.optimality import signed_drift
from theorems.search.background import with_compensators


def _any_strategy(m: Model) -> Fact:
    """The least variance with a claim -X, for a mean e: the hedging error at the best level."""
    T, theta, gamma, e = *(m.names[x] for x in ("T", "theta", "gamma")), m.constant("e")
    V, X, risk = hedged_claim(m)
    risk, final, worth = E(substitute(risk, {m.t: T})), V(T) - X(T), m.names["v"] - m.names["x"]
    a = exp(-(theta**2) * T)
    level = (e - a * worth) / (1 - a)
    tracked = tracking.at(m, "bound", gamma=gamma, c=level)

    k = Model()
    U, R, (c, mean, low) = k.variable("U"), k.variable("R"), k.constants("c e b")
    k.assume(Integrable(U**2, P), equal(E(U), mean), E((U - c) ** 2 - R) >= low)
    general = establish(k, E((U - mean) ** 2) >= low + E(R) - (mean - c) ** 2)
    m.assume(equal(E(final), e))
    images = {U: final, R: risk.body, c: level, low: tracked.right}
    bound = calculate(m, E((final - e) ** 2)).then(instantiate(m, general, images, tracked))
    return bound.equals((e - worth) ** 2 / (exp(theta**2 * T) - 1) + risk).done()


@result(
    "meanvariance.claim_variance_full",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Props. 2.7 and "
    "2.9, corrected",
    partial="that the bound is attained, for claims other than the bond",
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

    plain = m.assuming()
    short = m.constant("h")
    c = worth + short / (1 - a(0))
    V = m.sde(
        "V",
        lambda V: -theta * (V(t) + X(t) - c) * (theta * d(t) + d(W)),
        start=v - p,
        filtration=full,
    )
    gap, n = path(lambda u: V(u) + X(u) - c), with_compensators(m)
    moments = [
        establish(n, equal(E(J(T)), J(0)), signed_drift(J, T, full(0), P, "="))
        for J in (
            path(lambda u: a(u) * gap(u)),
            path(lambda u: a(u) * gap(u) ** 2 + indicator(u < tau) * rest(u)),
        )
    ]
    (first, second), final = (
        moments,
        m.define("U", V(T) + L * (delta + (1 - delta) * indicator(T < tau))),
    )
    mean = (
        calculate(m, E(final)).then(apply_to_sides(m, first, lambda x: x + c)).equals(worth + short)
    )
    variance = calculate(m, E((final - c) ** 2) - E(final - c) ** 2)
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
        "other strategies": _any_strategy(plain),
    }
