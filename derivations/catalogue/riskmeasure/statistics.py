"""Risk measures that are the greatest loss over a polytope of weights."""

from sympy import Max, Min

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish
from symcalc.kernel.infer import instantiate
from symcalc.terms import ForAll, Relation, Sum, fresh, path
from theorems import Quantity, quantity
from theorems.rules.sums import differences, termwise


@result(
    "riskmeasure.df_statistic",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorem 6.9",
)
def df_statistic(m: Model) -> dict[str, Fact | Quantity]:
    """The greatest loss over decreasing weights is reached by equal weights on the first dates."""
    c = m.constants("c1 c2 c3 c4")
    means = [sum(c[:k]) / k for k in range(1, 5)]
    mirrored = establish(m, equal(Max(*(-x for x in c)), -Min(*c)))
    return {
        "at the vertices": quantity(m, instantiate(m, mirrored, dict(zip(c, means, strict=True)))),
        "bound": _any_number_of_dates(Model()),
    }


def _any_number_of_dates(m: Model) -> Fact:
    """C(k) is the sum of the first k payments, and a is at most each of their means."""
    n, a, k = m.constant("n", positive=True, integer=True), m.constant("a"), fresh()
    C, z = m.function("C", "k"), m.function("z", "k")
    m.assume(equal(C(0), 0), equal(z(n + 1), 0), equal(Sum(k, z(k), 1, n), 1))
    m.assume(*(ForAll(k, Relation(x, "<=", y), 1, n) for x, y in ((a * k, C(k)), (z(k + 1), z(k)))))
    surplus = path(lambda k: (C(k - 1) - a * (k - 1)) * z(k))
    loss = calculate(m, -Sum(k, (C(k) - C(k - 1)) * z(k), 1, n))
    by_parts = -a - Sum(k, (C(k) - a * k) * (z(k) - z(k + 1)), 1, n)
    return loss.equals(by_parts, differences(surplus, 1, n)).at_most(-a, termwise).done()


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
