"""The backward equation of exponential utility and its price, for strategies that see default."""

from sympy import Expr, Min, exp, log

from derivations import result
from symcalc import (
    E,
    Fact,
    Has,
    Model,
    d,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.terms import Derivative, Exprel, Named, Path, Process, fresh, path
from theorems import hjb
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import bayes_criterion, zero_drift
from theorems.rules.optimality import signed_drift
from theorems.search.background import with_compensators


def _market(m: Model) -> None:
    m.times("t <= T")
    nu, (_, sigma), gamma = (
        m.constant("nu"),
        m.constants("rho sigma", positive=True),
        m.process("gamma", "bounded"),
    )
    tau, W, theta = m.cox_time(gamma), m.brownian("W"), m.define("theta", nu / sigma)
    m.enlargement("G", tau)
    m.define("M", lambda u: indicator(tau <= u) - integral(gamma, 0, Min(u, tau)))
    m.define("W_Q", lambda u: W(u) + theta * u)
    m.know(*with_compensators(m).facts)


def _returns(m: Model, k: Expr, jump: Expr) -> Expr:
    """The relative differential of a solution of the backward equation."""
    return (m.names["theta"] + k) ** 2 / 2 * d(m.t) + k * d(m.names["W"]) + jump * d(m.names["M"])


def _solution(m: Model) -> tuple[Named, Process, Process]:
    """Y, its volatility, and its logarithmic jump."""
    full = m.filtrations["G"]
    k, x = (
        m.process(name, "predictable", "bounded", filtration=full, cadlag=False)
        for name in ("k_hat", "x")
    )
    Y = m.sde("Y", lambda Y: Y.left(m.t) * _returns(m, k(m.t), exp(x(m.t)) - 1), filtration=full)
    m.assume(Y(0) > 0)
    return Y, k, x


@result(
    "indifference.exponential_bsde",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Lemmas 3.2 and 3.3",
)
def exponential_bsde(m: Model) -> dict[str, Fact]:
    """A solution of the quadratic backward equation gives the best amount and the best utility."""
    _market(m)
    (Y, k, x), full = _solution(m), m.filtrations["G"]
    t, T, rho, sigma, theta, W_Q = (m.names[x] for x in ("t", "T", "rho", "sigma", "theta", "W_Q"))
    pi = m.process("pi", "predictable", filtration=full, cadlag=False)
    V = m.sde("V", lambda _: pi(t) * sigma * d(W_Q), filtration=full)
    best = m.define("pi_star", lambda u: (theta + k(u)) / (rho * sigma))
    problem = hjb(m, lambda u: exp(-rho * V(u)) * Y(u), [pi], full, minimise=True, guess=[best(t)])
    jumps = m.sde(
        "D", lambda D: D.left(t) * (exp(x(t)) - 1) * d(m.names["M"]), start=1, filtration=full
    )
    built = exp(-(theta**2) * (T - t) / 2 + integral(k, 0, t, W_Q)) * jumps(t)
    built = m.define("Y_built", Path(t, built))
    return {
        **problem.verify(T, start=0),
        "drift": problem.drift,
        "solution": establish(
            m, equal(d(built), built.left(t) * _returns(m, k(t), exp(x(t)) - 1)), ito_lemma
        ),
    }


@result(
    "indifference.hodges_full",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 3.3",
)
def hodges_full(m: Model) -> dict[str, Fact]:
    """The indifference price is a mean of the claim, under a measure that depends on the claim."""
    _market(m)
    t, T, rho, theta, gamma, tau, W, W_Q, M = (
        m.names[x] for x in ["t", "T", "rho", "theta", "gamma", "tau", "W", "W_Q", "M"]
    )
    n, full = m.assuming(), m.filtrations["G"]
    (Y, k, x), H = _solution(n), path(lambda u: indicator(tau <= u))
    rate = path(lambda u: Exprel(x(u)) * gamma(u) * indicator(u < tau))
    moves = theta**2 / 2 * d(t) + k(t) * d(W_Q) + x(t) * (d(H) - rate(t) * d(t))
    logarithm = establish(n, equal(d(log(Y(t))), moves), ito_lemma)
    L = n.sde(
        "L",
        lambda L: L.left(t) * (-theta * d(W) + (Exprel(x(t)) - 1) * d(M)),
        start=1,
        filtration=full,
    )
    Q, price = (
        n.measure("Q_hat", L, filtration=full),
        path(lambda u: -(log(Y(u)) + theta**2 * (T - u) / 2) / rho),
    )
    for noise in W_Q, path(lambda u: H(u) - integral(rate, 0, u)):
        n.know(establish(n, Has(noise, "local martingale", full, Q), bayes_criterion, zero_drift))
    mean = establish(
        n, equal(price(0), E(price(T), under=Q)), signed_drift(price, T, full(0), Q, "=")
    )
    v = n.constant("v")
    indifferent = equal(exp(-rho * (v - price(0))) * Y(0), exp(-rho * v - theta**2 * T / 2))

    z = m.process("z", "predictable", cadlag=False)
    y = m.sde("x", lambda y: gamma(t) * (exp(y(t)) - 1) * d(t) + z(t) * d(W_Q))
    survival = m.define("Y", lambda u: exp(-(theta**2) * (T - u) / 2 - y(u) * indicator(u < tau)))
    solves = survival.left(t) * _returns(m, -z(t) * indicator(t <= tau), exp(y(t)) - 1)
    return {
        "price": mean,
        "indifference": establish(n, indifferent),
        "logarithm": logarithm,
        "survival claim": establish(m, equal(d(survival), solves), ito_lemma),
        **_deterministic(m.assuming()),
    }


def _deterministic(m: Model) -> dict[str, Fact]:
    """With a deterministic intensity g, the price is that of strategies that do not see default."""
    t, T, rho, C, g = (
        m.t,
        m.names["T"],
        m.names["rho"],
        m.constant("C"),
        m.function("g", nonnegative=True),
    )
    q = path(lambda u: exp(-integral(g, u, T)))
    x, u = path(lambda u: -log(1 - q(u) * (1 - exp(-rho * C)))), fresh()
    return {
        "deterministic": establish(m, equal(Derivative(u, x(u), t), g(t) * (exp(x(t)) - 1))),
        "at maturity": establish(m, equal(x(T), rho * C)),
    }
