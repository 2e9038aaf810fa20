"""Optima and verification theorems hold where their conditions do, and are refused elsewhere."""

import pytest
from sympy import Abs, S, exp, log, oo, sqrt

from symcalc import E, F, Model, ModelError, Refusal, always, d, equal, establish, indicator
from symcalc.terms import ForAll, Relation, path
from tests.rules.harness import check_rule
from theorems import hjb, optimise
from theorems.rules.optimality import kuhn_tucker, signed_drift


def at(controls, point, slacks=(), multipliers=()):
    parts = controls, point, slacks, multipliers
    return [kuhn_tucker(*(tuple(map(S, part)) for part in parts))]


def concave(m):
    a, b, c = m.constants("a b c")
    gain = 2 * b * c * a - c * a**2
    return gain <= c * b**2, at([a], [b]), [c >= 0], gain <= c * b**2 - 1, gain < c * b**2


def on_its_domain(m):
    a = m.constant("a")
    return a + 1 / a >= 2, at([a], [1]), [a > 0], a + 1 / a >= 3


def stationary(m):
    a, b = m.constants("a b")
    return exp(a) - b * a >= 1, at([a], [0]), [equal(b, 1)]


def no_saddle(m):
    a, b, c = m.constants("a b c")
    return a**2 + 2 * c * a * b + b**2 >= 0, at([a, b], [0, 0]), [c**2 <= 1]


def at_a_bound(m):
    a, b = m.constants("a b")
    return exp(a) - 1 + (b - 1) * a >= 0, at([a], [0], [a], [b]), [a >= 0, b >= 0]


def no_kink(m):
    a = m.constant("a")
    misses = a**2 - Abs(a) >= 0, a**2 - indicator(a > 0) >= 0, a**2 - sqrt(a**2) >= 0
    return exp(a) >= 1 + a, at([a], [0]), [], *misses


def one_time_at_once(m):
    (s, t), a = m.times("s <= t"), m.process("a")
    misses = exp(a(t)) >= 1 + a(s), exp(a(t)) >= 1 + E(a(t))
    return always(lambda u: exp(a(u)) >= 1 + a(u)), at([a(t)], [0]), [], *misses


def falling(m):
    t, T, mu, W = m.t, m.time("T"), m.constant("mu"), m.brownian("W")
    X = path(lambda u: mu * u + W(u))
    mean = E(X(T), F(t))
    misses = mean >= X(t), equal(mean, X(t)), mean < X(t), mean <= X(t) - 1
    return mean <= X(t), [signed_drift(X, T, F(t))], [mu <= 0, t <= T], *misses


def level(m):
    (t, T), mu, W = m.times("t <= T"), m.constant("mu"), m.brownian("W")
    X = path(lambda u: W(u) ** 2 - mu * u)
    return equal(E(X(T), F(t)), X(t)), [signed_drift(X, T, F(t), m.P, "=")], [equal(mu, 1)]


@pytest.mark.parametrize(
    "case",
    [
        concave,
        on_its_domain,
        stationary,
        no_saddle,
        at_a_bound,
        no_kink,
        one_time_at_once,
        falling,
        level,
    ],
)
def test_rule(case):
    check_rule(case)


def test_a_drift_is_read_in_its_own_filtration_measure_and_range():
    m = Model()
    (t, T), W, tau = m.times("t <= T"), m.brownian("W"), m.random_time()
    Q = m.measure("Q", lambda u: exp(W(u) - u / 2))
    settings = (T, m.filtration("G")(t), m.P), (T, F(t), Q), (tau, F(0), m.P), (oo, F(t), m.P)
    for end, field, measure in settings:
        claim = E(W(end), field, measure) <= W(field.time)
        with pytest.raises(Refusal):
            establish(m, claim, signed_drift(W, end, field, measure))


def test_only_a_nonnegative_local_martingale_falls_without_an_obligation():
    m = Model()
    (t, T), M = m.times("t <= T"), m.process("M", "local martingale", "positive")
    mean, rule = E(M(T), F(t)), signed_drift(M, T, F(t))
    assert not establish(m, mean <= M(t), rule).obligations
    assert establish(m, mean >= M(t), rule).obligations
    assert establish(m, equal(mean, M(t)), rule(M, T, F(t), m.P, "=")).obligations


def test_a_bound_splits_the_optimum_into_cases():
    m = Model()
    a, b = m.constant("a", between=(0, 1)), m.constant("b")
    best = optimise(m, a * b - a**2 / 2, [a], subject_to=[a >= 0, a <= 1])
    for case, point in (b < 0, 0), (equal(2 * b, 1), S.Half), (b > 1, 1):
        establish(m.assuming(case), equal(best.point[a], point))
    assert len(best.allowed) == 2


def test_a_guess_is_checked():
    m = Model()
    a, b = m.constants("a b", positive=True)
    best = optimise(m, log(a) - a * b, [a], guess=[1 / b])
    establish(m, equal(best.value, -1 - log(b)))
    with pytest.raises(Refusal):
        optimise(m, log(a) - a * b, [a], guess=[b])


def test_what_has_no_optimum_is_refused():
    m = Model()
    a, b = m.constants("a b")
    for objective in a**2, a**3, a * b, -b * a**2:
        with pytest.raises(Refusal):
            optimise(m, objective, [a])
    with pytest.raises(Refusal, match="needs"):
        optimise(m, a, [a], subject_to=[a <= 1])


def test_a_problem_that_is_stated_wrongly_says_why():
    m = Model()
    a, b = m.constants("a b")
    for message, call in {
        "neither a constant": lambda: optimise(m, -(a**2), [2 * a]),
        "does not depend": lambda: optimise(m, -(a**2), [b]),
        "not an inequality": lambda: optimise(m, -(a**2), [a], subject_to=[a < 1]),
        "a value for each": lambda: optimise(m, -(a**2), [a], guess=[0, 0]),
        "not a declared process": lambda: hjb(m, lambda u: a * u, [a]),
    }.items():
        with pytest.raises(ModelError, match=message):
            call()


def test_a_value_function_is_verified_only_if_it_solves_the_equation():
    m = Model()
    (t, T), (mu, x), V = m.times("t <= T"), m.constants("mu x"), m.function("V", "tx")
    a, W = m.process("a", "predictable", cadlag=False), m.brownian("W")
    X = m.sde("X", lambda _: a(t) * (mu * d(t) + d(W)))
    m.assume(always(lambda u: ForAll(x, Relation(V(u, x).diff(x, 2), "<", 0), -oo, oo)))
    problem = hjb(m, lambda u: V(u, X(u)), [a])
    equation, v = problem.equation({x: X}), V(t, x)
    establish(m, equal(equation.left, v.diff(t) - (mu * v.diff(x)) ** 2 / v.diff(x, 2) / 2))
    found = problem.verify(T, ForAll(t, ForAll(x, equation, -oo, oo), 0, T))
    assert found["bound"].statement == Relation(E(V(T, X(T)), F(t)), "<=", V(t, X(t)))
    assert found["attained"].statement == equal(E(V(T, X(T)), F(t)), V(t, X(t)))
    with pytest.raises(Refusal):
        problem.verify(T)
