"""Misprints in vulnerable options, good-deal bounds and time-inconsistent control."""

from sympy import S, exp, gamma, sqrt

from symcalc import E, F, Has, NormalCdf, NormalPdf, d, equal, indicator, integral, probability
from symcalc.terms import BivariateNormalCdf, Derivative, fresh, path
from tests.errata.record import erratum

MURGOCI = "Murgoci, Essays in Mathematical Finance"
ERRATA = []


def pair(m):
    """Two standard normal variables with the correlation rho."""
    rho = m.constant("rho")
    m.assume(rho > -1, rho < 1)
    return rho, *(W(1) for W in m.brownians("W1 W2", rho))


def square_root(m, level, start):
    t, W = m.t, m.brownian("W")
    return m.sde("lam", lambda x: (level - x(t)) * d(t) + sqrt(x(t)) * d(W), start=start)


@erratum(ERRATA, "vulnerable.numeraire_kernel", MURGOCI, "Ch. 2, after Prop. 2.1")
def twice_the_variance(m):
    """The drift of a numeraire under its own measure gains its variance once, not twice."""
    r, sigma, W = m.constant("r"), m.constant("sigma", positive=True), m.brownian("W")

    def savings(k):
        Y = path(lambda u: exp((r + k * sigma**2) * u + sigma * W(u) - sigma**2 * u / 2))
        return Has(lambda u: exp(r * u) / Y(u), "local martingale")

    return savings(2), savings(1)


@erratum(ERRATA, "vulnerable.klein_call", MURGOCI, "Ch. 2, Props. 2.2 and 2.3")
def covariance_in_the_fourth_limit(m):
    """Weighting by the writer's assets adds the covariance to the limit of the stock."""
    (rho, x, y), a = pair(m), m.constant("a")
    mean = E(exp(y - S.Half) * indicator(x > -a))
    return [equal(mean, NormalCdf(a + sign * rho)) for sign in (-1, 1)]


@erratum(ERRATA, "vulnerable.digital", MURGOCI, "Ch. 2, (2.17)")
def correlation_on_insolvency(m):
    """Where the stock is high and the assets are low, the correlation changes its sign."""
    (rho, x, y), a = pair(m), m.constant("a")
    return [equal(probability(x > -a, y < a), BivariateNormalCdf(a, a, k * rho)) for k in (1, -1)]


@erratum(ERRATA, "vulnerable.digital", MURGOCI, "Ch. 2, Remark 3.2")
def recovery_taken_off(m):
    """The recovery is subtracted, with the signs of the other side of the debt."""
    (rho, x, y), a = pair(m), m.constant("a")
    chances = -BivariateNormalCdf(a, -a, rho), BivariateNormalCdf(a, a, -rho)
    return [equal(probability(x > -a, y < a), p) for p in chances]


@erratum(ERRATA, "vulnerable.exchange", MURGOCI, "Ch. 2, Prop. 2.4")
def covariance_of_the_ratio(m):
    """In the fourth limit, the covariance of the assets with the ratio of the stocks is negated."""
    (rho, x, y), (Sigma, sigma) = pair(m), m.constants("Sigma sigma", positive=True)
    mean = E(exp(sigma * y - sigma**2 / 2) * indicator(Sigma * x > Sigma**2 / 2))
    return [equal(mean, NormalCdf(sign * rho * sigma - Sigma / 2)) for sign in (-1, 1)]


@erratum(ERRATA, "vulnerable.absorbed_density", MURGOCI, "Ch. 2, Prop. B.1")
def weight_of_the_mirror_image(m):
    """The weight of the mirror image has the wrong sign in its exponent.

    The density then does not vanish at the level, which is here at the distance x from the start.
    """
    x, alpha = m.constant("x", positive=True), m.constant("alpha")
    free, image = NormalPdf(alpha + x), NormalPdf(alpha - x)
    return [equal(free - exp(sign * 2 * alpha * x) * image, 0) for sign in (1, -1)]


