"""Good-deal bounds when default has an intensity and takes a fraction of the market value."""

from typing import Any

from sympy import Expr, Max, exp, log, sqrt

from derivations import result
from derivations.catalogue.gooddeal.square_root import losses
from derivations.catalogue.recovery.frmv import frmv, price_equation
from symcalc import (
    E,
    F,
    Fact,
    Model,
    NormalCdf,
    always,
    calculate,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Process, Relation, path, substitute
from theorems import Quantity, compute, quantity
from theorems.rules.comparison import monotone_integral
from theorems.rules.conditioning import monotonicity
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.independent_drivers import independent_drivers
from theorems.search.strategy import PATHWISE
from theorems.solvers.antiderivatives import antiderivative


def black_scholes(m: Model, W: Process) -> tuple[Expr, Fact]:
    """The discounted payoff of a call under a martingale measure, and its mean."""
    r, (S0, K, gamma), T = m.constant("r"), m.constants("S0 K gamma", positive=True), m.names["T"]
    stock = m.define("S", lambda u: S0 * exp((r - gamma**2 / 2) * u + gamma * W(u)))
    d1 = m.define("d_1", (log(S0 / K) + (r + gamma**2 / 2) * T) / (gamma * sqrt(T)))
    call = exp(-r * T) * Max(stock(T) - K, 0)
    closed = S0 * NormalCdf(d1) - K * exp(-r * T) * NormalCdf(d1 - gamma * sqrt(T))
    return call, establish(m, equal(E(call), closed), gaussian_mean(antiderivative))


def _before_default(m: Model, intensity: Any) -> Fact:
    """The price of a payoff X, if default comes at that rate and takes the share q of the value."""
    r, q, T = (m.names[x] for x in "rqT")
    tau, value, payoff = (
        m.cox_time(intensity),
        m.process("S_tilde"),
        m.variable("X", measurable=F(T)),
    )
    m.enlargement("G", tau)
    worth = path(lambda t: price_equation(m, value, path(r), path(1 - q), payoff, t))
    m.assume(always(lambda t: equal(indicator(t < tau) * value(t), worth(t)), until=T))
    images = {"r": r, "gamma": intensity, "delta": 1 - q, "X": payoff, "t": 0}
    return frmv.at(m, "pre-default value", *PATHWISE, **images)


def _extreme_kernel(upper: bool) -> tuple[Model, Fact, Fact, Fact]:
    """For the intensity a^2 and the room b: the best kernel is allowed, its rate, and its bound."""
    k = Model()
    (a, T), (b, q) = k.constants("a T", positive=True), k.constants("b q", nonnegative=True)
    best, rate = (Max(-b / a, -1), Max(a**2 - a * b, 0)) if upper else (b / a, a**2 + a * b)
    best, op = k.define("phi_star", best), "<=" if upper else ">="
    allowed, intensity = (
        establish(k, (a * best) ** 2 <= b**2),
        establish(k, equal((1 + best) * a**2, rate)),
    )
    phi, X = k.process("phi", "predictable", cadlag=False), k.variable("X")
    k.assume(X >= 0, always(lambda u: phi(u) >= -1), always(lambda u: (a * phi(u)) ** 2 <= b**2))
    lost = integral(lambda u: q * (1 + phi(u)) * a**2, 0, T)
    losses = establish(k, Relation(q * rate * T, op, lost), monotone_integral)
    n = k.assuming()
    n.assume(Relation(least := n.constant("c"), op, any_loss := n.variable("A")))
    prices = establish(n, Relation(E(exp(-any_loss) * X), op, exp(-least) * E(X)), monotonicity)
    return (
        k,
        allowed,
        intensity,
        instantiate(k, prices, {any_loss: lost, least: q * rate * T}, losses),
    )


def _poisson_bound(m: Model, upper: bool) -> dict[str, Fact | Quantity]:
    """The kernel phi of the jump multiplies the intensity by 1 + phi."""
    (T, lam), q = m.constants("T lam", positive=True), m.constant("q", between=(0, 1))
    alpha, C = m.constant("alpha"), m.constant("C", nonnegative=True)
    _, value = black_scholes(m, m.brownian("W"))
    h, discount = m.define("h", (m.names["r"] - alpha) / m.names["gamma"]), exp(-m.names["r"] * T)
    m.assume(h**2 <= C**2)
    y, (k, allowed, intensity, prices) = m.define("y", sqrt(C**2 - h**2)), _extreme_kernel(upper)
    images = {k.names["a"]: sqrt(lam), k.names["b"]: y}
    intensity = instantiate(m, intensity, images)
    best = m.define("phi_star", substitute(k.names["phi_star"], images))
    first = apply_to_sides(m, intensity, lambda x: exp(-q * x * T) * value.left)
    second = apply_to_sides(m, value, lambda x: exp(-q * intensity.right * T) * x)

    n = m.assuming()
    phi = n.process("phi", "predictable", cadlag=False)
    n.assume(always(lambda u: phi(u) >= -1), always(lambda u: lam * phi(u) ** 2 <= y**2))
    price = _before_default(n, path(lambda u: (1 + phi(u)) * lam))
    n.assume(n.names["X"] >= 0)
    other = calculate(n, price.left / discount).then(
        apply_to_sides(n, price, lambda x: x / discount)
    )
    return {
        "bound": quantity(m, calculate(m, first.left).then(first).then(second).done()),
        "admissible": calculate(m, lam * best**2).then(instantiate(m, allowed, images)).done(),
        "other kernels": other.then(instantiate(n, prices, images)).done(),
    }


@result("gooddeal.poisson_lower", source="Murgoci, Essays in Mathematical Finance, Ch. 3, (3.23)")
def poisson_lower(m: Model) -> dict[str, Fact | Quantity]:
    """The lower bound of a call when the intensity is constant."""
    return _poisson_bound(m, upper=False)


@result("gooddeal.poisson_upper", source="Murgoci, Essays in Mathematical Finance, Ch. 3, (3.24)")
def poisson_upper(m: Model) -> dict[str, Fact | Quantity]:
    """The upper bound of a call when the intensity is constant."""
    return _poisson_bound(m, upper=True)


@result(
    "gooddeal.cir_minimal_price",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, Prop. 3.3",
)
def cir_minimal_price(m: Model) -> dict[str, Fact | Quantity]:
    """A call under the minimal martingale measure, with an independent square-root intensity."""
    W, noise = m.brownians("W W_tilde")
    lam, (call, value) = losses(m, W), black_scholes(m, noise)
    kept = exp(-integral(lambda u: m.names["q"] * lam(u), 0, m.names["T"]))
    bond = compute(m, E(kept))
    price = calculate(m, E(kept * call)).equals(bond.left * value.left, independent_drivers)
    price = price.then(apply_to_sides(m, bond, lambda x: x * value.left))
    closed = price.then(apply_to_sides(m, value, lambda x: bond.right * x)).done()
    return {
        "price": quantity(m, closed),
        "pre-default value": _before_default(m.assuming(), lam),
    }
