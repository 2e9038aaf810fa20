"""Risk measures that are the greatest loss over a polytope of weights."""

from sympy import Max, Min

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish
from symcalc.kernel.infer import instantiate
from symcalc.terms import path
from theorems import Quantity, quantity


@result(
    "riskmeasure.df_statistic",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorem 6.9",
    partial="any number of dates other than four",
)
def df_statistic(m: Model) -> dict[str, Fact | Quantity]:
    """The greatest loss over decreasing weights is reached by equal weights on the first dates."""
    c = m.constants("c1 c2 c3 c4")
    means = [sum(c[:k]) / k for k in range(1, 5)]
    n = m.assuming()
    z, least = n.constants("z1 z2 z3 z4", nonnegative=True), n.constant("a")
    n.assume(
        equal(sum(z), 1), z[0] >= z[1], z[1] >= z[2], z[2] >= z[3], *(least <= x for x in means)
    )
    shares = [k * (x - y) for k, x, y in zip(range(1, 5), z, (*z[1:], 0), strict=True)]
    loss = calculate(n, -sum(x * y for x, y in zip(c, z, strict=True)))
    for k in range(5):
        bounds = [least] * k + means[k:]
        line = -sum(x * y for x, y in zip(shares, bounds, strict=True))
        loss = loss.at_most(line) if k else loss.equals(line)
    loss = loss.equals(-least)
    mirrored = establish(m, equal(Max(*(-x for x in c)), -Min(*c)))
    return {
        "at the vertices": quantity(m, instantiate(m, mirrored, dict(zip(c, means, strict=True)))),
        "bound": loss.done(),
    }


@result(
    "riskmeasure.two_state_cvar",
    source="Okhrati, Credit Risk Modeling under Jump Processes, (6.12) and (6.13)",
)
def two_state_cvar(m: Model) -> dict[str, Fact | Quantity]:
    """The conditional value at risk of two payments, the first reinvested at one of two rates."""
    (c1, c2, r1, r2), (q, alpha) = m.constants("c1 c2 r1 r2"), m.constants("q alpha", positive=True)
    m.assume(q < 1, alpha < 1)
    ends = m.define("w_low", Max(0, 1 - (1 - q) / alpha)), m.define("w_high", Min(1, q / alpha))
    loss = path(lambda w: -(1 - w) * (c1 * (1 + r1) + c2) - w * (c1 * (1 + r2) + c2))
    worst = Max(*(-c1 * (1 + r1 - w * (r1 - r2)) - c2 for w in ends))

    # A density between 0 and 1 / alpha gives the weight w to the second rate.
    n = m.assuming()
    w = n.constant("w", between=(0, 1))
    allowed = w / q <= 1 / alpha, (1 - w) / (1 - q) <= 1 / alpha
    inside, dense = n.assuming(ends[0] <= w, w <= ends[1]), n.assuming(*allowed)
    any_ends = n.assuming()
    a, b = any_ends.constants("a b")
    convex = establish(any_ends.assuming(a <= w, w <= b), loss(w) <= Max(loss(a), loss(b)))
    return {
        "risk": quantity(m, establish(m, equal(Max(*map(loss, ends)), worst))),
        "least weight": establish(dense, ends[0] <= w),
        "greatest weight": establish(dense, w <= ends[1]),
        "first density": establish(inside, allowed[1]),
        "second density": establish(inside, allowed[0]),
        "bound": instantiate(inside, convex, {a: ends[0], b: ends[1]}),
    }