@erratum(ERRATA, "vulnerable.down_out_call", MURGOCI, "Ch. 2, Props. 2.6 and 2.7")
def reflected_start_of_the_assets(m):
    """The reflected start of the assets lacks the ratio of the volatilities.

    The image must cancel the free law at the barrier, so the assets need the same mean there from
    both starts. Here x is the logarithmic distance of the stock from the barrier.
    """
    (x, sigma, gamma), rho = (
        m.constants("x sigma gamma", positive=True),
        m.constant("rho", between=(-1, 1)),
    )
    W = m.brownian("W")
    free, image = (E(exp(sigma * (rho * w / gamma + sqrt(1 - rho**2) * W(1)))) for w in (-x, x))
    return [equal(free, exp(-2 * rho * x * k) * image) for k in (1, sigma / gamma)]


@erratum(ERRATA, "gooddeal.call_lower", MURGOCI, "Ch. 2, Prop. 3.2", scan=True)
def sign_of_the_third_limit(m):
    """The limit of the stock is negated in the term that is weighted by both prices."""
    (rho, x, y), a = pair(m), m.constant("a")
    mean = E(exp(x + y - 1 - rho) * indicator(x > 1 + rho - a, y < 1 + rho + a))
    return [equal(mean, BivariateNormalCdf(sign * a, a, -rho)) for sign in (-1, 1)]


@erratum(ERRATA, "gooddeal.exchange_kernel", MURGOCI, "Ch. 2, (2.41)", scan=True)
def correlation_not_squared(m):
    """The second entry of the kernel does not remove the excess return e of the second stock."""
    (e, phi, rho), gamma = m.constants("e phi rho"), m.constant("gamma", positive=True)
    m.assume(rho > -1, rho < 1)
    entries = ((-e / gamma - rho * phi) / sqrt(1 - rho**k) for k in (1, 2))
    return [equal(e + gamma * (rho * phi + sqrt(1 - rho**2) * x), 0) for x in entries]


@erratum(ERRATA, "gooddeal.exchange_kernel", MURGOCI, "Ch. 2, before (2.41)")
def kernel_counted_twice(m):
    """With a stock of volatility gamma as numeraire, the assets gain the kernel once, not twice."""
    (mu, sigma, psi, gamma), W = m.constants("mu sigma psi gamma"), m.brownian("W")
    Q = m.measure("Q", lambda u: exp(psi * W(u) - psi**2 * u / 2))
    Y = m.define("Y", lambda u: exp(mu * u + sigma * W(u) - sigma**2 * u / 2))
    drifts = mu + 2 * sigma * psi - sigma * gamma, mu + sigma * psi
    return [Has(lambda u, x=x: exp(-x * u) * Y(u), "local martingale", F, Q) for x in drifts]


@erratum(ERRATA, "gooddeal.exchange_lower", MURGOCI, "Ch. 2, Prop. 3.4")
def covariance_counted_twice(m):
    """The kernel of the numeraire stands where the covariance with it is added again."""
    (rho, x, y), (phi, sigma, gamma) = pair(m), m.constants("phi sigma gamma")
    stock, assets = exp(gamma * x - gamma**2 / 2), exp(sigma * (y + phi) - sigma**2 / 2)
    shared = rho * sigma * gamma
    return [equal(E(stock * assets), exp(sigma * phi + k * shared)) for k in (2, 1)]


@erratum(ERRATA, "gooddeal.intensity_kernel", MURGOCI, "Ch. 3, Prop. 3.1")
def signs_of_the_lower_kernel(m):
    """The kernel of the lower bound is that of the upper one: it raises the drift.

    Here a is the loss at default, and b is the volatility of the price from the intensity.
    """
    (a, y, lam), b = m.constants("a y lam", positive=True), m.constant("b")
    R = sqrt(a**2 + b**2)
    phi, g = y * a / (sqrt(lam) * R), -y * b / (sqrt(lam) * R)
    return [equal(lam * sign * (b * g - a * phi), -y * sqrt(lam) * R) for sign in (-1, 1)]


