import random

import pytest
import sympy
from sympy import Rational, exp, log, sqrt

from codegen.verification import verify
from symcalc import terms as tm
from tests.codegen.formulas import N, T, formula, lam, t, x, y
from tests.codegen.generated import built


def positive(draw, depth):
    if depth <= 0:
        return draw.choice([lam, T - t, y, Rational(draw.randint(1, 7), draw.randint(1, 3))])
    a, b = (positive(draw, depth - draw.randint(1, 2)) for _ in range(2))
    c = small(draw)
    choices = [
        *(lambda: a + b, lambda: a * b, lambda: a / b, lambda: sqrt(a), lambda: a * exp(c)),
        *(lambda: N(any_sign(draw, depth - 2)), lambda: a ** Rational(1, 3), lambda: y**c),
        *(lambda: log(1 + a), lambda: a + exp(lam * T) * b, lambda: sqrt(lam**2 + a * y) - lam),
        lambda: (1 - exp(-lam * T)) / lam,
    ]
    return draw.choice(choices)()


def small(draw):
    return draw.choice([x, -x * T, -lam * (T - t), -2 * lam * T, x / (1 + y)])


def any_sign(draw, depth):
    if depth <= 0:
        return draw.choice([x, x - y, positive(draw, 0)])
    a, b = (any_sign(draw, depth - draw.randint(1, 2)) for _ in range(2))
    p = positive(draw, depth - 1)
    choices = [
        *(lambda: a + b, lambda: a - b, lambda: a * b, lambda: a / p, lambda: p - b, lambda: a**2),
        *(lambda: log(p), lambda: a * (log(y) - log(lam)), lambda: p * (N(a) - N(b))),
        *(lambda: exp(x / y) * N(a), lambda: (exp(-x * T) - exp(-y * T)) / (x - y) * a),
        *(lambda: sympy.Max(a, b, evaluate=False), lambda: tm.indicator(x > y) * a + b),
    ]
    return draw.choice(choices)()


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(k, marks=pytest.mark.slow) for k in range(3, 300))]
)
def test_generated_code_agrees_with_the_expression(seed):
    expression = any_sign(random.Random(seed), 3)
    expression = sympy.expand(expression) if seed % 2 else expression
    made = formula("value", expression, lam > 0, y > 0, t >= 0, t < T)
    assert verify(*built(made), count=12).worst <= 1e-11
