"""The greatest income from a portfolio of bonds that bears no risk, and the dual problem."""

from collections.abc import Sequence
from functools import partial
from itertools import permutations
from typing import Any

from sympy import Expr, Matrix, Max, Min, S, Symbol

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish
from symcalc.kernel.infer import instantiate
from symcalc.terms import ForAll, Relation, Sum, fresh, real, statement
from symcalc.terms.programmes import Greatest, Multiplier, greatest
from theorems import Quantity, quantity
from theorems.rules.programmes import saddle_point, strong_duality
from theorems.rules.sums import exchange_sums, termwise


def _dot(first: Sequence[Any], second: Sequence[Any]) -> Expr:
    return sum((a * b for a, b in zip(first, second, strict=True)), S.Zero)


def _portfolio(p: Sequence[Expr]) -> tuple[list[Symbol], list[Symbol], list[Expr]]:
    """Holdings x, short sales h that cover them and cost at most 1, and the slacks that say so."""
    x, h = ([real(f"{name}{j + 1}") for j in range(len(p))] for name in "xh")
    return x, h, [*(a + b for a, b in zip(x, h, strict=True)), *h, 1 - _dot(p, h)]


def _programme(m: Model, objective: Expr, slacks: list[Expr], variables: list[Symbol]) -> Greatest:
    named = [m.define(f"s{k}", slack, variables) for k, slack in enumerate(slacks, 1)]
    return greatest(m.define("f", objective, variables), *named)


def _income(m: Model, p: Sequence[Expr], worths: Sequence[Sequence[Expr]]) -> Greatest:
    """`worths` has the worth of the bonds at each vertex of the weights. A portfolio bears no risk
    if it is worth 0 or more at all of them."""
    x, h, limits = _portfolio(p)
    return _programme(m, -_dot(p, x), [*(_dot(c, x) for c in worths), *limits], [*x, *h])


def _any_size(m: Model) -> dict[str, Fact]:
    """An allowed portfolio and an allowed point of the dual, for n bonds and k dates."""
    (n, k), (i, j) = m.constants("n k", positive=True, integer=True), (fresh(), fresh())
    theta, a = m.constants("theta a", nonnegative=True)
    p, x, h, spread, z = (m.function(name, "j") for name in ("p", "x", "h", "ell", "z"))
    A, total = m.function("A", "ij"), partial(Sum, j)
    flow, worth = Sum(i, total(z(i) * A(i, j) * x(j), 1, n), 1, k), Sum(i, z(i) * A(i, j), 1, k)
    signs = 0 <= h(j), 0 <= x(j) + h(j), 0 <= spread(j), spread(j) <= theta * p(j)
    m.assume(*(ForAll(j, statement(sign), 1, n) for sign in signs))
    m.assume(flow >= 0, total(p(j) * h(j), 1, n) <= 1)
    gaps = {
        "risk": a * flow,
        "cover": total(spread(j) * (x(j) + h(j)), 1, n),
        "short sales": total((theta * p(j) - spread(j)) * h(j), 1, n),
        "budget": theta * (1 - total(p(j) * h(j), 1, n)),
    }
    signed = [establish(m, gap >= 0, termwise) for gap in gaps.values()]
    swapped = establish(m, equal(total(worth * x(j), 1, n), flow), exchange_sums(flow))
    m.assume(ForAll(j, equal(a * worth, p(j) - spread(j)), 1, n))
    income = calculate(m, -total(p(j) * x(j), 1, n))
    income = income.equals(theta - sum(gaps.values()), swapped)
    best = m.assuming(income.start >= theta)
    closed = establish(best, sum(gaps.values()) <= 0, income.done())
    return {
        "weak duality": income.at_most(theta, *signed).done(),
        **{
            f"no slack: {name}": establish(best, equal(gap, 0), closed, *signed)
            for name, gap in gaps.items()
        },
    }


@result(
    "riskmeasure.arbitrage_dual",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorems 6.2 and 6.3",
)
def arbitrage_dual(m: Model) -> dict[str, Fact]:
    """The index of arbitrage is the least share of the prices that spreads must be allowed."""
    parts = _any_size(m.assuming())
    p, c = (
        m.constants("p1 p2 p3", positive=True),
        [m.constants(f"c{k}1 c{k}2 c{k}3") for k in "123"],
    )
    programme = _income(m, p, c)
    index, dual = (
        m.define("theta_star", programme),
        strong_duality(programme, (0,) * 6, (0, 0, 0, *p, 0, 0, 0, 1)),
    )
    weights, spreads = (
        [m.define(f"{name}{k}", Multiplier(programme, first + k)) for k in (1, 2, 3)]
        for name, first in (("w_star", 0), ("ell", 3))
    )
    fair = m.assuming(index <= 0)
    for j, worths in enumerate(zip(*c, strict=True)):
        price, bond = _dot(weights, worths), f"bond {j + 1}"
        parts[f"{bond}: price"] = establish(m, equal(p[j], spreads[j] + price), dual)
        parts[f"{bond}: spread"] = establish(m, spreads[j] <= index * p[j], dual)
        parts[f"signs {j + 1}"] = establish(m, Min(weights[j], spreads[j]) >= 0, dual)
        parts[f"{bond}: no arbitrage"] = establish(fair, equal(spreads[j], 0), dual)
    w = m.constants("w1 w2 w3", nonnegative=True)
    m.assume(
        *(equal(x, _dot(w, worths)) for x, worths in zip(p, zip(*c, strict=True), strict=True))
    )
    parts["consistent prices"] = establish(
        m, equal(index, 0), saddle_point(((0,) * 6, (*w, *(0,) * 7)))
    )
    return parts


