from math import asin, exp, pi, sqrt

import pytest
import sympy

from codegen.simulation import NotSimulable, simulate
from symcalc import terms as tm
from symcalc.model.model import Model
from symcalc.terms import E, always, d, equal, probability
from tests.simulation.models import assert_estimates, defined


def test_the_last_zero_has_the_arcsine_law():
    m = Model()
    W = m.brownian("W")
    tau = m.last_time(lambda t: equal(W(t), 0), until=1)
    early = defined(m, probability(tau <= tm.term(0.3)))
    assert_estimates(early, {}, 2 / pi * asin(sqrt(0.3)), within=0.06, steps=8)
    assert_estimates(defined(m, E(tau)), {}, 0.5, within=0.04, steps=4)


def test_a_level_that_is_never_visited_again():
    m = Model()
    W = m.brownian("W")
    X = m.sde("X", lambda _: d(m.t) / 2 + d(W), start=1)
    never = defined(m, probability(tm.last_visit(lambda t: equal(X(t), 0)) <= 0))
    assert_estimates(never, {}, 1 - exp(-1), within=0.04, steps=16)


def gumbel(m):
    tau1, tau2 = m.random_time("tau1"), m.random_time("tau2")
    law = lambda x, y: equal(probability(x < tau1, y < tau2), sympy.exp(-x - y - x * y))  # noqa: E731
    m.assume(always(lambda x: always(lambda y: law(x, y))))
    return tau1, tau2


def test_times_are_drawn_from_their_joint_survival_function():
    m = Model()
    tau1, tau2 = gumbel(m)
    both = defined(m, probability(tau1 > tm.term(0.5), tau2 > tm.term(0.8)))
    assert_estimates(both, {}, exp(-1.7), within=0.1, steps=2)


def test_a_time_that_has_come_can_be_given():
    m = Model()
    tau1, tau2 = gumbel(m)
    alive = probability(tau1 > 2, given=m.enlargement("G", tau1, tau2)(1))
    subject = defined(m, alive, on=[tau1 > 1, tau2 <= 1], inputs={"v": tau2})
    assert_estimates(subject, {"v": 0.5}, 1.5 * exp(-1.5), within=0.1, steps=2)


def test_a_foreseen_value_pulls_a_correlated_motion():
    m = Model()
    B, W = m.brownians("B W", 0.5)
    mean = E(B(1) + W(1) ** 2, m.enlargement("G", initial=[W(4)])(0))
    assert_estimates(defined(m, mean, inputs={"y": W(4)}), {"y": 4}, 2.25, within=0.05, steps=4)


def test_a_later_value_that_the_filtration_does_not_show_is_refused():
    m = Model()
    W = m.brownian("W")
    with pytest.raises(NotSimulable, match="cannot be started from a given value"):
        simulate(defined(m, E(W(1)), inputs={"y": W(4)}), {"y": 4}, paths=200, steps=4)


def test_a_sum_of_expectations_is_taken_term_by_term():
    m = Model()
    tau, k = m.cox_time(1), tm.fresh()
    annuity = defined(m, 1 / tm.Sum(k, probability(tau > k), 1, 3))
    assert_estimates(annuity, {}, 1 / sum(exp(-k) for k in (1, 2, 3)), within=0.08, steps=6)
