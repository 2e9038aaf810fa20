"""Inequalities, series, initial variables and assumed differentials, with their near misses."""

import pytest
from sympy import Abs, Max, Min, S, exp, factorial, floor, log

from symcalc import E, F, Has, Model, Refusal, equal, establish, indicator, integral
from symcalc import terms as tm
from tests.rules.harness import check_rule
from theorems.lemmas.bridge import counting_bridge
from theorems.rules import inequalities
from theorems.rules.constancy import predictable_martingale, stays
from theorems.rules.differentials import ito_lemma, unique_solution
from theorems.rules.drifting import submartingale_mean
from theorems.rules.gaussian import normal_mean, wiener_is_normal
from theorems.rules.martingales import zero_drift
from theorems.rules.series import exponential_series
from theorems.rules.signals import independent_signal, known_anyway, two_stages
from theorems.solvers.antiderivatives import antiderivative
from theorems.solvers.stationary import stationary_point

TANGENT = inequalities.above_tangent(stationary_point)


def fenchel(m):
    (x, z), p = m.constants("x z"), m.constant("p", positive=True)
    bound = (1 - p) / p * z ** (p / (p - 1))
    misses = x**p / p - x * z <= bound / 2, x**p / p - x * z < bound
    return x**p / p - x * z <= bound, [TANGENT], [x > 0, z > 0, p < 1], *misses


def tangent_at_a_poor_guess(m):
    x = m.constant("x")
    rule = inequalities.above_tangent(lambda *_: S.One)
    concave, across_a_pole = x - 1 <= log(x), 1 / (x - 2) ** 2 >= 2 * x - 1
    return x * log(x) >= x - 1, [rule], [x > 0], concave, across_a_pole, x * log(x) >= x


def chebyshev(m):
    X, a = m.variable("X", bounded=True), m.constant("a")
    far, variance = E(indicator(Abs(X - E(X)) >= a)), E(X**2) - E(X) ** 2
    elsewhere = E(indicator(Abs(X - E(X)) >= a), F(m.t)) <= variance / a**2
    misses = far <= variance / (2 * a**2), far <= variance / a, elsewhere
    return far <= variance / a**2, [inequalities.centring], [a > 0], *misses


def entropic_risk(m):
    X, a, now = m.variable("X", bounded=True), m.constant("a"), F(m.t)
    risk = -log(E(exp(-a * X), now)) / a
    rules = [inequalities.centring, TANGENT]
    return risk <= E(X, now), rules, [a > 0], risk >= E(X, now), risk <= E(X)


def schwarz_for_means(m):
    X, Y = (m.variable(name, bounded=True) for name in "XY")
    misses = (
        E(X * Y, F(m.t)) ** 2 <= E(X**2) * E(Y**2),
        E(X * Y) ** 2 <= E(X) * E(X * Y**2),
        E(X * Y) ** 2 >= E(X**2) * E(Y**2),
    )
    return E(X * Y) ** 2 <= E(X**2) * E(Y**2), [inequalities.cauchy_schwarz], [], *misses


def schwarz_for_paths(m):
    X, Y, t = m.process("X", "semimartingale"), m.process("Y", "semimartingale"), m.t
    s, rule = m.time("s"), inequalities.cauchy_schwarz
    mean, square = integral(X, 0, t), integral(lambda u: X(u) ** 2, 0, t)
    establish(m, mean**2 <= t * square, rule)
    cross, own = tm.Covariation(X, Y), tm.Covariation(X, X)(t) * tm.Covariation(Y, Y)(t)
    return cross(t) ** 2 <= own, [rule], [], cross(s) ** 2 <= own, mean**2 <= square


def discounting(m):
    a, b, t, T = m.process("a"), m.process("b"), m.t, m.time("T")
    low, high = (exp(-integral(x, t, T)) for x in (a, b))
    larger = tm.always(lambda u: a(u) >= b(u))
    misses = high <= low, exp(-integral(a, t, T)) <= exp(-integral(b, 0, T))
    return low <= high, [inequalities.integrand_sign], [larger, t <= T], *misses


def minimum(m):
    X, Y = m.process("X"), m.process("Y")
    needs = [Has(x, "supermartingale") for x in (X, Y)]
    least, most = (lambda u, f=f: f(X(u), Y(u)) for f in (Min, Max))
    larger = Has(least, "supermartingale", m.filtration("G", containing=F))
    misses = Has(most, "supermartingale"), Has(least, "submartingale"), larger
    return Has(least, "supermartingale"), [inequalities.lattice], needs, *misses


def rising_mean(m):
    X, A, s, t = m.process("X"), m.variable("A"), m.time("s"), m.t
    needs = [Has(X, "submartingale"), s <= t, A >= 0, tm.Bounded(A), tm.Measurable(A, F(s))]
    larger = m.filtration("G", containing=F)
    misses = (
        E(A * X(t)) <= E(A * X(s)),
        E(X(s), F(t)) <= E(X(t), F(t)),
        E(X(s), larger(s)) <= E(X(t), larger(s)),
    )
    return E(A * X(s)) <= E(A * X(t)), [submartingale_mean], needs, *misses


def normal_variable(m):
    Z, Y, a, now = m.variable("Z"), m.variable("Y"), m.process("a")(m.t), F(m.t)
    Q = m.measure("Q", density=m.process("L", "martingale", "positive"))
    mean = exp(a * E(Z) + a**2 * (E(Z**2) - E(Z) ** 2) / 2)
    misses = (
        equal(E(exp(a * Z), now, Q), mean),
        equal(E(exp(a * Z), F(m.t + 1)), mean),
        equal(E(exp(Y * Z), now), mean.subs(a, Y)),
        equal(E(exp(a * Z)), mean),
    )
    needs = [tm.Normal(Z), tm.Independent(Z, now, tm.P)]
    return equal(E(exp(a * Z), now), mean), [normal_mean], needs, *misses


