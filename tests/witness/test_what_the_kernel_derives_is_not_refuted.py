"""The kernel and the refuter share no calculus, so each checks the other."""

import random

import pytest
from sympy import Max, Rational, exp

from derivations.targets import resolve
from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.model.model import Model
from symcalc.terms import E, d, equal, indicator, integral
from theorems import differential, evaluate
from theorems.refutation import refute


def market():
    m = Model()
    t, end = m.times("t <= T")
    a, rate = m.constant("a"), m.constant("lam", positive=True)
    w, b = m.brownians("W B", Rational(3, 5))
    n, tau = m.poisson("N", rate), m.cox_time(rate)
    s = m.sde("S", lambda s: s.left(t) * (a * d(t) + d(w) / 2 + d(n) / 2), start=1)
    r = m.sde("r", lambda r: (a - r(t)) * d(t) + d(b))
    parts = [
        *(w, b, n, s, r),
        lambda u: exp(a * w(u)),
        lambda u: indicator(tau <= u),
        lambda u: integral(r, 0, u),
        lambda u: integral(lambda v: v, 0, u, against=w),
        lambda u: integral(b, 0, u, against=w),
        lambda u: exp(-u),
    ]
    return m, parts, m.enlargement("G", tau), end


def _derived(seed):
    rng = random.Random(seed)
    m, parts, g, end = market()
    x, y = rng.choice(parts), rng.choice(parts)
    if seed % 2:
        return m, differential(m, x(m.t) * y(m.t) + rng.choice(parts)(m.t) ** 2)
    payoff = rng.choice([y(end), y(end), y(m.t), Max(parts[0](end), 0)])
    return m, evaluate(m, E(x(end) * payoff, rng.choice([g(m.t), m.F(m.t), tm.NOTHING])))


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 120))]
)
def test_a_derived_equation_stands_and_a_changed_one_falls(seed):
    try:
        m, fact = _derived(seed)
    except Refusal as refusal:
        pytest.skip(str(refusal))
    assert refute(m, fact.statement, quick=True) is None
    if tm.contains(fact.right, tm.LocalTime):
        pytest.skip("the refuter has no value for a local time")
    change = m.t * d(m.t) if seed % 2 else m.t
    assert refute(m, equal(fact.left, fact.right + change)) is not None


@pytest.mark.slow
@pytest.mark.parametrize("area", ["calculus", "hazard", "enlargement", "recovery"])
def test_no_result_of_the_catalogue_is_refuted(area):
    for result in resolve(area):
        for name, fact in result.facts.items():
            model = Model(trivial_start=False)
            model.time_symbols = result.model.time_symbols
            model.assume(*fact.scope, *(obligation.statement for obligation in fact.obligations))
            assert refute(model, fact.statement) is None, (result.id, name)
