"""The least variance for a target mean, and what a claim that cannot be hedged does to it."""

from sympy import Expr, Max, Min, S, exp, sqrt

from derivations import result
from derivations.catalogue.meanvariance.claims import with_a_claim
from symcalc import (
    E,
    F,
    Fact,
    Model,
    P,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Integrable, Relation, path
from theorems import Quantity, prove, quantity
from theorems.rules.conditioning import monotonicity
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


@result(
    "meanvariance.minimal_variance",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 2.2",
)
def minimal_variance(m: Model) -> dict[str, Fact | Quantity]:
    """The least variance of final wealth with a given cost and a mean of at least d."""
    (target, v, r, nu), (sigma, T) = m.constants("d v r nu"), m.constants("sigma T", positive=True)
    W, theta, grown = m.brownian("W"), m.define("theta", (nu - r) / sigma), v * exp(r * T)
    m.assume(Relation(nu, "!=", r), target > grown)
    eta, Theta = (
        exp(-theta * W(T) - theta**2 * T / 2),
        m.define("Theta", 1 / (exp(theta**2 * T) - 1)),
    )
    best = m.define("V_star", target - Theta * (target - grown) * (eta - 1))
    least = establish(
        m,
        equal(E((best - target) ** 2), Theta * (target - grown) ** 2),
        gaussian_mean(antiderivative),
    )

    # Any other wealth, with mean e: a square lies above its tangent at the best such wealth.
    n = m.assuming()
    V, e = n.variable("V", measurable=F(T)), n.constant("e")
    n.assume(Integrable(V**2, P), Integrable(eta * V, P))
    slope = n.constant("c")
    spread = slope * (eta - 1)
    tangent = establish(n, E((V - e) ** 2) >= E(2 * (V - e) * spread - spread**2), monotonicity)
    n.assume(equal(E(V), e), equal(E(eta * V), grown), e >= target)
    tangent = instantiate(n, tangent, {slope: -Theta * (e - grown)})
    bound = (
        calculate(n, tangent.left)
        .then(tangent)
        .equals(Theta * (e - grown) ** 2, gaussian_mean(antiderivative))
    )
    return {
        "variance": quantity(m, least),
        "mean": establish(m, equal(E(best), target), gaussian_mean(antiderivative)),
        "cost": establish(m, equal(E(eta * best), grown), gaussian_mean(antiderivative)),
        "bound": bound.at_least(least.right).done(),
    }


@result(
    "meanvariance.optimal_strategy",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Props. 2.1 and 2.3",
)
def optimal_strategy(m: Model) -> dict[str, Fact]:
    """The self-financing strategy that ends in the wealth of least variance."""
    (t, T), (target, v, nu), sigma = (
        m.times("t <= T"),
        m.constants("d v nu"),
        m.constant("sigma", positive=True),
    )
    m.assume(Relation(nu, "!=", 0), T > 0)
    W, theta = m.brownian("W"), m.define("theta", nu / sigma)
    Z = m.sde("Z", lambda Z: Z(t) * (nu * d(t) + sigma * d(W)))
    m.assume(Z(0) > 0)
    eta = m.define("eta", lambda u: exp(-theta * W(u) - theta**2 * u / 2))
    Theta = m.define("Theta", 1 / (exp(theta**2 * T) - 1))
    V = m.define(
        "V",
        lambda u: (
            v + (target - v) * Theta * exp(theta**2 * T) * (1 - eta(u) * exp(-(theta**2) * u))
        ),
    )
    shares = (target - v) * Theta * exp(theta**2 * (T - t)) * nu * eta(t) / (sigma**2 * Z(t))
    best = Theta * (target * exp(theta**2 * T) - v + (v - target) * eta(T))
    return {
        "wealth": establish(
            m, equal(E(eta(T) * best, F(t)) / eta(t), V(t)), gaussian_mean(antiderivative)
        ),
        "shares": establish(m, equal(d(V), shares * d(Z)), ito_lemma),
        "start": establish(m, equal(V(0), v)),
    }


@result(
    "meanvariance.claim_price_reference",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Props. 2.4 to 2.6",
)
def claim_price_reference(m: Model) -> dict[str, Fact | Quantity]:
    """The most that can be paid for a bond without raising the least variance."""
    (target, v, theta), (T, L) = m.constants("d v theta"), m.constants("T L", positive=True)
    delta, gamma = m.constant("delta", between=(0, 1)), m.function("gamma", nonnegative=True)
    m.assume(target > v, Relation(theta, "!=", 0))
    general = with_a_claim(m.assuming(), lambda k: (target, v - k.constant("p"), S.One))
    tau, q = m.cox_time(gamma), exp(-integral(gamma, 0, T))
    X = L * (delta + (1 - delta) * indicator(T < tau))
    alive = prove(m, equal(probability(T < tau), q))
    mean = establish(m, equal(E(X), L * (delta + (1 - delta) * q)), alive)
    risk = establish(
        m, equal(E((X - mean.right) ** 2), L**2 * (1 - delta) ** 2 * q * (1 - q)), alive
    )

    def price(mean: Expr, risk: Expr, Theta: Expr) -> Expr:
        return mean - (target - v) + sqrt((target - v) ** 2 - risk / Theta)

    n = m.assuming()
    (p, e), g, Theta = (
        n.constants("p e"),
        n.constant("gamma_X", nonnegative=True),
        n.constant("Theta", positive=True),
    )
    # The root w is the greatest shortfall of the mean that keeps the old variance.
    w = n.constant("w", nonnegative=True)
    shortfall, old = target - v + p - e, Theta * (target - v) ** 2
    variance, n = Theta * Max(shortfall, 0) ** 2 + g, n.assuming(equal(g, old - Theta * w**2))
    cheap = calculate(n.assuming(shortfall <= w), variance).at_most(Theta * w**2 + g).equals(old)
    dear = establish(n.assuming(shortfall > w), variance > old)

    size = 1 / (exp(theta**2 * T) - 1)
    first = apply_to_sides(m, mean, lambda x: Min(price(x, risk.left, size), v))
    second = apply_to_sides(m, risk, lambda x: Min(price(mean.right, x, size), v))
    closed = calculate(m, first.left).then(first).then(second).done()
    # Elsewhere no price is acceptable.
    m.assume(risk.right / size <= (target - v) ** 2, price(mean.right, risk.right, size) >= 0)
    return {
        "price": quantity(m, closed),
        "acceptable": cheap.done(),
        "too dear": dear,
        **general,
    }


@result(
    "meanvariance.optimal_allocation",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 2.11",
)
def optimal_allocation(m: Model) -> dict[str, Fact | Quantity]:
    """The amount in a defaultable claim that gives the least variance for a target return."""
    (v, gain, T, risk), (theta, nu) = (
        m.constants("v d_r T gamma_X", positive=True),
        m.constants("theta nu_X"),
    )
    m.assume(Relation(theta, "!=", 0))

    n = m.assuming()
    p, Theta = n.constant("p"), n.constant("Theta", positive=True)
    best, least = (
        v * gain * nu / (risk / Theta + nu**2),
        (v * gain) ** 2 * risk / (risk / Theta + nu**2),
    )
    variance = path(lambda x: Theta * Max(v * gain - x * nu, 0) ** 2 + x**2 * risk)
    solved = establish(
        n.assuming(equal(Theta * nu * (v * gain - p * nu), p * risk)), equal(p, best)
    )

    size, plain = 1 / (exp(theta**2 * T) - 1), m.assuming()
    m.assume(equal(size * nu * (v * gain - m.constant("p") * nu), p * risk))
    return {
        "amount": quantity(m, instantiate(m, solved, {Theta: size})),
        "variance": establish(n, equal(variance(best), least)),
        "bound": establish(n, variance(p) >= least),
        **with_a_claim(plain, lambda k: (v * (1 + gain), v - k.constant("p"), p)),
    }
