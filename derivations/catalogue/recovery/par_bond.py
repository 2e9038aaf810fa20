"""A zero-coupon bond that recovers a fraction of its face value at default."""

from sympy import Expr, S, exp

from derivations import result
from derivations.catalogue.hazard.claim_price import claim_price
from symcalc import E, F, Fact, Model, always, calculate, equal, indicator, integral
from symcalc.terms import Process, Relation, is_random, path
from theorems import Quantity, quantity
from theorems.rules.differentials import ito_lemma
from theorems.rules.shapes import survival
from theorems.search.strategy import PATHWISE


@result(
    "recovery.par_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Secs. 3.1 and 3.2",
)
def par_bond(m: Model) -> dict[str, Fact | Quantity]:
    """A bond with recovery of par value."""
    t, T = m.times("t <= T")
    delta = m.constant("delta", between=(0, 1))

    def price(n: Model, tau: Expr, r: Process, gamma: Process) -> Fact:
        bank = path(lambda u: exp(-integral(r, t, u)))
        flows = delta * bank(tau) * indicator(t < tau, tau <= T) + bank(T) * indicator(tau > T)
        discount = path(lambda u: exp(-integral(lambda v: r(v) + gamma(v), t, u)))
        value = delta * integral(lambda u: gamma(u) * discount(u), t, T) + discount(T)
        general = claim_price.at(
            n, "by the compensator", *PATHWISE, r=r, Z=delta, C=S.Zero, X=S.One
        )
        return (
            calculate(n, E(flows, n.enlargement("G", tau)(t)))
            .then(general)
            .by(*PATHWISE)
            .equals(indicator(t < tau) * (E(value, F(t)) if is_random(value) else value))
            .done()
        )

    n = m.assuming()
    tau, r, gamma = (
        n.random_time(),
        n.process("r", cadlag=False),
        n.process("gamma", "nonnegative", cadlag=False),
    )
    n.assume(always(lambda t: equal(survival(tau)(t), exp(-integral(gamma, 0, t)))))
    random = price(n, tau, r, gamma)

    n = m.assuming()
    r, gamma = n.constant("r"), n.constant("gamma", nonnegative=True)
    tau, s = n.cox_time(gamma), T - t
    flat = price(n, tau, path(r), path(gamma))
    closed = delta * gamma * (1 - exp(-(r + gamma) * s)) / (r + gamma) + exp(-(r + gamma) * s)
    generic, singular = (
        calculate(n.assuming(Relation(r + gamma, op, 0)), flat.left).then(flat)
        for op in ("!=", "=")
    )

    r, gamma = m.function("r"), m.function("gamma", nonnegative=True)
    tau = m.cox_time(gamma)
    return {
        "price": quantity(m, price(m, tau, path(r), path(gamma)), on=[t < tau]),
        "random intensity": random,
        "constants": generic.equals(indicator(t < tau) * closed, ito_lemma).done(),
        "zero total rate": singular.equals(
            indicator(t < tau) * (1 + delta * n.names["gamma"] * s)
        ).done(),
    }
