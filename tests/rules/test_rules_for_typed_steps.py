"""Stopped integrals, cases, tails and derivatives of means, each with its near misses."""

import pytest
from sympy import Max, Min, S, exp

from symcalc import E, F, Model, Refusal, equal, establish, indicator, integral, probability
from symcalc import terms as tm
from tests.rules.harness import check_rule
from theorems import evaluate
from theorems.rules.cases import by_cases
from theorems.rules.one_sided import right_derivative
from theorems.rules.stopped_integrals import stopped_fubini
from theorems.rules.tails import tail_formula


def up_to_a_random_time(m):
    tau, X = m.random_time(), m.process("X", "nonnegative")

    def formula(mean, **against):
        return equal(E(integral(X, 0, tau, **against)), integral(mean, 0, S.Infinity))

    def stopped(u):
        return E(X(u) * indicator(u < tau))

    apart = formula(lambda u: E(X(u)) * probability(u < tau))
    return formula(stopped), [stopped_fubini], [], apart, formula(stopped, against=m.brownian("W"))


def tail(m):
    s, t, X, u = m.time("s"), m.t, m.process("X", "bounded"), tm.fresh()
    highest, lowest = tm.Supremum(u, X(u), s, t), tm.Infimum(u, X(u), s, t)

    def formula(bound, field, way=1):
        beyond = integral(
            lambda x: probability(x < way * (bound - X(s)), given=field), 0, S.Infinity
        )
        return equal(E(bound, field), X(s) + way * beyond)

    establish(m.assuming(s <= t), formula(lowest, F(s), -1), tail_formula)
    misses = formula(highest, F(0)), formula(lowest, F(s))
    return formula(highest, F(s)), [tail_formula], [s <= t], *misses


@pytest.mark.parametrize("build", [up_to_a_random_time, tail])
def test_a_rule_applies_and_refuses_its_near_misses(build):
    check_rule(build)


def test_fubini_up_to_a_random_time_owes_integrability():
    m = Model()
    tau, X = m.random_time(), m.process("X")
    right = integral(lambda u: E(X(u) * indicator(u < tau)), 0, S.Infinity)
    assert establish(m, equal(E(integral(X, 0, tau)), right), stopped_fubini).obligations


def test_every_case_needs_a_fact_of_its_own():
    m = Model()
    s, t, X = m.time("s"), m.t, m.process("X")
    claim = equal(E(X(Min(s, t)), F(t)), X(Min(s, t)))
    wrong = equal(E(X(s), F(t)), X(s))
    early = establish(m.assuming(s <= t), wrong)
    with pytest.raises(Refusal, match="nothing is known of the case"):
        establish(m, wrong, by_cases(s, t, early))
    with pytest.raises(Refusal, match="nothing is known of the case"):
        establish(m, wrong, by_cases(s, t, early, establish(m.assuming(s > t), claim)))
    with pytest.raises(Refusal, match="not deterministic"):
        establish(m, wrong, by_cases(X(s), t, early))

    mean = equal(E(m.brownian("W")(s), F(t)), m.names["W"](Min(s, t)))
    facts = [
        establish(case, mean, evaluate(case, mean.left))
        for case in (m.assuming(s <= t), m.assuming(s > t))
    ]
    assert establish(m, mean, by_cases(s, t, *facts)).scope == m.hypotheses


def test_a_derivative_needs_the_closed_form_on_all_of_one_side():
    m = Model()
    T, tau, x = m.time("T"), m.cox_time(2), tm.fresh()
    claim = equal(tm.Derivative(x, probability(x < tau), T), -2 * exp(-2 * T))

    def rule(*ranges):
        n = m.assuming()
        y = n.constant("y")
        n.assume(*(each(y) for each in ranges))
        return right_derivative(evaluate(n, probability(y < tau)), y)

    establish(m, claim, rule(lambda y: y >= T))
    for ranges in [lambda y: y > T + 1], [lambda y: y >= 0, lambda y: y <= T]:
        with pytest.raises(Refusal):
            establish(m, claim, rule(*ranges))


def test_a_closed_form_on_both_sides_leaves_no_kink_to_rule_out():
    m = Model()
    tau, x = m.cox_time(2), tm.fresh()
    T, a = m.constant("T", positive=True), m.constant("a", nonnegative=True)

    def slope(point, since, start):
        n = m.assuming()
        y = n.constant("y")
        n.assume(y >= since)
        claim = equal(tm.Derivative(x, probability(x < tau), point), -2 * exp(-2 * point))
        return establish(m, claim, right_derivative(evaluate(n, probability(y < tau)), y, start))

    assert not slope(T, 0, T / 2).obligations
    assert slope(T, 0, None).obligations
    for near_miss in (a, 0, a / 2), (T, 0, T), (T, T, T / 2), (0, 0, -1), (T, 0, Min(tau, T / 2)):
        with pytest.raises(Refusal):
            slope(*near_miss)


@pytest.mark.parametrize("size", [lambda y: y - 1, lambda y: 1], ids=["kink", "jump"])
def test_a_closed_form_on_both_sides_must_itself_be_smooth(size):
    m, x = Model(), tm.fresh()
    W = m.brownian("W")

    def slope(f):
        n = m.assuming()
        y = n.constant("y")
        claim = equal(tm.Derivative(x, E(f(x) * W(1) ** 2), 1), tm.Derivative(x, f(x), 1))
        return establish(m, claim, right_derivative(evaluate(n, E(f(y) * W(1) ** 2)), y, 0))

    assert not slope(exp).obligations
    with pytest.raises(Refusal):
        slope(lambda y: size(y) * indicator(tm.Relation(1, "<=", y)))


@pytest.mark.parametrize("join", [Min, Max])
def test_the_first_or_last_of_two_times_is_seen_only_where_both_are(join):
    m = Model()
    first, second = m.random_time("a"), m.random_time("b")
    come = tm.path(lambda t: indicator(join(first, second) <= t) + Min(t, first))
    establish(m, tm.Has(come, "adapted", m.enlargement("G", first, second)))
    with pytest.raises(Refusal):
        establish(m, tm.Has(come, "adapted", m.enlargement("H", first)))
