"""The probability of default, as a series in the number of jumps."""

from sympy import Expr, exp, factorial

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish, integral, probability
from symcalc.terms import Sum, fresh, path
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.conditioning import monotonicity
from theorems.rules.poisson import poisson_law
from theorems.solvers.antiderivatives import antiderivative


@result(
    "levy.two_jump_approximation",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Example 5.9",
    partial="the series is the starting point; the value is an approximation, without its "
    "remainder",
)
def two_jump_approximation(m: Model) -> Quantity:
    """The series for the probability of default with exponential jumps, cut after two terms."""
    x, (mu, lam, delta, T) = (
        m.constant("x", nonnegative=True),
        m.constants("mu lam delta T", positive=True),
    )
    k, law = delta * mu, path(lambda y: 1 - exp(-delta * y))

    def one_jump(s: Expr) -> Expr:
        return lam * integral(
            lambda u: integral(
                lambda c: delta * exp(-delta * c) * law(x + mu * s - c), 0, x + mu * u
            ),
            0,
            s,
        )

    series = 1 - exp(-lam * T) * (1 + lam * integral(lambda s: law(x + mu * s) + one_jump(s), 0, T))
    v = path(lambda s: s - exp(-delta * x) * (1 - exp(-k * s)) / k)
    second = integral(
        lambda s: v(s) - exp(-delta * x - k * s) * (delta * x * s + k * s**2 / 2), 0, T
    )
    return quantity(
        m,
        establish(
            m,
            equal(series, 1 - exp(-lam * T) * (1 + lam * v(T) + lam**2 * second)),
            fundamental_theorem(antiderivative),
        ),
    )


@result(
    "levy.series_error_bound",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Sec. 5.5",
    partial="the sharper bound; that the remainder is the chance of surviving more than m jumps",
)
def series_error_bound(m: Model) -> dict[str, Fact | Quantity]:
    """The chance of surviving more than m jumps is at most that of having them."""
    count, (lam, T), k = (
        m.constant("m", positive=True, integer=True),
        m.constants("lam T", positive=True),
        fresh("k"),
    )
    N, n = m.poisson("N", lam), m.assuming()
    tail = 1 - exp(-lam * T) * Sum(k, (lam * T) ** k / factorial(k), 0, count)
    chance = establish(m, equal(probability(N(T) > count), tail), poisson_law)
    error = calculate(n, probability(T < n.random_time(), N(T) > count)).at_most(
        chance.left, monotonicity
    )
    return {"bound": quantity(m, chance), "remainder": error.then(chance).done()}
