"""The equation of the lower bound, when the intensity of default is a square-root process."""

from collections.abc import Callable
from typing import Any

from sympy import Expr, Min, exp, oo, sqrt

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    always,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.terms import ForAll, Named, P, path
from theorems import hjb
from theorems.rules.conditioning import monotonicity
from theorems.rules.martingales import bayes_criterion, zero_drift
from theorems.rules.optimality import signed_drift
from theorems.search.background import with_compensators


def _factors(m: Model, drift: Expr, rho: Any = 0) -> tuple[Named, Named]:
    """The stock and the intensity."""
    t, (gamma, kappa, theta, sigma) = m.t, m.constants("gamma kappa theta sigma", positive=True)
    V, W = m.brownians("W_tilde W", rho)
    stock = m.sde("S", lambda x: x(t) * (drift * d(t) + gamma * d(V)))
    lam = m.sde("lam", lambda x: kappa * (theta - x(t)) * d(t) + sigma * sqrt(x(t)) * d(W))
    m.assume(stock(0) > 0, lam(0) >= 0)
    return stock, lam


def _change(m: Model, h: Expr, rho: Any = 0) -> dict[str, Fact]:
    """Declare the measure Q with the kernel (h, g, phi), and find what it does to the drivers."""
    t, V, W, lam = (m.names[x] for x in ("t", "W_tilde", "W", "lam"))
    tau, g, phi = (
        m.cox_time(lam),
        *(m.process(x, "predictable", cadlag=False) for x in ("g", "phi")),
    )
    m.assume(always(lambda u: phi(u) > -1))
    full, k = m.enlargement("G", tau), path(lambda u: g(u) * sqrt(lam(u)))
    M = m.define("M", lambda u: indicator(tau <= u) - integral(lam, 0, Min(u, tau)))
    noise = h * d(V) + k(t) * d(W) + phi(t) * d(M)
    L = m.sde("L", lambda x: x.left(t) * noise, start=1, filtration=full)
    Q, n = m.measure("Q", L, filtration=full), with_compensators(m)

    def drift(X: Callable[[Expr], Expr], rate: Callable[[Expr], Expr]) -> Fact:
        claim = Has(lambda u: X(u) - integral(rate, 0, u), "local martingale", full, Q)
        return establish(n, claim, bayes_criterion, zero_drift)

    return {
        "noise of the stock": drift(V, lambda u: h + rho * k(u)),
        "noise of the intensity": drift(W, lambda u: k(u) + rho * h),
        "intensity": drift(
            lambda u: indicator(tau <= u), lambda u: (1 + phi(u)) * lam(u) * indicator(u < tau)
        ),
    }


def _operator(m: Model, v: Any, s: Expr, lam: Expr) -> Expr:
    """The generator under the minimal measure, less the rates of interest and of loss."""
    r, q, gamma, kappa, theta, sigma = (
        m.names[x] for x in ["r", "q", "gamma", "kappa", "theta", "sigma"]
    )
    by_s, by_lam = v.partial(1), v.partial(2)
    bends = (gamma * s) ** 2 * by_s.partial(1) + sigma**2 * lam * by_lam.partial(2)
    return (
        v.partial(0) + r * s * by_s + kappa * (theta - lam) * by_lam + bends / 2 - (r + q * lam) * v
    )


def _exposure(m: Model, v: Any) -> Expr:
    return sqrt((m.names["q"] * v) ** 2 + (m.names["sigma"] * v.partial(2)) ** 2)


@result(
    "gooddeal.intensity_girsanov",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, (3.2) to (3.9)",
)
def intensity_girsanov(m: Model) -> dict[str, Fact]:
    """The drifts and the intensity under a new measure, and the size of its kernel."""
    alpha, h, rho = m.constants("alpha h rho")
    stock, lam = _factors(m, alpha, rho)
    parts, (full, Q) = _change(m, h, rho), (m.filtrations["G"], m.measures["Q"])
    L, g, phi, tau, gamma, kappa, theta, sigma = (
        m.names[x] for x in ["L", "g", "phi", "tau", "gamma", "kappa", "theta", "sigma"]
    )
    k, n = path(lambda u: g(u) * sqrt(lam(u))), with_compensators(m)
    size = path(
        lambda u: h**2 + k(u) ** 2 + 2 * rho * h * k(u) + lam(u) * phi(u) ** 2 * indicator(u < tau)
    )

    def drift(X: Callable[[Expr], Expr], rate: Callable[[Expr], Expr], measure: Any) -> Fact:
        claim = Has(lambda u: X(u) - integral(rate, 0, u), "local martingale", full, measure)
        return establish(n, claim, zero_drift, *parts.values())

    return parts | {
        "stock": drift(stock, lambda u: stock(u) * (alpha + gamma * (h + rho * k(u))), Q),
        "drift of the intensity": drift(
            lam, lambda u: kappa * (theta - lam(u)) + sigma * sqrt(lam(u)) * (k(u) + rho * h), Q
        ),
        "bracket": drift(lambda u: L(u) ** 2, lambda u: L(u) ** 2 * size(u), P),
    }


