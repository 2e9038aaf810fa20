"""The boundary value problem of the bond of Black and Cox."""

from sympy import S, exp, log, sqrt

from derivations import result
from derivations.catalogue.structural.black_cox_bond import closed_form, constants
from symcalc import Fact, Model, NormalCdf, equal, establish
from symcalc.terms import Derivative, Limit, fresh, path, substitute
from theorems.rules.real_functions import limit_laws


@result(
    "structural.black_cox_pde",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Sec. 2.2",
)
def black_cox_pde(m: Model) -> dict[str, Fact]:
    """The price of Black and Cox solves the pricing equation, and contains that of Merton."""
    t, T = m.times("t < T")
    r, gamma, beta1, beta2, kappa, sigma, K, L = constants(m)
    v, x, s = m.constant("v", positive=True), fresh(), T - t
    face, late, early = closed_form(m, v, s)
    u = m.define("u", face + beta1 * late + beta2 * early, [v, t])

    slope = Derivative(x, u(x, t), v)
    drift = Derivative(x, u(v, x), t) + (r - kappa) * v * slope
    drift += (sigma * v) ** 2 / 2 * Derivative(v, slope, v)
    barrier, at_maturity = K * exp(-gamma * s), Limit(x, u(v, x), T, "below")
    safe = m.assuming(equal(K, L), equal(gamma, r), equal(beta2, 1))

    # Along this route to infinity, the square root in the price is a rational function.
    route = path(lambda y: r - kappa + sigma**2 / 2 + sigma**2 * y - kappa / (2 * y))
    d = (log(v / L) + (r - kappa + sigma**2 / 2) * s) / (sigma * sqrt(s))
    merton = v * exp(-kappa * s) * NormalCdf(-d) + L * exp(-r * s) * NormalCdf(d - sigma * sqrt(s))
    remote = Limit(x, substitute(face + late + early, {gamma: x}), S.Infinity, "below")
    return {
        "equation": establish(m, equal(drift, r * u(v, t))),
        "at the barrier": establish(m, equal(u(barrier, t), beta2 * barrier)),
        "solvent at maturity": establish(m.assuming(v > L), equal(at_maturity, L), limit_laws),
        "insolvent at maturity": establish(
            m.assuming(v > K, v < L), equal(at_maturity, beta1 * v), limit_laws
        ),
        "riskless": establish(safe, equal(u(v, t), L * exp(-r * s))),
        "Merton": establish(m, equal(remote, merton), limit_laws(route)),
    }
