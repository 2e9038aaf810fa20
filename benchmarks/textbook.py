"""Four bond prices as a user would get them otherwise: typed into sympy, or from QuantLib."""

from __future__ import annotations

import math

import QuantLib as ql
from sympy import Expr, erf, exp, log, sqrt, symbols

V, L, K, r, kappa, gamma, sigma, t, T = symbols("V L K r kappa gamma sigma t T")
beta1, beta2, theta, r_0, lam0, delta = symbols("beta1 beta2 theta r_0 lam0 delta")


def normal(x: Expr) -> Expr:
    return (1 + erf(x / sqrt(2))) / 2


def merton() -> Expr:
    s = T - t
    d = (log(V / L) + (r - kappa + sigma**2 / 2) * s) / (sigma * sqrt(s))
    return V * exp(-kappa * s) * normal(-d) + L * exp(-r * s) * normal(d - sigma * sqrt(s))


def black_cox() -> Expr:
    s, nu = T - t, r - kappa - sigma**2 / 2
    a, barrier, drift = (nu - gamma) / sigma**2, K * exp(-gamma * s), (nu + sigma**2) * s
    zeta, ratio = sqrt((nu - gamma) ** 2 + 2 * sigma**2 * (r - gamma)) / sigma**2, barrier / V
    tops = [
        *(log(V / L) + nu * s, log(barrier**2 / (L * V)) + nu * s),
        *(log(L / V) - drift, log(K / V) - drift),
        *(log(barrier**2 / (L * V)) + drift, log(barrier**2 / (K * V)) + drift),
        *(log(ratio) + zeta * sigma**2 * s, log(ratio) - zeta * sigma**2 * s),
    ]
    n1, n2, n3, n4, n5, n6, n7, n8 = (normal(top / (sigma * sqrt(s))) for top in tops)
    return (
        L * exp(-r * s) * (n1 - ratio ** (2 * a) * n2)
        + beta1 * V * exp(-kappa * s) * (n3 - n4 + ratio ** (2 * a + 2) * (n5 - n6))
        + beta2 * V * (ratio ** (a + 1 + zeta) * n7 + ratio ** (a + 1 - zeta) * n8)
    )


def vasicek() -> Expr:
    b = (1 - exp(-kappa * T)) / kappa
    return exp(
        (theta - sigma**2 / (2 * kappa**2)) * (b - T) - sigma**2 * b**2 / (4 * kappa) - b * r_0
    )


def cir() -> Expr:
    h = sqrt(kappa**2 + 2 * (1 - delta) * sigma**2)
    below = 2 * h + (kappa + h) * (exp(h * T) - 1)
    level = (2 * h * exp((kappa + h) * T / 2) / below) ** (2 * kappa * theta / sigma**2)
    return exp(-r * T) * level * exp(-2 * (1 - delta) * (exp(h * T) - 1) / below * lam0)


def quantlib_merton(V, L, r, kappa, sigma, t, T):
    s = T - t
    discount, forward = math.exp(-r * s), V * math.exp((r - kappa) * s)
    put = ql.blackFormula(ql.Option.Put, L, forward, sigma * math.sqrt(s), discount)
    return L * discount - put


TODAY = ql.Settings.instance().evaluationDate
QUOTES = [ql.SimpleQuote(1.0) for _ in range(4)]
_spot, _dividend, _rate, _volatility = map(ql.QuoteHandle, QUOTES)
PROCESS = ql.BlackScholesMertonProcess(
    _spot,
    ql.YieldTermStructureHandle(ql.FlatForward(TODAY, _dividend, ql.Actual365Fixed())),
    ql.YieldTermStructureHandle(ql.FlatForward(TODAY, _rate, ql.Actual365Fixed())),
    ql.BlackVolTermStructureHandle(
        ql.BlackConstantVol(TODAY, ql.NullCalendar(), _volatility, ql.Actual365Fixed())
    ),
)
BINARY, TOUCH = ql.AnalyticBinaryBarrierEngine(PROCESS), ql.AnalyticDigitalAmericanEngine(PROCESS)
AT_EXPIRY, AT_HIT = (ql.AmericanExercise(TODAY, TODAY + 365, late) for late in (True, False))


def quantlib_black_cox(V, L, K, r, kappa, gamma, sigma, beta1, beta2, t, T):
    """Two binary barrier options and a one-touch on V exp(gamma s), with time scaled to a year."""
    s = T - t

    def price(option, engine, dividend, rate):
        market = V * math.exp(gamma * s), dividend * s, rate * s, sigma * math.sqrt(s)
        for quote, value in zip(QUOTES, market, strict=True):
            quote.setValue(value)
        option.setPricingEngine(engine)
        return option.NPV()

    payoffs = (
        ql.CashOrNothingPayoff(ql.Option.Call, L, L),
        ql.AssetOrNothingPayoff(ql.Option.Put, L),
    )
    full, partial = (
        price(ql.BarrierOption(ql.Barrier.DownOut, K, 0, x, AT_EXPIRY), BINARY, kappa + gamma, r)
        for x in payoffs
    )
    touch = ql.VanillaOption(ql.CashOrNothingPayoff(ql.Option.Put, K, K), AT_HIT)
    early = math.exp(-gamma * s) * price(touch, TOUCH, kappa, r - gamma)
    return full + beta1 * partial + beta2 * early


def quantlib_vasicek(r_0, kappa, theta, sigma, T):
    return ql.Vasicek(r_0, kappa, theta, sigma).discountBond(0, T, r_0)


def quantlib_cir(r, delta, kappa, theta, sigma, lam0, T):
    q = 1 - delta
    model = ql.CoxIngersollRoss(q * lam0, q * theta, kappa, sigma * math.sqrt(q))
    return math.exp(-r * T) * model.discountBond(0, T, q * lam0)
