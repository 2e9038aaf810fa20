"""The backward equation of exponential utility, for strategies that react to default."""

from sympy import Expr, Min, exp, log

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish
from symcalc.terms import Derivative, fresh
from symcalc.terms.roots import Root
from theorems import Quantity, quantity


@result(
    "indifference.entropy_hjb",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Lemma 3.4",
    partial="the duality with entropy; the two HJB equations are the starting point, and the "
    "amount is given by their first-order conditions",
)
def entropy_hjb(m: Model) -> dict[str, Fact | Quantity]:
    """The best amount in a stock that jumps at default, from the kernel of least entropy."""
    nu, phi, J, Jx, h = m.constants("nu phi J Jx h")
    sigma, gamma, rho, x = m.constants("sigma gamma rho x", positive=True)
    m.assume(phi > -1)
    a, y = phi**2 * gamma / sigma**2, fresh()
    gain = phi * x * Jx + J - rho * h
    c = gain - phi * (nu - phi * gamma) / sigma**2

    def cost(k: Expr) -> Expr:
        return ((nu + phi * gamma * k) / sigma) ** 2 / 2 + gamma * (
            (1 + k) * (log(1 + k) - gain) - k
        )

    n = m.assuming()
    k = n.constant("k")
    n.assume(k > -1)
    slope = establish(n, equal(Derivative(y, cost(y), k), gamma * (a * (1 + k) + log(1 + k) - c)))

    def amount(k: Expr) -> Expr:
        return (nu + phi * gamma * k - sigma**2 * x * Jx) / (rho * sigma**2)

    def drift(pi: Expr) -> Expr:
        """The terms that depend on the amount, in the relative drift of exp(-rho V - J)."""
        noise = sigma**2 * (rho * pi + x * Jx) ** 2 / 2
        return noise - rho * pi * (nu - phi * gamma) + gamma * exp(J - rho * h - rho * pi * phi)

    # The first-order condition for the amount holds wherever that for the kernel does.
    residual = exp(c - a * (1 + k)) - (1 + k)
    primal = establish(n, equal(Derivative(y, drift(y), amount(k)), -rho * phi * gamma * residual))
    best = amount(exp(Root(y, a * exp(y) + y - c, Min(c - a, 0) - 1, c + 1)) - 1)
    return {
        "amount": quantity(m, calculate(m, m.define("pi_star", best)).equals(best).done()),
        "slope in the kernel": slope,
        "slope in the amount": primal,
    }
