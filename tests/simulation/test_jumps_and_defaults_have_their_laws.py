from math import exp

import pytest
import sympy

from symcalc import terms as tm
from symcalc.model.model import Model
from symcalc.terms import E, d, indicator, integral, probability
from tests.simulation.models import assert_estimates, defined

u = tm.real("u")


def test_poisson_process_with_an_intensity_curve():
    m = Model()
    N = m.poisson("N", m.function("lam"))
    assert_estimates(defined(m, E(N(2) ** 2)), {"lam": u}, 6, within=0.08)
    pairs = integral(N.left, 0, 2, against=N)
    assert_estimates(defined(m, E(pairs)), {"lam": u}, 2, within=0.2, steps=128)


def test_jump_diffusion_with_a_compensated_driver():
    m = Model()
    W, N, t = m.brownian("W"), m.poisson("N", 2), m.t
    M = m.define("M", lambda t: N(t) - 2 * t)
    S = m.sde("S", lambda S: S.left(t) * (0.2 * d(W) - 0.3 * d(M)), start=1)
    assert_estimates(defined(m, E(S(1) ** 2)), {}, exp(0.04 + 0.18), within=0.06, steps=4)


def test_mean_reversion_with_jumps():
    m = Model()
    N, t = m.poisson("N", 3), m.t
    X = m.sde("X", lambda X: -X(t) * d(t) + d(N), start=1)
    assert_estimates(defined(m, E(X(1))), {}, 3 - 2 * exp(-1), within=0.05, steps=64)


def test_recovery_of_par_before_default():
    m = Model()
    t, T = m.times("t <= T")
    r, gamma = m.function("r"), m.function("gamma", nonnegative=True)
    tau = m.cox_time(gamma)
    G = m.enlargement("G", tau)
    paid = 0.4 * sympy.exp(-integral(r, t, tau)) * indicator(t < tau, tau <= T)
    price = E(paid + sympy.exp(-integral(r, t, T)) * indicator(tau > T), G(t))
    truth = 0.4 * 0.2 * (1 - exp(-0.75)) / 0.25 + exp(-0.75)
    values = {"r": 0.05, "gamma": 0.2, "t": 1, "T": 4}
    assert_estimates(defined(m, price, on=[tau > t]), values, truth, within=0.025)


def test_the_reference_filtration_does_not_know_of_survival():
    m = Model()
    tau = m.cox_time(m.function("gamma", nonnegative=True))
    alive = defined(m, probability(tau > 2, given=m.F(1)), on=[tau > 1])
    assert_estimates(alive, {"gamma": "0.1 if u < 0.7 else 0.5"}, exp(-0.07 - 0.65), within=0.06)


def test_a_random_intensity_read_at_default():
    m = Model()
    W = m.brownian("W")
    lam = m.define("lam", lambda t: W(t) ** 2 / 2)
    tau = m.cox_time(lam)
    survival = float(sympy.cosh(2) ** -0.5)
    assert_estimates(defined(m, probability(tau > 2)), {}, survival, within=0.06)
    # W^2 - t stays a martingale, and is stopped.
    stop = sympy.Min(tau, 2)
    assert_estimates(defined(m, E(3 + W(stop) ** 2 - stop)), {}, 3, within=0.05, steps=64)


def contagion(lam1, lam2, alpha2, s):
    rate = lam1 + lam2
    return (lam1 * exp(-alpha2 * s) + (lam2 - alpha2) * exp(-rate * s)) / (rate - alpha2)


@pytest.mark.parametrize("primary_alive", [True, False])
def test_an_intensity_that_jumps_at_another_default(primary_alive):
    m = Model()
    t, T = m.times("t <= T")
    first = m.cox_time(0.3, "tau1")
    H = m.enlargement("H", first)
    second = m.cox_time(lambda u: 0.1 + 0.4 * indicator(first <= u), "tau2", filtration=H)
    G = m.enlargement("G", first, second)
    on = [second > t, first > t if primary_alive else first <= t]
    truth = contagion(0.3, 0.1, 0.5, 2) if primary_alive else exp(-1)
    survival = defined(m, probability(second > T, given=G(t)), on=on)
    assert_estimates(survival, {"t": 2, "T": 4}, truth, within=0.12)


