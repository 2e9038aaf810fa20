"""A market with one period, in which the price moves up, stays, or moves down."""

from typing import Any

from sympy import Expr, Max, S, exp, log, oo

from derivations import result
from derivations.catalogue.utility.setting import RANGES, Utility, any_utility
from symcalc import E, Fact, Model, calculate, equal, establish
from symcalc.terms import Derivative, fresh, real
from symcalc.terms.programmes import Multiplier, greatest
from theorems import Quantity, quantity
from theorems.rules.conditioning import monotonicity
from theorems.rules.conjugates import conjugate_at, slope_of_mean
from theorems.rules.programmes import strong_duality


def _trinomial(m: Model) -> tuple[list[Expr], tuple[Expr, ...]]:
    """The moves of the price, and the payoffs of a claim."""
    up, down = m.constants("up down", positive=True)
    return [up, S.Zero, -down], m.constants("f_up f_mid f_down")


def _mean(weights: Any, values: Any) -> Expr:
    return sum((w * x for w, x in zip(weights, values, strict=True)), S.Zero)


@result(
    "utility.superhedging_price",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, Theorem 2.2",
)
def superhedging_price(m: Model) -> dict[str, Fact | Quantity]:
    """The least capital that covers a claim is its greatest mean under a martingale measure."""
    moves, f = _trinomial(m)
    up, down = moves[0], -moves[2]
    outer, holding = (down * f[0] + up * f[2]) / (up + down), (f[0] - f[2]) / (up + down)
    price = Max(f[1], outer)
    needed = Max(*(x - holding * move for x, move in zip(f, moves, strict=True)))

    n, k = m.assuming(), m.assuming()
    x, h = n.constants("x h")
    n.assume(*(x + h * move >= y for y, move in zip(f, moves, strict=True)))
    q = k.constants("q_up q_mid q_down", nonnegative=True)
    k.assume(equal(sum(q), 1), equal(_mean(q, moves), 0))
    return {
        "capital of the hedge": quantity(m, establish(m, equal(needed, price))),
        "least capital": establish(n, x >= price),
        "martingale measures": establish(k, _mean(q, f) <= price),
        "any market": _no_cheaper_cover(Model()),
        **_attained(Model()),
    }


def _no_cheaper_cover(m: Model) -> Fact:
    """The gain K costs nothing under the martingale measure with the density Z."""
    x, (claim, gain, Z) = m.constant("x"), (m.variable(name, bounded=True) for name in "HKZ")
    m.assume(Z >= 0, claim <= x + gain)
    bound = establish(m, E(Z * claim) <= E(Z * (x + gain)), monotonicity)
    m.assume(equal(E(Z), 1), equal(E(Z * gain), 0))
    return calculate(m, bound.left).then(bound).equals(x).done()


def _attained(m: Model) -> dict[str, Fact]:
    """Where there is a martingale measure q, the multipliers of the cheapest cover are one too."""
    states, point = "1234", [real(name) for name in ("x", "h1", "h2")]
    f, a, b = (m.constants(" ".join(name + k for k in states)) for name in "fab")
    q, most = m.constants("q1 q2 q3 q4", positive=True), m.constant("M")
    m.assume(equal(sum(q), 1), *(equal(_mean(q, x), 0) for x in (a, b)), *(x <= most for x in f))
    slacks = [
        m.define(f"s{k}", _mean(point, (1, a[i], b[i])) - f[i], point) for i, k in enumerate(states)
    ]
    cover = greatest(m.define("g", -point[0], point), *slacks)
    best = [m.define(f"q_star{k}", Multiplier(cover, int(k))) for k in states]
    claims = {
        "dual: mass": equal(sum(best), 1),
        "dual: first stock": equal(_mean(best, a), 0),
        "dual: second stock": equal(_mean(best, b), 0),
        "dual: price": equal(_mean(best, f), -cover),
    }
    dual = strong_duality(cover, (most, 0, 0), q)
    return {name: establish(m, claim, dual) for name, claim in claims.items()}


