"""Probabilities of ruin."""

from sympy import S, exp, sqrt

from derivations import result
from symcalc import Fact, Has, Model, d, equal, establish, integral
from symcalc.terms import Derivative, Limit, fresh, path
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.martingales import zero_drift
from theorems.rules.real_functions import limit_laws
from theorems.solvers.antiderivatives import antiderivative


@result(
    "insurance.ruin_exponential_claims",
    source="Hipp, Stochastic Control with Application in Insurance, (2) to (4)",
    partial="the equation of ruin is the starting point; its solution is checked, not shown unique",
)
def ruin_exponential_claims(m: Model) -> dict[str, Fact | Quantity]:
    """The ruin probability in Lundberg's model, with exponential claims."""
    (lam, c, theta), s, y = (
        m.constants("lam c theta", positive=True),
        m.constant("s", nonnegative=True),
        fresh(),
    )
    m.assume(c * theta > lam)
    R = m.define("R", theta - lam / c)
    psi = path(lambda x: lam / (c * theta) * exp(-R * x))
    density = path(lambda x: theta * exp(-theta * x))
    after_claim = integral(lambda x: psi(s - x) * density(x), 0, s) + integral(
        density, s, S.Infinity
    )
    equation = establish(
        m,
        equal(after_claim + c / lam * Derivative(y, psi(y), s), psi(s)),
        fundamental_theorem(antiderivative),
    )
    growth = integral(lambda x: exp(R * x) * density(x), 0, S.Infinity)
    return {
        "ruin": quantity(m, equation),
        "large surplus": establish(m, equal(Limit(y, psi(y), S.Infinity, "below"), 0), limit_laws),
        "adjustment coefficient": establish(
            m, equal(lam * growth, lam + R * c), fundamental_theorem(antiderivative)
        ),
    }


@result(
    "insurance.browne_minimal_ruin",
    source="Hipp, Stochastic Control with Application in Insurance, (8) to (10)",
    partial="optional stopping; the candidate is shown to have a drift that only the best amount "
    "removes",
)
def browne_minimal_ruin(m: Model) -> dict[str, Fact | Quantity]:
    """The least probability of ruin of a diffusive surplus that can be invested in a stock."""
    t, (alpha, a), (beta, b) = m.t, m.constants("alpha a"), m.constants("beta b", positive=True)
    s, (B, W) = m.constant("s", nonnegative=True), m.brownians("B W")
    root = sqrt(alpha**2 + a**2 * beta**2 / b**2)
    m.assume(alpha + root > 0)
    k = m.define("k", (alpha + root) / beta**2)
    A = m.process("A", "predictable", cadlag=False)
    R = m.sde("R", lambda _: alpha * d(t) + beta * d(B) + A(t) * (a * d(t) + b * d(W)), start=s)
    psi = m.define("psi", lambda u: exp(-k * R(u)))
    excess = path(lambda u: psi(u) * (b * k * A(u) - a / b) ** 2 / 2)
    return {
        "ruin": quantity(m, establish(m, equal(psi(0), exp(-k * s)))),
        "drift": establish(
            m, Has(lambda u: psi(u) - integral(excess, 0, u), "local martingale"), zero_drift
        ),
    }
