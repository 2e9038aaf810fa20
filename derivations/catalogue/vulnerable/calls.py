"""Calls and digitals written by a firm whose assets may fall short of its debt."""

from collections.abc import Callable

from sympy import Expr, Max, S, exp, log, sqrt

from derivations import result
from symcalc import E, Fact, Model, calculate, d, equal, establish, indicator, integral
from symcalc.kernel.rules import Rule
from symcalc.terms import BivariateNormalCdf, Process
from theorems import Quantity, quantity
from theorems.rules.bivariate import exchange_limits
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


def market(m: Model, drift: Callable[[Expr], Expr] | None = None) -> tuple[Process, Process]:
    """A stock and the writer's assets under the pricing measure. The assets have the drift m."""
    t, r, rho = m.t, m.constant("r"), m.constant("rho")
    S0, Y0, *_ = m.constants("S0 Y0 K D T", positive=True)
    m.constant("beta", between=(0, 1))
    gamma, sigma = (m.function(name, positive=True) for name in ("gamma", "sigma"))
    m.assume(rho > -1, rho < 1)
    (W1, W2), rate = m.brownians("W1 W2", rho), m.define("m", drift) if drift else m.function("m")
    stock = m.sde("S", lambda x: x(t) * (r * d(t) + gamma(t) * d(W1)), start=S0)
    return stock, m.sde("Y", lambda x: x(t) * (rate(t) * d(t) + sigma(t) * d(W2)), start=Y0)


def paid(m: Model, y: Expr) -> Expr:
    """The fraction of a claim that is paid when the writer's assets are worth y."""
    D, beta = m.names["D"], m.names["beta"]
    return indicator(y >= D) + (1 - beta) * y / D * indicator(y < D)


def tilt(m: Model, i: int, j: int, sign: int) -> Expr:
    """The mean of S^i Y^j where S is above K, and Y is above D (sign 1) or below it (sign -1)."""
    S0, Y0, K, D, T, r, rho = (m.names[x] for x in ("S0", "Y0", "K", "D", "T", "r", "rho"))
    gamma, sigma, M = m.names["gamma"], m.names["sigma"], integral(m.names["m"], 0, T)
    vS, vY = (integral(lambda u, f=f: f(u) ** 2, 0, T) for f in (gamma, sigma))  # type: ignore[misc]
    c = rho * integral(lambda u: gamma(u) * sigma(u), 0, T)
    a = (log(S0 / K) + r * T + (i - S.Half) * vS + j * c) / sqrt(vS)
    b = (log(Y0 / D) + M + (j - S.Half) * vY + i * c) / sqrt(vY)
    chance = BivariateNormalCdf(a, sign * b, sign * c / (sqrt(vS) * sqrt(vY)))
    return S0**i * Y0**j * exp(i * r * T + j * M + i * j * c) * chance


def _after_loss(m: Model, i: int) -> Expr:
    return tilt(m, i, 0, 1) + (1 - m.names["beta"]) / m.names["D"] * tilt(m, i, 1, -1)


def quadrants(m: Model) -> tuple[Rule, Rule]:
    """The rules for a Gaussian mean on a quadrant, with the limit of the assets put second."""
    return gaussian_mean(antiderivative), exchange_limits(m.names["D"])


def call_price(m: Model) -> Fact:
    """The price of the call in a model that has the market."""
    stock, Y = m.names["S"], m.names["Y"]
    r, K, T = (m.names[x] for x in "rKT")
    price = calculate(m, exp(-r * T) * E(Max(stock(T) - K, 0) * paid(m, Y(T))))
    return price.equals(
        exp(-r * T) * (_after_loss(m, 1) - K * _after_loss(m, 0)), *quadrants(m)
    ).done()


@result(
    "vulnerable.log_correlation", source="Murgoci, Essays in Mathematical Finance, Ch. 2, Lemma 2.1"
)
def log_correlation(m: Model) -> dict[str, Fact]:
    """The logarithms of the stock and of the writer's assets are jointly Gaussian."""
    stock, Y = market(m)
    S0, Y0, T, r, rho, gamma, sigma = (
        m.names[x] for x in ("S0", "Y0", "T", "r", "rho", "gamma", "sigma")
    )
    vS, vY = (integral(lambda u, f=f: f(u) ** 2, 0, T) for f in (gamma, sigma))  # type: ignore[misc]
    c, (a, b) = rho * integral(lambda u: gamma(u) * sigma(u), 0, T), m.constants("a b")
    x, y = (
        log(stock(T) / S0) - r * T + vS / 2,
        log(Y(T) / Y0) - integral(m.names["m"], 0, T) + vY / 2,
    )
    means = {
        "generating function": (exp(a * x + b * y), exp(a**2 * vS / 2 + a * b * c + b**2 * vY / 2)),
        "variance of the stock": (x**2, vS),
        "variance of the assets": (y**2, vY),
        "covariance": (x * y, c),
    }
    return {
        name: establish(m, equal(E(body), mean), gaussian_mean(antiderivative))
        for name, (body, mean) in means.items()
    }


@result(
    "vulnerable.power_tilt",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, (2.3) to (2.14)",
)
def power_tilt(m: Model) -> dict[str, Fact]:
    """The means of the stock, the assets and their product on a quadrant."""
    stock, Y = market(m)
    K, D, T = (m.names[x] for x in "KDT")
    parts = {}
    for i, j in (0, 0), (1, 0), (0, 1), (1, 1):
        for name, sign, side in ("solvent", 1, Y(T) >= D), ("insolvent", -1, Y(T) <= D):
            mean = E(stock(T) ** i * Y(T) ** j * indicator(stock(T) >= K, side))
            parts[f"{name} {i}{j}"] = establish(m, equal(mean, tilt(m, i, j, sign)), *quadrants(m))
    return parts


@result(
    "vulnerable.call_zero_recovery",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. 2.1",
)
def call_zero_recovery(m: Model) -> Quantity:
    """A call that pays nothing if its writer defaults."""
    stock, Y = market(m, lambda _: m.names["r"])
    r, K, D, T = (m.names[x] for x in "rKDT")
    price = calculate(m, exp(-r * T) * E(Max(stock(T) - K, 0) * indicator(Y(T) >= D)))
    return quantity(
        m,
        price.equals(exp(-r * T) * (tilt(m, 1, 0, 1) - K * tilt(m, 0, 0, 1)), *quadrants(m)).done(),
    )


@result(
    "vulnerable.klein_call",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Props. 2.2 and 2.3",
)
def klein_call(m: Model) -> Quantity:
    """Klein's price of a call, when the writer's assets are traded."""
    market(m, lambda _: m.names["r"])
    return quantity(m, call_price(m))


@result("vulnerable.digital", source="Murgoci, Essays in Mathematical Finance, Ch. 2, (2.17)")
def digital(m: Model) -> Quantity:
    """A vulnerable digital option, for any deterministic drift of the writer's assets."""
    stock, Y = market(m)
    r, K, T = (m.names[x] for x in "rKT")
    price = calculate(m, exp(-r * T) * E(indicator(stock(T) > K) * paid(m, Y(T))))
    return quantity(m, price.equals(exp(-r * T) * _after_loss(m, 0), *quadrants(m)).done())
