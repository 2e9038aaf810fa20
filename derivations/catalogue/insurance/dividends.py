"""Dividends that are paid at a barrier."""

from sympy import S, sqrt

from derivations import result
from symcalc import Fact, Model, equal, establish, indicator
from symcalc.terms import path
from theorems import Quantity, quantity


@result(
    "insurance.dividend_barrier_value",
    source="Hipp, Stochastic Control with Application in Insurance, (25)",
    partial="the recurrence is the starting point, and its solution is checked by substitution",
)
def dividend_barrier_value(m: Model) -> dict[str, Fact | Quantity]:
    """The value of the dividends of a random walk that pays one unit whenever it is at a level."""
    p, rate = m.constant("p", positive=True), m.constant("rate", nonnegative=True)
    L, s = (
        m.constant("level", positive=True, integer=True),
        m.constant("s", nonnegative=True, integer=True),
    )
    m.assume(p < 1, s <= L)
    v = 1 / (1 + rate)
    gap = (1 + rate) ** 2 - 4 * p * (1 - p)
    high, low = (
        m.define("r_1", (1 + rate + sqrt(gap)) / (2 * p)),
        m.define("r_2", (1 + rate - sqrt(gap)) / (2 * p)),
    )
    cases = {
        "distinct": (gap > 0, lambda x: high ** (x + 1) - low ** (x + 1)),
        "double": (gap <= 0, lambda x: x + 1),
    }
    parts, value, step = {}, S.Zero, S.Zero
    for name, (case, W) in cases.items():
        n, u = m.assuming(case), path(lambda x, W=W: W(x) / (W(L) - W(L - 1)))  # type: ignore[misc]
        named = n.define("u", u(s), (s,))
        parts[f"{name}: ruin"] = establish(n, equal(named(-1), 0))
        parts[f"{name}: barrier"] = establish(n, equal(named(L) - named(L - 1), 1))
        value += indicator(case) * u(s)
        step += indicator(case) * v * (p * u(s + 1) + (1 - p) * u(s - 1))
    return {"value": quantity(m, establish(m, equal(step, value))), **parts}
