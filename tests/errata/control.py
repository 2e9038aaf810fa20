"""Misprints in Kyle's model and in the control of an insurer's surplus."""

from sympy import Min, S, exp, log, oo

from symcalc import E, Has, equal, indicator, integral
from symcalc.terms import Derivative, fresh, path
from tests.errata.record import BACK, HIPP, erratum

ERRATA = []


def _slope(function, point, order=1):
    x = fresh()
    return Derivative(x, function(x).diff(x, order - 1), point)


@erratum(ERRATA, "filtering.kyle_price_impact", BACK, "Sec. 3.3", scan=True)
def depth_of_the_market(m):
    """The depth of the market is said to grow with the deviation of the value, where that of the
    noise is meant."""
    sv, sz = m.constants("sigma_v sigma_z", positive=True)
    return _slope(lambda x: 2 * sz / x, sv) > 0, _slope(lambda x: 2 * x / sv, sz) > 0


@erratum(ERRATA, "insurance.ruin_equations", HIPP, "Secs. 2.3 and 3.2")
def clock_is_not_reset(m):
    """The generator of a renewal model leaves the time since the last claim as it is at a claim.
    Here it is applied to that time, A, up to the first claim."""
    q = m.constant("q", positive=True)
    tau = m.cox_time(q)
    full, A = m.enlargement("G", tau), m.define("A", lambda t: t * indicator(t < tau))

    def compensated(after):
        return lambda t: A(t) - integral(lambda u: 1 + q * (after(u) - u), 0, Min(t, tau))

    return [Has(compensated(x), "martingale", full) for x in (lambda u: u, lambda _: 0)]


@erratum(ERRATA, "insurance.reinsurance_hjb", HIPP, "Sec. 3.1, Proportional Reinsurance")
def premium_for_the_retained_share(m):
    """The reinsurer's premium is charged on the share that the insurer keeps. Here claims are 1."""
    a, (rho, lam) = m.constant("a", between=(0, 1)), m.constants("rho lam", positive=True)
    N = m.poisson("N", lam)
    return [equal(rho * E(N(1) - a * N(1)), x * rho * lam) for x in (a, 1 - a)]


@erratum(ERRATA, "insurance.browne_minimal_ruin", HIPP, "after (8)")
def sign_of_the_gain(m):
    """What the best amount adds to the generator has the wrong sign."""
    (a, slope, bend), b = m.constants("a V_s V_ss"), m.constant("b", positive=True)
    m.assume(bend < 0)
    A = m.define("A", -a * slope / (b**2 * bend))
    gain = a * A * slope + b**2 * A**2 * bend / 2
    return [equal(gain, x * a**2 * slope**2 / (2 * b**2 * bend)) for x in (1, -1)]


@erratum(ERRATA, "insurance.browne_minimal_ruin", HIPP, "after (8)")
def exponent_for_its_reciprocal(m):
    """The best amount for the value 1 - exp(-ks) is multiplied by k, not divided by it."""
    a, (b, k, s) = m.constant("a"), m.constants("b k s", positive=True)
    V = path(lambda x: 1 - exp(-k * x))
    best = -a * _slope(V, s) / (b**2 * _slope(V, s, 2))
    return equal(best, a * k / b**2), equal(best, a / (b**2 * k))


@erratum(ERRATA, "insurance.browne_minimal_ruin", HIPP, "(10)", scan=True)
def direction_of_the_verification(m):
    """The generator of the value is said to be nonnegative for every amount. Here k is 1."""
    A, s, V = m.constant("A"), m.constant("s", positive=True), path(lambda x: 1 - exp(-x))
    drift = A * _slope(V, s) + (1 + A**2) * _slope(V, s, 2) / 2
    return drift >= 0, drift <= 0


@erratum(ERRATA, "insurance.browne_minimal_ruin", HIPP, "after (10)")
def boundary_values(m):
    """The boundary values of the probability of survival are exchanged."""
    k = m.constant("k", positive=True)
    V = path(lambda x: 1 - exp(-k * x))
    total = V(0) + integral(lambda x: _slope(V, x), 0, oo)
    return equal(total, 0), equal(total, 1)


@erratum(ERRATA, "insurance.investment_exponential_amount", HIPP, "(16)")
def implicit_solution(m):
    """The implicit solution has 1 / A where A belongs, and so does not solve (15). Here R = 1 / 2,
    gamma = 1 and c = 1."""
    A, R = m.constant("A", positive=True), S.Half
    m.assume(A < 2)
    sides = (
        lambda x: log(1 / x - R) + R * log(1 / x + 1),
        lambda x: log(1 - R * x) + R * log(1 + x),
    )
    return [equal(-_slope(x, A) / (R + 1) * (1 - R * A) * (1 + A), A / 2) for x in sides]


@erratum(ERRATA, "insurance.investment_hjb", HIPP, "(18)")
def missing_half(m):
    """The term of second order in the generator lacks its half. Here V(s) is the square of s."""
    (a, A), sigma, W = m.constants("a A"), m.constant("sigma", positive=True), m.brownian("W")
    R = m.define("R", lambda t: A * (a * t + sigma * W(t)))

    def compensated(k):
        return lambda t: (
            R(t) ** 2 - integral(lambda u: 2 * a * A * R(u) + 2 * k * (A * sigma) ** 2, 0, t)
        )

    return [Has(compensated(k), "local martingale") for k in (1, S.Half)]


@erratum(ERRATA, "insurance.reinsurance_hjb", HIPP, "Sec. 5.4", scan=True)
def criterion_for_new_business(m):
    """The test for writing new business at s = 0 has the old premium in place of the new one."""
    c, c1, lam, lam1 = m.constants("c c1 lam lam1", positive=True)
    written = indicator((lam + lam1) / (c + c1) < lam / c)
    return [equal(written, indicator(c / lam < x / lam1)) for x in (c, c1)]


@erratum(ERRATA, "insurance.reinsurance_hjb", HIPP, "(20)", scan=True)
def claims_of_the_new_business(m):
    """The new business is given the claims of the old. Here they are constants, x and y."""
    (c, c1, lam, lam1, x, y), s = m.constants("c c1 lam lam1 x y", positive=True), m.constant("s")
    V = m.function("V", "s")

    def generator(size):
        slope = (lam * (V(s) - V(s - x)) + lam1 * (V(s) - V(s - size))) / (c + c1)
        return lam * (V(s - x) - V(s)) + lam1 * (V(s - y) - V(s)) + (c + c1) * slope

    return [equal(generator(size), 0) for size in (x, y)]


@erratum(ERRATA, "insurance.investment_adjustment_coefficient", HIPP, "Sec. 6.2")
def limit_of_the_amount(m):
    """The amount that attains the exponent R is given as 1 / R, which needs a = b^2."""
    a, (b, R) = m.constant("a"), m.constants("b R", positive=True)
    amounts = 1 / R, a / (b**2 * R)
    return [equal(a * A * R - (b * A * R) ** 2 / 2, a**2 / (2 * b**2)) for A in amounts]
