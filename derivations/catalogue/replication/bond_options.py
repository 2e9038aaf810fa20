"""Options on bonds with deterministic volatilities.

Such volatilities make the intensity Gaussian, so that it belongs to no default time. The price of a
survival claim is taken to be its mean when discounted at the rate plus the intensity.
"""

from collections.abc import Callable
from typing import Any

from sympy import Expr, Max, exp, log, sqrt

from derivations import result
from symcalc import E, F, Fact, Model, NormalCdf, always, calculate, d, equal, establish, integral
from symcalc.terms import Call, Function, Named, Process, path
from theorems import Quantity, quantity
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


def _market(m: Model) -> tuple[Named, Expr]:
    """The pre-default price of the bond that matures at T, and the risky discount factor."""
    t, T = m.times("t < T")
    m.brownian("W")
    r, gamma = m.process("r"), m.process("gamma")
    return _bond(m, "T", m.function("b_T")), exp(-integral(lambda u: r(u) + gamma(u), t, T))


def _bond(m: Model, maturity: str, b: Function) -> Named:
    t, W, r, gamma = (m.names[x] for x in ("t", "W", "r", "gamma"))
    beta = m.function(f"beta_{maturity}")
    D = m.sde(
        f"D_{maturity}", lambda x: x(t) * ((r(t) + gamma(t)) * d(t) + (b(t) + beta(t)) * d(W))
    )
    m.assume(D(0) > 0)
    return D


def _forward(m: Model) -> tuple[Named, Process, Expr]:
    """The forward price B(t, U) / B(t, T), its volatility, and its covariance with survival."""
    t, T, W, bT, beta = (m.names[x] for x in ("t", "T", "W", "b_T", "beta_T"))
    bU = m.function("b_U")
    s = path(lambda u: bU(u) - bT(u))
    Y = m.sde("Y", lambda x: x(t) * s(t) * (d(W) - bT(t) * d(t)))
    m.assume(Y(0) > 0)
    return Y, s, integral(lambda u: beta(u) * s(u), t, T)


def _black(m: Model, asset: Expr, strike: Expr, volatility: Process) -> Expr:
    variance = integral(lambda u: volatility(u) ** 2, m.t, m.names["T"])
    m.assume(variance > 0)
    v = m.define("v", sqrt(variance))
    return asset * NormalCdf(log(asset / strike) / v + v / 2) - strike * NormalCdf(
        log(asset / strike) / v - v / 2
    )


def _inputs(m: Model, **states: Expr) -> dict[str, Any]:
    """The states, and the volatilities by names such as bT."""
    functions = (x for x in m.names.values() if isinstance(x, Function))
    return states | {x.name.replace("_", ""): x for x in functions}


def _hedged(m: Model, asset: Callable[[Expr], Expr], s: Process) -> tuple[Process, Expr, Expr]:
    """Black's formula as a process, and its two probabilities at t.

    w is the root of the variance that is left, given by its equation.
    """
    t, K, w = m.t, m.names["K"], m.function("w", positive=True)
    m.assume(always(lambda u: equal(Call(w, (1,), (u,)), -(s(u) ** 2) / (2 * w(u))), until=t))
    upper, lower = (
        path(lambda u, k=k: NormalCdf(log(asset(u) / K) / w(u) + k * w(u) / 2))  # type: ignore[misc]
        for k in (1, -1)
    )
    return path(lambda u: asset(u) * upper(u) - K * lower(u)), upper(t), lower(t)


@result(
    "replication.vulnerable_call",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 1.7",
    partial="discounting at the rate plus the intensity, which is Gaussian here",
)
def vulnerable_call(m: Model) -> dict[str, Fact | Quantity]:
    """A call on a default-free bond that is lost if its writer defaults."""
    (D, discount), (Y, s, f) = _market(m), _forward(m)
    t, T, K = m.t, m.names["T"], m.constant("K", positive=True)
    closed = D(t) * _black(m, Y(t) * exp(f), K, s)
    # The payoff is counted in defaultable bonds, which are worth 1 at their maturity.
    price = calculate(m, E(discount * D(T) * Max(Y(T) - K, 0), F(t))).equals(
        closed, gaussian_mean(antiderivative)
    )
    value = quantity(m, price.done(), on=[D(t) > 0, Y(t) > 0], inputs=_inputs(m, DT=D(t), F=Y(t)))

    # The hedge holds the defaultable bond, the bond Y B that matures at U, and the bond B.
    n, W, bT = m.assuming(), m.names["W"], m.names["b_T"]
    B = n.sde("B", lambda x: x(t) * (m.names["r"](t) * d(t) + bT(t) * d(W)))
    n.assume(B(0) > 0)
    growth = path(lambda u: exp(integral(lambda w: m.names["beta_T"](w) * s(w), u, T)))
    forward, upper, _ = _hedged(n, lambda u: Y(u) * growth(u), s)
    long = growth(t) * D(t) / B(t) * upper
    gains = forward(t) * d(D) + long * d(Y(t) * B(t)) - long * Y(t) * d(B)
    return {"price": value, "hedge": establish(n, equal(d(D(t) * forward(t)), gains), ito_lemma)}


@result(
    "replication.vulnerable_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, (1.34)",
    partial="discounting at the rate plus the intensity, which is Gaussian here",
)
def vulnerable_bond(m: Model) -> dict[str, Fact | Quantity]:
    """A payment at U on the condition that there is no default by T."""
    (D, discount), (Y, _, f) = _market(m), _forward(m)
    t, T = m.t, m.names["T"]
    price = calculate(m, E(discount * D(T) * Y(T), F(t))).equals(
        D(t) * Y(t) * exp(f), gaussian_mean(antiderivative)
    )
    value, n = quantity(m, price.done(), inputs=_inputs(m, DT=D(t), F=Y(t))), m.assuming()
    later, delta = _bond(n, "U", n.names["b_U"]), n.constant("delta")
    swap = calculate(n, E(discount * delta * (D(T) * Y(T) - later(T)), F(t)))
    swap = swap.equals(delta * (D(t) * Y(t) * exp(f) - later(t)), gaussian_mean(antiderivative))
    return {"price": value, "default swap": swap.done()}


@result(
    "replication.defaultable_bond_call",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 1.8",
    partial="discounting at the rate plus the intensity, which is Gaussian here",
)
def defaultable_bond_call(m: Model) -> dict[str, Fact | Quantity]:
    """A call on a defaultable bond, as the right to exchange two such bonds."""
    (short, discount), long = _market(m), _bond(m, "U", m.function("b_U"))
    t, T, K = m.t, m.names["T"], m.constant("K", positive=True)
    bT, bU, betaT, betaU = (m.names[x] for x in ("b_T", "b_U", "beta_T", "beta_U"))
    s = path(lambda u: bU(u) + betaU(u) - bT(u) - betaT(u))
    price = calculate(m, E(discount * short(T) * Max(long(T) / short(T) - K, 0), F(t)))
    price = price.equals(_black(m, long(t), K * short(t), s), gaussian_mean(antiderivative))
    states = _inputs(m, DT=short(t), DU=long(t))
    forward, upper, lower = _hedged(n := m.assuming(), lambda u: long(u) / short(u), s)
    gains = upper * d(long) - K * lower * d(short)
    return {
        "price": quantity(m, price.done(), on=[short(t) > 0, long(t) > 0], inputs=states),
        "hedge": establish(n, equal(d(short(t) * forward(t)), gains), ito_lemma),
    }
