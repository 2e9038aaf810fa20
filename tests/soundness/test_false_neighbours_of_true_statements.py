"""Each false statement here is a small step from a true one. The marks are model-labelled."""

from collections.abc import Callable
from types import SimpleNamespace

import pytest
from sympy import Min, exp, oo, sqrt, tan, tanh

from symcalc import E, F, Has, Model, P, Refusal, always, equal, establish, indicator, integral
from symcalc.kernel.infer import rewrite
from symcalc.terms import (
    NOTHING,
    Derivative,
    DualProjection,
    ForAll,
    Immersed,
    Integrable,
    Relation,
    path,
    probability,
    running_maximum,
)
from theorems import prove
from theorems.rules.convexity import jensen
from theorems.rules.enlargement import conditional_law
from theorems.rules.martingales import martingale_mean, zero_drift
from theorems.rules.projections import undo_dual_projection


@pytest.fixture(scope="module")
def x():
    m = Model()
    t, T = m.times("t <= T")
    names = {"X": m.process("X", "continuous"), "W": m.brownian("W"), "Y": m.variable("Y")}
    return SimpleNamespace(
        m=m, t=t, T=T, tau=m.random_time(), sigma=m.random_time("sigma"), **names
    )


def below(smaller, larger):
    return Relation(smaller, "<", larger)


def law_rises_to(x, point):
    law = path(lambda level: probability(Relation(x.Y, "<=", level)))
    return Relation(law(0), "<=", law(point))


# The false statement, then the true one.
PAIRS: dict[str, Callable] = {
    "a finite second moment": lambda x: [E(y(x.t) ** 2) < oo for y in (x.X, x.W)],
    "a finite mean time": lambda x: [below(E(y), oo) for y in (x.tau, x.Y)],
    "an integral up to a pole": lambda x: [
        below(integral(lambda u: 1 / u, start, 2), oo) for start in (0, 1)
    ],
    "a supremum up to a pole": lambda x: [
        below(running_maximum(lambda u: indicator(below(u, 2)) * x.W(u) / (2 - u))(end), oo)
        for end in (2, 1)
    ],
    "the earlier of two times is finite": lambda x: [
        below(Min(x.tau, y), oo) for y in (x.sigma, x.T)
    ],
    "an integral up to a random time is finite": lambda x: [
        below(integral(x.X, 0, end), oo) for end in (x.tau, x.T)
    ],
    "a positive discount factor": lambda x: [below(0, exp(-y)) for y in (x.tau, Min(x.tau, x.T))],
    "a positive mean discount factor": lambda x: [below(0, E(exp(-y))) for y in (x.tau, x.Y)],
    "a chance to survive for ever": lambda x: [
        below(0, exp(-integral(x.X, 0, end))) for end in (oo, x.T)
    ],
    "a delay comes later": lambda x: [below(y, y + 1) for y in (x.tau, x.Y)],
    "the reciprocal of a time": lambda x: [
        Integrable(indicator(x.tau <= x.T) / (x.tau + shift), P) for shift in (0, x.T + 1)
    ],
    "a continuous mean": lambda x: [
        Has(lambda t, y=y: E(y(t) ** 2), "continuous") for y in (x.X, x.W)
    ],
    "a limit under the integral": lambda x: [
        equal(path(y)(oo), 0)
        for y in (lambda t: integral(lambda u: exp(u - t), 0, t), lambda t: exp(-t))
    ],
    "a discounted limit": lambda x: [
        equal(path(lambda t, y=y: exp(-t) * y(t))(oo), 0) for y in (x.X, lambda _: x.Y)
    ],
    "the limit of a mean": lambda x: [
        equal(path(lambda t, y=y: E(y(t)))(oo), E(y(oo)))
        for y in (x.X, path(lambda t: indicator(x.tau <= t)))
    ],
    "the limit of an event": lambda x: [
        equal(path(lambda t, y=y: indicator(below(y(t), x.tau)))(oo), 0)
        for y in (lambda t: t + 1, lambda t: oo)
    ],
    "a distribution function below zero": lambda x: [
        law_rises_to(x, point) for point in (x.W(x.t), x.tau)
    ],
}

# The first of each pair is derived only up to integrability.
UNBOUNDED: dict[str, Callable] = {
    "a large drift": lambda x: [
        Has(lambda t, y=y: x.W(t) + integral(lambda u: y(u) ** 2, 0, t), "submartingale")
        for y in (x.X, x.W)
    ],
    "a large terminal value": lambda x: [
        Has(lambda t, k=k: E(exp(x.W(x.T) ** k), F(t)), "martingale") for k in (4, 1)
    ],
}


def only_the_second(model, false, true, *reasons):
    with pytest.raises(Refusal):
        establish(model, false, *reasons)
    assert not establish(model, true, *reasons).obligations


@pytest.mark.parametrize("name", PAIRS)
def test_only_the_true_one_is_derived(x, name):
    only_the_second(x.m, *PAIRS[name](x))


@pytest.mark.parametrize("name", UNBOUNDED)
def test_a_martingale_property_needs_a_finite_mean(x, name):
    doubtful, true = (establish(x.m, claim, zero_drift) for claim in UNBOUNDED[name](x))
    assert [owed.kind for owed in doubtful.obligations] == ["integrability"]
    assert not true.obligations


