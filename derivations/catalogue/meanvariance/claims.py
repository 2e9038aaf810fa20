"""The least variance with a claim, for strategies that do not see default."""

from collections.abc import Callable

from sympy import Expr, Max, exp

from symcalc import E, F, Fact, Model, P, calculate, equal, establish
from symcalc.kernel.infer import instantiate
from symcalc.terms import Integrable, Relation
from theorems.lemma import Lemma
from theorems.rules.conditioning import condition_on, monotonicity
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


def _density(m: Model) -> Expr:
    theta, T = m.names["theta"], m.names["T"]
    return exp(-theta * m.names["W"](T) - theta**2 * T / 2)


def _frontier(m: Model) -> dict[str, Fact]:
    """Wealth U of cost c and mean e, to which a noise R adds that has no mean given the market."""
    (theta, c, e), T, _ = m.constants("theta c e"), m.constant("T", positive=True), m.brownian("W")
    m.assume(Relation(theta, "!=", 0))
    eta, Theta, rule = _density(m), 1 / (exp(theta**2 * T) - 1), gaussian_mean(antiderivative)
    spread = Theta * (c - e) * (eta - 1)
    parts = {
        "variance": establish(m, equal(E(spread**2), Theta * (e - c) ** 2), rule),
        "mean": establish(m, equal(E(e + spread), e), rule),
        "cost": establish(m, equal(E(eta * (e + spread)), c), rule),
    }
    U, R = m.variable("U", measurable=F(T)), m.variable("R")
    m.assume(*(Integrable(x, P) for x in (U**2, eta * U, R**2, U * R)), equal(E(R, F(T)), 0))
    split = equal(E((U + R - e) ** 2), E((U - e) ** 2) + E(R**2))
    crossed = [establish(m, equal(E(x * R), 0), condition_on(F(T))) for x in (U, 1)]
    parts["split"] = establish(m, split, *crossed)

    n = m.assuming()
    line = n.constant("k") * (eta - 1)
    tangent = establish(n, E((U - e) ** 2) >= E(2 * (U - e) * line - line**2), monotonicity)
    m.assume(equal(E(U), e), equal(E(eta * U), c), e >= (target := m.constant("d")))
    tangent = instantiate(m, tangent, {n.names["k"]: Theta * (c - e)})
    bound = calculate(m, split.left).then(parts["split"]).at_least(tangent.right + E(R**2), tangent)
    bound = bound.equals(Theta * (e - c) ** 2 + E(R**2), rule)
    return parts | {"bound": bound.at_least(Theta * Max(target - c, 0) ** 2 + E(R**2)).done()}


_least = Lemma(_frontier, "meanvariance.claim_price_reference")


def with_a_claim(m: Model, terms: Callable[[Model], tuple[Expr, Expr, Expr]]) -> dict[str, Fact]:
    """The least variance of wealth V plus units of the claim X_bar + R, and the wealth that has it.

    `terms` gives the target, what is left to invest, and the number of units. X_bar is the mean of
    the claim given the market.
    """
    (target, invested, units), T = terms(m), m.names["T"]
    m.brownian("W")
    eta, mean, R = _density(m), m.variable("X_bar", measurable=F(T)), m.variable("R")
    cost = m.define("v_tilde", invested + units * E(eta * mean))
    parts = {
        f"best {x}": _least.at(m, x, c=cost, e=Max(target, cost))
        for x in ("variance", "mean", "cost")
    }
    V, e = m.variable("V", measurable=F(T)), m.constant("e")
    m.assume(
        equal(E(R, F(T)), 0),
        equal(E(V + units * mean), e),
        equal(E(eta * V), invested),
        e >= target,
    )
    m.assume(
        *(
            Integrable(x, P)
            for x in (R**2, V**2, V * R, V * mean, mean * R, mean**2, eta * V, eta * mean)
        )
    )
    least = _least.at(m, "bound", U=V + units * mean, R=units * R, c=cost, d=target)
    return parts | {"least variance": least}
