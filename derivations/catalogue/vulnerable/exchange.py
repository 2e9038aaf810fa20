"""A vulnerable option to exchange one stock for another."""

from sympy import Expr, Max, exp, log, sqrt

from derivations import result
from derivations.catalogue.vulnerable.calls import paid, quadrants
from symcalc import E, Fact, Model, calculate, d
from symcalc.terms import BivariateNormalCdf, Named
from theorems import Quantity, quantity


def constants(m: Model) -> None:
    m.constants("S1 S2 Y0 D T gamma1 gamma2 sigma", positive=True)
    m.constant("r")
    m.constant("beta", between=(0, 1))
    a, b, c = m.constants("rho12 rho13 rho23")
    m.assume(a > -1, a < 1, a**2 + b**2 + c**2 < 1 + 2 * a * b * c)


def two_stocks(m: Model, drift: Expr) -> tuple[Named, Named, Named]:
    """The stocks and the writer's assets, which have a constant drift under the pricing measure."""
    t, r, Y0, sigma = (m.names[x] for x in ("t", "r", "Y0", "sigma"))
    S1, S2, g1, g2 = (m.names[x] for x in ("S1", "S2", "gamma1", "gamma2"))
    r12, r13, r23 = (m.names[x] for x in ("rho12", "rho13", "rho23"))
    W1, W2, W3 = m.brownians("W1 W2 W3", [[1, r12, r13], [r12, 1, r23], [r13, r23, 1]])
    Sigma = m.define("Sigma", sqrt(g1**2 + g2**2 - 2 * r12 * g1 * g2))
    m.define("varrho", (g1 * r13 - g2 * r23) / Sigma)
    return (
        m.sde("X1", lambda x: x(t) * (r * d(t) + g1 * d(W1)), start=S1),
        m.sde("X2", lambda x: x(t) * (r * d(t) + g2 * d(W2)), start=S2),
        m.sde("Y", lambda x: x(t) * (drift * d(t) + sigma * d(W3)), start=Y0),
    )


def exchange_price(m: Model, drift: Expr) -> Fact:
    """The price when the writer's assets have a constant drift under the pricing measure."""
    first, second, Y = two_stocks(m, drift)
    r, T, D, Y0, sigma, Sigma = (m.names[x] for x in ("r", "T", "D", "Y0", "sigma", "Sigma"))
    S1, S2, g1, g2 = (m.names[x] for x in ("S1", "S2", "gamma1", "gamma2"))
    r13, r23, rho, s = *(m.names[x] for x in ("rho13", "rho23", "varrho")), sigma * sqrt(T)

    def leg(start: Expr, sign: int, c: Expr) -> Expr:
        a = (log(S1 / S2) + sign * Sigma**2 * T / 2) / (Sigma * sqrt(T))
        b = (log(Y0 / D) + (drift + c - sigma**2 / 2) * T) / s
        short = exp((drift + c) * T) * BivariateNormalCdf(a + rho * s, -b - s, -rho)
        return start * (BivariateNormalCdf(a, b, rho) + (1 - m.names["beta"]) * Y0 / D * short)

    closed = leg(S1, 1, sigma * g1 * r13) - leg(S2, -1, sigma * g2 * r23)
    price = calculate(m, exp(-r * T) * E(Max(first(T) - second(T), 0) * paid(m, Y(T))))
    return price.equals(closed, *quadrants(m)).done()


@result("vulnerable.exchange", source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. 2.4")
def exchange(m: Model) -> Quantity:
    """The exchange option, when the writer's assets are traded."""
    constants(m)
    return quantity(m, exchange_price(m, m.names["r"]))
