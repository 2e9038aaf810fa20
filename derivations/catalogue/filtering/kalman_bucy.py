"""The filter of Kalman and Bucy."""

from sympy import exp, log, sqrt

from derivations import result
from derivations.catalogue.filtering.setting import LINEAR, noises, normal_prior
from symcalc import E, Fact, Has, Model, d, equal, establish, integral
from symcalc.terms import Relation
from theorems import Quantity, quantity
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import levy, zero_drift
from theorems.search.observations import with_filters


@result(
    "filtering.kalman_bucy_variance",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (5) to (7)",
)
def kalman_bucy_variance(m: Model) -> dict[str, Fact | Quantity]:
    """The filter of a linear signal, and the variance of its error."""
    t, (a, c, x0), sigma = m.t, m.constants("a c x0"), m.constant("sigma", nonnegative=True)
    m.assume(Relation(c, "!=", 0))
    full, (B, W) = noises(m, "B W")
    xi = normal_prior(m, "xi", full, x0, sigma**2)
    V = m.sde("V", lambda V: a * (xi + V(t)) * d(t) + d(B), start=0, filtration=full)
    X = m.define("X", lambda t: xi + V(t))
    Y = m.sde("Y", lambda _: c * X(t) * d(t) + d(W), filtration=full)
    seen = m.observation("Y", Y)
    mean = m.define("X_hat", lambda t: E(X(t), seen(t)))
    Sigma = m.define("Sigma", lambda t: E(X(t) ** 2, seen(t)) - mean(t) ** 2)
    w = m.define("w", sqrt(a**2 + c**2))
    even, odd = 1 + exp(-2 * w * t), 1 - exp(-2 * w * t)
    closed = (w * sigma**2 * even + (1 + a * sigma**2) * odd) / (
        w * even + (c**2 * sigma**2 - a) * odd
    )

    n = with_filters(m, Sigma(t))
    learning = a * mean(t) * d(t) + c * Sigma(t) * (d(Y) - c * mean(t) * d(t))
    riccati = (1 + 2 * a * Sigma(t) - c**2 * Sigma(t) ** 2) * d(t)
    variance = establish(n, equal(Sigma(t), closed), *LINEAR)
    alpha, beta = (w + a) / c**2, (w - a) / c**2
    growth = (sigma**2 + beta) / (alpha - sigma**2) * exp(2 * w * t)
    moving = m.assuming(Relation(sigma**2, "!=", alpha))
    return {
        "variance": quantity(m, variance, inputs={"sigma": sigma}),
        "mean": establish(n, equal(d(mean), learning), *LINEAR),
        "Riccati equation": establish(n, equal(d(Sigma), riccati), *LINEAR),
        "away from the stationary start": establish(
            moving, equal(Sigma(t), (growth * alpha - beta) / (growth + 1)), variance
        ),
    }


@result(
    "filtering.hidden_drift_separation",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (12)",
)
def hidden_drift_separation(m: Model) -> dict[str, Fact]:
    """A stock with a hidden drift, in the filtration of its price."""
    t, (kappa, theta, phi, mu0) = m.t, m.constants("kappa theta phi mu0")
    sigma, rho = m.constant("sigma", positive=True), m.constant("rho", between=(-1, 1))
    full, (W, B) = noises(m, "W B", rho)
    xi = normal_prior(m, "xi", full, mu0, m.constant("v", nonnegative=True))
    V = m.sde(
        "V", lambda V: kappa * (theta - xi - V(t)) * d(t) + phi * d(B), start=0, filtration=full
    )
    mu = m.define("mu", lambda t: xi + V(t))
    S = m.sde("S", lambda S: S(t) * (mu(t) * d(t) + sigma * d(W)), filtration=full)
    m.assume(S(0) > 0)
    seen = m.observation("S", S)
    mean = m.define("mu_hat", lambda t: E(mu(t), seen(t)))
    Sigma = m.define("Sigma", lambda t: E(mu(t) ** 2, seen(t)) - mean(t) ** 2)
    Z = m.define("Z", lambda t: (log(S(t) / S(0)) - integral(mean, 0, t)) / sigma + sigma * t / 2)

    n, gain = with_filters(m, Sigma(t)), Sigma(t) / sigma + rho * phi
    return {
        "drift": establish(
            n, equal(d(mean), kappa * (theta - mean(t)) * d(t) + gain * d(Z)), *LINEAR
        ),
        "variance": establish(
            n, equal(d(Sigma), (phi**2 - 2 * kappa * Sigma(t) - gain**2) * d(t)), *LINEAR
        ),
        "price": establish(m, equal(d(S), S(t) * (mean(t) * d(t) + sigma * d(Z))), ito_lemma),
        "surprise": establish(m, equal(d(Z), (mu(t) - mean(t)) / sigma * d(t) + d(W)), ito_lemma),
        "innovation": establish(n, Has(Z, "brownian", seen), levy, zero_drift),
    }