@erratum(ERRATA, "gooddeal.intensity_kernel", MURGOCI, "Ch. 3, Prop. 3.1, the corner")
def size_of_the_corner_kernel(m):
    """In the corner phi = -1, the other entry lacks a division by the root of the intensity."""
    y, lam = m.constants("y lam", positive=True)
    m.assume(lam < y**2)
    return [equal(lam * (1 + (y**2 - lam) / k), y**2) for k in (1, lam)]


@erratum(ERRATA, "gooddeal.cir_minimal_price", MURGOCI, "Ch. 3, Prop. 3.3")
def speed_scaled_by_the_loss(m):
    """The speed of mean reversion, here 1, is multiplied by the fraction q that is lost."""
    q, T = m.constants("q T", positive=True)
    lam = square_root(m, 0, 1)

    def kept(kappa):
        delta = sqrt(kappa**2 + 2 * q)
        grown = exp(delta * T) - 1
        return exp(-2 * q * grown / ((delta + kappa) * grown + 2 * delta))

    return [equal(E(exp(-q * integral(lam, 0, T))), kept(kappa)) for kappa in (q, 1)]


@erratum(ERRATA, "gooddeal.cir_sqrt_moment", MURGOCI, "Ch. 3, (3.16) to (3.19)")
def degrees_of_freedom(m):
    """The degrees of freedom lack a factor 4. Here the intensity starts at 0, with no weight."""
    theta, T = m.constants("theta T", positive=True)
    lam, scale = square_root(m, theta, 0), sqrt((1 - exp(-T)) / 2)
    degrees = theta, 4 * theta
    return [equal(E(sqrt(lam(T))), scale * gamma((n + 1) / 2) / gamma(n / 2)) for n in degrees]


@erratum(ERRATA, "inconsistent.extended_bellman", MURGOCI, "Ch. 4, Theorem 2.2")
def arguments_of_the_running_reward(m):
    """The state y from which a reward is seen is swapped with that in which it is earned."""
    (x, y), W, (a, b) = m.constants("x y"), m.brownian("W"), (fresh("y"), fresh("x"))
    C = m.define("C", a * b**2, [a, b])
    return [equal(E(c), y * (x**2 + 1)) for c in (C(x + W(1), y), C(y, x + W(1)))]


@erratum(ERRATA, "inconsistent.mv_value", MURGOCI, "Ch. 4, before Prop. 5.1", scan=True)
def slope_of_the_mean(m):
    """The equation of b lacks a minus sign. Here e is the excess return."""
    (t, T), e, (gamma, sigma) = (
        m.times("t <= T"),
        m.constant("e"),
        m.constants("gamma sigma", positive=True),
    )
    rate, u = e**2 / (gamma * sigma**2), fresh()
    b = m.define("b", lambda u: integral(e * e / (gamma * sigma**2), u, T))
    return [equal(Derivative(u, b(u), t), sign * rate) for sign in (1, -1)]


@erratum(ERRATA, "inconsistent.jump_control", MURGOCI, "Ch. 4, Prop. 5.3, the control")
def volatility_for_the_variance(m):
    """The hedging demand has the volatility for the variance, and so is no stationary point.

    Here there are no jumps, e is the excess return, and h is s times the slope of b.
    """
    (e, h), (gamma, sigma), w = (
        m.constants("e h"),
        m.constants("gamma sigma", positive=True),
        fresh(),
    )
    gain = e * w - gamma / 2 * sigma**2 * (w + h) ** 2
    amounts = ((e / gamma - sigma**k * h) / sigma**2 for k in (1, 2))
    return [equal(Derivative(w, gain, x), 0) for x in amounts]


@erratum(ERRATA, "inconsistent.jump_representation", MURGOCI, "Ch. 4, (4.37)")
def variance_under_the_wrong_measure(m):
    """The variance is the mean of the bracket under P, not under the martingale measure."""
    (T, theta), W = m.constants("T theta", positive=True), m.brownian("W")
    Q = m.measure("Q", lambda u: exp(-theta * W(u) - theta**2 * u / 2))
    M = m.define("M", lambda u: W(u) ** 2 - u)
    rate = path(lambda u: 4 * W(u) ** 2)
    return [equal(E(M(T) ** 2), E(integral(rate, 0, T), under=x)) for x in (Q, m.P)]
