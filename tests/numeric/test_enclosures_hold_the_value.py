"""Enclosures hold known values, and undefined terms have none."""

import random
from fractions import Fraction

import pytest
import sympy
from flint import arb, ctx
from sympy import Abs, Max, Rational, exp, log, oo, pi, sqrt

from symcalc.numeric import Budget, Exhausted, Span, Undecided, decimals, enclose, sign, span
from symcalc.terms import (
    BivariateNormalCdf,
    Exprel,
    Indicator,
    NormalCdf,
    NormalPdf,
    Relation,
    Sum,
    indicator,
    integral,
    real,
)

x, n = real("x"), real("n")
HALF = Rational(1, 2)
ZERO = log(6) - log(2) - log(3)

KNOWN = {
    "root": (integral(sqrt, 1, 4), Rational(14, 3)),
    "root from zero": (integral(sqrt, 0, 1), Rational(2, 3)),
    "reversed limits": (integral(exp, 1, 0), 1 - exp(1)),
    "kink": (integral(lambda u: Abs(u - Rational(1, 3)), 0, 1), Rational(5, 18)),
    "maximum": (integral(lambda u: Max(u**2, 2), 0, 2), Rational(8, 3) + 4 * sqrt(2) / 3),
    "jump": (integral(lambda u: indicator(u**2 > 2), 0, 2), 2 - sqrt(2)),
    "distant spike": (integral(lambda u: exp(-10000 * (u - 37) ** 2), 0, 100), sqrt(pi) / 100),
    "distant peak": (integral(lambda u: NormalPdf(u - 300), 0, oo), NormalCdf(300)),
    "whole line": (
        integral(lambda u: NormalCdf(u + 1) * NormalPdf(u), -oo, oo),
        NormalCdf(1 / sqrt(2)),
    ),
    "lower tail": (integral(lambda u: u * NormalPdf(u), -oo, 1), -NormalPdf(1)),
    "slow decay": (integral(lambda u: u**2 * exp(-u / 10), 0, oo), 2000),
    "power tail": (integral(lambda u: 1 / (1 + u**2), 0, oo), pi / 2),
    "first passage": (
        integral(lambda u: NormalPdf(1 / sqrt(u)) / u ** Rational(3, 2), 0, 2),
        2 * NormalCdf(-1 / sqrt(2)),
    ),
    "bounded at a pole": (
        integral(lambda u: NormalCdf(1 / sqrt(1 - u)) + NormalCdf(-1 / sqrt(1 - u)), 0, 1),
        1,
    ),
    "nested": (integral(lambda u: integral(lambda v: exp(v - u), 0, u), 0, 2), 1 + exp(-2)),
    "nested root": (integral(lambda u: integral(sqrt, 1, u), 1, 4), Rational(94, 15)),
    "series": (Sum(n, n * 3**n / sympy.factorial(n), 0, oo), 3 * exp(3)),
    "geometric series": (Sum(n, HALF**n, 1, oo), 1),
    "finite sum": (Sum(n, n**2, 1, 10), 385),
    "bivariate": (BivariateNormalCdf(0, 0, HALF), Rational(1, 3)),
    "exprel": (Exprel(ZERO) + Exprel(1), exp(1)),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_ball_is_narrow_and_holds_the_value(name):
    term, value = KNOWN[name]
    ball = enclose(term, 30)
    with ctx.workprec(200):
        assert ball.overlaps(arb(str(sympy.N(value, 50)), "1e-45"))
    assert ball.rad() < 1e-5


UNDEFINED = [
    1 / ZERO,
    sympy.sin(1 / ZERO),
    NormalCdf(log(ZERO)),
    sqrt(1 - exp(1)),
    integral(lambda u: 1 / u, -1, 2),
    integral(lambda u: 1 / u, 0, 1),
    integral(lambda u: sqrt(u) ** 3, -1, 1),
    integral(lambda u: 1 / (1 + u), 0, oo),
    integral(lambda u: u, -oo, oo),
    integral(lambda u: exp(-u) + exp(u - 10**6), 0, oo),
    Sum(n, 1 / n, 1, oo),
    x,
]


@pytest.mark.parametrize("term", UNDEFINED, ids=str)
def test_an_undefined_term_has_no_sign(term):
    with pytest.raises(Undecided):
        sign(term)


def test_precision_rises_until_the_sign_shows():
    assert sign(ZERO + Rational(1, 10**300)) == 1
    assert sign(NormalCdf(30) - 1) == -1


def test_zero_is_answered_only_when_exact():
    third = Rational(1, 3)
    assert sign(Indicator(Relation(third, "<", third))) == 0
    with pytest.raises(Undecided):
        sign(ZERO)


def test_a_zero_indicator_absorbs_an_undefined_factor():
    assert sign(Indicator(Relation(exp(1), ">", 3)) / ZERO) == 0


def test_work_is_bounded_even_inside_a_quadrature():
    with pytest.raises(Exhausted):
        enclose(KNOWN["nested"][0], budget=Budget(500))


def test_decimals_tell_close_values_apart():
    assert decimals(HALF, exp(1)) == ("1/2", "2.71828")
    first, second = decimals(exp(1), exp(1) + Rational(1, 10**40))
    assert first != second
    assert first[:40] == second[:40]


def test_open_ends_give_strict_signs():
    assert span(exp(x) * (1 + x**2), {x: Span(-float("inf"), float("inf"))}).signs == {1}
    assert span(1 - x, {x: Span(Fraction(0), Fraction(1), True, True)}).signs == {1}
    assert span(1 - x, {x: Span(Fraction(0), Fraction(1))}).signs == {0, 1}


def _random_term(rng, depth):
    if depth == 0:
        return rng.choice([x, x, Rational(rng.randint(-4, 4), 2)])
    a, b = _random_term(rng, depth - 1), _random_term(rng, depth - 1)
    forms = [a + b, a * b, a**2, a**3, exp(a), NormalCdf(a), Abs(a), sympy.cos(a), 1 / (1 + a**2)]
    return rng.choice([*forms, Max(a, b, evaluate=False), indicator(Relation(a, "<=", b))])


def test_a_span_holds_the_value_at_every_point():
    rng = random.Random(1)
    for _ in range(60):
        term = _random_term(rng, 2)
        low, high = sorted(rng.sample(range(-4, 5), 2))
        found = span(term, {x: Span(Fraction(low, 2), Fraction(high, 2))})
        for point in range(low, high + 1):
            value = Span.around(enclose(term.xreplace({x: Rational(point, 2)})))
            assert found.low <= value.high and value.low <= found.high, (term, point)
