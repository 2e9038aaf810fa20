"""Misprints in the replication, mean-variance hedging and indifference pricing of claims."""

from sympy import Min, Rational, exp, log

from symcalc import E, Has, d, equal, indicator, integral, probability
from symcalc.terms import Covariation, Derivative, Relation, fresh, path
from tests.errata.record import erratum

HEDGING = "Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims"
ERRATA = []


def default(m):
    (t, T), gamma = m.times("t <= T"), m.constant("gamma", positive=True)
    tau = m.cox_time(gamma)
    return t, T, gamma, tau, m.enlargement("G", tau)


def density(m):
    T, theta, W = m.constant("T", positive=True), m.constant("theta"), m.brownian("W")
    return T, theta, W, m.define("eta", lambda u: exp(-theta * W(u) - theta**2 * u / 2))


@erratum(ERRATA, "replication.predefault_bond_dynamics", HEDGING, "before Lemma 1.2")
def survival_called_default(m):
    """The ratio of the two bonds is called the probability of default by T, not of survival."""
    t, T, gamma, tau, G = default(m)
    ratio = indicator(t < tau) * exp(-gamma * (T - t))
    events = (t < tau, tau <= T), (T < tau,)
    return [equal(probability(*x, given=G(t)), ratio) for x in events]


@erratum(ERRATA, "replication.predefault_bond_dynamics", HEDGING, "Lemma 1.2")
def volatility_scaled_by_survival(m):
    """A deterministic factor is taken to change a relative volatility."""
    t, (gamma, beta), W = m.t, m.constants("gamma beta", positive=True), m.brownian("W")
    R = m.define("R", lambda u: exp(gamma * u) * exp(beta * W(u) - beta**2 * u / 2))
    return [equal(d(R), R(t) * (gamma * d(t) + x * beta * d(W))) for x in (exp(-gamma * t), 1)]


@erratum(ERRATA, "replication.predefault_bond_dynamics", HEDGING, "(1.3)")
def covariance_left_in_the_drift(m):
    """The drift of the pre-default bond keeps a covariance that the change of measure removes."""
    t, (r, gamma, b, beta), W = m.t, m.constants("r gamma b beta"), m.brownian("W")
    B = m.define("B", lambda u: exp(r * u + b * W(u) - b**2 * u / 2))
    R = m.define("R", lambda u: exp(gamma * u + beta * (W(u) - b * u) - beta**2 * u / 2))
    D = B(t) * R(t)
    return [equal(d(D), D * ((r + gamma + x) * d(t) + (b + beta) * d(W))) for x in (b * beta, 0)]


@erratum(ERRATA, "replication.three_asset_strategy", HEDGING, "after (1.26)")
def sign_of_the_recovery(m):
    """The value of a unit recovery lacks its minus sign. The rate of interest is zero here."""
    _, T, gamma, tau, _ = default(m)
    Y = m.define("Y", lambda u: exp(-gamma * (T - u)))
    value = Y(0) * integral(1, 0, T, path(lambda u: 1 / Y(u)))
    return [equal(probability(tau <= T), sign * value) for sign in (1, -1)]


@erratum(ERRATA, "replication.three_asset_strategy", HEDGING, "(1.24)", scan=True)
def numeraire_at_time_zero(m):
    """The price at t is a multiple of the numeraire at t, not at 0."""
    t, T, gamma, tau, G = default(m)
    Y = m.define("Y", lambda u: exp(-gamma * (T - u)))
    return [equal(probability(T < tau, given=G(t)), indicator(t < tau) * Y(u)) for u in (0, t)]


@erratum(ERRATA, "replication.vulnerable_bond", HEDGING, "(1.34)")
def forward_price_upside_down(m):
    """The forward price of the later bond is inverted."""
    (T, U), (r, gamma) = m.times("T < U"), m.constants("r gamma", positive=True)
    price, forward = E(exp(-r * U) * indicator(T < m.cox_time(gamma))), exp(-r * (U - T))
    return [equal(price, exp(-(r + gamma) * T) * forward**k) for k in (-1, 1)]


@erratum(ERRATA, "replication.defaultable_bond_call", HEDGING, "Prop. 1.8")
def volatility_of_the_shorter_bond(m):
    """The volatility of the ratio of two defaultable bonds omits that of survival until T."""
    (bT, bU, betaT, betaU), W = m.constants("b_T b_U beta_T beta_U"), m.brownian("W")
    short, long = (path(lambda u, x=x: exp(x * W(u))) for x in (bT + betaT, bU + betaU))
    X = m.define("X", lambda u: log(long(u) / short(u)))
    return [equal(Covariation(X, X)(m.t), (bU + betaU - bT - x) ** 2 * m.t) for x in (0, betaT)]


