from math import exp, log, sqrt

import pytest
import sympy
from scipy.stats import norm

from symcalc import terms as tm
from symcalc.model.model import Model
from symcalc.terms import E, d, indicator, integral, probability
from tests.simulation.models import assert_estimates, defined


def barrier_time(model, process, level):
    return model.hitting_time(lambda t: tm.path(process)(t) <= tm.path(level)(t))


def discounted_hit(x, drift, sigma, rate, s):
    """E[exp(-rate tau); tau <= s] for the first time at which x + drift t + sigma W is 0."""
    w = sqrt(drift**2 + 2 * rate * sigma**2)
    return sum(
        exp(-x * (drift + v) / sigma**2) * norm.cdf((v * s - x) / (sigma * sqrt(s)))
        for v in (w, -w)
    )


def test_two_steps_suffice_for_a_brownian_motion_with_drift():
    m = Model()
    W = m.brownian("W")
    tau = barrier_time(m, lambda t: 1 + t / 5 + W(t), 0)
    hit = defined(m, probability(tau <= 3))
    assert_estimates(hit, {}, discounted_hit(1, 0.2, 1, 0, 3), within=0.07, steps=2)
    paid = defined(m, E(sympy.exp(-tau) * indicator(tau <= 3)))
    assert_estimates(paid, {}, discounted_hit(1, 0.2, 1, 1, 3), within=0.09, steps=2)


def test_a_firm_is_worth_its_moving_barrier_at_default():
    m = Model()
    t, T = m.times("t < T")
    W = m.brownian("W")
    V = m.sde("V", lambda V: V(t) * (0.05 * d(t) + 0.3 * d(W)))
    tau = barrier_time(m, V, lambda t: 80 * sympy.exp((t - T) / 50))
    paid = E(sympy.exp((t - tau) / 20) * V(tau) * indicator(t < tau, tau <= T), m.F(t))
    level = 80 * exp(-0.08)
    truth = level * discounted_hit(log(100 / level), -0.015, 0.3, 0.03, 4)
    recovery = defined(m, paid, on=[tau > t], inputs={"V": V(t)})
    assert_estimates(recovery, {"V": 100, "t": 1, "T": 5}, truth, within=0.05, steps=4)


def test_martingales_stopped_at_a_barrier_keep_their_mean():
    m = Model()
    W, Z = m.brownians("W Z", 0.8)
    stop = sympy.Min(barrier_time(m, W, -0.5), 1)
    assert_estimates(defined(m, E(1 + Z(stop))), {}, 1, within=0.04, steps=2)
    assert_estimates(
        defined(m, E(1 + integral(1, 0, stop, against=W))), {}, 1, within=0.04, steps=2
    )


def test_a_jump_passes_the_barrier_and_overshoots():
    m = Model()
    N = m.poisson("N", 1)
    tau = barrier_time(m, lambda t: 1.5 - N(t), 0)
    overshoot = defined(m, E(N(tau) * indicator(tau <= 2)))
    assert_estimates(overshoot, {}, 2 * (1 - 3 * exp(-2)), within=0.06, steps=256)


@pytest.mark.parametrize("rate", [0, 0.1])
def test_a_perpetual_claim_on_a_barrier(rate):
    m = Model()
    W = m.brownian("W")
    tau = barrier_time(m, lambda t: 1 + t / 2 + W(t), 0)
    claim = defined(m, E(sympy.exp(-rate * tau) * indicator(tau < sympy.oo)))
    assert_estimates(claim, {}, exp(-0.5 - sqrt(0.25 + 2 * rate)), within=0.09)