@result("gooddeal.intensity_hjb", source="Murgoci, Essays in Mathematical Finance, Ch. 3, (3.14)")
def intensity_hjb(m: Model) -> dict[str, Fact]:
    """A solution of the equation of the lower bound is the least price over all kernels."""
    (t, T), (r, alpha), (q, y) = (
        m.times("t <= T"),
        m.constants("r alpha"),
        m.constants("q y", positive=True),
    )
    (stock, lam), V = _factors(m, alpha), m.function("V", ("t", "s", "l"), positive=True)
    m.assume(Has(lam, "positive"))
    m.know(*_change(m, (r - alpha) / m.names["gamma"]).values())
    g, phi, tau, sigma = (m.names[x] for x in ("g", "phi", "tau", "sigma"))
    full, Q, v = m.filtrations["G"], m.measures["Q"], path(lambda u: V(u, stock(u), lam(u)))
    m.assume(always(lambda u: lam(u) * (g(u) ** 2 + phi(u) ** 2) <= y**2))
    default = path(lambda u: indicator(tau <= u))
    recovered = path(lambda u: integral(lambda s: (1 - q) * exp(-r * s) * v(s), 0, u, default))
    gain = m.define("Pi", lambda u: indicator(u < tau) * exp(-r * u) * v(u) + recovered(u))
    step = y / (sqrt(lam(t)) * _exposure(m, v(t)))
    problem = hjb(
        m, gain, [phi, g], full, Q, minimise=True,
        subject_to=[lam(t) * (g(t) ** 2 + phi(t) ** 2) <= y**2],
        guess=[step * q * v(t), -step * sigma * v(t).partial(2)],
    )  # fmt: skip
    usual = path(lambda u: _operator(m, v(u), stock(u), lam(u)))
    least = path(lambda u: usual(u) - y * sqrt(lam(u)) * _exposure(m, v(u)))
    bound = calculate(m, problem.rate).then(problem.best.bound)

    own = path(lambda u: usual(u) + lam(u) * (sigma * g(u) * v(u).partial(2) - q * phi(u) * v(u)))
    kept = path(lambda u: exp(-integral(lambda s: r + q * (1 + phi(s)) * lam(s), 0, u)) * v(u))
    n = m.assuming(always(lambda u: equal(own(u), 0), until=T))
    return {
        "least drift": bound.equals(indicator(t < tau) * exp(-r * t) * least(t)).done(),
        **problem.verify(T, always(lambda u: equal(least(u), 0), until=T)),
        "drift": problem.drift,
        "fixed kernel": establish(
            n, equal(E(kept(T), full(t), Q), kept(t)), signed_drift(kept, T, full(t), Q, "=")
        ),
    }


@result(
    "gooddeal.sensitivity_pde", source="Murgoci, Essays in Mathematical Finance, Ch. 3, Prop. 3.2"
)
def sensitivity_pde(m: Model) -> dict[str, Fact]:
    """The rate Z at which a smooth lower bound falls with the room y for good deals."""
    (t, T), r, q = m.times("t <= T"), m.constant("r"), m.constant("q", positive=True)
    (stock, lam), (s, x, y) = _factors(m, r), m.constants("s x y", nonnegative=True)
    V, Phi = m.function("V", ("t", "s", "l", "y"), positive=True), m.function("Phi", "s")

    def everywhere(claim: Any) -> ForAll:
        return ForAll(s, ForAll(x, ForAll(y, claim, 0, oo), 0, oo), 0, oo)

    v: Any = V(t, s, x, y)
    rest = y * sqrt(x) * _exposure(m, v) - _operator(m, v, s, x) + v.partial(0)
    m.assume(ForAll(t, everywhere(equal(v.partial(0), rest)), 0, T))
    m.assume(everywhere(equal(V(T, s, x, y), Phi(s))))
    minimal: Any = V(t, s, x, 0)
    along = path(lambda u: V(u, stock(u), lam(u), 0))
    discount = path(lambda u: exp(-integral(lambda w: r + q * lam(w), 0, u)))
    source = path(lambda u: discount(u) * sqrt(lam(u)) * _exposure(m, along(u)))
    gain = path(lambda u: -discount(u) * along(u).partial(3) + integral(source, 0, u))
    fair = establish(m, equal(E(gain(T), F(t)), gain(t)), signed_drift(gain, T, F(t), P, "="))
    mean = E(integral(source, t, T), F(t)) / discount(t)
    Z = calculate(m, -along(t).partial(3)).equals(mean, fair)
    slope = -_operator(m, minimal.partial(3), s, x) + sqrt(x) * _exposure(m, minimal)
    return {
        "equation": establish(m, equal(slope, 0)),
        "minimal price": establish(m, equal(_operator(m, minimal, s, x), 0)),
        "representation": Z.done(),
        "sign": Z.at_least(0, monotonicity).done(),
    }