def normal_integral(m):
    W, X, t = m.brownian("W"), m.process("X", "continuous"), m.t
    others = W(t) ** 2, X(t) * W(t), integral(X, 0, t, W), W(m.cox_time(1)), W(t) + X(t)
    claim = tm.Normal(2 + W(t) + integral(W, 0, t))
    return claim, [wiener_is_normal(antiderivative)], [], *map(tm.Normal, others)


def series(m):
    x, k = m.constant("x"), tm.fresh("k")

    def total(body, start=0, end=S.Infinity):
        return tm.Sum(k, body / factorial(k), start, end)

    establish(m, equal(total(x**k, 2), exp(x) - 1 - x), exponential_series)
    misses = (
        equal(total(x**k, 1), exp(x)),
        equal(total(x**k, 0, m.constant("n", integer=True)), exp(x)),
        equal(total(exp(-(k**2))), exp(exp(-1))),
    )
    return equal(total(k**2 * x**k), (x + x**2) * exp(x)), [exponential_series], [], *misses


def old_news(m):
    W, X, T, t = m.brownian("W"), m.variable("X"), m.time("T"), m.t
    insider = m.enlargement("G", initial=[W(T)])
    both = m.enlargement("K", m.random_time(), initial=[W(T)])
    wrong = equal(E(X, both(t)), E(X, F(t)))
    return equal(E(X, insider(t)), E(X, F(t))), [known_anyway], [T <= t], wrong


def unrelated_news(m):
    W, B = m.brownians("W B", m.constant("rho", between=(-1, 1)))
    V, N, T = m.brownian("V"), m.poisson("N", 1), m.time("T")

    def stays_brownian(*variables):
        return Has(W, "brownian", tm.Enlarged("", F, (), variables))

    fair = Has(lambda u: N(u) - integral(1, 0, u), "martingale", tm.Enlarged("", F, (), [W(T)]))
    establish(m, fair, independent_signal)
    others = W(T), B(T), m.variable("X"), m.process("Y")(T), V(m.random_time())
    return stays_brownian(V(T), N(T)), [independent_signal], [], *map(stays_brownian, others)


def standing_still(m):
    M = m.process("M")
    needs = [Has(M, kind) for kind in ("local martingale", "predictable", "finite variation")]
    return stays(M), [predictable_martingale(needs[0])], needs, stays(m.process("X"))


def assumed_differential(m):
    W, N, Y, t = m.brownian("W"), m.poisson("N", 1), m.process("Y"), m.t

    def moves(u):
        noise = integral(Y, 0, u, against=W) + integral(Y.left, 0, u, against=N)
        return equal(Y(u), Y(0) + noise)

    def square(rate, jump):
        parts = integral(lambda u: rate * Y(u) ** 2, 0, t)
        parts += integral(lambda u: 2 * Y(u) ** 2, 0, t, against=W)
        parts += integral(lambda u: jump * Y.left(u) ** 2, 0, t, against=N)
        return equal(Y(t) ** 2, Y(0) ** 2 + parts)

    with pytest.raises(Refusal):
        establish(m.assuming(tm.ForAll(t, moves(t), 0, 1)), square(1, 3), ito_lemma)
    misses = square(0, 3), square(1, 2), Has(Y, "continuous"), Has(Y, "local martingale")
    return square(1, 3), [ito_lemma, zero_drift], [tm.always(moves)], *misses


@pytest.mark.parametrize(
    "build",
    [
        *(fenchel, tangent_at_a_poor_guess, chebyshev, entropic_risk, schwarz_for_means),
        *(schwarz_for_paths, discounting, minimum, rising_mean, series, old_news),
        *(unrelated_news, standing_still, assumed_differential, normal_variable, normal_integral),
    ],
)
def test_a_rule_applies_and_refuses_its_near_misses(build):
    check_rule(build)


def test_an_assumed_differential_may_have_many_solutions():
    m = Model()
    X = m.process("X", "continuous", "nonnegative")
    m.assume(tm.always(lambda t: equal(X(t), integral(lambda u: X(u) ** S.Half, 0, t))))
    with pytest.raises(Refusal):
        establish(m, equal(X(m.t), 0), ito_lemma, unique_solution)


@pytest.mark.slow
def test_the_bridge_of_a_poisson_process_needs_each_stage_on_its_whole_range():
    model, whole = counting_bridge.proved[0], counting_bridge.fact()
    (choice,) = (x for x in whole.premises[0].choices if x.of == "two_stages")
    T, early, late, *times = choice.arguments
    establish(model, whole.statement, two_stages(T, early, late, *times))
    for wrong in (T, early, early), (T, late, late), (2 * T, early, late), (T / 2, early, late):
        with pytest.raises(Refusal):
            establish(model, whole.statement, two_stages(*wrong, *times))


def test_two_assumed_differentials_may_read_each_other():
    m = Model()
    X, Y = m.process("X"), m.process("Y")
    for own, other in (X, Y), (Y, X):
        moves = tm.path(lambda t, x=own, y=other: integral(x, 0, t) + integral(1, 0, t, y))
        m.assume(tm.ForAll(m.t, equal(own(m.t), moves(m.t)), 0, S.Infinity))
    with pytest.raises(Refusal):
        establish(m, equal(X.jump(m.t), 0))


def test_centring_needs_a_slope():
    m = Model()
    X = m.variable("X", bounded=True)
    with pytest.raises(Refusal):
        establish(m, floor(E(X)) <= E(X**2), inequalities.centring)
