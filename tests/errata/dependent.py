"""Misprints in dependent defaults and rating migrations."""

from sympy import Min, exp

from symcalc import Has, d, equal, indicator, integral, probability
from symcalc.terms import Derivative, fresh, path
from tests.errata.record import BJR, JEANBLANC, erratum

ERRATA = []


def _independent(m):
    lam1, lam2 = m.constants("lam1 lam2", positive=True)
    tau1, tau2 = m.cox_time(lam1, "tau1"), m.cox_time(lam2, "tau2")
    return lam1, lam2, tau1, tau2, m.enlargement("G", tau1, tau2)


@erratum(ERRATA, "dependent.kusuoka_intensities", BJR, "before Prop. 4.6")
def density_of_the_wrong_name(m):
    """The density that is to change the intensity of the first name is driven by the second."""
    tau1, tau2 = m.cox_time(1, "tau1"), m.cox_time(1, "tau2")
    full = m.enlargement("G", tau1, tau2)
    rate = path(lambda u: 1 + indicator(tau2 < u))
    N = m.define("N", lambda u: indicator(tau1 <= u) - integral(rate, 0, Min(u, tau1)))

    def density(name, own, other):
        exposure = path(lambda u: integral(lambda v: indicator(other < v, v <= own), 0, u))
        return m.define(name, lambda u: (1 + indicator(other < own, own <= u)) * exp(-exposure(u)))

    densities = density("L2", tau2, tau1), density("L1", tau1, tau2)
    return [Has(lambda u, L=L: N(u) * L(u), "local martingale", full) for L in densities]


@erratum(ERRATA, "dependent.kusuoka_partial_bond", BJR, "Prop. 4.7")
def sign_in_the_denominator(m):
    """The denominator, which is the survival probability of the second name, has a wrong sign."""
    t, (lam1, lam2, alpha2) = m.t, m.constants("lam1 lam2 alpha2", positive=True)
    lam, tau1 = lam1 + lam2, m.cox_time(lam1, "tau1")
    m.assume(alpha2 > lam)
    rate = path(lambda u: lam2 * indicator(u < tau1) + alpha2 * indicator(tau1 <= u))
    tau2 = m.cox_time(rate, "tau2", filtration=m.enlargement("H", tau1))
    scaled = (lam - alpha2) * exp(lam * t) * probability(t < tau2)
    return [
        equal(scaled, lam1 * exp(sign * (lam - alpha2) * t) + lam2 - alpha2) for sign in (-1, 1)
    ]


@erratum(ERRATA, "migration.girsanov_intensities", BJR, "before Prop. 4.8", scan=True)
def two_ratings_at_once(m):
    """The premium asks the other firm to be in two ratings at once, and so changes nothing."""
    t, (lam1, lam2) = m.t, m.constants("lam1 lam2", positive=True)
    moved = indicator(m.cox_time(1) <= t)
    wanted = (1 - moved) * lam1 + moved * lam2
    return [equal((1 + x * (lam2 / lam1 - 1)) * lam1, wanted) for x in (moved * (1 - moved), moved)]


@erratum(ERRATA, "twodefaults.bond", JEANBLANC, "Sec. 3.1.1")
def survival_after_default(m):
    """The survival probability has a term that makes it 1 after the default."""
    t, T = m.times("t <= T")
    lam1, _, tau1, _, full = _independent(m)
    chance, value = probability(tau1 > T, given=full(t)), indicator(t < tau1) * exp(-lam1 * (T - t))
    return equal(chance, value + indicator(tau1 < t)), equal(chance, value)


@erratum(ERRATA, "twodefaults.intensity", JEANBLANC, "Prop. 3.1.4")
def sign_of_the_jump(m):
    """The jump of the supermartingale has the wrong sign. The law here is exp(-x - y - xy)."""
    t, tau = m.t, m.cox_time(1, "tau2")
    M = m.define("M", lambda u: indicator(tau <= u) - Min(u, tau))
    Z = m.define(
        "Z",
        lambda u: (
            indicator(u < tau) * exp(-u - u**2) + indicator(tau <= u) * (1 + u) * exp(-u - u * tau)
        ),
    )
    drift = indicator(tau <= t) * (1 - (1 + t) * (1 + tau)) * exp(-t - t * tau)
    drift -= indicator(t < tau) * (1 + t) * exp(-t - t**2)
    return [equal(d(Z), sign * t * exp(-t - t**2) * d(M) + drift * d(t)) for sign in (-1, 1)]


@erratum(ERRATA, "twodefaults.intensity", JEANBLANC, "after Prop. 3.1.4")
def negative_intensity(m):
    """The intensity is the derivative of the log survival function without its minus sign."""
    lam1, _, tau1, _, full = _independent(m)
    return [
        Has(lambda u, x=x: indicator(tau1 <= u) - x * Min(u, tau1), "martingale", full)
        for x in (-lam1, lam1)
    ]


@erratum(ERRATA, "twodefaults.cds", JEANBLANC, "Prop. 3.1.9")
def protection_paid_out(m):
    """The protection payment is taken off the cumulative value. The swap here is at par."""
    lam, delta = m.constants("lam delta", positive=True)
    tau = m.cox_time(lam)
    full = m.enlargement("G", tau)
    return [
        Has(lambda u, x=x: x * indicator(tau <= u) - delta * lam * Min(u, tau), "martingale", full)
        for x in (-delta, delta)
    ]


@erratum(ERRATA, "migration.girsanov_intensities", BJR, "after Prop. 4.8")
def intensity_under_the_wrong_measure(m):
    """The old intensity is said to hold under the new measure too, whose density is L."""
    tau1, tau2 = m.cox_time(1, "tau1"), m.cox_time(1, "tau2")
    full = m.enlargement("G", tau1, tau2)
    M = m.define("M", lambda u: indicator(tau1 <= u) - Min(u, tau1))
    exposure = path(lambda u: integral(lambda v: indicator(tau2 < v, v <= tau1), 0, u))
    L = m.define("L", lambda u: (1 + indicator(tau2 < tau1, tau1 <= u)) * exp(-exposure(u)))
    return [Has(x, "local martingale", full) for x in (lambda u: M(u) * L(u), M)]


@erratum(ERRATA, "twodefaults.norros", JEANBLANC, "after Prop. 3.1.6 and Lemma 4.3.4")
def first_jump_given_the_second(m):
    """For the first two jumps of a Poisson process, the chance that the first comes after t, given
    that the second is at s, is put as that of the complement."""
    (t, s), lam, y = m.times("t < s"), m.constant("lam", positive=True), fresh()
    now, start = (Derivative(y, exp(-lam * y) * (1 + lam * (y - x)), s) for x in (t, 0))
    return equal(now / start, t / s), equal(now / start, 1 - t / s)