@erratum(ERRATA, "replication.defaultable_bond_call", HEDGING, "Cor. 1.7", scan=True)
def range_of_the_intensity(m):
    """The ratio of the two bonds holds the intensity from T to U, not from t."""
    (t, T, U), gamma = m.times("t <= T <= U"), m.function("gamma", nonnegative=True)
    short, long = (exp(-integral(gamma, t, x)) for x in (T, U))
    return [equal(log(long / short), -integral(gamma, x, U)) for x in (t, T)]


@erratum(ERRATA, "replication.jump_market_emm", HEDGING, "after (1.47)")
def sign_of_the_brownian_kernel(m):
    """The Brownian kernel has the wrong sign. The asset here does not jump."""
    (r, nu), sigma, W = m.constants("r nu"), m.constant("sigma", positive=True), m.brownian("W")
    Y = m.define("Y", lambda u: exp(nu * u + sigma * W(u) - sigma**2 * u / 2))

    def deflated(psi):
        return Has(lambda u: exp(psi * W(u) - psi**2 * u / 2 - r * u) * Y(u), "local martingale")

    return [deflated(sign * (nu - r) / sigma) for sign in (1, -1)]


@erratum(ERRATA, "meanvariance.optimal_strategy", HEDGING, "(2.6)")
def sign_of_the_drift_of_wealth(m):
    """The drift of self-financing wealth has the wrong sign."""
    t, (theta, sigma), W = m.t, m.constants("theta sigma", positive=True), m.brownian("W")
    Z = m.sde("Z", lambda Z: Z(t) * sigma * (theta * d(t) + d(W)), start=1)
    return [equal(d(Z), sigma * Z(t) * (sign * theta * d(t) + d(W))) for sign in (-1, 1)]


@erratum(ERRATA, "meanvariance.optimal_strategy", HEDGING, "after (2.9)")
def brownian_motion_of_the_martingale_measure(m):
    """The Brownian motion of the martingale measure takes off the drift that it should add."""
    T, theta, W, eta = density(m)
    return [equal(E(eta(T) * (W(T) + sign * theta * T)), 0) for sign in (-1, 1)]


@erratum(ERRATA, "meanvariance.claim_price_reference", HEDGING, "(2.18)")
def price_cut_off_at_zero(m):
    """A negative price is replaced by 0, though even a free claim then raises the least variance.

    Here the target exceeds wealth by 0.65, and the claim is survival for one year at the rate 1.
    """
    q, gap, Theta = probability(m.cox_time(1) > 1), Rational(13, 20), 1 / (exp(1) - 1)
    return [Relation(Theta * (gap - q) ** 2 + q * (1 - q), x, Theta * gap**2) for x in ("<=", ">")]


@erratum(ERRATA, "meanvariance.claim_price_reference", HEDGING, "after (2.19)")
def loss_without_its_size(m):
    """The price of the bond drops the factor by which its loss at default is counted."""
    (_, T, gamma, tau, _), (L, delta) = default(m), m.constants("L delta", positive=True)
    mean = E(L * indicator(T < tau) + delta * L * indicator(tau <= T))
    return [equal(mean, delta * L + x * exp(-gamma * T)) for x in (1, (1 - delta) * L)]


@erratum(ERRATA, "meanvariance.projection", HEDGING, "(2.30)")
def second_moment_counted_twice(m):
    """The integrand of the conditional density counts its initial value twice."""
    (T, theta, W, eta), t = density(m), m.t
    tilde = m.define("eta_tilde", lambda u: eta(u) * exp(theta**2 * (T - u)))
    moves = -theta * tilde(t) * (d(W) + theta * d(t))
    return [equal(d(tilde), x * moves) for x in (exp(theta**2 * T), 1)]


@erratum(ERRATA, "meanvariance.survival_projection", HEDGING, "after (2.44)", scan=True)
def projection_of_a_constant(m):
    """The projection of 1 has the wrong sign in an exponent, so that its cost is not 0."""
    T, theta, _, eta = density(m)
    return [equal(E(eta(T) * (1 - exp(sign * theta**2 * T) * eta(T))), 0) for sign in (1, -1)]


