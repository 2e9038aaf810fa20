"""Existence and uniqueness ask for all their conditions, and a g-expectation is not linear."""

import pytest
from sympy import Abs, exp, oo, sqrt

from symcalc import F, Model, ModelError, Refusal, d, equal, establish
from symcalc import terms as tm
from symcalc.terms.backward import g_expectation
from tests.rules.harness import check_rule
from theorems import Status, check
from theorems.backward import backward
from theorems.rules.backward import backward_uniqueness

y, z = tm.real("y"), tm.real("z")


def driver(m, body, name="g"):
    return m.define(name, body, (m.t, y, z))


def linear_claim(m):
    (s, T), B, mu = (m.time("s"), m.time("T")), m.brownian("B"), m.constant("mu")
    g, Y = driver(m, mu * Abs(z)), tm.path(lambda u: B(u) + mu * (T - u))
    other, W = driver(m, -mu * Abs(z), "h"), m.brownian("W")
    return (
        equal(g_expectation(g, B(T), s, T, B), Y(s)),
        [backward_uniqueness(Y, (1,))],
        [s <= T],
        equal(g_expectation(other, B(T), s, T, B), Y(s)),
        equal(g_expectation(g, 2 * B(T), s, T, B), Y(s)),
        equal(g_expectation(g, B(T), s, T, W), Y(s)),
        tm.always(lambda u: equal(g_expectation(g, B(T), u, T, B), Y(u)), T),
    )


def claim_from_the_future(m):
    (s, T), B, X = m.times("s <= T"), m.brownian("B"), m.variable("X", bounded=True)
    claim = equal(g_expectation(driver(m, Abs(z)), X, s, T, B), X)
    return claim, [backward_uniqueness(X, (0,))], [tm.Measurable(X, F(s))]


def random_coefficient(m):
    (s, T), B, b = m.times("s <= T"), m.brownian("B"), m.process("b")
    claim = equal(g_expectation(driver(m, b(m.t) * z), 1, s, T, B), 1)
    return claim, [backward_uniqueness(1, (0,))], [tm.Has(b, "bounded")]


def drivers_that_are_not_lipschitz(m):
    (s, T), B = m.times("s <= T"), m.brownian("B")
    bodies = Abs(y), sqrt(Abs(y)), z**2, y * z, z / m.t, Abs(z) * tm.indicator(B(T) > 0)
    good, *bad = (driver(m, x, f"g{k}") for k, x in enumerate(bodies))
    claims = [equal(g_expectation(g, 0, s, T, B), 0) for g in (good, *bad)]
    return claims[0], [backward_uniqueness(0, (0,), 1)], [], *claims[1:]


def smooth_driver(m):
    (s, T), B, g = m.times("s <= T"), m.brownian("B"), m.function("f", "z")
    bounds = [tm.ForAll(z, tm.Relation(k * g(z).diff(z), "<=", 2), -oo, oo) for k in (1, -1)]
    claim = equal(g_expectation(driver(m, g(z) - g(0)), 1, s, T, B), 1)
    return claim, [backward_uniqueness(1, (0,), 2)], bounds


def motions_that_are_one(m):
    (s, T), rho, w = m.times("s <= T"), m.constant("rho"), tm.real("w")
    B, W = m.brownians("B W", rho)
    g = m.define("g", Abs(z), (m.t, y, z, w))
    claim = equal(g_expectation(g, 1, s, T, (B, W)), 1)
    return claim, [backward_uniqueness(1, (0, 0))], [equal(rho, 0)]


@pytest.mark.parametrize(
    "build",
    [
        linear_claim,
        claim_from_the_future,
        random_coefficient,
        drivers_that_are_not_lipschitz,
        smooth_driver,
        motions_that_are_one,
    ],
)
def test_uniqueness(build):
    check_rule(build)


def test_a_control_that_may_be_too_large_is_owed():
    m = Model()
    B, Z = m.brownian("B"), m.process("Z", "predictable")
    Y, g = m.sde("Y", lambda _: Z(m.t) * d(B)), driver(m, 0 * z)
    fact = establish(m, equal(g_expectation(g, Y(1), 0, 1, B), Y(0)), backward_uniqueness(Y, (Z,)))
    assert tm.Integrable(tm.integral(lambda u: Z(u) ** 2, 0, 1), m.P) in [
        x.statement for x in fact.obligations
    ]


def test_a_declared_solution_has_its_equation_and_its_claim():
    m = Model()
    B = m.brownian("B")
    found = backward(m, "Y Z", g_expectation(driver(m, Abs(z) - y), exp(B(1)), 0, 1, B))
    Y, (Z,), t = found.process, found.controls, m.t
    assert check(m, equal(d(Y), (Y(t) - Abs(Z(t))) * d(t) + Z(t) * d(B))).status == Status.PROVED
    assert found.horizon.statement == equal(Y(1), exp(B(1)))
    assert not found.horizon.obligations


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (lambda m, B: (z**2, B(1)), "not known to be Lipschitz"),
        (lambda m, B: (z, B(2)), "measurable"),
        (lambda m, B: (z, m.brownian("W")(1)), "other drivers"),
        (lambda m, B: (z, m.poisson("N", 1)(1)), "other drivers"),
        (lambda m, B: (z + 1 / (2 - m.t), B(1)), "locally bounded"),
    ],
)
def test_existence_is_refused_and_leaves_the_model_as_it_was(fault, reason):
    m = Model()
    B = m.brownian("B")
    body, claim = fault(m, B)
    with pytest.raises(Refusal, match=reason):
        backward(m, "Y Z", g_expectation(driver(m, body), claim, 0, 1, B))
    assert "Y" not in m.names


def test_a_sum_is_not_split():
    m = Model()
    B, g = m.brownian("B"), driver(m, Abs(z))
    up, down, both = (g_expectation(g, k * B(1), 0, 1, B) for k in (1, -1, 0))
    rules = [
        backward_uniqueness(lambda u, k=k: k * B(u) + abs(k) * (1 - u), (k,)) for k in (1, -1, 0)
    ]
    establish(m, equal(up + down, both + 2), *rules)
    assert check(m, equal(up + down, both)).status == Status.OPEN
    assert check(m, equal(up, 1)).status != Status.REFUTED


def test_bad_arguments_are_named():
    m = Model()
    B, g = m.brownian("B"), driver(m, z)
    with pytest.raises(ModelError, match="function of t, y and each z"):
        g_expectation(m.function("f"), 1, 0, 1, B)
    with pytest.raises(ModelError, match="deterministic times"):
        g_expectation(g, 1, 0, m.random_time(), B)
    with pytest.raises(ModelError, match="for each control"):
        backward(m, "Y", g_expectation(g, 1, 0, 1, B))


def test_a_g_expectation_is_not_carried_to_another_filtration():
    m = Model(trivial_start=False)
    B, G = m.brownian("B"), m.filtration("G")
    value = g_expectation(driver(m, Abs(z)), 1, 0, 1, B)
    with pytest.raises(Refusal, match="tied to the filtration"):
        tm.substitute(value, {F: G})
