"""The return of a stock whose dividend growth is being learnt."""

from derivations import result
from symcalc import Fact, Model, d, equal, establish
from theorems.rules.differentials import ito_lemma


@result(
    "filtering.regime_return_volatility",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (14) to (20)",
    partial="the filter of the regime is the starting point",
)
def regime_return_volatility(m: Model) -> Fact:
    """Learning about the regime adds to the volatility of the dividend."""
    t, (a0, a1, gap) = m.t, m.constants("alpha0 alpha1 h")
    (C0, C1, sigma, lam0, lam1), (Z1, Z2) = (
        m.constants("C0 C1 sigma_D lam0 lam1", positive=True),
        m.brownians("Z1 Z2"),
    )
    news = (a1 - a0) / sigma * d(Z1) + gap * d(Z2)
    pi = m.sde("pi", lambda p: ((1 - p(t)) * lam0 - p(t) * lam1) * d(t) + p(t) * (1 - p(t)) * news)
    p, growth = pi(t), (1 - pi(t)) * a0 + pi(t) * a1
    D = m.sde("D", lambda D: D(t) * (growth * d(t) + sigma * d(Z1)))
    stock = m.define("S", lambda u: D(u) * ((1 - pi(u)) * C0 + pi(u) * C1))
    learning = ((1 - p) * lam0 - p * lam1 + p * (1 - p) * (a1 - a0)) * d(t) + p * (1 - p) * news
    change = stock(t) * (growth * d(t) + sigma * d(Z1)) + D(t) * (C1 - C0) * learning
    return establish(m, equal(d(stock), change), ito_lemma)
