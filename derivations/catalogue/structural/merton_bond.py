"""Merton's corporate bond."""

from sympy import Expr, Min, exp, log, sqrt

from derivations import result
from symcalc import E, F, Model, NormalCdf, calculate, d
from symcalc.terms import Named
from theorems import Quantity, quantity
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


def firm(m: Model, drift: Expr, sigma: Expr) -> Named:
    """The value of the firm: a geometric Brownian motion."""
    W = m.brownian("W")
    V = m.sde("V", lambda V: V(m.t) * (drift * d(m.t) + sigma * d(W)))
    m.assume(V(0) > 0)
    return V


@result(
    "structural.merton_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 2.1",
)
def merton_bond(m: Model) -> Quantity:
    """A bond that pays its face value or the value of the firm, whichever is less."""
    t, T = m.times("t < T")
    r, kappa = m.constants("r kappa")
    sigma, L = m.constants("sigma L", positive=True)
    V, s = firm(m, r - kappa, sigma), T - t
    d1 = m.define("d_1", (log(V(t) / L) + (r - kappa + sigma**2 / 2) * s) / (sigma * sqrt(s)))
    d2 = m.define("d_2", d1 - sigma * sqrt(s))
    closed = V(t) * exp(-kappa * s) * NormalCdf(-d1) + L * exp(-r * s) * NormalCdf(d2)
    price = calculate(m, exp(-r * s) * E(Min(V(T), L), F(t)))
    price = price.equals(closed, gaussian_mean(antiderivative))
    return quantity(m, price.done(), on=[V(t) > 0], inputs={"V": V(t)})
