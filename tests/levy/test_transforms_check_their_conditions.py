"""Laplace transforms, roots and short-time limits: each rule applies, and refuses near misses."""

import mpmath
import pytest
from sympy import Rational, besseli, exp, gamma, log, oo, sqrt

from symcalc import (
    E,
    F,
    Has,
    Model,
    P,
    calculate,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.terms import DualProjection, Immersed, Limit, Relation, fresh, path
from symcalc.terms.laplace import InverseLaplace
from symcalc.terms.roots import Root
from tests.rules.harness import check_rule
from theorems import prove
from theorems.rules.comparison import monotone_integral
from theorems.rules.immersed import immersed_dual_projection
from theorems.rules.laplace import (
    discounted,
    laplace_table,
    laplace_uniqueness,
    resolvent,
    time_transform,
    transform,
    vanishing_discount,
)
from theorems.rules.martingales import zero_drift
from theorems.rules.real_functions import limit_laws
from theorems.rules.roots import root_equation
from theorems.rules.short_time import initial_slope

CASES = []


def case(build):
    CASES.append(build)
    return build


@case
def the_resolvent_needs_bounds_a_positive_rate_and_a_martingale(m):
    q, V, g = m.constant("q"), m.process("V"), m.process("g")
    fair = Has(discounted(V, g, q), "local martingale")
    mean = transform(path(lambda s: E(g(s))), q)
    needs = [q > 0, Has(V, "bounded"), Has(g, "bounded"), fair]
    return equal(mean, V(0)), [resolvent(V, q)], needs, equal(mean, q * V(0))


@case
def a_transform_determines_a_right_continuous_function_at_later_times(m):
    a, T, q = m.constant("a", positive=True), m.constant("T"), m.constant("q", positive=True)
    f = path(lambda s: exp(-a * s))
    known = establish(m, equal(transform(f, q), 1 / (q + a)), laplace_table)
    spiked = path(lambda s: f(s) + indicator(equal(s, 1)))
    rules = [laplace_uniqueness(spiked, known, q), laplace_uniqueness(f, known, q)]
    inverse, other = (InverseLaplace(q, 1 / (q + x), T) for x in (a, 2 * a))
    return equal(inverse, f(T)), rules, [T >= 0], equal(other, f(T)), equal(inverse, spiked(T))


@case
def the_transform_at_one_point_determines_nothing(m):
    q = m.constant("q", positive=True)
    m.assume(equal(q, 1))
    f = path(lambda s: exp(-s))
    known = establish(m, equal(transform(f, q), 1 / (2 * q)), laplace_table)
    wrong = equal(InverseLaplace(q, 1 / (2 * q), m.t), f(m.t))
    return (
        equal(transform(f, 1), f(0) / 2),
        [laplace_table, laplace_uniqueness(f, known, q)],
        [],
        wrong,
    )


@case
def the_transform_of_a_time_is_for_positive_rates(m):
    q, tau = m.constant("q"), m.random_time()
    right = 1 - q * transform(path(lambda s: probability(s < tau)), q)
    left, late = (E(exp(-q * tau) * indicator(tau < x)) for x in (oo, 1))
    return equal(left, right), [time_transform], [q > 0], equal(late, right)


@case
def discounting_must_vanish_in_a_fact_about_every_rate(m):
    lam, q = m.constants("lam q", positive=True)
    tau, other = m.cox_time(lam), m.random_time("sigma")
    known = prove(m, equal(E(exp(-q * tau) * indicator(tau < oo)), lam / (lam + q)))
    sure, unknown = (equal(probability(x < oo), 1) for x in (tau, other))
    return sure, [vanishing_discount(known, q), limit_laws], [], unknown


@case
def a_power_must_be_integrable_at_zero_and_damped(m):
    k, p = m.constants("k p")
    claim = equal(transform(path(lambda s: s ** (k - 1)), p), gamma(k) / p**k)
    return claim, [laplace_table], [k > 0, p > 0]


@case
def a_bessel_function_must_be_outgrown(m):
    (a, p), b = m.constants("a p", positive=True), m.constant("b")
    plain = path(lambda s: besseli(0, a * sqrt(s * (s + 2 * b))))
    r = sqrt(p**2 - a**2)
    value = exp(b * (p - r)) / r
    weighted = transform(path(lambda s: s * plain(s)), p)
    return (
        equal(transform(plain, p), value),
        [laplace_table],
        [a < p, b >= 0],
        equal(weighted, value),
    )


@case
def a_root_solves_its_own_equation_and_lies_in_its_range(m):
    y, a = fresh(), m.constant("a", positive=True)
    root = Root(y, y * exp(y) - a, 0, oo)
    misses = equal(root * exp(root), 2 * a), root > a, equal(root, a)
    return equal(2 * root**2 * exp(root), 2 * a * root), [root_equation], [], *misses


@case
def a_mean_starts_with_a_bounded_right_continuous_drift(m):
    t, T, Y, a = m.t, fresh(), m.process("Y"), m.process("a", cadlag=False)
    m.assume(Has(lambda u: Y(u) - integral(a, 0, u), "local martingale"), Y(t) > 0)
    slope = Limit(T, (log(E(Y(T), F(t))) - log(Y(t))) / (T - t), t, "above")
    level = Limit(T, E(Y(T), F(t)) / (T - t), t, "above")
    needs = [Has(Y, "bounded"), Has(a, "bounded"), Has(a, "cadlag")]
    return (
        equal(slope, a(t) / Y(t)),
        [initial_slope, zero_drift],
        needs,
        equal(level, a(t)),
        equal(slope, a(t)),
    )


@case
def the_dual_optional_projection_is_the_optional_one_under_immersion(m):
    G = m.filtration("G")
    V = m.process("V", filtration=G)
    optional, predictable = (
        equal(DualProjection(V, x, F, P)(m.t), E(V(m.t), F(m.t)))
        for x in ("optional", "predictable")
    )
    needs = [Immersed(F, G, P), Has(V, "increasing"), Has(V, "bounded"), equal(V(0), 0)]
    return optional, [immersed_dual_projection(G)], needs, predictable


@case
def a_limit_at_a_regular_point_is_the_value(m):
    y, a = fresh(), m.constant("a")
    claim, step = (
        equal(Limit(y, x, 0, "above"), x.subs(y, 0)) for x in (log(a + y), indicator(y > 0))
    )
    return claim, [limit_laws], [a > 0], step


@case
def a_square_has_a_nonnegative_integral(m):
    (_, nu), f = m.levy("J"), m.function("f", "y")
    square, cube = (Relation(nu(lambda y, k=k: (f(y) - y) ** k), ">=", 0) for k in (2, 3))
    return square, [monotone_integral], [], cube


@pytest.mark.parametrize("build", CASES, ids=lambda build: build.__name__)
def test_it_holds_and_its_near_misses_do_not(build):
    check_rule(build)


@pytest.mark.parametrize("n", [0, 1, 2])
def test_the_table_agrees_with_quadrature(n):
    m = Model()
    entry = path(lambda s: (s / (s + 3)) ** Rational(n, 2) * besseli(n, 2 * sqrt(s * (s + 3))))
    tabled = calculate(m, transform(entry, 5)).by(laplace_table).current
    value = mpmath.quad(
        lambda s: (
            mpmath.exp(-5 * s)
            * (s / (s + 3)) ** (n / 2)
            * mpmath.besseli(n, 2 * mpmath.sqrt(s * (s + 3)))
        ),
        [0, 1, 5, 30],
    )
    assert float(tabled) == pytest.approx(float(value), rel=1e-10)
