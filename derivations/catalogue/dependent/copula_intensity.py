"""Intensities when the barriers of the names are tied by a copula."""

from sympy import Expr, Min, S, exp, log

from derivations import result
from symcalc import (
    F,
    Fact,
    Has,
    Model,
    always,
    calculate,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.calculation import Calculation
from symcalc.kernel.infer import Reason
from symcalc.terms import Derivative, Process, fresh, path, substitute
from theorems import Quantity, quantity
from theorems.lemmas.compensator import jeulin_yor
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import condition_on, right_continuity
from theorems.rules.joint_laws import after_default
from theorems.rules.martingales import zero_drift
from theorems.rules.projections import compensator
from theorems.rules.shapes import survival


@result(
    "dependent.copula_intensity",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Sec. 4.2, eq. (37)",
    partial="more than two names; Gumbel's copula, "
    "which is not smooth at its edges, is put in the general formulas",
)
def copula_intensity(m: Model) -> dict[str, Fact | Quantity]:
    """Default intensities in a copula model, before and after another default."""
    t, n, everything = m.t, m.assuming(), F(S.Infinity)
    C = n.function("C", ("x", "y"))
    gamma1, gamma2 = (n.process(f"gamma{i}", "nonnegative") for i in "12")
    Z1, Z2 = (
        n.define(f"Z{i}", lambda u, x=x: exp(-integral(x, 0, u)))
        for i, x in enumerate((gamma1, gamma2), 1)
    )
    tau1, tau2 = n.random_time("tau1"), n.random_time("tau2")
    n.assume(
        always(
            lambda x: always(
                lambda y: equal(probability(x < tau1, y < tau2, given=everything), C(Z1(x), Z2(y)))
            )
        )
    )
    seen, full = n.enlargement("K", tau2), n.enlargement("G", tau1, tau2)

    def at_all_times(process: Process, form: Process, *rules: Reason) -> Fact:
        now = calculate(n, process(t)).equals(form(t), *rules).done()
        return establish(n, always(lambda u: equal(process(u), form(u))), right_continuity(now, t))

    margin = at_all_times(survival(tau2), path(lambda u: C(1, Z2(u))), condition_on(everything))
    alone = path(lambda u: gamma2(u) * Z2(u) * C(1, Z2(u)).partial(1) / C(1, Z2(u)))
    claim = Has(
        lambda u: indicator(tau2 <= u) - integral(alone, 0, Min(u, tau2)), "martingale", seen
    )
    second = establish(n, claim, jeulin_yor.at(n, tau=tau2), margin, zero_drift, compensator)

    before, after = path(lambda u: C(Z1(u), Z2(u))), path(lambda u: C(Z1(u), Z2(tau2)).partial(1))
    form = path(
        lambda u: (
            indicator(u < tau2) * before(u) / C(1, Z2(u))
            + indicator(tau2 <= u) * after(u) / C(1, Z2(tau2)).partial(1)
        )
    )
    both = establish(
        n, equal(probability(t < tau1, t < tau2, given=F(t)), before(t)), condition_on(everything)
    )
    azema = at_all_times(survival(tau1, seen), form, after_default, by_key_lemma, both, margin)
    ratios = path(
        lambda u: (
            indicator(u < tau2) * before(u).partial(0) / before(u)
            + indicator(tau2 <= u) * after(u).partial(0) / after(u)
        )
    )
    claim = Has(
        lambda u: (
            indicator(tau1 <= u)
            - integral(lambda v: gamma1(v) * Z1(v) * ratios(v), 0, Min(u, tau1))
        ),
        "martingale",
        full,
    )
    first = establish(
        n, claim, jeulin_yor.at(n, F=seen, tau=tau1), azema, second, zero_drift, compensator
    )

    theta, x, y = m.constant("theta"), fresh(), fresh()
    m.assume(theta >= 1, t > 0)
    rates = [m.function(f"gamma{i}", positive=True) for i in "12"]
    a, b = (integral(rate, 0, t) for rate in rates)
    gumbel = exp(-(((-log(x)) ** theta + (-log(y)) ** theta) ** (1 / theta)))

    def intensity(weight: Expr) -> Calculation:
        at = substitute(weight, {y: exp(-b)})
        return calculate(
            m, rates[0](t) * exp(-a) * Derivative(x, at, exp(-a)) / substitute(at, {x: exp(-a)})
        )

    Sigma = a**theta + b**theta
    alive = rates[0](t) * a ** (theta - 1) * Sigma ** (1 / theta - 1)
    jumped = intensity(Derivative(y, gumbel, exp(-b))).equals(
        alive * (1 + (theta - 1) * Sigma ** (-1 / theta))
    )
    return {
        "Gumbel after a default": quantity(m, jumped.done()),
        "Gumbel": intensity(gumbel).equals(alive).done(),
        "intensity": first,
    }
