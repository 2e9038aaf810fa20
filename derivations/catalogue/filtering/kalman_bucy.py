"""The filter of Kalman and Bucy."""

from sympy import exp, sqrt

from derivations import result
from symcalc import Fact, Has, Model, always, d, equal, establish, integral
from symcalc.terms import Relation, path
from theorems import Quantity, quantity
from theorems.rules.differentials import unique_solution
from theorems.rules.martingales import zero_drift


@result(
    "filtering.kalman_bucy_variance",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (5) to (7)",
    partial="the filter equation; its gain and the Riccati equation are the starting point",
)
def kalman_bucy_variance(m: Model) -> dict[str, Fact | Quantity]:
    """The variance of the error of the filter."""
    t, (a, c), sigma = m.t, m.constants("a c"), m.constant("sigma", nonnegative=True)
    m.assume(Relation(c, "!=", 0))
    Sigma = m.sde("Sigma", lambda x: (1 + 2 * a * x(t) - c**2 * x(t) ** 2) * d(t), start=sigma**2)
    w = m.define("w", sqrt(a**2 + c**2))
    even, odd = (path(lambda u, k=k: 1 + k * exp(-2 * w * u)) for k in (1, -1))  # type: ignore[misc]
    above = path(lambda u: w * sigma**2 * even(u) + (1 + a * sigma**2) * odd(u))
    below = path(lambda u: w * even(u) + (c**2 * sigma**2 - a) * odd(u))
    solved = establish(m, always(lambda u: equal(Sigma(u), above(u) / below(u))), unique_solution)

    # The signal less its estimate, whose gain on the innovation is c Sigma.
    n = m.assuming()
    B, W = n.brownians("B W")
    e = n.sde("e", lambda e: a * e(t) * d(t) + d(B) - c * Sigma(t) * (c * e(t) * d(t) + d(W)))
    weight = path(lambda u: exp(2 * integral(lambda s: c**2 * Sigma(s) - a, 0, u)))
    steady = Has(lambda u: weight(u) * (e(u) ** 2 - Sigma(u)), "local martingale")
    return {
        "variance": quantity(
            m, establish(m, equal(Sigma(t), above(t) / below(t)), solved), inputs={"sigma": sigma}
        ),
        "squared error": establish(n, steady, zero_drift),
    }
