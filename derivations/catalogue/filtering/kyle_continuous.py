"""Kyle's model in continuous time, with insiders who compete."""

from sympy import Expr, S

from derivations import result
from derivations.catalogue.filtering.setting import LINEAR, noises, normal_prior
from symcalc import E, Fact, Has, Model, always, d, equal, establish, integral
from symcalc.terms import Covariation, Derivative, ForAll, fresh, substitute
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import zero_drift
from theorems.rules.parameters import differentiate
from theorems.search.observations import with_filters


def _wealth(m: Model) -> Fact:
    """The holding X is worth v at the end, and gains X dS on the way."""
    v, (X, price) = m.variable("v"), (m.process(x, "continuous", "semimartingale") for x in "XS")
    m.assume(equal(X(0), 0))
    t = m.t
    gains = v * X(t) - integral(price, 0, t, X) - Covariation(X, price)(t)
    return establish(m, equal((v - price(t)) * X(t) + integral(X, 0, t, price), gains), ito_lemma)


def _monopolist(m: Model) -> dict[str, Fact]:
    """One insider, up to any time T before the end."""
    (t, T), (sv, sz), mean = (
        m.times("t <= T"),
        m.constants("sigma_v sigma_z", positive=True),
        m.constant("v_bar"),
    )
    (full, (W,)), beta, lam = noises(m, "W"), m.function("beta"), m.define("lam", sv / sz)
    m.assume(T < 1, always(lambda u: equal(beta(u), 1 / (lam * (1 - u))), T))
    v = normal_prior(m, "v", full, mean, sv**2)
    price = m.sde(
        "S", lambda x: lam * (beta(t) * (v - x(t)) * d(t) + sz * d(W)), start=mean, filtration=full
    )
    seen = m.observation("S", price)
    n = with_filters(m, E(v, seen(t)), E(v**2, seen(t)))
    spread = always(lambda u: equal(E(v**2, seen(u)), E(v, seen(u)) ** 2 + sv**2 * (1 - u)), T)
    variance = establish(n, spread, *LINEAR)
    theta = m.process("theta", filtration=full)
    moved = m.sde("P", lambda _: lam * (theta(t) * d(t) + sz * d(W)), filtration=full)

    def gain(u: Expr) -> Expr:
        earned = integral(lambda s: (v - moved(s)) * theta(s), 0, u)
        return (v - moved(u)) ** 2 / (2 * lam) + lam * sz**2 * (1 - u) / 2 + earned

    return {
        "variance with one insider": variance,
        "price with one insider": establish(n, equal(E(v, seen(t)), price(t)), *LINEAR, variance),
        "value with one insider": establish(m, Has(gain, "local martingale", full), zero_drift),
    }


@result(
    "filtering.kyle_continuous_hjb",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (28) to (40)",
)
def kyle_continuous_hjb(m: Model) -> dict[str, Fact]:
    """An insider's equation is linear in the trading rate, which ties down the price impact."""
    others = {"wealth": _wealth(m.assuming()), **_monopolist(m.assuming())}
    t, (y, x, v, best), (N, sz) = (
        m.t,
        m.constants("y x v a"),
        m.constants("N sigma_z", positive=True),
    )
    lam, beta, gamma = m.function("lam", positive=True), m.function("beta"), m.function("gamma")
    J, point = m.function("J", ["t", "x", "v"]), (fresh(), fresh(), fresh())
    u, p, q = point

    def rivals(t: Expr, x: Expr, v: Expr) -> Expr:
        return beta(t) * (v - y - (N - 1) / N * x)

    def at(term: Expr, *values: Expr) -> Expr:
        return substitute(term, dict(zip(point, values, strict=True)))

    value = J(*point)
    slope = q - p + lam(u) * value.diff(p)
    bend = (
        lam(u) ** 2 * value.diff(p, 2)
        + 2 * lam(u) * gamma(u) * value.diff(p, q)
        + gamma(u) ** 2 * value.diff(q, 2)
    )
    rest = value.diff(u) + lam(u) * rivals(*point) * value.diff(p) + sz**2 * bend / 2

    n = m.assuming()
    W, theta = n.brownian("W"), n.process("theta")
    V = n.sde("V", lambda _: gamma(t) * sz * d(W))
    price = n.sde("S", lambda x: lam(t) * ((theta(t) + rivals(t, x(t), V(t))) * d(t) + sz * d(W)))
    net = lambda s: (V(s) - price(s)) * theta(s) - at(theta(s) * slope + rest, s, price(s), V(s))  # noqa: E731
    gain = Has(lambda s: J(s, price(s), V(s)) + integral(net, 0, s), "local martingale")

    rate = lambda theta: at(theta * slope + rest, t, x, v)  # noqa: E731
    optimal = m.assuming(equal(rate(best), 0), rate(best + 1) <= 0, rate(best - 1) <= 0)
    line = m.constant("x_low"), S.Infinity  # the equations need hold only above some level
    m.assume(line[0] <= x, line[0] <= v)
    balanced = ForAll(p, equal(at(rest, t, p, v), 0), *line)
    m.assume(
        ForAll(u, ForAll(p, ForAll(q, equal(slope, 0), *line), *line), 0, S.Infinity), balanced
    )
    depth = (x - v) * Derivative(u, 1 / lam(u), t)
    forced = equal(depth + ((2 * N - 1) / N * v - y - (2 * N - 2) / N * x) * beta(t), 0)
    return {
        "condition": establish(m, forced, differentiate(balanced, x)),
        "drift": establish(n, gain, zero_drift),
        "first equation": establish(optimal, equal(at(slope, t, x, v), 0)),
        "second equation": establish(optimal, equal(at(rest, t, x, v), 0)),
        **others,
    }