@result(
    "utility.marginal_price",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, (78) and (102)",
)
def marginal_price(m: Model) -> dict[str, Fact | Quantity]:
    """The price at which a small amount of a claim leaves the best expected utility as it is."""
    (moves, f), alpha = _trinomial(m), m.constant("alpha")
    (pu, pd), up, down = m.constants("p_up p_down", positive=True), moves[0], -moves[2]
    m.assume(alpha < 1, pu + pd < 1)
    k = m.define("k", exp(log(pu * up / (pd * down)) / (1 - alpha)))
    h = m.define("h", (k - 1) / (up + k * down))
    wealth = [k * (up + down) / (up + k * down), S.One, (up + down) / (up + k * down)]
    marginal = [p * x ** (alpha - 1) for p, x in zip((pu, 1 - pu - pd, pd), wealth, strict=True)]
    edge = wealth[2] ** (alpha - 1) * pd / up
    closed = (edge * (down * f[0] + up * f[2]) + (1 - pu - pd) * f[1]) / (
        edge * (up + down) + 1 - pu - pd
    )
    return {
        "price": quantity(m, establish(m, equal(_mean(marginal, f) / sum(marginal), closed))),
        "wealth up": establish(m, equal(1 + h * up, wealth[0])),
        "wealth down": establish(m, equal(1 - h * down, wealth[2])),
        "first-order condition": establish(m, equal(_mean(marginal, moves), 0)),
        **{name: _in_any_market(Model(), lower) for name, lower in RANGES.items()},
    }


def _in_any_market(m: Model, lower: Expr) -> Fact:
    """Z_hat is the density of the best martingale measure, and y the slope of the best utility."""
    u, e, (y, room) = any_utility(m, lower), fresh(), m.constants("y epsilon", positive=True)
    best, hat, claim = u.wealth(m, "X_hat"), *(m.variable(x, bounded=True) for x in ("Z_hat", "H"))
    m.assume(equal(u.marginal(best), y * hat))
    if lower == 0:
        m.assume(best + room * claim > 0, best - room * claim > 0)
    slope = Derivative(e, E(u.U(best + e * claim)), 0)
    return establish(m, equal(slope, y * E(hat * claim)), slope_of_mean(-room, room))


@result(
    "utility.exponential_entropy",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, Theorem 3.2",
)
def exponential_entropy(m: Model) -> dict[str, Fact]:
    """With exponential utility the best martingale measure is the one of least entropy."""
    (y, gamma), x, w = m.constants("y gamma", positive=True), m.constant("x"), real("w")
    u, n = Utility(m.define("U", -exp(-gamma * w) / gamma, [w]), -oo), m.assuming()
    Z, X = n.variable("Z", bounded=True, positive=True), u.wealth(n, "X")
    n.assume(equal(E(Z), 1), E(Z * X) <= x)
    H = n.define("H", E(Z * log(Z)))
    best, most = x + (H - log(Z)) / gamma, -exp(-gamma * x - H) / gamma
    at = exp(-gamma * x - H)
    bound = u.bound(n, X, Z, at).at_most(E(u.V(at * Z)) + x * at).equals(most, conjugate_at(best))
    dual = equal(E(u.V(y * Z)), y / gamma * (log(y) - 1 + H))

    moves, (pu, pd) = _trinomial(m)[0], m.constants("p_up p_down", positive=True)
    up, down, v = moves[0], -moves[2], fresh()
    holding = m.define("h", log(pu * up / (pd * down)) / (gamma * (up + down)))
    mean = _mean((pu, 1 - pu - pd, pd), [u.U(x + v * move) for move in moves])
    return {
        "dual value": establish(n, dual, conjugate_at(-log(y * Z) / gamma)),
        "bound": bound.done(),
        "budget": establish(n, equal(E(Z * best), x)),
        "attained": establish(n, equal(E(u.U(best)), most)),
        "trinomial holding": establish(m, equal(Derivative(v, mean, holding), 0)),
    }
