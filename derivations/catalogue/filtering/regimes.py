"""Dividends whose growth switches between two hidden regimes."""

from sympy import Expr, S, exp

from derivations import result
from derivations.catalogue.filtering.setting import noises
from derivations.catalogue.filtering.wonham import two_states
from symcalc import E, F, Fact, Has, Model, always, calculate, d, equal, establish, integral
from symcalc.terms import Filtration, path
from theorems import Quantity, quantity
from theorems.lemma import lemma
from theorems.lemmas.filtering import less_drift
from theorems.rules.conditioning import condition_on
from theorems.rules.filtering import innovation_representation
from theorems.rules.martingales import zero_drift
from theorems.rules.potentials import potential
from theorems.search.observations import with_filters


@lemma("filtering.switching_perpetuity")
def perpetuity(m: Model) -> Fact:
    """The value of a flow c that decays at the rate d0 or d1, as the regime X is 0 or 1."""
    (d0, d1), (lam0, lam1) = m.constants("d0 d1"), m.constants("lam0 lam1", nonnegative=True)
    Delta = (d0 + lam0) * (d1 + lam1) - lam0 * lam1
    X, c = m.process("X", "finite variation"), m.process("c", "continuous", "positive")
    switching = path(lambda u: (1 - X(u)) * lam0 - X(u) * lam1)
    decay = path(lambda u: -((1 - X(u)) * d0 + X(u) * d1) * c(u))
    m.assume(d0 + lam0 > 0, Delta > 0, always(lambda u: equal(X(u) ** 2, X(u))))
    m.assume(*(Has(less_drift(*x), "local martingale") for x in [(X, switching), (c, decay)]))
    C0, C1 = ((x + lam0 + lam1) / Delta for x in (d1, d0))
    value = path(lambda u: c(u) * ((1 - X(u)) * C0 + X(u) * C1))
    claim = equal(E(integral(c, m.t, S.Infinity), F(m.t)), value(m.t))
    return establish(m, claim, potential(value, c, C0 + C1, F(m.t)), zero_drift)


def economy(m: Model, noise: str) -> tuple[Filtration, Expr, Expr]:
    """The regime X and the dividend D. Gives all that there is to know, and the two ratios."""
    t, (a0, a1, delta, gamma) = m.t, m.constants("alpha0 alpha1 delta gamma")
    sigma, (lam0, lam1) = (
        m.constant("sigma_D", positive=True),
        m.constants("lam0 lam1", nonnegative=True),
    )
    d0, d1 = (
        m.define(f"d_{i}", delta - gamma * x - gamma * (gamma - 1) * sigma**2 / 2)
        for i, x in enumerate((a0, a1))
    )
    Delta = m.define("Delta", (d0 + lam0) * (d1 + lam1) - lam0 * lam1)
    m.assume(gamma < 1, d0 + lam0 > 0, Delta > 0)
    full, (W, *_) = noises(m, noise)
    X = two_states(m, full, lam0, lam1)
    growth = a0 + (a1 - a0) * X(t)
    D = m.sde("D", lambda D: D(t) * (growth * d(t) + sigma * d(W)), filtration=full)
    m.assume(D(0) > 0)
    return (
        full,
        m.define("C_0", (d1 + lam0 + lam1) / Delta),
        m.define("C_1", (d0 + lam0 + lam1) / Delta),
    )


def ratio(m: Model, full: Filtration, seen: Filtration, C0: Expr, C1: Expr) -> Fact:
    """The price of the dividends to come, at the marginal utility D^(gamma - 1), over D."""
    t, (X, D, delta, gamma) = m.t, (m.names[x] for x in ("X", "D", "delta", "gamma"))
    flow = path(lambda u: exp(-delta * u) * D(u) ** gamma)
    future, p = integral(flow, t, S.Infinity), m.define("pi", lambda t: E(X(t), seen(t)))(t)
    informed = perpetuity.at(
        m, None, zero_drift, F=full, c=flow, d0=m.names["d_0"], d1=m.names["d_1"]
    )
    return (
        calculate(m, E(future, seen(t)) / flow(t))
        .equals(E(informed.left, seen(t)) / flow(t), condition_on(full(t)))
        .equals((1 - p) * C0 + p * C1, informed)
        .done()
    )


@result(
    "filtering.regime_price_dividend_ratio",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (13) and (18)",
)
def regime_price_dividend_ratio(m: Model) -> dict[str, Fact | Quantity]:
    """The ratio of price to dividend, when the second regime has the probability p."""
    full, *ratios = economy(m, "W")
    found = ratio(m, full, m.observation("D", m.names["D"]), *ratios)
    logarithmic = m.assuming(equal(m.names["gamma"], 0))
    return {
        "ratio": quantity(m, found, inputs={"p": m.names["pi"].meaning(m.t)}),
        "logarithmic utility": calculate(logarithmic, found.left)
        .then(found)
        .equals(1 / m.names["delta"])
        .done(),
    }


@result(
    "filtering.regime_return_volatility",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (14) to (20)",
)
def regime_return_volatility(m: Model) -> dict[str, Fact]:
    """Learning about the regime adds to the volatility of the dividend."""
    t, (full, C0, C1) = m.t, economy(m, "W1 W2")
    X, D, W2, a0, a1, sigma, lam0, lam1 = (
        m.names[x] for x in ["X", "D", "W2", "alpha0", "alpha1", "sigma_D", "lam0", "lam1"]
    )
    (b0, b1), nu = m.constants("beta0 beta1"), m.constant("sigma_H", positive=True)
    H = m.sde("H", lambda _: (b0 + (b1 - b0) * X(t)) * d(t) + nu * d(W2), filtration=full)
    price = ratio(m, full, m.observation("Y", D, H), C0, C1)
    pi = m.names["pi"]
    stock, p = m.define("S", lambda u: D(u) * ((1 - pi(u)) * C0 + pi(u) * C1)), pi(t)
    growth = (1 - p) * a0 + p * a1
    dZ1, dZ2 = (d(D) / D(t) - growth * d(t)) / sigma, (d(H) - ((1 - p) * b0 + p * b1) * d(t)) / nu
    news = p * (1 - p) * ((a1 - a0) / sigma * dZ1 + (b1 - b0) / nu * dZ2)
    switching = (1 - p) * lam0 - p * lam1
    learning = (switching + p * (1 - p) * (a1 - a0)) * d(t) + news
    change = stock(t) * (growth * d(t) + sigma * dZ1) + D(t) * (C1 - C0) * learning
    n = with_filters(m, p)
    return {
        "return": establish(n, equal(d(stock), change), innovation_representation),
        "filter": establish(n, equal(d(pi), switching * d(t) + news), innovation_representation),
        "price": price,
    }