@result(
    "riskmeasure.sequential_arbitrage_dual",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorems 6.4 and 6.5",
    partial="other than two bonds, two dates and two vertices",
)
def sequential_arbitrage_dual(m: Model) -> dict[str, Fact]:
    """No portfolio with nonnegative partial sums gains exactly when the prices are consistent."""
    (*p, gamma), beta = (
        m.constants("p1 p2 gamma", positive=True),
        m.constant("beta", nonnegative=True),
    )
    A, z = (Matrix(2, 2, m.constants(f"{x}11 {x}12 {x}21 {x}22")) for x in "az")
    (x, h, limits), risk = _portfolio(p), real("xi")
    flow = A * Matrix(x)
    slacks = [*(risk + worth for worth in z * flow), flow[0], flow[0] + flow[1], *limits]
    gain = _programme(m, -gamma * _dot(p, x) - beta * risk, slacks, [*x, *h, risk])

    def prices(w1: Expr, w2: Expr, step: Expr, mu2: Expr) -> list[Relation]:
        """The weights are w1 and w2 times the vertices, and mu1 is mu2 plus a step."""
        values = A.T * (z.T * Matrix([w1, w2]) + Matrix([step + mu2, mu2]))
        return [equal(beta, w1 + w2), *(equal(gamma * p[j], values[j]) for j in (0, 1))]

    fair, dual = m.assuming(gain <= 0), strong_duality(gain, (0,) * 5)
    names = "w_star1", "w_star2", "nu_star", "mu_star2", "ell1", "ell2"
    found = [m.define(name, Multiplier(gain, k)) for k, name in enumerate(names, 1)]
    weights, *bonds = prices(*found[:4])
    parts = {"weights": establish(fair, weights, dual)}
    for j, (price, spread) in enumerate(zip(bonds, found[4:], strict=True), 1):
        steps = calculate(fair, price.left).equals(price.right + spread, dual)
        parts[f"bond {j}"] = steps.equals(price.right, dual).done()
    given = m.constants("w1 w2 nu mu2", nonnegative=True)
    m.assume(*prices(*given))
    parts["consistent prices"] = establish(
        m, equal(gain, 0), saddle_point(((0,) * 5, (*given, *(0,) * 5)))
    )
    return parts


@result(
    "riskmeasure.two_bond_index",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Examples 6.1 and 6.2",
)
def two_bond_index(m: Model) -> dict[str, Fact | Quantity]:
    """The index of arbitrage of two bonds, when risk is the conditional value at risk."""
    n = m.assuming()
    (p1, p2), c, R = (n.constants(x, positive=True) for x in ("p1 p2", "c1 c2", "R1 R2"))
    programme = _income(n, (p1, p2), [(R[k] * c[k] * p1 / p2, c[k]) for k in (0, 1)])
    saddles = []
    for i, j in permutations((0, 1)):
        # Sell the second bond short, or the first, or do nothing.
        low, high, share = 1 - 1 / R[i], 1 - R[i], (1 - R[j]) / (R[i] - R[j])
        for point, weights, rest in (
            ((1 / (R[i] * p1), -1 / p2, 0, 1 / p2), (1 / R[i], 0), (0, low * p2, low * p1, 0, low)),
            ((-1 / p1, R[i] / p2, 1 / p1, 0), (1, 0), (high * p1, 0, 0, high * p2, high)),
            ((0, 0, 0, 0), (share, 1 - share), (0,) * 5),
        ):
            saddles.append((point, (*(weights[k != i] * p2 / c[k] for k in (0, 1)), *rest)))
    index = Max(0, 1 - 1 / Min(*R), 1 - Max(*R))
    general = establish(n, equal(programme, index), saddle_point(*saddles))

    p1, a11, a21, p2, a12, a22, q, alpha = m.constants(
        "p1 a11 a21 p2 a12 a22 q alpha", positive=True
    )
    r1, r2 = m.constants("r1 r2")
    m.assume(q < 1, alpha < 1, r1 > -1, r2 > -1)
    ends = {"low": Max(0, 1 - (1 - q) / alpha), "high": Min(1, q / alpha)}
    images = {}
    for k, (name, w) in enumerate(ends.items()):
        z = m.define(f"z_{name}", 1 + r1 - w * (r1 - r2))
        images[c[k]], images[R[k]] = a12 * z + a22, (a11 * z + a21) / (a12 * z + a22) * p2 / p1
    return {"index": quantity(m, instantiate(m, general, images)), "in the two ratios": general}