@erratum(ERRATA, "meanvariance.claim_variance_full", HEDGING, "Props. 2.7 and 2.9")
def orthogonal_taken_for_uncorrelated(m):
    """Variances are added as if the residual of a projection were uncorrelated with the gains.

    It is orthogonal to them, but its mean is not zero. Here the claim is 1.
    """
    T, theta, W, eta = density(m)
    R, U = exp(-(theta**2) * T) * eta(T), W(T) + theta * T
    return [equal(E(R * U) - E(R) * E(U), x) for x in (0, -theta * T * exp(-(theta**2) * T))]


@erratum(ERRATA, "indifference.hodges_reference", HEDGING, "after (3.13)")
def davis_price_swapped(m):
    """Davis's price swaps the probabilities of default and of survival."""
    (_, T, gamma, tau, _), (X1, X2) = default(m), m.constants("X1 X2")
    mean, q = E(X1 * indicator(T < tau) + X2 * indicator(tau <= T)), exp(-gamma * T)
    return [equal(mean, X1 * p + X2 * (1 - p)) for p in (1 - q, q)]


@erratum(ERRATA, "indifference.hodges_full", HEDGING, "after (3.25)")
def survival_in_the_drift(m):
    """The equation for a survival claim has the density of default in place of its intensity."""
    (t, T), (gamma, c), u = m.times("t <= T"), m.constants("gamma c", positive=True), fresh()
    x = m.define("x", lambda u: -log(1 - exp(-gamma * (T - u)) * (1 - exp(-c))))
    slope = Derivative(u, x(u), t)
    return [equal(slope, k * gamma * (exp(x(t)) - 1)) for k in (exp(-gamma * t), 1)]


@erratum(ERRATA, "indifference.hodges_full", HEDGING, "before Prop. 3.3")
def reciprocal_of_the_relative_jump(m):
    """The new intensity is built on the reciprocal of the relative jump k of Y.

    The drift of the logarithm of Y before default, which is -k times the intensity, is then not
    compensated by its jump.
    """
    k, gamma = m.constants("k gamma", positive=True)
    return [equal(log(1 + k) * gamma * x / log(1 + x) - k * gamma, 0) for x in (1 / k, k)]


@erratum(ERRATA, "indifference.hodges_full", HEDGING, "before Prop. 3.3")
def sign_of_the_volatility(m):
    """The volatility of exp(-rho X) lacks its minus sign."""
    t, (rho, x), W = m.t, m.constants("rho x", positive=True), m.brownian("W")
    Y = m.define("Y", lambda u: exp(-rho * x * W(u)))
    drift = (rho * x) ** 2 / 2 * d(t)
    return [equal(d(Y), Y(t) * (drift + sign * rho * x * d(W))) for sign in (1, -1)]


@erratum(ERRATA, "indifference.quadratic_reference", HEDGING, "Prop. 3.4")
def half_the_least_error(m):
    """The least mean square of a wealth that costs c is halved."""
    (T, theta, _, eta), c = density(m), m.constant("c")
    least = E((c * exp(-(theta**2) * T) * eta(T)) ** 2)
    return [equal(least, c**2 * exp(-(theta**2) * T) / k) for k in (2, 1)]


@erratum(ERRATA, "indifference.quadratic_full", HEDGING, "after (3.29)")
def compensator_of_the_squared_error(m):
    """A compensating term is written as a martingale, which changes the drift."""
    (_, _, gamma, tau, G), (v, x) = default(m), m.constants("v x")
    gap = m.define("D", lambda u: v - x * (indicator(tau <= u) - gamma * Min(u, tau)))

    def rest(k):
        rate = path(lambda u: gamma * indicator(u < tau) * (x**2 - k * gap(u) * x))
        return Has(lambda u: gap(u) ** 2 - integral(rate, 0, u), "local martingale", G)

    return rest(2), rest(0)


@erratum(ERRATA, "indifference.entropy_hjb", HEDGING, "Lemma 3.4")
def jump_compensated_twice(m):
    """The martingale condition has 1 + k for k. The jumps here are those of a Poisson process."""
    t, nu, (sigma, phi, gamma, k) = (
        m.t,
        m.constant("nu"),
        m.constants("sigma phi gamma k", positive=True),
    )
    W, N = m.brownian("W"), m.poisson("N", gamma)
    jumps = d(N) - gamma * d(t)
    Z = m.sde("Z", lambda Z: Z.left(t) * (nu * d(t) + sigma * d(W) + phi * jumps), start=1)
    K = m.sde("K", lambda K: K.left(t) * k * jumps, start=1)

    def deflated(a):
        return Has(lambda u: exp(a * W(u) - a**2 * u / 2) * K(u) * Z(u), "local martingale")

    return [deflated(-(nu + phi * gamma * x) / sigma) for x in (1 + k, k)]
