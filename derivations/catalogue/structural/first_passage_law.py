"""The first passage of a Brownian motion with drift."""

from sympy import Expr, S, exp, pi, sqrt

from derivations import result
from symcalc import E, Fact, Model, NormalCdf, calculate, indicator, integral, probability
from symcalc.calculation import Calculation
from symcalc.terms import Limit
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.passages import exponential_stopping, passage_event
from theorems.rules.real_functions import limit_laws
from theorems.rules.reflection import cameron_martin, reflection
from theorems.solvers.exponents import lower_root


def by_reflection(start: Calculation, value: Expr) -> Calculation:
    """Survival is an event of the minimum. The drift is taken out, and the path reflected."""
    return start.by(passage_event).by(cameron_martin).equals(value, reflection)


@result(
    "structural.first_passage_law",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Sec. 2.2",
)
def first_passage_law(m: Model) -> dict[str, Fact | Quantity]:
    """The law of the first time at which a Brownian motion with drift reaches zero."""
    x, sigma = m.constants("x sigma", positive=True)
    mu, s, W = m.constant("m"), m.time("s"), m.brownian("W")
    m.assume(s > 0)
    X = m.define("X", lambda u: x + mu * u + sigma * W(u))
    tau = m.hitting_time(lambda u: X(u) <= 0)

    def N(level: Expr, rate: Expr, u: Expr = s) -> Expr:
        return NormalCdf((level + rate * u) / (sigma * sqrt(u)))

    def law(u: Expr) -> Expr:
        return N(-x, -mu, u) + exp(-2 * mu * x / sigma**2) * N(-x, mu, u)

    def density(u: Expr) -> Expr:
        return x / (sigma * sqrt(2 * pi * u**3)) * exp(-((x + mu * u) ** 2) / (2 * sigma**2 * u))

    spread = by_reflection(calculate(m, probability(tau <= s)), law(s))
    scale = sigma * sqrt(2 * pi) / x * exp(mu * x / sigma**2)
    primitive = fundamental_theorem(lambda _, __, u: scale * law(u))
    spread = spread.equals(integral(density, 0, s), primitive)

    n = m.assuming()
    a = n.constant("a")
    w = n.define("w", sqrt(mu**2 + 2 * a * sigma**2))
    closed = sum(exp(-x * (mu + z) / sigma**2) * N(-x, z) for z in (w, -w))
    real = n.assuming(mu**2 + 2 * a * sigma**2 >= 0)
    stopped = calculate(real, E(exp(-a * tau) * indicator(tau <= s)))
    discounted = by_reflection(stopped.by(exponential_stopping(lower_root)), closed)

    n, whole = n.assuming(a > 0), exp(-x * (mu + w) / sigma**2)
    limit = calculate(n, Limit(s, closed, S.Infinity, "below")).equals(whole, limit_laws)
    transform = calculate(n, E(exp(-a * tau) * indicator(tau < S.Infinity)))

    y = m.constant("y", nonnegative=True)
    joint = by_reflection(
        calculate(m, probability(X(s) >= y, s < tau)),
        N(x - y, mu) - exp(-2 * mu * x / sigma**2) * N(-x - y, mu),
    )
    return {
        "joint law": quantity(m, joint.done()),
        "density": spread.done(),
        "discounted": discounted.done(),
        "limit": limit.done(),
        "Laplace transform": transform.equals(whole, exponential_stopping(lower_root)).done(),
    }
