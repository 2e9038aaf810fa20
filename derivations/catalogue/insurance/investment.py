"""An insurer in Lundberg's model who invests in a stock."""

from sympy import Expr, log, sqrt

from derivations import result
from symcalc import Fact, Model, calculate, d, equal, establish, indicator
from symcalc.terms import Derivative, Relation, fresh
from symcalc.terms.roots import Root
from theorems import Quantity, generator, quantity


@result(
    "insurance.investment_hjb",
    source="Hipp, Stochastic Control with Application in Insurance, (11) to (13)",
    partial="several stocks, and the system for U; the HJB equation is the starting point",
)
def investment_hjb(m: Model) -> dict[str, Fact]:
    """The amount that maximises the generator of the surplus, and the equation that is left."""
    t, (a, A, s), (b, c, lam) = m.t, m.constants("a A s"), m.constants("b c lam", positive=True)
    V, g, W = m.function("V", "s"), m.function("g", "s"), m.brownian("W")
    slope, bend = V(s).diff(s), V(s).diff(s, 2)
    m.assume(slope > 0, bend < 0)
    between_claims = m.sde("R", lambda _: c * d(t) + A * (a * d(t) + b * d(W)))
    H = lam * (g(s) - V(s)) + generator(m, lambda _, x: V(x), {s: between_claims})
    best, most = (
        -a * slope / (b**2 * bend),
        lam * (g(s) - V(s)) + c * slope - a**2 * slope**2 / (2 * b**2 * bend),
    )
    square = calculate(m, H).equals(most + b**2 * bend * (A - best) ** 2 / 2)
    return {"square": square.done(), "maximum": square.at_most(most).done()}


@result(
    "insurance.investment_exponential_amount",
    source="Hipp, Stochastic Control with Application in Insurance, (15) and (16)",
    partial="the differential equation of B is the starting point; its implicit solution is "
    "checked",
)
def investment_exponential_amount(m: Model) -> dict[str, Fact | Quantity]:
    """The best amount in the stock when claims are exponential."""
    (lam, c, theta, b), a, s = (
        m.constants("lam c theta b", positive=True),
        m.constant("a"),
        m.constant("s", nonnegative=True),
    )
    m.assume(Relation(a, "!=", 0))
    k, y = m.define("m", a**2 / (2 * b**2)), fresh()
    middle = lam + k - c * theta
    spread = sqrt(middle**2 + 4 * c * k * theta)
    R, gamma = (
        m.define("R", (spread - middle) / (2 * c)),
        m.define("gamma", (spread + middle) / (2 * c)),
    )

    def surplus(B: Expr) -> Expr:
        return -(gamma * log(1 - R * B) + R * log(1 + gamma * B)) / (theta * (R + gamma))

    n = m.assuming()
    B = n.constant("B", positive=True)
    n.assume(R * B < 1)
    separated = establish(
        n, equal(Derivative(y, surplus(y), B) * c * (1 - R * B) * (1 + gamma * B), k * B)
    )
    amount = a / b**2 * indicator(s > 0) * Root(y, surplus(y) - s, 0, 1 / R)
    return {
        "amount": quantity(m, calculate(m, m.define("A_star", amount)).equals(amount).done()),
        "equation": separated,
        "exponent": establish(m, equal((lam + c * R + k) * (theta - R), lam * theta)),
    }
