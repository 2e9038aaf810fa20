"""Exact integrals of random formulas agree with quadrature, which shares no code with them."""

from random import Random

import mpmath
import pytest
import sympy
from sympy import Abs, Max, Min, Rational, exp, log, sqrt

from symcalc import terms as tm
from tests.finite.spaces import DIE
from theorems.refutation.finite import holds

u = tm.real("u")
MARGIN = Rational(1, 10**9)


def formula(rng, depth):
    """A formula that is finite on [0, 3], with kinks at multiples of a half only."""
    c, kink = (
        Rational(rng.choice([-2, -1, 1, 3]), rng.choice([1, 2])),
        Rational(rng.randint(1, 5), 2),
    )
    if depth == 0:
        return rng.choice(
            [u, u, c, c * u + 1, exp(c * u), Abs(u - kink), Min(u, kink), Max(u**2, kink**2)] * 2
            + [1 / (u + kink), sqrt(kink), log(kink + 1), 2**u, (u - 4) ** -2]
        )
    a, b = formula(rng, depth - 1), formula(rng, rng.randrange(depth))
    return rng.choice([a + b, a - c * b, a * b])


@pytest.mark.parametrize("seed", range(4))
def test_integrals_agree_with_quadrature(seed):
    rng, decided = Random(seed), 0
    for _ in range(15):
        body = formula(rng, 2)
        knots = [mpmath.mpf(k) / 2 for k in range(7)]
        number = Rational(float(mpmath.quad(sympy.lambdify(u, body, "mpmath"), knots)))
        error = tm.Integral(u, body, u, 0, 3) - number
        answer = holds(DIE, tm.Relation(error**2, "<", (MARGIN * (1 + abs(number))) ** 2))
        assert answer is not False, body
        decided += answer is True
    assert decided >= 8


@pytest.mark.parametrize("seed", range(4))
def test_a_sign_on_an_interval_agrees_with_sampling(seed):
    rng, answers = Random(seed), set()
    for _ in range(20):
        body = formula(rng, 1)
        answer = holds(DIE, tm.ForAll(u, tm.Relation(body, ">=", 0), 0, 3))
        least = min(map(sympy.lambdify(u, body, "math"), (k / 200 for k in range(601))))
        assert answer in (None, least > -1e-12), body
        answers.add(answer)
    assert answers >= {True, False}
