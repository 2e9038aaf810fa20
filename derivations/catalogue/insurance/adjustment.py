"""The rate at which the probability of ruin falls when the insurer invests."""

from sympy import S, exp

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish, integral
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.solvers.antiderivatives import antiderivative


@result(
    "insurance.investment_adjustment_coefficient",
    source="Hipp, Stochastic Control with Application in Insurance, Sec. 3",
    partial="the asymptotics of ruin, and claims that are not exponential; the generator is the "
    "starting point",
)
def investment_adjustment_coefficient(m: Model) -> dict[str, Fact]:
    """The generator on an exponential, its least value over the amount, and where that is zero."""
    (lam, c, theta, b, R), (a, A) = (
        m.constants("lam c theta b R", positive=True),
        m.constants("a A"),
    )
    m.assume(R < theta)
    k = m.define("m", a**2 / (2 * b**2))
    claims = integral(lambda x: (exp(R * x) - 1) * theta * exp(-theta * x), 0, S.Infinity)
    least = R * lam / (theta - R) - c * R - k
    rate = calculate(m, lam * claims - R * (c + a * A) + (R * b * A) ** 2 / 2)
    rate = rate.equals(
        least + (R * b) ** 2 * (A - a / (b**2 * R)) ** 2 / 2, fundamental_theorem(antiderivative)
    )
    return {
        "generator": rate.done(),
        "least": rate.at_least(least).done(),
        "quadratic": establish(
            m, equal((theta - R) * least, c * R**2 + (lam + k - c * theta) * R - k * theta)
        ),
    }
