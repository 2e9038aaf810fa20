"""Recovery of market value with a square-root intensity."""

from sympy import S, exp, sqrt

from derivations import result
from derivations.catalogue.recovery.frmv import frmv, price_equation
from symcalc import E, Fact, Model, always, calculate, d, equal, indicator, integral
from symcalc.terms import path
from theorems import Quantity, compute, quantity
from theorems.search.strategy import PATHWISE


@result(
    "recovery.frmv_cir_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 3.5",
)
def frmv_cir_bond(m: Model) -> dict[str, Fact | Quantity]:
    """A bond with recovery of market value and a Cox-Ingersoll-Ross intensity."""
    t, T, W = m.t, m.time("T"), m.brownian("W")
    r, delta = m.constant("r"), m.constant("delta", between=(0, 1))
    kappa, theta, sigma = m.constants("kappa theta sigma", positive=True)
    lam = m.sde("lam", lambda x: kappa * (theta - x(t)) * d(t) + sigma * sqrt(x(t)) * d(W))
    m.assume(lam(0) >= 0)
    closed = compute(m, E(exp(-integral(lambda u: r + (1 - delta) * lam(u), 0, T))))

    n = m.assuming()
    tau, value = n.cox_time(lam), n.process("S_tilde")
    n.enlargement("G", tau)
    worth = path(lambda t: price_equation(n, value, path(r), path(delta), S.One, t))
    n.assume(always(lambda t: equal(indicator(t < tau) * value(t), worth(t)), until=T))
    general = frmv.at(n, "pre-default value", *PATHWISE, r=r, gamma=lam, delta=delta, X=1, t=0)
    return {
        "price": quantity(m, closed, inputs={"lam0": lam(0)}),
        "pre-default value": calculate(n, value(0)).then(general).then(closed).done(),
    }
