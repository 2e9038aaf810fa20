"""Rules for random times with a joint law: where each applies, and where it must not."""

import pytest
from sympy import Max, S, exp

from symcalc import E, F, Model, Refusal, always, equal, establish, indicator, integral, probability
from symcalc.terms import TRIVIAL, Avoids, BivariateNormalCdf, NormalCdf
from theorems import prove
from theorems.rules.differentials import expand_differential
from theorems.rules.joint_laws import after_default, no_ties, weighted_law


def gumbel(x, y):
    return exp(-x - y - x * y)


def common_shock(x, y):
    return exp(-x - y - Max(x, y))


def pair(law):
    m = Model()
    tau1, tau2 = m.random_time("tau1"), m.random_time("tau2")
    m.assume(always(lambda x: always(lambda y: equal(probability(x < tau1, y < tau2), law(x, y)))))
    return m, tau1, tau2, m.enlargement("H", tau2, base=TRIVIAL)


def test_a_joint_law_gives_its_margins_and_nothing_of_a_third_time():
    m, tau1, tau2, _ = pair(lambda x, y: exp(-x - 2 * y))
    t, other = m.t, m.random_time("sigma")
    establish(m, equal(probability(t < tau2), exp(-2 * t)))
    for wrong in (
        equal(probability(t < tau2), exp(-t)),
        equal(probability(t < tau1, t < other), exp(-t)),
        equal(probability(t < tau2, given=F(t)), exp(-2 * t)),
        equal(probability(t - 1 < tau1, t < tau2), exp(1 - 3 * t)),
    ):
        with pytest.raises(Refusal):
            establish(m, wrong)


def test_after_a_default_the_law_is_a_ratio_of_derivatives():
    m, tau1, tau2, seen = pair(gumbel)
    t, T = m.t, m.time("T")
    value, ratio = probability(tau1 > T, given=seen(t)), (1 + T) * exp(-T - T * tau2)
    over = indicator(tau2 <= t)
    establish(m, equal(over * value, over * ratio), after_default)
    prove(m, equal(over * value, over * ratio))
    with pytest.raises(Refusal):
        establish(m, equal((1 - over) * value, (1 - over) * ratio), after_default)


def test_conditioning_on_a_time_needs_a_law_without_atoms():
    m, tau1, tau2, seen = pair(
        lambda x, y: exp(-x - y) * (2 - indicator(y >= 1) * (2 - exp(-x))) / 2
    )
    m.assume(m.t > 1)
    over = indicator(tau2 <= m.t, tau2 <= 1)
    with pytest.raises(Refusal):
        establish(
            m, equal(over * probability(tau1 > 1, given=seen(m.t)), over * exp(-1)), after_default
        )


def test_conditioning_on_a_time_does_not_look_into_the_future():
    m = Model()
    t, T = m.times("t < T")
    tau, X = m.cox_time(1), m.variable("X", measurable=F(T), bounded=True)
    full, over = m.enlargement("G", tau), indicator(tau <= t)
    m.assume(always(lambda u: equal(probability(u < tau, given=F(S.Infinity)), exp(-u))))
    with pytest.raises(Refusal, match="measurable"):
        establish(m, equal(over * E(X, full(t)), over * X), after_default)


def test_a_function_of_one_time_is_integrated_against_the_weighted_law():
    m, tau1, tau2, _ = pair(gumbel)
    t, T, h = m.t, m.time("T"), m.function("h")
    mean = E(h(tau1) * indicator(tau1 <= T, t < tau2))
    value = integral(lambda u: h(u) * (1 + t) * gumbel(u, t), 0, T)
    assert not establish(m, equal(mean, value), weighted_law, expand_differential).obligations
    prove(m, equal(mean, value))


def test_the_weight_must_be_known_and_must_end():
    m, tau1, _, _ = pair(gumbel)
    T, X = m.time("T"), m.process("X", "bounded")
    with pytest.raises(Refusal, match="measurable"):
        establish(
            m,
            equal(E(X(tau1) * indicator(tau1 <= T)), integral(lambda u: X(u) * exp(-u), 0, T)),
            weighted_law,
        )
    with pytest.raises(Refusal, match="vanish"):
        establish(m, equal(E(tau1), 1), weighted_law, expand_differential)
    with pytest.raises(Refusal, match="not known"):
        establish(m, equal(E(tau1 * indicator(tau1 <= T) * X(T)), 0), weighted_law)


def test_times_with_a_joint_density_have_no_ties():
    m, tau1, tau2, seen = pair(gumbel)
    establish(m, Avoids(tau1, seen), no_ties)
    prove(m, Avoids(tau1, seen))
    for time, filtration in (tau2, seen), (tau1, F):
        with pytest.raises(Refusal):
            establish(m, Avoids(time, filtration), no_ties)


def test_a_common_shock_makes_ties():
    m, tau1, _, seen = pair(common_shock)
    with pytest.raises(Refusal):
        establish(m, Avoids(tau1, seen), no_ties)


def test_a_time_that_never_comes_hides_no_tie():
    m = Model()
    a, b, c = (m.random_time(name) for name in "abc")
    law = lambda x, y, z: equal(probability(x < a, y < b, z < c), common_shock(x, z))  # noqa: E731
    m.assume(always(lambda x: always(lambda y: always(lambda z: law(x, y, z)))))
    with pytest.raises(Refusal):
        establish(m, Avoids(a, m.enlargement("H", b, c, base=TRIVIAL)), no_ties)


def test_only_uncorrelated_normals_have_a_product_law():
    m = Model()
    x, y = m.constants("x y")
    product = NormalCdf(x) * NormalCdf(y)
    establish(m, equal(BivariateNormalCdf(x, y, 0), product))
    with pytest.raises(Refusal):
        establish(m, equal(BivariateNormalCdf(x, y, S.Half), product))
