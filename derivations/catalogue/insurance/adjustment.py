"""The rate at which the probability of ruin falls when the insurer invests."""

from sympy import S, exp

from derivations import result
from derivations.catalogue.insurance.investment import invested
from symcalc import Fact, Model, P, equal, establish
from symcalc.terms import Integrable
from theorems import hjb
from theorems.search.strategy import INTEGRATION


@result(
    "insurance.investment_adjustment_coefficient",
    source="Hipp, Stochastic Control with Application in Insurance, Sec. 3, corrected",
)
def investment_adjustment_coefficient(m: Model) -> dict[str, Fact]:
    """The least drift of an exponential of the surplus, and where that is zero."""
    t, R, n = m.t, m.constant("R", positive=True), m.assuming()
    U, A, nu = invested(m)
    lam, c, a, b, k = (m.names[x] for x in ("lam", "c", "a", "b", "m"))
    growth = nu(lambda y: exp(R * y))
    m.assume(Integrable(growth, P))
    problem = hjb(m, lambda u: exp(-R * U(u)), [A], minimise=True, guess=[a / (b**2 * R)])
    least = exp(-R * U(t)) * (growth - lam - c * R - k)

    lam, c, theta, k = n.constants("lam c theta m", positive=True)
    n.assume(R < theta)
    _, claims = n.levy("J", sizes=(0, S.Infinity), density=lambda y: lam * theta * exp(-theta * y))
    gap = (theta - R) * (claims(lambda y: exp(R * y)) - lam - c * R - k)
    return {
        "drift": problem.drift,
        "least": problem.best.bound,
        "amount": problem.best.attained,
        "equation": establish(m, equal(problem.best.value, least)),
        "exponential claims": establish(
            n, equal(gap, c * R**2 + (lam + k - c * theta) * R - k * theta), INTEGRATION
        ),
    }
