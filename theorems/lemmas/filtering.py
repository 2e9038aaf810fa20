"""What becomes of a drift and of a bracket in a smaller filtration."""

from __future__ import annotations

from symcalc import terms as tm
from symcalc.calculation import calculate
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import apply_to_sides, establish
from symcalc.model.model import Model
from symcalc.terms import E, F, Has, Process, always, equal, integral
from theorems.lemma import lemma
from theorems.rules.conditioning import tower
from theorems.rules.filtering import constant_martingale
from theorems.rules.local_martingales import sum_of_integrals
from theorems.rules.martingales import martingale_mean, martingale_property
from theorems.rules.projections import tower_under_integral

K = tm.Filtration("K")


def less_drift(process: Process, rate: Process) -> Process:
    return tm.path(lambda t: process(t) - integral(rate, 0, t))


def estimate(process: Process, filtration: tm.Filtration = K) -> Process:
    """The conditional mean of the current value."""
    return tm.path(lambda t: E(process(t), filtration(t)))


@lemma("filtering.projected_drift")
def projected_drift(m: Model) -> Fact:
    X, g = m.process("X"), m.process("g")
    m.assume(tm.Contains(F, K), Has(M := less_drift(X, g), "martingale"))
    seen = less_drift(estimate(X), estimate(g))

    n = m.assuming()
    s, t = n.times("s <= t")
    step = M(t) - M(s)
    fair = establish(n, equal(E(step, F(s)), 0), martingale_mean(M, t, F(s)))
    fair = apply_to_sides(n, fair, lambda x: E(x, K(s)))
    projected = (
        calculate(n, E(seen(t), K(s)))
        .equals(seen(s) + E(step, K(s)), tower, tower_under_integral)
        .equals(seen(s) + fair.left, tower)
        .equals(seen(s), fair)
    )
    return establish(m, Has(seen, "martingale", K), martingale_property(projected.done(), s, t))


@lemma("filtering.projected_bracket")
def projected_bracket(m: Model) -> Fact:
    X, Y, g, h, k = (m.process(name) for name in "XYghk")
    m.assume(Has(Y, "continuous"), Has(Y, "adapted", K), tm.Contains(F, K))
    pairs = (X, g), (Y, h), (tm.path(lambda t: X(t) * Y(t)), k)
    m.assume(*(Has(less_drift(*pair), "martingale") for pair in pairs))
    m.know(*(projected_drift.at(m, X=process, g=rate) for process, rate in pairs))
    signal, news, both = (less_drift(*map(estimate, pair)) for pair in pairs)

    bracket = tm.Covariation(estimate(X), Y)
    rate = tm.path(
        lambda t: estimate(k)(t) - estimate(X)(t) * estimate(h)(t) - Y(t) * estimate(g)(t)
    )
    parts = (
        (tm.path(1), both),
        (tm.path(lambda t: -Y(t)), signal),
        (tm.path(lambda t: -estimate(X).left(t)), news),
    )
    fair = establish(
        m, Has(less_drift(bracket, rate), "local martingale", K), sum_of_integrals(*parts)
    )
    return establish(
        m,
        always(lambda t: equal(bracket(t), integral(rate, 0, t))),
        fair,
        constant_martingale(fair.statement),
    )
