"""Conjugates, programmes and finite sums: each rule applies, and refuses its near misses."""

import pytest
from sympy import Abs, exp, log, oo, sqrt

from symcalc import E, Model, equal
from symcalc import terms as tm
from symcalc.latex.printer import to_claim, to_latex
from symcalc.latex.reader import read_paper
from symcalc.terms.backward import Backward, g_expectation
from symcalc.terms.conjugates import conjugate
from symcalc.terms.programmes import Multiplier, greatest
from tests.rules.harness import check_rule
from theorems import Status, check
from theorems.rules.conjugates import (
    conjugate_at,
    envelope,
    fenchel_young,
    interior_maximum,
    slope_of_mean,
)
from theorems.rules.programmes import saddle_point, strong_duality
from theorems.rules.quantifiers import at_one_time
from theorems.rules.sums import differences, exchange_sums, termwise

x, w, v = map(tm.real, "xwv")


def conjugate_of_a_parabola(m):
    a, b = m.constants("a b")
    U = m.define("U", -a * x**2, [x])
    kinked = m.define("K", -a * x**2 - Abs(x), [x])
    claim = equal(conjugate(U, -2 * a, b), a)
    misses = equal(conjugate(U, a, b), -2 * a), equal(conjugate(kinked, -2 * a - 1, b), a)
    return claim, [conjugate_at(1)], [a >= 0, b < 1], *misses


def conjugate_across_a_pole(m):
    U, b = m.define("U", -1 / x**2, [x]), m.constant("b")
    return equal(conjugate(U, 2, b), -3), [conjugate_at(1)], [b >= 0, b < 1]


def young(m):
    U, (a, y) = m.define("U", log(x), [x]), m.constants("a y")
    V = conjugate(U, y, 1)
    return U(a) <= V + a * y, [fenchel_young(a)], [a > 1], U(a) >= V + a * y, U(a) < V + a * y


def young_with_equality(m):
    U, (a, y) = m.function("U", "x"), m.constants("a y")
    V, slope = conjugate(U, y, 0), U(a).diff(a)
    return equal(slope, y), [fenchel_young(a, V)], [a > 0, V <= U(a) - a * y], equal(slope, 0)


def envelope_of_a_parabola(m):
    a = m.constant("a", nonnegative=True)
    U = m.define("U", -a * x**2, [x])
    claim = equal(tm.Derivative(v, conjugate(U, 2 * v), -a), -2)
    wrong = equal(tm.Derivative(v, conjugate(U, 2 * v), 0), -2)
    return claim, [envelope(1)], [a > 0], wrong


def slope_under_a_mean(m):
    X, a = m.variable("X", bounded=True), m.constant("a")
    claim = equal(tm.Derivative(v, E(exp(v * X)), 0), E(X))
    kink = equal(tm.Derivative(v, E(Abs(v * X)), 0), 0)
    wavy = equal(tm.Derivative(v, E(v**3 * X), 0), 0)
    return claim, [slope_of_mean(a, 1)], [a < 0], kink, wavy


def fermat(m):
    f, a = m.function("f", "x"), m.constant("a")
    best = tm.ForAll(v, tm.Relation(f(v), "<=", f(0)), a, 1)
    return equal(f(v).diff(v).subs(v, 0), 0), [interior_maximum(best, 0)], [a < 0, best]


def fermat_below_a_bound(m):
    f, c = m.function("f", "x"), m.constant("c")
    m.assume(best := tm.ForAll(v, tm.Relation(f(v), "<=", c), -1, 1))
    return equal(f(v).diff(v).subs(v, 0), 0), [interior_maximum(best, 0)], [equal(f(0), c)]


def programme(m, objective, *slacks):
    functions = (m.define(f"f{len(m.names)}", each, (x, w)) for each in (objective, *slacks))
    return greatest(*functions)


def saddle(m):
    a, b = m.constants("a b")
    value = programme(m, a * x, 1 - x, x - b)
    free = programme(m, a * x + w, 1 - x, x - b)
    return equal(value, a), [saddle_point(((1, 0), (a, 0)))], [a >= 0, b <= 1], equal(free, a)


def linear_dual(m):
    a = m.constant("a")
    value, curved = programme(m, x, a - x, x + 1), programme(m, x, a - x, 1 - x**2)
    endless = programme(m, x, a + x, x + 1)
    rules = [strong_duality(each, (0, 0), (1, 0)) for each in (value, curved, endless)]
    return (
        equal(Multiplier(value, 1) - Multiplier(value, 2), 1),
        [*rules, strong_duality(endless, (0, 0))],
        [a >= 0],
        equal(Multiplier(value, 1), 1),
        Multiplier(value, 2) > 0,
        Multiplier(value, 3) >= 0,
        Multiplier(curved, 1) >= 0,
        equal(a, -1),
    )


def bound_that_is_assumed(m):
    a = m.constant("a")
    value = programme(m, a * x, x)
    return a <= 0, [strong_duality(value, (0, 0))], [value <= 0]


