"""Pricing with an intensity, and with a hazard process."""

from sympy import Min, exp, log

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    P,
    always,
    calculate,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.terms import Limit, StoppingTime, fresh, path
from theorems import Quantity, prove, quantity
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import condition_on, split_at_default
from theorems.rules.optimality import signed_drift
from theorems.rules.shapes import survival
from theorems.rules.short_time import initial_slope


@result(
    "information.first_jump_compensator",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Examples 2.1 and 2.2",
)
def first_jump_compensator(m: Model) -> dict[str, Fact]:
    """The compensator and the law of the first jump of a Cox process."""
    T, lam = m.time("T"), m.process("lam", cadlag=False)
    tau = m.cox_time(lam)
    M = m.define(
        "M", lambda t: indicator(tau <= t) - integral(lambda u: lam(u) * indicator(u <= tau), 0, t)
    )
    return {
        "compensator": prove(m, Has(M, "martingale", m.enlargement("G", tau))),
        "law": prove(m, equal(probability(tau <= T), 1 - E(exp(-integral(lam, 0, T))))),
    }


@result(
    "information.dss_jump_correction",
    source="Okhrati, Credit Risk Modeling under Jump Processes, after (2.8)",
)
def dss_jump_correction(m: Model) -> dict[str, Fact | Quantity]:
    """Discounting at the stopped intensity misprices a bond by the mean jump at default."""
    (t, T), lam = m.times("t <= T"), m.constant("lam", positive=True)
    tau = m.cox_time(lam)
    full, alive = m.enlargement("G", tau), indicator(t < tau)
    before = path(lambda u: (1 + exp(-2 * lam * (T - u))) / 2)
    W = exp(lam * Min(t, tau)) * E(exp(-lam * Min(T, tau)), full(t))
    value = prove(m, equal(W, alive * before(t) + indicator(tau <= t)))
    mean = E((1 - before(tau)) * indicator(t < tau, tau <= T), full(t))
    jump = prove(m, equal(mean, alive * (1 - exp(-lam * (T - t))) ** 2 / 2))
    bond = prove(m, equal(probability(T < tau, given=full(t)), alive * exp(-lam * (T - t))))
    return {
        "correction": quantity(m, jump, on=[t < tau]),
        "discounted value": value,
        "price": establish(m, equal(bond.left, alive * (W - mean)), bond, value, jump),
    }


@result(
    "information.hazard_pricing_rule",
    source="Okhrati, Credit Risk Modeling under Jump Processes, (3.4) to (3.8)",
)
def hazard_pricing_rule(m: Model) -> dict[str, Fact]:
    """A survival claim is priced by discounting with the hazard process."""
    (t, T), tau = m.times("t <= T"), m.random_time()
    full, G = m.enlargement("G", tau), m.define("G", survival(tau))
    m.assume(Has(G, "positive"))
    H, Gamma = m.variable("H", measurable=F(T)), m.define("Gamma", lambda u: -log(G(u)))
    alive, claim = indicator(t < tau), H * indicator(T < tau)
    ratio = calculate(m, E(claim, full(t))).equals(alive * E(claim, F(t)) / G(t), by_key_lemma)
    discounted = ratio.equals(
        alive * exp(Gamma(t)) * E(H * exp(-Gamma(T)), F(t)), condition_on(F(T))
    )
    return {"price": discounted.done(), "ratio": ratio.done()}


@result(
    "information.hazard_rate_is_intensity",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Prop. 3.1",
)
def hazard_rate_is_intensity(m: Model) -> Fact:
    """The rate of an absolutely continuous hazard process is the intensity."""
    tau, lam = m.random_time(), m.process("lam", "nonnegative", "bounded", cadlag=False)
    full, G = m.enlargement("G", tau), m.define("G", survival(tau))
    m.assume(always(lambda t: equal(G(t), exp(-integral(lam, 0, t)))))
    M = m.define(
        "M", lambda t: indicator(tau <= t) - integral(lambda u: lam(u) * indicator(u < tau), 0, t)
    )
    return prove(m, Has(M, "martingale", full))


@result(
    "information.short_spread_is_intensity",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Props. 3.2 and 3.3",
)
def short_spread_is_intensity(m: Model) -> dict[str, Fact]:
    """The short spread of a bond without recovery is the intensity of default."""
    t, tau, lam, T = m.t, m.random_time(), m.process("lam", "bounded", "nonnegative"), fresh()
    M = m.define("M", lambda u: indicator(tau <= u) - integral(lam, 0, Min(u, tau)))
    m.assume(StoppingTime(tau, F), Has(M, "martingale"))
    alive, survives = indicator(t < tau), probability(T < tau, given=F(t))
    limits = {"spread": -log(survives), "chance of default": probability(tau <= T, given=F(t))}
    return {
        name: establish(
            m, equal(alive * Limit(T, x / (T - t), t, "above"), alive * lam(t)), initial_slope
        )
        for name, x in limits.items()
    }


@result(
    "information.dss_pricing_formula",
    source="Okhrati, Credit Risk Modeling under Jump Processes, (2.7) and (2.8), corrected",
)
def dss_pricing_formula(m: Model) -> Fact:
    """Discounting by the compensator prices a survival claim, but for the jump at default."""
    t, T = m.times("t <= T")
    tau, X = m.random_time(), m.variable("H", measurable=F(T), bounded=True)
    A = m.process("A", "continuous", "increasing", "nonnegative")
    Lambda = m.define("Lambda", lambda u: A(Min(u, tau)))
    m.assume(StoppingTime(tau, F), Has(lambda u: indicator(tau <= u) - Lambda(u), "martingale"))
    K = m.process("K", "martingale", "bounded")
    m.assume(equal(K(T), X * exp(-Lambda(T))))
    W = m.define("W", lambda u: exp(Lambda(u)) * K(u))
    paid = path(lambda u: indicator(tau <= u) * W.jump(tau))
    N = m.define("N", lambda u: indicator(u < tau) * W(u) + paid(u))
    fair = establish(m, equal(E(N(T), F(t)), N(t)), signed_drift(N, T, F(t), P, "="))
    price = calculate(m, E(X * indicator(T < tau), F(t)))
    price = price.equals(E(N(T), F(t)) - E(paid(T), F(t))).equals(N(t) - E(paid(T), F(t)), fair)
    return price.equals(indicator(t < tau) * (W(t) - E(paid(T), F(t))), split_at_default).done()
