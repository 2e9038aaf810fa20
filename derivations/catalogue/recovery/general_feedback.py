"""A recovery that is any function of the pre-default value."""

from sympy import S, exp

from derivations import result
from derivations.catalogue.hazard.claim_price import claim_price
from symcalc import E, F, Fact, Has, Model, always, calculate, equal, establish, indicator, integral
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import path
from theorems.rules.conditioning import right_continuity
from theorems.rules.martingales import martingale_mean, zero_drift
from theorems.rules.projections import compensator
from theorems.rules.shapes import survival


@result(
    "recovery.general_feedback",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 3.6",
)
def general_feedback(m: Model) -> dict[str, Fact]:
    """Two backward equations for the pre-default value, whatever the predictable recovery Z.

    Z(t) = p(t, S(t-)) is the case of feedback.
    """
    t, T, tau = m.t, m.time("T"), m.random_time()
    full, X = m.enlargement("G", tau), m.variable("X", measurable=F(T))
    r, gamma = m.process("r", cadlag=False), m.process("gamma", "nonnegative", cadlag=False)
    Z, value = m.process("Z", "predictable", cadlag=False), m.process("S_tilde")
    m.assume(always(lambda t: equal(survival(tau)(t), exp(-integral(gamma, 0, t)))))
    B = m.define("B", lambda t: exp(integral(r, 0, t)))
    risky = m.define("B_tilde", lambda t: B(t) * exp(integral(gamma, 0, t)))
    flows = path(
        lambda t: indicator(t < tau, tau <= T) * Z(tau) / B(tau) + indicator(tau > T) * X / B(T)
    )
    worth = path(lambda t: B(t) * E(flows(t), full(t)))
    m.assume(always(lambda t: equal(indicator(t < tau) * value(t), worth(t)), until=T))
    income = path(lambda u: Z(u) * gamma(u) / risky(u))
    Y = m.define("Y", lambda t: risky(t) * E(integral(income, t, T) + X / risky(T), F(t)))

    k = m.assuming(t <= T)
    price = calculate(k, indicator(t < tau) * value(t)).equals(worth(t))
    price = price.then(claim_price.at(k, "by the compensator", compensator, C=S.Zero))
    alive = price.equals(indicator(t < tau) * Y(t), compensator).done()
    first = establish(k, equal(value(t), Y(t)), apply_to_sides(k, alive, lambda x: E(x, F(t))))
    at_all_times = establish(
        m, always(lambda t: equal(value(t), Y(t)), until=T), right_continuity(first, t)
    )

    N = k.define(
        "N", lambda t: Y(t) + integral(lambda u: Z(u) * gamma(u) - (r(u) + gamma(u)) * Y(u), 0, t)
    )
    martingale = establish(k, Has(N, "martingale"), zero_drift)
    fair = establish(k, equal(E(N(T), F(t)), N(t)), martingale_mean(N, T, F(t)), martingale)
    net = integral(lambda u: Z(u) * gamma(u) - (r(u) + gamma(u)) * value(u), t, T)
    second = establish(k, equal(value(t), E(net + X, F(t))), at_all_times, fair)
    return {"discounted": first, "undiscounted": second}
