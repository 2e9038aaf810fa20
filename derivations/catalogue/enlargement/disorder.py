"""A default that is seen only as a change in the drift of an observation."""

from sympy import exp

from derivations import result
from symcalc import (
    E,
    Fact,
    Has,
    Model,
    P,
    always,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.terms import DualProjection
from theorems import evaluate
from theorems.rules.conditioning import condition_on
from theorems.rules.filtering import innovation_representation
from theorems.rules.martingales import levy, zero_drift
from theorems.rules.projections import compensator
from theorems.rules.shapes import default_indicator, survival
from theorems.search.observations import with_filters


@result(
    "enlargement.disorder",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 7.2.5",
)
def disorder(m: Model) -> dict[str, Fact]:
    """The Azema supermartingale of the time at which a drift changes."""
    (t, T), (a, b) = m.times("t <= T"), m.constants("a b")
    (lam, sigma), W = m.constants("lam sigma", positive=True), m.brownian("W")
    full = m.enlargement("G", tau := m.cox_time(lam))
    drift = a + b * indicator(tau < t)
    Y = m.sde("Y", lambda _: drift * d(t) + sigma * d(W), start=0, filtration=full)
    seen = m.observation("Y", Y)
    Z = m.define("Z", survival(tau, seen))
    B = m.define("B", lambda t: (Y(t) - integral(lambda u: a + b * (1 - Z(u)), 0, t)) / sigma)
    U = m.define("U", lambda t: exp(-b * Y(t) / sigma**2 + (b**2 + 2 * a * b) * t / (2 * sigma**2)))
    odds = lam * exp(lam * t) / U(t) * integral(lambda u: exp(-lam * u) * U(u), 0, t)

    n = with_filters(m, Z(t))
    change = -lam * Z(t) * d(t) - b / sigma * Z(t) * (1 - Z(t)) * d(B)
    dual = DualProjection(default_indicator(tau), "predictable", seen, P)
    informed = evaluate(m, probability(T < tau, given=full(t)))
    later = (
        calculate(m, probability(T < tau, given=seen(t)))
        .equals(E(informed.left, seen(t)), condition_on(full(t)))
        .equals(Z(t) * exp(-lam * (T - t)), informed)
    )
    return {
        "survival": establish(n, equal(Z(t), 1 / (1 + odds)), innovation_representation),
        "innovation": establish(n, Has(B, "brownian", seen), levy, zero_drift),
        "dynamics": establish(n, equal(d(Z), change), innovation_representation),
        "intensity": establish(
            n, always(lambda t: equal(dual(t), lam * integral(Z, 0, t))), compensator
        ),
        "later survival": later.done(),
    }