def fermat_at_a_cusp(m):
    a, c = m.constants("a c")
    f = tm.path(lambda v: c * v - sqrt(v**2 + a))
    m.assume(a >= 0, best := tm.ForAll(v, tm.Relation(f(v), "<=", f(0)), -1, 1))
    return equal(c, 0), [interior_maximum(best, 0)], [a > 0]


def terms_of_one_sign(m):
    f, n = m.function("f", "k"), m.constant("n")
    square = tm.Sum(v, (f(v) - v) ** 2, 1, n)
    return square >= 0, [termwise], [tm.Integer(n), n >= 0], square >= 1, square <= 0


def double_sum(m):
    f, n = m.function("f", "ij"), m.constant("n", positive=True)
    double, swapped = (
        tm.Sum(i, tm.Sum(j, f(v, w), 1, b), 1, a)
        for i, a, j, b in ((v, n, w, 2 * n), (w, 2 * n, v, n))
    )
    wrong = tm.Sum(w, tm.Sum(v, f(v, w), 1, 2 * n), 1, n)
    return equal(double, swapped), [exchange_sums(double)], [tm.Integer(n)], equal(double, wrong)


def series_are_not_exchanged(m):
    f, n = m.function("f", "ij"), m.constant("n", positive=True, integer=True)
    pairs = [
        [tm.Sum(i, tm.Sum(j, f(v, w), 1, end), 1, end) for i, j in ((v, w), (w, v))]
        for end in (n, oo)
    ]
    return equal(*pairs[0]), [exchange_sums(each[0]) for each in pairs], [], equal(*pairs[1])


def sum_of_differences(m):
    f, n = m.function("f", "k"), m.constant("n")
    total = tm.Sum(v, f(v + 1) - f(v), 1, n)
    rules = [differences(tm.path(f), 1, n)]
    return equal(total, f(n + 1) - f(1)), rules, [tm.Integer(n), n >= 0], equal(total, f(n) - f(1))


def one_time_of_a_range(m):
    X, s, field = m.process("X"), m.time("s"), m.filtration("K")(0)
    family = tm.always(lambda u: tm.Independent(X(u), field, m.P), 2)
    tau = m.random_time()
    m.assume(tau <= 1)
    rules = [at_one_time(family, time) for time in (s, tau)]
    return family.open(s)[1], rules, [family, s <= 2], tm.Independent(X(tau), field, m.P)


@pytest.mark.parametrize(
    "build",
    [
        conjugate_of_a_parabola,
        conjugate_across_a_pole,
        young,
        young_with_equality,
        envelope_of_a_parabola,
        slope_under_a_mean,
        fermat,
        fermat_below_a_bound,
        saddle,
        linear_dual,
        bound_that_is_assumed,
        fermat_at_a_cusp,
        terms_of_one_sign,
        double_sum,
        series_are_not_exchanged,
        sum_of_differences,
        one_time_of_a_range,
    ],
)
def test_rule(build):
    check_rule(build)


def test_true_statements_about_optima_are_not_refuted():
    m = Model()
    V, value = conjugate(m.define("U", log(x), [x]), 1, 0), programme(m, x, 1 - x)
    for claim in equal(V, -1), equal(value, 1), equal(Multiplier(value, 1), 1):
        assert check(m, claim).status != Status.REFUTED


PREAMBLE = r"""
% symcalc: brownian B
% symcalc: process Y, Z
% symcalc: function U(x), g(t, y, z)
% symcalc: define f(x) = x
% symcalc: define h(x) = 1 - x
"""


def read(tmp_path, text):
    (tmp_path / "a.tex").write_text(PREAMBLE + text)
    return read_paper(str(tmp_path / "a.tex")).steps[-1]


@pytest.mark.parametrize(
    "written",
    [
        r"\mathcal{E}^{g, B}_{0, 1}[B_1^2]",
        r"\mathcal{E}^g_{t,2}(\mathcal{E}_1(B))",
        r"\operatorname{conjugate}(U, 2)",
        r"\operatorname{conjugate}(U, B_1, 0)",
        r"\operatorname{multiplier}(\operatorname{greatest}(f, h), 1)",
    ],
)
def test_what_is_printed_is_read_back(tmp_path, written):
    claim = read(tmp_path, rf"\[ {written} = 0 \]").claim
    assert isinstance(claim.left, tm.Node)
    assert read(tmp_path, rf"\[ {to_latex(claim)} \]").claim == claim


@pytest.mark.parametrize(
    ("written", "advice"),
    [(r"\mathcal{E}_{0,1}[B_1]", "write a g-expectation"), (r"\mathcal{E}^U_{0,1}[B_1]", "each z")],
)
def test_a_g_expectation_needs_its_driver(tmp_path, written, advice):
    assert advice in str(read(tmp_path, rf"\[ {written} = 0 \]").unread)


def test_a_backward_equation_is_declared_in_a_paper(tmp_path):
    g, B = tm.Function("g", ("t", "y", "z")), tm.Named("B")
    stated = Backward(tm.Named("Y"), [tm.Named("Z")], g_expectation(g, B(1), 0, 1, B))
    step = read(tmp_path, f"% symcalc: assume {to_claim(stated)}\n\\[ Y_1 = B_1 \\]")
    assert stated in step.model.hypotheses
