"""Misprints in hazard processes, recovery and the Azema supermartingale."""

from sympy import Min, exp

from symcalc import E, F, Has, P, always, d, equal, indicator, integral, probability
from symcalc.terms import ContinuousMartingales, DualProjection, Exponential, Projection, path
from tests.errata.record import BJR, JEANBLANC, erratum
from theorems.rules.shapes import default_indicator, survival

ERRATA = []


@erratum(ERRATA, "hazard.canonical_construction", BJR, "Sec. 3.2, Canonical Construction")
def complementary_event(m):
    """The conditional law of the canonical default time is given for the complementary event."""
    t, gamma = m.t, m.process("gamma", "continuous", "nonnegative")
    law, alive = probability(m.cox_time(gamma) <= t, given=F(t)), exp(-integral(gamma, 0, t))
    return equal(law, alive), equal(law, 1 - alive)


@erratum(ERRATA, "recovery.frmv", BJR, "Sec. 3.2, the bond with market-value recovery", scan=True)
def frozen_recovery_rate(m):
    """The recovery rate is taken at the valuation date and not along the integral."""
    t, T = m.times("t <= T")
    delta, gamma = m.function("delta"), m.constant("gamma", positive=True)

    def solves(value):
        income = integral(lambda u: exp(-gamma * (u - t)) * delta(u) * gamma * value(u), t, T)
        return equal(value(t), exp(-gamma * (T - t)) + income)

    return (
        solves(lambda t: exp(-(1 - delta(t)) * gamma * (T - t))),
        solves(lambda t: exp(-integral(lambda u: (1 - delta(u)) * gamma, t, T))),
    )


@erratum(ERRATA, "hazard.girsanov", BJR, "after Cor. 3.6")
def drift_of_the_intensity(m):
    """The drift of the intensity moves the wrong way under the new measure."""
    t, W_star = m.t, m.brownian("W_star")
    mu, sigma, beta = m.constants("mu sigma beta")
    gamma = m.sde("gamma", lambda _: mu * d(t) + sigma * d(W_star))
    W = m.define("W", lambda t: W_star(t) + beta * t)
    return [equal(d(gamma), (mu + sign * beta * sigma) * d(t) + sigma * d(W)) for sign in (1, -1)]


def _azema(m):
    tau = m.random_time()
    Z, H = m.define("Z", survival(tau)), m.define("H", default_indicator(tau))
    return tau, Z, H, m.define("A", DualProjection(H, "predictable", F, P))


@erratum(ERRATA, "enlargement.azema_decomposition", JEANBLANC, "Lemma 1.1.17")
def decreasing_factor(m):
    """The decreasing factor is an ordinary exponential, where a stochastic one is needed."""
    _, Z, _, A = _azema(m)
    m.assume(always(lambda t: Z.left(t) - A.jump(t) > 0))
    printed = path(lambda t: exp(-integral(lambda u: 1 / (Z.left(u) - A.jump(u)), 0, t, A)))
    correct = Exponential(path(lambda t: -integral(lambda u: 1 / Z.left(u), 0, t, A)))
    return [Has(lambda t, D=D: Z(t) / D(t), "local martingale") for D in (printed, correct)]


@erratum(ERRATA, "enlargement.compensator", JEANBLANC, "Exercise 2.1.12", scan=True)
def survival_indicator(m):
    """The compensator is integrated while 1 - H is 1, and so misses the default time itself."""
    tau, Z, H, A = _azema(m)
    full = m.enlargement("G", tau)

    def compensated(alive):
        return lambda t: H(t) - integral(lambda u: alive(u) / Z.left(u), 0, t, A)

    alive = (lambda u: indicator(u < tau)), (lambda u: indicator(u <= tau))
    return [Has(compensated(x), "martingale", full) for x in alive]


@erratum(ERRATA, "hazard.key_lemma", JEANBLANC, "Sec. 2.3.6")
def sign_of_the_prefactor(m):
    """The prefactor of the price of a defaultable claim has the wrong sign in its exponent."""
    t, T = m.times("t <= T")
    lam = m.process("lam", "continuous", "nonnegative")
    tau, Lambda = m.cox_time(lam), m.define("Lambda", lambda t: integral(lam, 0, t))
    price = probability(tau > T, given=m.enlargement("G", tau)(t))
    rest = indicator(t < tau) * E(exp(-Lambda(T)), F(t))
    return [equal(price, exp(sign * Lambda(t)) * rest) for sign in (-1, 1)]


