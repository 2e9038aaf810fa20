"""A zero-coupon bond that recovers a fraction of its market value."""

from sympy import S, exp

from derivations import result
from derivations.catalogue.recovery.frmv import frmv, price_equation
from symcalc import Fact, Model, always, calculate, equal, establish, indicator, integral
from symcalc.terms import path
from theorems import Quantity, quantity
from theorems.rules.differentials import ito_lemma
from theorems.search.strategy import PATHWISE


@result(
    "recovery.frmv_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 3.5",
)
def frmv_bond(m: Model) -> dict[str, Fact | Quantity]:
    """A bond with recovery of market value, with deterministic rate and intensity."""
    t, T = m.times("t <= T")
    r, gamma = m.function("r"), m.function("gamma", nonnegative=True)
    delta = m.constant("delta", between=(0, 1))
    tau = m.cox_time(gamma)
    m.enlargement("G", tau)
    D = m.define("D_tilde", lambda t: exp(-integral(lambda u: r(u) + (1 - delta) * gamma(u), t, T)))
    data = {"r": path(r), "gamma": path(gamma), "delta": path(delta), "X": S.One}
    worth = price_equation(m, D, data["r"], data["delta"], S.One, t)
    price = calculate(m, worth).equals(
        indicator(t < tau) * D(t), frmv.at(m, "existence", *PATHWISE, **data)
    )

    discount = path(lambda u: exp(-integral(lambda v: r(v) + gamma(v), t, u)))
    volterra = discount(T) + delta * integral(lambda u: discount(u) * gamma(u) * D(u), t, T)

    n = m.assuming()
    value = n.process("S_tilde")
    n.assume(
        always(
            lambda t: equal(
                indicator(t < tau) * value(t),
                price_equation(n, value, data["r"], data["delta"], S.One, t),
            ),
            until=T,
        )
    )
    unique = frmv.at(n, "pre-default value", *PATHWISE, **data)
    return {
        "price": quantity(m, price.done(), on=[t < tau]),
        "integral equation": establish(m, equal(D(t), volterra), ito_lemma),
        "uniqueness": calculate(n, value(t)).then(unique).equals(D(t)).done(),
    }