def test_an_identity_on_the_diagonal_gives_no_partial_derivative():
    m = Model()
    t, f, g, r = m.t, m.function("f", ("t", "T")), m.function("g", ("t", "T")), m.function("r")
    m.assume(always(lambda u: equal(f(u, u), r(u))), always(lambda u: equal(g(u, 1), r(u))))
    only_the_second(m, *(equal(y.partial(0), r(t).partial(0)) for y in (f(t, t), g(t, 1))))


def test_a_random_range_is_no_hypothesis(x):
    def certain(u):
        return equal(probability(below(u - 1, x.tau)), 1)

    with pytest.raises(Refusal):
        prove(x.m, always(certain, until=x.tau))
    assert not prove(x.m, always(certain, until=0.5)).obligations


def test_a_martingale_may_start_at_random():
    for trivial in False, True:
        m = Model(trivial_start=trivial)
        M = m.process("M", "martingale")
        claim, rule = equal(E(M(m.t)), M(0)), martingale_mean(M, m.t, NOTHING)
        if trivial:
            assert not establish(m, claim, rule).obligations
        else:
            with pytest.raises(Refusal):
                establish(m, claim, rule)


def test_a_hazard_that_stops_leaves_mass_at_infinity():
    m = Model()
    rare = m.cox_time(hazard=lambda t: integral(1, 0, Min(t, 1)), name="rare")
    for time, changes in (rare, False), (m.cox_time(1), True):
        mean = E(tanh(time))
        assert (rewrite(m, mean, conditional_law).right != mean) == changes


def test_a_measure_says_nothing_of_a_larger_filtration():
    m = Model()
    W, G = m.brownian("W"), m.filtration("G")
    Q = m.measure("Q", lambda t: exp(W(t) - t / 2))
    m.assume(Immersed(F, G, P))
    only_the_second(m, *(Has(W, "semimartingale", each, Q) for each in (G, F)))


def test_a_function_with_poles_is_not_convex(x):
    with pytest.raises(Refusal):
        establish(x.m, Relation(tan(E(x.Y)) ** 2, "<=", E(tan(x.Y) ** 2)), jensen)
    assert not establish(x.m, Relation(E(x.W(1)) ** 2, "<=", E(x.W(1) ** 2)), jensen).obligations


def test_an_empty_range_says_nothing(x):
    claim = equal(x.Y, 0)
    with pytest.raises(Refusal):
        establish(x.m.assuming(ForAll(x.t, claim, x.T + 1, x.T)), claim)
    assert not establish(x.m.assuming(ForAll(x.t, claim, x.T, x.T + 1)), claim).obligations


def test_a_dual_projection_on_another_clock_is_not_undone(x):
    A = DualProjection(path(lambda t: indicator(x.tau <= t)), "predictable", F, P)
    paid = E(indicator(x.tau <= x.T) * x.X.left(x.tau))
    means = (E(integral(x.X.left, 0, x.T, clock)) for clock in (lambda t: A(t / 2), A))
    false, true = (equal(mean, paid) for mean in means)
    with pytest.raises(Refusal):
        establish(x.m, false, undo_dual_projection)
    assert establish(x.m, true, undo_dual_projection).rule == "undo_dual_projection"


def test_an_indicator_does_not_take_a_time_to_be_finite(x):
    for value in 1 / x.tau, exp(x.X(x.tau)) + 1 / (1 + x.tau):
        event, early = below(0, value), indicator(x.tau <= x.T)
        with pytest.raises(Refusal):
            establish(x.m, equal(probability(event), 1))
        establish(x.m, equal(early * indicator(event), early))


def test_the_left_limit_at_zero_is_the_value(x):
    claim = equal(path(lambda u: indicator(x.t <= u)).left(x.T), indicator(x.t < x.T))
    with pytest.raises(Refusal):
        establish(x.m, claim)
    establish(x.m.assuming(x.T > 0), claim)


def test_a_cusp_is_not_lost_in_a_zero_factor(x):
    claim = equal(Derivative(x.t, sqrt(x.t**2 + x.T), 0), 0)
    assert establish(x.m, claim).obligations
    assert not establish(x.m.assuming(x.T > 0), claim).obligations


def test_the_two_infinities_have_one_order(x):
    establish(x.m, below(-oo, oo))
    with pytest.raises(Refusal):
        establish(x.m, below(oo, -oo))


def test_an_endless_integral_has_the_sign_of_its_integrand_and_direction(x):
    establish(x.m, below(0, integral(exp, -oo, x.T)))
    for wrong in integral(exp, x.T, -oo), integral(lambda u: exp(-u), x.tau, oo):
        with pytest.raises(Refusal):
            establish(x.m, below(0, wrong))


def test_a_function_is_bounded_only_along_the_path_that_is_said_to_be(x):
    m = x.m.assuming()
    f = m.function("f", "z")
    m.assume(Has(lambda u: f(x.X(u)), "bounded"))
    establish(m, Integrable(f(x.X(x.T)), P))
    with pytest.raises(Refusal):
        establish(m, Integrable(f(x.W(x.T)), P))


def test_an_exponential_is_bounded_only_where_its_exponent_is_not_positive(x):
    def on_positive_values(sign):
        return Has(lambda u: 2 * indicator(x.X(u) > 0) * exp(sign * x.X(u)), "bounded")

    establish(x.m, on_positive_values(-1))
    with pytest.raises(Refusal):
        establish(x.m, on_positive_values(1))
