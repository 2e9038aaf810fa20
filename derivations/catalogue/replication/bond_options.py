"""Options on bonds with deterministic volatilities.

Such volatilities make the intensity Gaussian, so that it belongs to no default time. The price of a
survival claim is taken to be its mean when discounted at the rate plus the intensity.
"""

from sympy import Expr, Max, exp, log, sqrt

from derivations import result
from symcalc import E, F, Model, NormalCdf, calculate, d, integral
from symcalc.terms import Named, Process, path
from theorems import Quantity, quantity
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


def _market(m: Model) -> tuple[Named, Expr]:
    """The pre-default price of the bond that matures at T, and the risky discount factor."""
    t, T = m.times("t < T")
    m.brownian("W")
    r, gamma = m.process("r"), m.process("gamma")
    return _bond(m, "T"), exp(-integral(lambda u: r(u) + gamma(u), t, T))


def _bond(m: Model, maturity: str) -> Named:
    t, W, r, gamma = (m.names[x] for x in ("t", "W", "r", "gamma"))
    b, beta = m.function(f"b{maturity}"), m.function(f"beta{maturity}")
    D = m.sde(f"D{maturity}", lambda x: x(t) * ((r(t) + gamma(t)) * d(t) + (b(t) + beta(t)) * d(W)))
    m.assume(D(0) > 0)
    return D


def _forward(m: Model) -> tuple[Named, Process, Expr]:
    """The forward price B(t, U) / B(t, T), its volatility, and its covariance with survival."""
    t, T, W, bT, beta = (m.names[x] for x in ("t", "T", "W", "bT", "betaT"))
    bU = m.function("bU")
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


@result(
    "replication.vulnerable_call",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 1.7",
    partial="the hedge; the risky discounting and the dynamics of the bonds are the starting point",
)
def vulnerable_call(m: Model) -> Quantity:
    """A call on a default-free bond that is lost if its writer defaults."""
    (D, discount), (Y, s, f) = _market(m), _forward(m)
    t, T, K = m.t, m.names["T"], m.constant("K", positive=True)
    closed = D(t) * _black(m, Y(t) * exp(f), K, s)
    # The payoff is counted in defaultable bonds, which are worth 1 at their maturity.
    price = calculate(m, E(discount * D(T) * Max(Y(T) - K, 0), F(t))).equals(
        closed, gaussian_mean(antiderivative)
    )
    return quantity(m, price.done(), on=[D(t) > 0, Y(t) > 0], inputs={"DT": D(t), "F": Y(t)})


@result(
    "replication.vulnerable_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, (1.34)",
    partial="the default swap; the risky discounting and the dynamics of the bonds are the "
    "starting point",
)
def vulnerable_bond(m: Model) -> Quantity:
    """A payment at U on the condition that there is no default by T."""
    (D, discount), (Y, _, f) = _market(m), _forward(m)
    t, T = m.t, m.names["T"]
    price = calculate(m, E(discount * D(T) * Y(T), F(t))).equals(
        D(t) * Y(t) * exp(f), gaussian_mean(antiderivative)
    )
    return quantity(m, price.done(), inputs={"DT": D(t), "F": Y(t)})


@result(
    "replication.defaultable_bond_call",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 1.8",
    partial="the hedge; the risky discounting and the dynamics of the bonds are the starting point",
)
def defaultable_bond_call(m: Model) -> Quantity:
    """A call on a defaultable bond, as the right to exchange two such bonds."""
    (short, discount), long = _market(m), _bond(m, "U")
    t, T, K = m.t, m.names["T"], m.constant("K", positive=True)
    bT, bU, betaT, betaU = (m.names[x] for x in ("bT", "bU", "betaT", "betaU"))
    closed = _black(m, long(t), K * short(t), path(lambda u: bU(u) + betaU(u) - bT(u) - betaT(u)))
    price = calculate(m, E(discount * short(T) * Max(long(T) / short(T) - K, 0), F(t))).equals(
        closed, gaussian_mean(antiderivative)
    )
    return quantity(
        m, price.done(), on=[short(t) > 0, long(t) > 0], inputs={"DT": short(t), "DU": long(t)}
    )