@erratum(ERRATA, "enlargement.azema_decomposition", JEANBLANC, "Sec. 8.1")
def the_two_supermartingales(m):
    """Continuity of all martingales is said to make the two Azema supermartingales equal."""
    tau, Z, H, _ = _azema(m)
    m.assume(ContinuousMartingales(F))
    t, other = m.t, Projection(path(lambda t: indicator(t <= tau)), "optional", F, P)
    return equal(other(t), Z(t)), equal(
        other(t), Z(t) + DualProjection(H, "optional", F, P).jump(t)
    )


@erratum(ERRATA, "hazard.key_lemma", JEANBLANC, "Sec. 8.2", scan=True)
def key_lemma_for_the_wrong_event(m):
    """The key lemma is stated for default before T, and holds for survival until T."""
    t, T = m.times("t <= T")
    tau, Z, _, _ = _azema(m)
    full, right = m.enlargement("G", tau), indicator(t < tau) * E(Z(T), F(t)) / Z(t)
    return [equal(probability(x, given=full(t)), right) for x in (tau < T, tau > T)]


@erratum(ERRATA, "hazard.survival_martingales", JEANBLANC, "Sec. 8.4")
def survival_martingale_without_positivity(m):
    """(1 - H) / Z is called a martingale with no condition; its mean is the chance that Z > 0."""
    tau, Z, _, _ = _azema(m)
    mean = E(indicator(m.t < tau) / Z(m.t))
    return equal(mean, 1), equal(mean, probability(Z(m.t) > 0))


@erratum(ERRATA, "enlargement.azema_decomposition", JEANBLANC, "Lemma 8.5.1")
def sign_in_the_multiplicative_decomposition(m):
    """The exponential in the multiplicative decomposition has the wrong sign."""
    _, Z, _, A = _azema(m)
    m.assume(Has(Z, "positive"), Has(A, "continuous"))
    Gamma = m.define("Gamma", lambda t: integral(lambda u: 1 / Z.left(u), 0, t, A))
    return [Has(lambda t, k=k: Z(t) * exp(k * Gamma(t)), "local martingale") for k in (-1, 1)]


@erratum(ERRATA, "enlargement.compensator", JEANBLANC, "Lemma 8.5.2")
def sign_of_the_compensator(m):
    """The compensator is the integral of dD / D, which decreases. Here D is exp(-lam t)."""
    lam = m.constant("lam", positive=True)
    tau, D = m.cox_time(lam), m.define("D", lambda t: exp(-lam * t))
    full = m.enlargement("G", tau)

    def compensated(sign):
        return lambda t: (
            indicator(tau <= t) - sign * integral(lambda u: 1 / D(u), 0, Min(t, tau), D)
        )

    return [Has(compensated(sign), "martingale", full) for sign in (1, -1)]


@erratum(ERRATA, "hazard.density_of_tau", BJR, "Sec. 3.1, after (4)", scan=True)
def law_under_the_new_measure(m):
    """The new law of the default time is the mean of h(tau) over the complementary event."""
    t, tau, h = m.t, m.cox_time(1), path(lambda u: 2 * exp(-u))
    law = integral(lambda u: h(u) * exp(-u), 0, t)
    return [equal(E(indicator(x) * h(tau)), law) for x in (tau >= t, tau <= t)]


@erratum(ERRATA, "hazard.numeraire_change", BJR, "after Def. 3.7")
def inverted_density(m):
    """The numeraire is B / eta, which is not a price. It must be B eta. Here B is 1."""
    t, beta, W = m.t, m.constant("beta"), m.brownian("W")
    eta = m.define("eta", lambda t: exp(-beta * W(t) - beta**2 * t / 2))
    return equal(E(1 / eta(t)), 1), equal(E(eta(t)), 1)


@erratum(ERRATA, "hazard.numeraire_change", BJR, "Lemma 3.12", scan=True)
def preprice_under_the_wrong_measure(m):
    """The preprice of one numeraire is taken under its own measure. Here the other one is 1, and
    the claim pays 1 on survival."""
    T, tau = m.time("T"), m.cox_time(1)
    alive = indicator(T < tau)
    alpha = m.define("alpha", (1 + alive) / 2)
    preprices = E(alpha**2) / E(alpha), E(alpha)
    return [equal(E(alive), E(alpha) * E(alive) / x) for x in preprices]


@erratum(ERRATA, "hazard.cds_spread", BJR, "Sec. 3.2, A Practical Example")
def range_of_the_forward_spread(m):
    """The forward spread is integrated over the past, and not up to maturity."""
    (t, T), s = m.times("t <= T"), m.function("s", nonnegative=True)
    tau = m.cox_time(s)
    bond = probability(tau > T, given=m.enlargement("G", tau)(t))
    return [equal(bond, indicator(t < tau) * exp(-integral(s, *x))) for x in ((0, t), (t, T))]
