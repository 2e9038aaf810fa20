import random

from sympy import I, Mul, Pow, Rational, S, exp, log, oo, pi, sqrt, srepr, zoo

from symcalc import terms as tm
from symcalc.terms.products import product

a, b, u = map(tm.real, "abu")
X = tm.Named("X")(u)
SPECIAL = [S.Zero, S.One, S.Exp1, pi, I, oo, -oo, zoo, S.NaN, S(0.5), sqrt(2), 2**a, log(a)]
PLAIN = [a, b, u, X, a + b, a - X, Rational(-2, 3), S(2), a**b, a ** (2 * b), tm.indicator(X < a)]


def factor(draw):
    x = draw.choice(SPECIAL if draw.random() < 0.15 else PLAIN)
    y = draw.choice(PLAIN)
    return draw.choice([x, x, x * y, exp(x), exp(-x * y), 1 / x, sqrt(x * y), Pow(x, 2)])


def test_a_product_is_that_of_sympy():
    draw = random.Random(0)
    for _ in range(1500):
        factors = [factor(draw) for _ in range(draw.randint(0, 4))]
        assert srepr(product(*factors), order="none") == srepr(Mul(*factors), order="none"), factors


def test_an_exponential_is_rebuilt_as_sympy_would():
    draw = random.Random(1)
    for _ in range(300):
        exponent = factor(draw) + draw.choice([0, factor(draw)])
        assert tm.map_parts(exp(u), lambda _, new=exponent: new) == exp(exponent), exponent


def test_what_is_infinite_is_so_to_sympy():
    draw = random.Random(2)
    for value in (factor(draw) * factor(draw) + factor(draw) for _ in range(300)):
        assert tm.is_infinite(value) == bool(value.is_infinite), value
