"""The best expected utility is the least mean of the conjugate, plus the worth of the capital.

Z is the density of a martingale measure, so that E[ZX] is the price of the wealth X.
"""

from sympy import Expr, S

from derivations import result
from derivations.catalogue.utility.setting import RANGES, Utility, any_utility
from symcalc import E, Fact, Model, calculate, equal, establish
from symcalc.kernel.infer import instantiate
from symcalc.terms import Derivative, ForAll, Relation, fresh, real
from theorems.rules.comparison import zero_mean
from theorems.rules.conjugates import (
    conjugate_at,
    fenchel_young,
    interior_maximum,
    slope_of_mean,
)


def _optimum(m: Model, u: Utility, best: Expr, Z: Expr, y: Expr) -> dict[str, Fact]:
    """What follows if the marginal utility of `best` is yZ. Other wealth may have any price."""
    X, v, x = u.wealth(m, "X"), fresh(), E(Z * best)
    line = E(u.U(best)) + y * (E(Z * X) - x)
    slope = Derivative(v, E(u.V(v * Z)), y)
    return {
        "weak duality": u.bound(m, X, Z, m.constant("y_bar", positive=True)).done(),
        "no gap": establish(m, equal(E(u.U(best)), E(u.V(y * Z)) + x * y), conjugate_at(best)),
        "supporting line": u.bound(m, X, Z, y).equals(line, conjugate_at(best)).done(),
        "slope of v": establish(m, equal(slope, -x), slope_of_mean(y / 2, 2 * y, best)),
    }


@result(
    "utility.complete_duality",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, Theorem 2.3",
    partial="that u is differentiable: y is shown to be the slope of a line that supports it",
)
def complete_duality(m: Model) -> dict[str, Fact]:
    """With one martingale measure, the best wealth has a marginal utility in its proportion."""
    Z, y = m.variable("Z", bounded=True, positive=True), m.constant("y", positive=True)
    m.assume(equal(E(Z), 1))
    parts: dict[str, Fact] = {}
    for name, lower in RANGES.items():
        n = m.assuming()
        u = any_utility(n, lower)
        best = u.wealth(n, "X_hat")
        n.assume(equal(u.marginal(best), y * Z))
        found = _optimum(n, u, best, Z, y)
        found["marginal utility"] = establish(n, equal(E(u.marginal(best)), y))
        found["marginal utility of wealth"] = establish(
            n, equal(E(best * u.marginal(best)), y * E(Z * best))
        )
        parts |= {f"{name}: {part}": fact for part, fact in found.items()}

    return {**parts, **power_utility(m, Z)}


def power_utility(m: Model, Z: Expr) -> dict[str, Fact]:
    """The best wealth is a multiple c of a power of Z, which the budget fixes."""
    alpha, x, w = m.constant("alpha"), m.constant("x", positive=True), real("w")
    m.assume(alpha < 1, Relation(alpha, "!=", 0))
    u, X = Utility(m.define("U", w**alpha / alpha, [w]), S.Zero), m.variable("X", positive=True)
    m.assume(E(Z * X) <= x)
    n, moment = m.assuming(), E(Z ** (alpha / (alpha - 1)))
    c = n.constant("c", positive=True)
    best, y = c * Z ** (1 / (alpha - 1)), c ** (alpha - 1)
    most = c**alpha / alpha * moment + y * (x - c * moment)
    bound = u.bound(n, X, Z, y).at_most(E(u.V(y * Z)) + x * y).equals(most, conjugate_at(best))
    value = x**alpha / alpha * moment ** (1 - alpha)
    facts = {
        "power: budget": (establish(n, equal(E(Z * best), c * moment)), x),
        "power: value": (establish(n, equal(E(u.U(best)), c**alpha / alpha * moment)), value),
        "power: bound": (bound.done(), value),
    }
    fixed = {
        name: (instantiate(m, fact, {c: x / moment}), end) for name, (fact, end) in facts.items()
    }
    return {
        name: calculate(m, fact.left).then(fact).equals(end).done()
        for name, (fact, end) in fixed.items()
    }


def first_order(m: Model, u: Utility, best: Expr, gain: Expr) -> Fact:
    """A little more or less of a gain that costs nothing does not improve on the best wealth."""
    e, room = fresh(), m.names["epsilon"]
    if u.lower == 0:
        m.assume(best + room * gain > 0, best - room * gain > 0)
    greatest = ForAll(e, Relation(E(u.U(best + e * gain)), "<=", E(u.U(best))), -room, room)
    m.assume(greatest)
    rules = interior_maximum(greatest, 0), slope_of_mean(-room, room)
    return establish(m, equal(E(u.marginal(best) * gain), 0), *rules)


@result(
    "utility.incomplete_duality",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, Theorem 2.4",
    partial="that u is differentiable: y is shown to be the slope of a line that supports it; "
    "the slope of v is that for the fixed best measure",
)
def incomplete_duality(m: Model) -> dict[str, Fact]:
    """The marginal utility of the best wealth gives the one best martingale measure."""
    x, _ = m.constant("x"), m.constant("epsilon", positive=True)
    parts: dict[str, Fact] = {}
    for name, lower in RANGES.items():
        n = m.assuming()
        u = any_utility(n, lower)
        best, y = u.wealth(n, "X_hat"), n.constant("y", positive=True)
        hat, gain, Z = (n.variable(name, bounded=True) for name in ("Z_hat", "K", "Z"))
        neutral = [first_order(n, u, best, k) for k in (gain, best - x)]
        rising = establish(n, u.marginal(best) > 0)
        n.assume(equal(u.marginal(best), y * hat), equal(E(hat), 1))
        found = {
            "equivalent": establish(n, hat > 0, rising),
            "martingale measure": calculate(n, E(hat * gain))
            .equals(neutral[0].left / y)
            .equals(0, neutral[0])
            .done(),
            "budget": calculate(n, E(hat * best))
            .equals(neutral[1].left / y + x)
            .equals(x, neutral[1])
            .done(),
            **_optimum(n, u, best, hat, y),
        }
        weak = u.bound(n, best, Z, y).done()
        # Any martingale measure prices the best wealth at x.
        n.assume(equal(E(Z * best), x))
        least = calculate(n, E(u.V(y * hat))).equals(
            E(u.U(best)) - x * y, conjugate_at(best), found["budget"]
        )
        found["least"] = least.at_most(E(u.V(y * Z)), weak).done()
        n.assume(equal(E(u.V(y * Z)), least.current))
        gap = u.V(y * Z) - u.U(best) + y * Z * best
        closed = establish(n, equal(gap, 0), zero_mean, establish(n, gap >= 0, fenchel_young(best)))
        found["unique"] = establish(
            n, equal(u.marginal(best), y * Z), fenchel_young(best, u.V(y * Z)), closed
        )
        parts |= {f"{name}: {part}": fact for part, fact in found.items()}
    return parts
