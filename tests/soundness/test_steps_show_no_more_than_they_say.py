"""False statements from cases, kinks and ties, each beside a true neighbour.

The marks are model-labelled.
"""

import pytest
from sympy import Abs, Min, S, atan, exp, oo, tan

from symcalc import E, F, Has, Model, P, Refusal, equal, establish, indicator, probability
from symcalc.terms import ForAll, Limit, Relation, fresh, path, real
from symcalc.terms.backward import g_expectation
from symcalc.terms.programmes import greatest
from theorems.backward import backward
from theorems.rules.cases import by_cases
from theorems.rules.conjugates import interior_maximum
from theorems.rules.laplace import time_transform, transform
from theorems.rules.martingales import terminal_value
from theorems.rules.one_sided import right_derivative
from theorems.rules.optimality import kuhn_tucker, signed_drift
from theorems.rules.programmes import strong_duality
from theorems.rules.real_functions import limit_laws


@pytest.mark.parametrize("op", ["<", ">", "!="])
def test_an_equation_shows_no_strict_relation(op):
    m = Model()
    a, b = m.constants("a b")
    same = establish(m.assuming(equal(a, b)), equal(a, b))
    m.assume(equal(a, b))
    with pytest.raises(Refusal):
        establish(m, Relation(a, op, b), by_cases(S.One, S.Zero, same))
    establish(m, a <= b, by_cases(S.One, S.Zero, same))


def test_no_rule_cancels_a_time_that_may_be_infinite():
    m = Model()
    tau, x = m.random_time(), m.constant("x")
    later = establish(m, Relation(x, "<", x + 1))
    programme = greatest(m.define("f", x, (x,)), m.define("g", 1 - x, (x,)))
    claim = Relation(tau, "<", tau + 1)
    for rule in by_cases(S.One, S.Zero, later), strong_duality(programme, (0,), (1,)):
        with pytest.raises(Refusal):
            establish(m, claim, rule)
        establish(m.assuming(tau < oo), claim, rule)


def test_a_maximum_at_a_kink_has_no_slope():
    m, v = Model(), fresh()
    x, c = m.constant("x", nonnegative=True), m.constant("c")
    falling = right_derivative(establish(m, equal(-Abs(x), -x)), x)
    kinked, smooth = (ForAll(v, Relation(f, "<=", 0), -1, 1) for f in (-Abs(v), c * v - v**2))
    with pytest.raises(Refusal):
        establish(m, equal(0, 1), interior_maximum(kinked, 0), falling)
    establish(m.assuming(smooth), equal(c, 0), interior_maximum(smooth, 0))


def test_the_powers_of_zero_do_not_tend_to_one():
    m, v = Model(), fresh()
    a = m.constant("a", nonnegative=True)
    claim = equal(Limit(v, a**v, 0, "above"), 1)
    with pytest.raises(Refusal):
        establish(m, claim, limit_laws)
    establish(m.assuming(a > 0), claim, limit_laws)


def test_a_martingale_before_the_end_may_lose_mass_at_it():
    """A Brownian motion on a clock that runs out at T, stopped at -1, is such a process."""
    m = Model()
    (t, T), M = m.times("t < T"), m.process("M", "local martingale", "continuous")
    m.assume(Has(M, "martingale", F, P, T))
    for rule in terminal_value, signed_drift(M, T, F(t), P, "="):
        fact = establish(m, equal(E(M(T), F(t)), M(t)), rule)
        owed = [x.statement for x in fact.obligations]
        assert Has(lambda u: M(Min(u, T)), "martingale") in owed


def test_an_optimum_is_not_at_infinity():
    m = Model()
    a = m.constant("a")
    with pytest.raises(Refusal):
        establish(m, Relation(exp(-a), "<=", 0), kuhn_tucker((a,), (oo,)))
    establish(m, Relation(1 - a, "<=", exp(-a)), kuhn_tucker((a,), (S.Zero,)))


def test_infinity_is_no_lipschitz_constant():
    """With the driver y^2, the solution that ends in 1 explodes one unit of time earlier."""
    m, y, z = Model(), real("y"), real("z")
    W = m.brownian("W")
    wild, tame = (m.define(name, g, (m.t, y, z)) for name, g in (("g", y**2), ("h", atan(y))))
    with pytest.raises(Refusal):
        backward(m, "Y Z", g_expectation(wild, 1, 0, 2, W), lipschitz=oo)
    backward(m, "Y Z", g_expectation(tame, 1, 0, 2, W), lipschitz=1)


def test_a_sawtooth_is_no_discount_though_its_slope_is_constant():
    m = Model()
    tau = m.random_time()
    value = 1 - transform(path(lambda s: probability(s < tau)), 1)
    false, true = (equal(E(exp(-x) * indicator(tau < oo)), value) for x in (atan(tan(tau)), tau))
    with pytest.raises(Refusal):
        establish(m, false, time_transform)
    establish(m, true, time_transform)
