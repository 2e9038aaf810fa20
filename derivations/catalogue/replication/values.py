"""Pre-default values under a deterministic rate and intensity."""

from sympy import exp

from derivations import result
from derivations.catalogue.hazard.claim_price import claim_price
from symcalc import E, F, Fact, Model, calculate, equal, establish, indicator, integral
from symcalc.terms import Sum, fresh, path
from theorems import Quantity, evaluate, prove, quantity
from theorems.rules.martingales import terminal_value
from theorems.search.background import with_compensators
from theorems.search.strategy import PATHWISE


def _any_claim(m: Model) -> Fact:
    """With random rates and payments. The survival probability is that of a Cox time."""
    r, Z = m.process("r", cadlag=False), m.process("Z", "predictable", cadlag=False)
    C, X = (
        m.process("C", "predictable", "finite variation"),
        m.variable("X", measurable=F(m.names["T"])),
    )
    Gamma = m.process("Gamma", "continuous", "increasing")
    m.assume(equal(Gamma(0), 0))
    m.enlargement("G", tau := m.cox_time(hazard=Gamma))
    t, T, B = m.t, m.names["T"], m.define("B_hat", lambda u: exp(integral(r, 0, u) + Gamma(u)))
    income = integral(lambda u: 1 / B(u), t, T, C) + integral(lambda u: Z(u) / B(u), t, T, Gamma)
    general = claim_price.at(m, "adjusted rate", *PATHWISE)
    value = indicator(t < tau) * B(t) * E(income + X / B(T), F(t))
    return calculate(m, general.left).then(general).equals(value, *PATHWISE).done()


@result(
    "replication.predefault_value",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Props. 1.1 to 1.3",
)
def predefault_value(m: Model) -> dict[str, Fact | Quantity]:
    """The value of a promised payoff, a recovery and a dividend stream."""
    (t, T), general = m.times("t <= T"), _any_claim(m.assuming())
    r, Z, c, gamma = *(m.function(x) for x in "rZc"), m.function("gamma", nonnegative=True)
    X, tau = m.constant("X"), m.cox_time(gamma)
    discount = path(lambda u: exp(-integral(r, t, u)))
    risky = path(lambda u: discount(u) * exp(-integral(gamma, t, u)))
    now, alive = m.enlargement("G", tau)(t), indicator(t < tau)
    coupon = path(lambda u: c(u) * exp(-integral(r, 0, u)))
    paid = path(lambda s: integral(lambda u: coupon(u) * indicator(u < tau), 0, s))
    to_come = alive * integral(lambda u: coupon(u) * exp(-integral(gamma, t, u)), t, T)
    legs = (
        establish(with_compensators(m), equal(E(paid(T), now), paid(t) + to_come), terminal_value),
        evaluate(m, E(indicator(T < tau), now)),
        evaluate(m, E(recovery := Z(tau) * discount(tau) * indicator(t < tau, tau <= T), now)),
    )
    flows = (
        X * discount(T) * indicator(T < tau)
        + recovery
        + (paid(T) - paid(t)) * exp(integral(r, 0, t))
    )
    closed = X * risky(T) + integral(lambda u: risky(u) * (Z(u) * gamma(u) + c(u)), t, T)
    price = establish(m, equal(E(flows, now), alive * closed), *legs)
    return {"value": quantity(m, price, on=[t < tau]), "any claim": general}


@result(
    "replication.cds_annuity",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, (1.36)",
)
def cds_annuity(m: Model) -> Quantity:
    """The premium at equally spaced dates that pays for the protection of a default swap."""
    T, n = m.constant("T", positive=True), m.constant("n", positive=True, integer=True)
    r, gamma = m.function("r"), m.function("gamma", nonnegative=True)
    delta, tau, i = m.constant("delta", between=(0, 1)), m.cox_time(gamma), fresh("i")
    B, G = (path(lambda u, f=f: exp(-integral(f, 0, u))) for f in (r, gamma))  # type: ignore[misc]
    loss = E(B(tau) * (1 - delta * B(T) / B(tau)) * indicator(tau <= T))
    protection = prove(
        m, equal(loss, integral(lambda u: gamma(u) * B(u) * G(u), 0, T) - delta * B(T) * (1 - G(T)))
    )
    dates = Sum(i, E(B(i * T / n) * indicator(i * T / n < tau)), 1, n)
    annuity = prove(m, equal(dates, Sum(i, B(i * T / n) * G(i * T / n), 1, n)))
    fair = calculate(m, loss / dates).equals(protection.right / annuity.right, protection, annuity)
    return quantity(m, fair.done())
