"""Options on bonds with deterministic volatilities.

A pre-default price is a mean, discounted at the rate plus the intensity. The closed forms hold for
an intensity of either sign, such as the Gaussian one that these volatilities suggest. Only one that
is not negative belongs to a default time, and gives the part "with a default time".
"""

from collections.abc import Callable
from typing import Any

from sympy import Expr, Max, exp, log, sqrt

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Model,
    NormalCdf,
    always,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import Call, Function, Named, Process, path
from theorems import Quantity, prove, quantity
from theorems.lemma import Lemma
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


def _market(m: Model) -> tuple[Named, Expr]:
    """The pre-default price of the bond that matures at T, and the risky discount factor."""
    t, T = m.times("t < T")
    m.brownian("W")
    r, gamma = m.process("r"), m.process("gamma")
    return _bond(m, "T", m.function("b_T")), exp(-integral(lambda u: r(u) + gamma(u), t, T))


def _survival_claim(m: Model) -> Fact:
    (t, T), r, gamma = m.times("t < T"), m.process("r"), m.process("gamma")
    X, tau = m.variable("X", measurable=F(T)), m.cox_time(gamma)
    price = E(exp(-integral(r, t, T)) * X * indicator(T < tau), m.enlargement("G", tau)(t))
    risky = E(exp(-integral(lambda u: r(u) + gamma(u), t, T)) * X, F(t))
    return prove(m, equal(price, indicator(t < tau) * risky))


_discounting = Lemma(_survival_claim, "replication.vulnerable_call:discounting")


def _lost_at_default(m: Model, payoff: Expr, before: Fact) -> dict[str, Fact]:
    """The price of the payoff if it is lost at a Cox time, from its pre-default price."""
    n = m.assuming()
    n.enlargement("G", tau := n.cox_time(n.names["gamma"]))
    general = _discounting.at(n, X=payoff)
    known = apply_to_sides(n, before, lambda x: indicator(m.t < tau) * x)
    return {"with a default time": calculate(n, general.left).then(general).then(known).done()}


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
)
def vulnerable_call(m: Model) -> dict[str, Fact | Quantity]:
    """A call on a default-free bond that is lost if its writer defaults."""
    (D, discount), (Y, s, f) = _market(m), _forward(m)
    t, T, K = m.t, m.names["T"], m.constant("K", positive=True)
    closed = D(t) * _black(m, Y(t) * exp(f), K, s)
    # The payoff is counted in defaultable bonds, which are worth 1 at their maturity.
    payoff = D(T) * Max(Y(T) - K, 0)
    price = calculate(m, E(discount * payoff, F(t))).equals(closed, gaussian_mean(antiderivative))
    value = quantity(m, price.done(), on=[D(t) > 0, Y(t) > 0], inputs=_inputs(m, DT=D(t), F=Y(t)))

    # The hedge holds the defaultable bond, the bond Y B that matures at U, and the bond B.
    n, W, bT = m.assuming(), m.names["W"], m.names["b_T"]
    B = n.sde("B", lambda x: x(t) * (m.names["r"](t) * d(t) + bT(t) * d(W)))
    n.assume(B(0) > 0)
    growth = path(lambda u: exp(integral(lambda w: m.names["beta_T"](w) * s(w), u, T)))
    forward, upper, _ = _hedged(n, lambda u: Y(u) * growth(u), s)
    long = growth(t) * D(t) / B(t) * upper
    gains = forward(t) * d(D) + long * d(Y(t) * B(t)) - long * Y(t) * d(B)
    hedge = establish(n, equal(d(D(t) * forward(t)), gains), ito_lemma)
    return {"price": value, "hedge": hedge, **_lost_at_default(m, payoff, value.fact)}


@result(
    "replication.vulnerable_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, (1.34)",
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
    lost = _lost_at_default(m, D(T) * Y(T), value.fact)
    return {"price": value, "default swap": swap.done(), **lost}


@result(
    "replication.defaultable_bond_call",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 1.8",
)
def defaultable_bond_call(m: Model) -> dict[str, Fact | Quantity]:
    """A call on a defaultable bond, as the right to exchange two such bonds."""
    (short, discount), long = _market(m), _bond(m, "U", m.function("b_U"))
    t, T, K = m.t, m.names["T"], m.constant("K", positive=True)
    bT, bU, betaT, betaU = (m.names[x] for x in ("b_T", "b_U", "beta_T", "beta_U"))
    s = path(lambda u: bU(u) + betaU(u) - bT(u) - betaT(u))
    payoff = short(T) * Max(long(T) / short(T) - K, 0)
    price = calculate(m, E(discount * payoff, F(t)))
    price = price.equals(_black(m, long(t), K * short(t), s), gaussian_mean(antiderivative))
    states = _inputs(m, DT=short(t), DU=long(t))
    forward, upper, lower = _hedged(n := m.assuming(), lambda u: long(u) / short(u), s)
    gains = upper * d(long) - K * lower * d(short)
    return {
        "price": quantity(m, price.done(), on=[short(t) > 0, long(t) > 0], inputs=states),
        "hedge": establish(n, equal(d(short(t) * forward(t)), gains), ito_lemma),
        **_lost_at_default(m, payoff, price.done()),
    }
