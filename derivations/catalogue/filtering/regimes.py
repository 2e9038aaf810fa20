"""Dividends whose growth switches between two hidden regimes."""

from derivations import result
from symcalc import Model, equal, establish
from theorems import Quantity, quantity


@result(
    "filtering.regime_price_dividend_ratio",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (13) and (18)",
    partial="the linear system of the two ratios is the starting point",
)
def regime_price_dividend_ratio(m: Model) -> Quantity:
    """The ratio of price to dividend, when the second regime has the probability p."""
    alphas, (delta, gamma) = m.constants("alpha0 alpha1"), m.constants("delta gamma")
    sigma, (lam0, lam1) = (
        m.constant("sigma_D", positive=True),
        m.constants("lam0 lam1", nonnegative=True),
    )
    p, (C0, C1) = m.constant("p", between=(0, 1)), m.constants("C0 C1")
    d0, d1 = (
        m.define(f"d_{i}", delta - gamma * x - gamma * (gamma - 1) * sigma**2 / 2)
        for i, x in enumerate(alphas)
    )
    Delta = m.define("Delta", (d0 + lam0) * (d1 + lam1) - lam0 * lam1)
    m.assume(gamma < 1, d0 + lam0 > 0, Delta > 0)
    m.assume(equal(d0 * C0, 1 + lam0 * (C1 - C0)), equal(d1 * C1, 1 + lam1 * (C0 - C1)))
    ratio = ((1 - p) * d1 + p * d0 + lam0 + lam1) / Delta
    return quantity(m, establish(m, equal((1 - p) * C0 + p * C1, ratio)))