def test_mutual_contagion_by_a_density_seen_through_one_name():
    m = Model()
    t = m.t
    times = [m.cox_time(0.2, "tau1"), m.cox_time(0.3, "tau2")]
    G = m.enlargement("G", *times)
    M = [
        tm.path(lambda t, tau=tau, lam=lam: indicator(tau <= t) - lam * sympy.Min(t, tau))
        for tau, lam in zip(times, [0.2, 0.3], strict=True)
    ]
    boost = [indicator(times[1] < t) * d(M[0]), -0.5 * indicator(times[0] < t) * d(M[1])]
    L = m.sde("L", lambda L: L.left(t) * sum(boost), start=1, filtration=G)
    Q = m.measure("Q", L, filtration=G)
    seen = m.enlargement("H", times[1])
    survival = defined(m, probability(times[0] > 3, given=seen(1), under=Q), on=[times[1] > 1])
    truth = exp(-0.5) * contagion(0.3, 0.2, 0.4, 2) / contagion(0.2, 0.3, 0.15, 1)
    assert_estimates(survival, {}, truth, within=0.1)


def test_a_premium_leg_and_a_protection_leg_as_integrals():
    m = Model()
    tau = m.cox_time(0.4)
    H = tm.path(lambda t: indicator(tau <= t))
    protection = E(integral(lambda u: sympy.exp(-u / 10), 0, 3, against=H))
    annuity = E(integral(lambda u: sympy.exp(-u / 10) * (1 - H(u)), 0, 3))
    assert_estimates(defined(m, protection / annuity), {}, 0.4, within=0.07)
    k = tm.fresh()
    coupons = E(tm.Sum(k, indicator(tau > k / 3), 1, 3))
    truth = sum(exp(-0.4 * n / 3) for n in (1, 2, 3))
    assert_estimates(defined(m, coupons), {}, truth, within=0.03, steps=2)


def test_a_payoff_with_no_last_time():
    m = Model()
    tau, other = m.cox_time(0.05), m.cox_time(0.15, "sigma")
    assert_estimates(defined(m, E(sympy.exp(-tau / 20))), {}, 0.5, within=0.04)
    assert_estimates(defined(m, E(tau)), {}, 20, within=0.06)
    assert_estimates(defined(m, probability(tau < other)), {}, 0.25, within=0.1)


def claims(m, density):
    return m.levy("J", sizes=(0, sympy.oo), density=density)


def test_a_compound_poisson_process_has_its_laplace_transform():
    m = Model()
    J, _ = claims(m, lambda y: 6 * sympy.exp(-3 * y))
    assert_estimates(defined(m, E(sympy.exp(-J(2)))), {}, exp(-1), within=0.04, steps=2)


def test_a_compensated_price_with_random_jumps_keeps_its_mean():
    m = Model()
    J, nu = m.levy("J", sizes=(-0.5, 1), density=2)
    S = m.sde("S", lambda S: S.left(m.t) * (d(J) - nu(lambda y: y) * d(m.t)), start=1)
    assert_estimates(defined(m, E(S(1))), {}, 1, within=0.1, steps=64)


def test_a_surplus_that_starts_at_zero_is_not_yet_ruined():
    m = Model()
    J, _ = claims(m, lambda y: sympy.exp(-y))
    tau = m.ruin_time(lambda t: 4 * t - J(t))
    assert_estimates(defined(m, probability(tau < 8)), {}, 0.25, within=0.3, steps=512, paths=8000)


def test_a_filtration_of_defaults_alone_shares_no_past_of_the_drivers():
    m = Model()
    W = m.brownian("W")
    tau = m.hitting_time(lambda t: W(t) <= -1)
    seen = m.enlargement("H", tau, base=tm.TRIVIAL)
    alive = defined(m, probability(tau > 4, given=seen(1)), on=[tau > 1])
    assert_estimates(alive, {}, 0.382925 / 0.682689, within=0.05, steps=4)


def test_a_hypothesis_gives_a_constant_the_value_of_an_integral():
    m = Model()
    h, W = m.constant("h"), m.brownian("W")
    m.assume(tm.equal(h, tm.integral(m.function("f"), 0, 2)))
    assert_estimates(defined(m, E(h * W(1) ** 2)), {"f": "u"}, 2, within=0.06, steps=2)
