"""Misprints in default by a jump, and in its hedging."""

from sympy import S, exp, log

from symcalc import E, Has, NormalCdf, P, equal, indicator, integral, probability
from symcalc.terms import Derivative, Integrable, fresh, path
from tests.errata.record import OKHRATI, erratum

ERRATA = []


def exponential_jumps(m):
    lam, delta = m.constants("lam delta", positive=True)
    _, nu = m.levy("J", sizes=(-S.Infinity, 0), density=lambda y: lam * delta * exp(delta * y))
    return nu, lam, delta


@erratum(ERRATA, "levy.jump_diffusion_short_spread", OKHRATI, "Prop. 4.1, (4.4)")
def unit_variance_over_a_short_time(m):
    """The mass of the fatal jumps is smoothed by a Brownian increment of variance 1."""
    (nu, lam, delta), x = exponential_jumps(m), m.constant("x", positive=True)
    fatal = nu(lambda y: indicator(y < -x))
    return equal(fatal, nu(lambda y: NormalCdf(-x - y))), equal(fatal, lam * exp(-delta * x))


@erratum(ERRATA, "levy.residual_risk", OKHRATI, "Theorem 5.8")
def drift_of_the_surplus_for_that_of_the_price(m):
    """The rate of the quadratic variation takes off the drift of the surplus, not of the price."""
    (_, nu), f, (x, mu) = m.levy("J"), m.function("f", "x"), m.constants("x mu", positive=True)
    m.assume(Integrable(nu(lambda y: y), P))
    y = fresh()

    def generator(g):
        return mu * Derivative(y, g(y), x) + nu(lambda z: g(x + z) - g(x))

    rate, square = nu(lambda z: (f(x + z) - f(x)) ** 2), generator(lambda z: f(z) ** 2)
    return [
        equal(rate, square - 2 * f(x) * drift) for drift in (mu + nu(lambda z: z), generator(f))
    ]


@erratum(ERRATA, "levy.bond_hedge_ratio", OKHRATI, "(5.39) and Example 5.7")
def second_moment_of_an_exponential_jump(m):
    """The hedge ratio divides by half the second moment, and so is twice too large."""
    nu, lam, delta = exponential_jumps(m)
    return [equal(nu(lambda y: y**2), k * lam / delta**2) for k in (1, 2)]


@erratum(ERRATA, "information.dss_pricing_formula", OKHRATI, "(2.7)", scan=True)
def sign_of_the_compensator(m):
    """The value is discounted for the time that has passed, where that should be undone."""
    (t, T), lam = m.times("t <= T"), m.constant("lam", positive=True)
    tau = m.cox_time(lam)
    price = probability(T < tau, given=m.enlargement("G", tau)(t))
    return [equal(price, indicator(t < tau) * exp(k * lam * t) * exp(-lam * T)) for k in (-1, 1)]


@erratum(ERRATA, "information.duffie_lando_intensity", OKHRATI, "Sec. 3.2")
def density_of_the_assets_for_that_of_their_logarithm(m):
    """The slope of the density at the barrier is taken for the assets, not for their logarithm."""
    d, slope, v = m.constant("d", positive=True), m.constant("k", positive=True), fresh()
    density = path(lambda z: slope * z * exp(-slope * z**2 / 2))
    at_barrier = Derivative(v, density(log(v / d)) / v, d)
    return equal(at_barrier, slope), equal(d**2 * at_barrier, slope)


@erratum(ERRATA, "levy.esscher_survival", OKHRATI, "Example 5.10", scan=True)
def sign_in_the_inverse_density(m):
    """The first term weighs the density with exp(m J), where exp(-m J) undoes it."""
    lam, k = m.constants("lam m", positive=True)
    J, _ = m.levy("J", sizes=(-S.Infinity, 0), rate=lam)
    return [equal(E(exp(k * J(m.t)) * exp(sign * k * J(m.t))), 1) for sign in (1, -1)]


@erratum(ERRATA, "levy.default_series", OKHRATI, "Sec. 5.5", scan=True)
def sign_of_the_intensity(m):
    """The indicator of survival is compensated by adding the intensity, not by taking it off."""
    lam = m.constant("lam", positive=True)
    tau = m.cox_time(lam)
    G, accrued = (
        m.enlargement("G", tau),
        path(lambda t: integral(lambda u: lam * indicator(u < tau), 0, t)),
    )
    return [
        Has(lambda t, k=k: indicator(t < tau) + k * accrued(t), "martingale", G) for k in (-1, 1)
    ]


def survivable_jumps(m):
    """Jumps come at the rate lam, and each is survived with one probability p."""
    lam, p = m.constants("lam p", positive=True)
    m.assume(p < 1)
    return m.poisson("N", lam * p)(m.t), m.poisson("K", lam * (1 - p))(m.t), lam, p


@erratum(ERRATA, "levy.default_series", OKHRATI, "Sec. 5.5")
def first_term_of_the_series(m):
    """The term without a jump is counted a second time, and the terms lack the weight exp(lam s).
    Here m = 1, N counts the jumps that are survived, each with probability p, and K the others."""
    t, (N, K, lam, p) = m.t, survivable_jumps(m)
    first = path(lambda s: p * exp(-lam * s))
    series = (
        integral(lambda s: p + first(s), 0, t),
        integral(lambda s: exp(lam * s) * first(s), 0, t),
    )
    return [equal(probability(K <= 0, N <= 1), exp(-lam * t) * (1 + lam * x)) for x in series]


@erratum(ERRATA, "levy.series_error_bound", OKHRATI, "Sec. 5.5")
def stray_factor_in_the_bound(m):
    """The first bound on the remainder has a factor exp(-lam s) too many. Here m = 1, N counts the
    jumps that are survived, each with probability p, and K the others."""
    t, (N, K, lam, p) = m.t, survivable_jumps(m)

    def bound(k):
        rate = path(lambda s: p * exp(-k * lam * s) * (exp(lam * p * s) - 1))
        return lam * exp(-lam * t) * integral(rate, 0, t)

    return [probability(K <= 0, N > 1) <= bound(k) for k in (1, 0)]
