"""A market with one period, in which the price moves up, stays, or moves down."""

from typing import Any

from sympy import Expr, Max, S, exp, log

from derivations import result
from symcalc import Fact, Model, equal, establish
from theorems import Quantity, quantity


def _trinomial(m: Model) -> tuple[list[Expr], tuple[Expr, ...]]:
    """The moves of the price, and the payoffs of a claim."""
    up, down = m.constants("up down", positive=True)
    return [up, S.Zero, -down], m.constants("f_up f_mid f_down")


def _mean(weights: Any, values: Any) -> Expr:
    return sum((w * x for w, x in zip(weights, values, strict=True)), S.Zero)


@result(
    "utility.superhedging_price",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, Theorem 2.2",
    partial="finite markets other than the trinomial one",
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
    }


@result(
    "utility.marginal_price",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, (78) and (102)",
    partial="markets other than the trinomial one, and utilities other than powers and the "
    "logarithm",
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
    }
