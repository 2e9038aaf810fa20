"""Step processes, counts of jumps, limits, roots and induction: each applies, and refuses."""

import pytest
from sympy import Abs, S, exp, log, oo, sin

from symcalc import (
    E,
    F,
    Has,
    Model,
    P,
    Refusal,
    always,
    d,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.terms import ForAll, Integer, Integrable, JumpSum, Limit, Relation, path, real
from symcalc.terms.roots import Root
from tests.rules.harness import check_rule
from theorems.rules.convergence import dying_out
from theorems.rules.induction import induction, step_hypotheses
from theorems.rules.inverses import only_root
from theorems.rules.jump_counts import jump_by_jump, poisson_measure
from theorems.rules.martingales import zero_drift
from theorems.rules.specialising import special_case
from theorems.rules.squeezing import squeeze, total_rise

u, y, k = real("u"), real("y"), real("k")


def no_jump_so_far(m):
    lam, W = m.constant("lam", positive=True), m.brownian("W")
    N = m.poisson("N", lam)
    return (
        Has(lambda s: exp(lam * s) * indicator(N(s) <= 0), "martingale"),
        [zero_drift],
        [],
        Has(lambda s: exp(lam * s) * indicator(N(s) <= 1), "martingale"),
        Has(lambda s: exp(lam * s) * indicator(N.left(s) <= 0), "martingale"),
        Has(lambda s: exp(lam * s) * indicator(N(s) <= s), "martingale"),
        Has(lambda s: exp(lam * s) * indicator(N(s) <= W(s)), "martingale"),
        Has(lambda s: indicator(N(s) <= 0), "predictable"),
        Has(lambda s: indicator(N(s) <= 0), "continuous"),
    )


def a_step_has_few_jumps(m):
    J, nu = m.levy("J")
    return (
        Has(lambda s: indicator(J(s) <= 0), "cadlag"),
        [],
        [Integrable(nu(1), P)],
        Has(lambda s: indicator(J(s) + s <= 0), "cadlag"),
        Has(lambda s: indicator(J.left(s) <= 0), "cadlag"),
    )


def a_sum_of_steps_has_few_jumps(m):
    (J, nu), X = m.levy("J"), m.process("X")
    return (
        Has(lambda s: indicator(JumpSum(u, J.jump(u) ** 2, 0, s) <= 1), "cadlag"),
        [],
        [Integrable(nu(1), P)],
        Has(lambda s: indicator(JumpSum(u, X.jump(u), 0, s) <= 1), "cadlag"),
        Has(lambda s: indicator(JumpSum(u, (s - u) * J.jump(u), 0, s) <= 1), "cadlag"),
    )


def counts_in_disjoint_sets(m):
    t, (J, nu), W = m.t, m.levy("J"), m.brownian("W")
    Q = m.measure("Q", m.process("L"))

    def none(*events, **given):
        return probability(*(JumpSum(u, indicator(x), 0, t) <= 0 for x in events), **given)

    def chance(*events):
        return exp(-t * sum(nu(lambda z, x=x: indicator(x(z))) for x in events))

    large, small, some = (lambda z: z >= 1), (lambda z: z <= -1), (lambda z: z >= 2)
    jump = J.jump(u)
    return (
        equal(none(large(jump), small(jump)), chance(large, small)),
        [poisson_measure],
        [Integrable(nu(1), P)],
        equal(none(large(jump), some(jump)), chance(large, some)),
        equal(none(large(jump), given=F(t)), chance(large)),
        equal(none(large(jump), under=Q), chance(large)),
        equal(none(jump >= 0), chance(lambda z: z >= 0)),
        equal(none(J(u) >= 1), chance(large)),
        equal(none(jump >= 1 + W(u) ** 2), chance(large)),
        equal(none(large(jump), large(W(t))), chance(large) / 2),
        equal(
            probability(JumpSum(u, 2 * indicator(large(jump)), 0, t) <= 1), none(large(jump)) * 2
        ),
    )


def sums_over_jumps_compare(m):
    (t, T), X, c = m.times("t <= T"), m.process("X"), m.constant("c")
    first, second = (JumpSum(u, indicator(X.jump(u) > x), 0, t) for x in (c, 1))
    later = JumpSum(u, indicator(X.jump(u) > 1), 0, T)
    return (
        second <= first,
        [jump_by_jump],
        [c <= 1],
        first <= second,
        second < first,
        later <= first,
    )


def a_root_of_a_monotone_function(m):
    c = m.constant("c")
    return (
        equal(Root(y, exp(y) + y - exp(c) - c, 0, oo), c),
        [only_root(c)],
        [c > 0],
        equal(Root(y, exp(y) + y - c, 0, oo), c),
        equal(Root(y, (y - c) * (y - 2 * c), 0, oo), c),
        equal(Root(y, 1 / (2 * c - y) - 1 / c, 0, oo), c),
    )


def a_recurrence_at_one_point(m):
    f, c, X = m.function("f", "x"), m.constant("c"), m.variable("X")
    rule = ForAll(y, equal(f(y + 1), 2 * f(y)), 0, 5)
    return (
        equal(f(c + 1), 2 * f(c)),
        [special_case(rule, c), special_case(rule, X)],
        [rule, c >= 0, c <= 5],
        equal(f(c + 1), 3 * f(c)),
        equal(f(X + 1), 2 * f(X)),
    )


def an_increasing_limit(m):
    f, W = m.function("f", "x"), m.brownian("W")
    rise = f(1) + integral(lambda s: f(s).partial(0), 1, oo)
    return (
        equal(Limit(y, f(y), oo, "below"), rise),
        [total_rise(1)],
        [always(lambda s: f(s).partial(0) >= 0)],
        equal(Limit(y, f(y), 2, "below"), rise),
        equal(Limit(y, f(y) + indicator(y >= 2), oo, "below"), rise),
        equal(Limit(y, f(y) + W(y), oo, "below"), rise + W(1)),
    )


def a_martingale_dies_out(m):
    (a, c), W = m.constants("a c"), m.brownian("W")
    X = path(lambda s: 1 + a * s + W(s))
    tau, Y = m.hitting_time(lambda s: X(s) <= 0), path(lambda s: exp(-X(s)))
    mean = E(Y(tau) * indicator(tau < oo))
    return (
        Y(0) <= mean,
        [dying_out(Y, tau, c)],
        [a <= S.Half, c > 0, c <= 1],
        equal(Y(0), mean),
        mean <= Y(0),
    )


CASES = [
    no_jump_so_far,
    a_step_has_few_jumps,
    a_sum_of_steps_has_few_jumps,
    counts_in_disjoint_sets,
    sums_over_jumps_compare,
    a_root_of_a_monotone_function,
    a_recurrence_at_one_point,
    an_increasing_limit,
    a_martingale_dies_out,
]


@pytest.mark.parametrize("build", CASES)
def test_rule(build):
    check_rule(build)


def test_what_dies_out_is_bounded_and_stopped_without_foresight():
    m = Model()
    W, late = m.brownian("W"), m.random_time("rho")
    Y = m.sde("Y", lambda Y: Y(m.t) * d(W), start=S.Half)
    low, high = m.hitting_time(lambda s: 4 * Y(s) <= 1), m.hitting_time(lambda s: Y(s) >= 1, "up")

    def claim(time):
        return equal(E(Y(time) * indicator(time < oo)), S.Half), dying_out(Y, time, 1)

    establish(m, *claim(high))
    for model, time in (m, low), (m.assuming(late <= high), late):
        with pytest.raises(Refusal):
            establish(model, *claim(time))


def squeezed(m, body, low, high, point=0, side="above"):
    n = m.assuming(y > 0)
    bounds = establish(n, Relation(low, "<=", body)), establish(n, Relation(body, "<=", high))
    return Limit(y, body, point, side), squeeze(path(0), y, *bounds)


def test_a_limit_is_squeezed():
    m = Model()
    limit, rule = squeezed(m, y * sin(1 / y), -y, y)
    establish(m, equal(limit, 0), rule)
    for other in Limit(y, sin(1 / y), 0, "above"), Limit(y, y * sin(1 / y), 0, "below"):
        with pytest.raises(Refusal):
            establish(m, equal(other, 0), rule)


@pytest.mark.parametrize(("low", "high"), [(-1, y), (-y, 1)])
def test_both_bounds_of_a_squeeze_must_vanish(low, high):
    m = Model()
    limit, rule = squeezed(m, y * sin(1 / y), low - y, high + y)
    with pytest.raises(Refusal, match="lim"):
        establish(m, equal(limit, 0), rule)


def test_a_bound_at_each_point_says_nothing_of_an_irregular_path():
    m = Model()
    X = m.process("X", cadlag=False)
    m.assume(always(lambda s: X(s) >= 0), always(lambda s: X(s) <= 1))
    limit, rule = squeezed(m, y * X(y), 0, y)
    with pytest.raises(Refusal, match="cadlag"):
        establish(m, equal(limit, 0), rule)


def doubling(m, last, *, first=0, scale=1, extra=(), shift=1):
    """f(k + 1) = 2 f(k) and f(0) = 1. The step may be told more, or prove something else."""
    f = m.function("f", "x")
    m.assume(rule := always(lambda s: equal(f(s + 1), 2 * f(s))), equal(f(0), 1))
    claim = path(lambda s: f(s) - scale * exp(s * log(2)))
    claims = (equal(claim(k), 0),)
    n = m.assuming(*step_hypotheses(k, first, last, claims), *extra)
    known = establish(n, rule.open(k)[1], special_case(rule, k))
    step = establish(n, equal(claim(k + shift), 0), known)
    return establish(m, equal(claim(last), 0), induction(k, first, last, claims, (step,)))


def test_induction_reaches_a_whole_number():
    m = Model()
    fact = doubling(m, m.constant("n", nonnegative=True, integer=True))
    assert Integer(real("n")) in fact.hypotheses and not fact.obligations


@pytest.mark.parametrize(
    ("declared", "options"),
    [
        ({"nonnegative": True}, {}),
        ({"integer": True}, {}),
        *(
            ({"nonnegative": True, "integer": True}, x)
            for x in (
                {"scale": 2},
                {"first": 1},
                {"shift": 0},
                {"extra": [k <= 3]},
                {"extra": [real("n") <= 3]},
            )
        ),
    ],
)
def test_induction_refuses(declared, options):
    m = Model()
    with pytest.raises(Refusal, match="induction does not apply"):
        doubling(m, m.constant("n", **declared), **options)


def test_a_recurrence_with_a_kink_is_not_unrolled_for_ever():
    m = Model()
    f = m.function("f", "x")
    rule = ForAll(y, equal(f(y), Abs(f(y + 1) - f(y - 1))), -oo, oo)
    m.assume(rule)
    establish(m, equal(f(0), Abs(f(1) - f(-1))), special_case(rule, 0))
    with pytest.raises(Refusal):
        establish(m, f(0) > 0)
