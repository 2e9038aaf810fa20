"""Limits, the mean value theorem and the first-derivative test, with their near misses."""

from fractions import Fraction

import pytest
from sympy import S, exp, log, sin, sqrt

from symcalc import Model, NormalCdf, Refusal, calculate, equal, establish
from symcalc.terms import Limit, Relation, fresh, path, term
from theorems.rules.real_functions import first_derivative_test, limit_laws, mean_value

x, oo = fresh(), S.Infinity


@pytest.mark.parametrize(
    ("body", "point", "side", "value"),
    [
        (NormalCdf(1 / sqrt(x) - sqrt(x)), 0, "above", 1),
        (NormalCdf(1 / x), 0, "below", 0),
        (exp(x**2 / 2) * NormalCdf(-x), oo, "below", 0),
        (log(1 + x + x**2) / x, 0, "above", 1),
        (exp(1 / x), oo, "below", 1),
    ],
)
def test_a_limit_is_found(body, point, side, value):
    establish(Model(), equal(Limit(x, body, point, side), value), limit_laws)


@pytest.mark.parametrize(
    "body",
    [
        x * exp(x**2 / 2) * NormalCdf(-x),
        exp(x**2 / 2 + x) * NormalCdf(-x),
        x * log(2 + 1 / x),
        1 / log(1 + 1 / x),
        sin(x),
    ],
)
def test_what_does_not_die_out_has_no_limit_of_zero(body):
    with pytest.raises(Refusal):
        establish(Model(), equal(Limit(x, body, oo, "below"), 0), limit_laws)


def test_a_rate_that_may_vanish_gives_no_decay():
    m = Model()
    a = m.constant("a", nonnegative=True)
    establish(m, equal(Limit(x, exp(-a * x) / x, oo, "below"), 0), limit_laws)
    with pytest.raises(Refusal):
        calculate(m, Limit(x, exp(-a * x), oo, "below")).by(limit_laws)


def test_a_route_must_go_to_infinity():
    limit = calculate(Model(), Limit(x, exp(-x), oo, "below"))
    limit.equals(0, limit_laws(path(lambda y: y - 1 / y)))
    with pytest.raises(Refusal):
        limit.by(limit_laws(path(lambda y: 1 / y)))


def test_a_slope_gives_an_inequality_only_along_a_smooth_path():
    m = Model()
    a, b = m.constant("a", positive=True), m.constant("b", nonnegative=True)
    rising, pole = path(lambda y: y + NormalCdf(y)), path(lambda y: -1 / y)
    establish(m, rising(0) < rising(a), mean_value(rising, S.Zero, a))
    for claim, rule in [
        (rising(0) < rising(b), mean_value(rising, S.Zero, b)),
        (rising(a) < rising(0), mean_value(rising, S.Zero, a)),
        (equal(rising(a), rising(0)), mean_value(rising, S.Zero, a)),
        (pole(-a) < pole(a), mean_value(pole, -a, a)),
    ]:
        with pytest.raises(Refusal):
            establish(m, claim, rule)


@pytest.mark.parametrize("start", [0, 0.1, Fraction(1, 3)])
def test_a_rule_takes_a_python_number_for_a_term(start):
    m, rising = Model(), path(lambda y: y + NormalCdf(y))
    establish(m, rising(term(start)) < rising(2), mean_value(rising, start, 2))
    with pytest.raises(Refusal):
        establish(m, rising(2) < rising(term(start)), mean_value(rising, 2, start))


def test_a_maximum_needs_the_slope_to_change_sign():
    m = Model()
    a, f, cubic = m.constant("a"), path(lambda y: y * exp(-y)), path(lambda y: (y - 1) ** 3)
    establish(m, f(a) <= f(1), first_derivative_test(f, S.One, a))
    strict = f(a) < f(1), first_derivative_test(f, S.One, a)
    establish(m.assuming(Relation(a, "!=", 1)), *strict)
    for near_miss in [
        strict,
        (f(a) <= f(2), first_derivative_test(f, S(2), a)),
        (cubic(a) <= cubic(1), first_derivative_test(cubic, S.One, a)),
    ]:
        with pytest.raises(Refusal):
            establish(m, *near_miss)
