"""Convex conjugates of utilities, and how fast a utility grows."""

from sympy import S, exp, log, oo

from derivations import result
from derivations.catalogue.utility.setting import RANGES, Utility, any_utility
from symcalc import Fact, Model, equal, establish
from symcalc.terms import Derivative, Limit, Relation, fresh, real
from theorems.rules.conjugates import conjugate_at, envelope, fenchel_young
from theorems.rules.real_functions import limit_laws


@result(
    "utility.conjugate_pairs",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, Prop. 2.2",
)
def conjugate_pairs(m: Model) -> dict[str, Fact]:
    """The conjugate of any utility, and of the logarithmic, exponential and power ones."""
    (y, gamma), v, w, parts = m.constants("y gamma", positive=True), fresh(), real("w"), {}
    for name, lower in RANGES.items():
        n = m.assuming()
        u, x = any_utility(n, lower), n.constant("x", positive=lower == 0)
        parts[f"{name}: bound"] = establish(n, u.U(x) <= u.V(y) + x * y, fenchel_young(x))
        n.assume(equal(u.marginal(x), y))
        parts[f"{name}: attained"] = establish(n, equal(u.V(y), u.U(x) - x * y), conjugate_at(x))
        parts[f"{name}: slope"] = establish(n, equal(Derivative(v, u.V(v), y), -x), envelope(x))

    alpha = m.constant("alpha")
    m.assume(alpha < 1, Relation(alpha, "!=", 0))
    # Each utility, its least wealth, where U' = y, and the conjugate.
    dear = y ** (1 / (alpha - 1))
    pairs = {
        "logarithm": (log(w), S.Zero, 1 / y, -log(y) - 1),
        "exponential": (-exp(-gamma * w) / gamma, -oo, -log(y) / gamma, y / gamma * (log(y) - 1)),
        "power": (w**alpha / alpha, S.Zero, dear, (1 - alpha) / alpha * y ** (alpha / (alpha - 1))),
    }
    for k, (name, (U, lower, best, V)) in enumerate(pairs.items(), 1):
        u = Utility(m.define(f"U{k}", U, [w]), lower)
        parts[name] = establish(m, equal(u.V(y), V), conjugate_at(best))
    return parts


@result(
    "utility.asymptotic_elasticity",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, (106) and Example 3.1",
    partial="the link with risk aversion for a general utility: "
    "it is checked for powers and the logarithm",
)
def asymptotic_elasticity(m: Model) -> dict[str, Fact]:
    """The limit of x U' / U is 0 for the logarithm, alpha for a power, and 1 for x / log x."""
    alpha, x, parts = m.constant("alpha"), fresh(), {}
    m.assume(alpha < 1, Relation(alpha, "!=", 0))
    cases = {"logarithm": (log(x), 0), "power": (x**alpha / alpha, alpha), "steep": (x / log(x), 1)}
    for name, (U, value) in cases.items():
        elasticity = Limit(x, x * U.diff(x) / U, oo, "below")
        parts[name] = establish(m, equal(elasticity, value), limit_laws)
        if name != "steep":
            aversion = Limit(x, -x * U.diff(x, 2) / U.diff(x), oo, "below")
            parts[f"{name}: risk aversion"] = establish(
                m, equal(elasticity, 1 - aversion), limit_laws
            )
    return parts
