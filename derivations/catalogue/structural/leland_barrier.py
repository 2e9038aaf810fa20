"""The default barrier that shareholders choose."""

from sympy import Expr

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish
from symcalc.terms import Derivative, Relation, fresh, path
from theorems import Quantity, quantity
from theorems.rules.real_functions import first_derivative_test


@result(
    "structural.leland_barrier",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Sec. 2.2",
)
def leland_barrier(m: Model) -> dict[str, Fact | Quantity]:
    """The barrier that maximises the value of equity, with a tax shield on the coupon."""
    c, r, sigma = m.constants("c r sigma", positive=True)
    theta = m.constant("theta", nonnegative=True)
    m.assume(theta < 1)
    alpha, x = m.define("alpha", 2 * r / sigma**2), fresh()
    best = m.define("v_star", (1 - theta) * c / r * alpha / (alpha + 1))
    barrier = calculate(m, best).equals((1 - theta) * c / (r + sigma**2 / 2))

    def equity(V: Expr, v: Expr) -> Expr:
        q = (v / V) ** alpha
        return V - (1 - theta) * c / r * (1 - q) - v * q

    n = m.assuming()
    V, v = n.constants("V v_bar", positive=True)
    n.assume(best < V, v < V, Relation(v, "!=", best))
    choice = path(lambda y: equity(V, y))
    untaxed = calculate(n.assuming(equal(theta, 0)), V - choice(best))
    return {
        "barrier": quantity(m, barrier.done(), inputs={"tax": theta}),
        "first-order condition": establish(n, equal(Derivative(x, choice(x), best), 0)),
        "maximum": establish(n, choice(v) < choice(best), first_derivative_test(choice, best, v)),
        "smooth fit": establish(m, equal(Derivative(x, equity(x, best), best), 0)),
        "debt without tax": untaxed.equals(c / r - best ** (alpha + 1) / (alpha * V**alpha)).done(),
    }
