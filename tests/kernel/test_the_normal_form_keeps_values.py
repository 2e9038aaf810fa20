import random

import pytest
import sympy
from sympy import Abs, Max, Min, Rational, exp, log, sqrt

from symcalc import (
    E,
    F,
    Model,
    NormalCdf,
    Refusal,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc import terms as tm
from symcalc.calculation import simplify
from symcalc.numeric import enclose


def random_term(rng, leaves, depth):
    if depth == 0:
        return rng.choice(leaves)
    a, b = (random_term(rng, leaves, rng.randrange(depth)) for _ in range(2))
    shapes = [
        lambda: a + b,
        lambda: a - b,
        lambda: a * b,
        lambda: a / (1 + b**2),
        lambda: exp(a / 3) * b,
        lambda: log(1 + a**2),
        lambda: sqrt(2 + a**2) * b,
        lambda: Max(a, b),
        lambda: Min(a, b),
        lambda: Abs(a),
        lambda: indicator(tm.Relation(a, "<=", b)) * b,
        lambda: NormalCdf(a),
    ]
    return rng.choice(shapes)()


@pytest.mark.parametrize("seed", range(40))
def test_a_random_term_has_the_value_of_its_normal_form(seed):
    rng, m = random.Random(seed), Model()
    x, y, p = m.constant("x"), m.constant("y"), m.constant("p", positive=True)
    term = random_term(rng, [x, y, p, Rational(1, 2)], 3)
    form = simplify(m, term).right
    for _ in range(3):
        point = {v: Rational(rng.choice([-7, -2, 3, 11]), rng.choice([5, 13, 17])) for v in (x, y)}
        point[p] = Rational(rng.randint(1, 9), 7)
        assert abs(enclose(tm.substitute(term - form, point), 80)) < 1e-15


def test_substitution_captures_no_bound_variable():
    m = Model()
    t, f = m.t, m.function("f")
    inner = integral(lambda u: f(t - u), 0, t)
    outer = integral(lambda u: inner.subs(t, u), 0, t)
    assert outer == integral(lambda v: integral(lambda w: f(v - w), 0, v), 0, t)
    assert inner.subs(t, inner) == integral(lambda u: f(inner - u), 0, inner)


def test_a_random_time_does_not_enter_a_conditional_expectation():
    m = Model()
    tau = m.random_time()
    Z = m.define("Z", lambda t: probability(tau > t, given=F(t)))
    assert isinstance(tm.unfold(Z(tau)), tm.Frozen)
    with pytest.raises(Refusal):
        establish(m, equal(Z(tau) * indicator(tau <= 1), 0))


def test_a_process_at_infinity_is_its_limit():
    m = Model()
    tau = m.random_time()
    H = m.define("H", lambda t: indicator(tau <= t))
    establish(m.assuming(tau < sympy.oo), equal(H(sympy.oo), 1))
    with pytest.raises(Refusal):
        establish(m, equal(H(sympy.oo), 1))


def test_terms_mix_with_sympy():
    m = Model()
    mean = E(m.variable("X"), F(m.t))
    assert sympy.expand((mean + 1) ** 2) == mean**2 + 2 * mean + 1
    assert sympy.latex(2 * mean).count(r"\mathbb{E}") == 1
