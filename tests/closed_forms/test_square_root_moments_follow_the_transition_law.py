"""Fractional moments of a square-root process, and the rules that go with them."""

import pytest
from scipy.stats import ncx2
from sympy import Rational, S, exp, gamma, sqrt

from symcalc import E, F, Model, Refusal, d, equal, establish, integral
from symcalc.latex.printer import to_latex
from symcalc.terms import Kummer, Relation, substitute
from tests.rules.harness import check_rule
from theorems import compute
from theorems.rules.chi_square import chi_square_moment, moment
from theorems.rules.feynman_kac import feynman_kac
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.independent_drivers import average_out, independent_drivers
from theorems.rules.integrands import equal_integrands
from theorems.solvers.antiderivatives import antiderivative
from theorems.solvers.chi_square import chi_square_law
from theorems.solvers.riccati import affine_martingale

LAPLACE = feynman_kac(affine_martingale)


def square_root(m, inflow):
    t, W = m.t, m.brownian("W")
    return m.sde("X", lambda X: (inflow - X(t)) * d(t) + 2 * sqrt(X(t)) * d(W), start=3)


def fractional_moment(m):
    X = square_root(m, 1)
    law = 1 - exp(-1), S.One, 3 / (exp(1) - 1)

    def claim(p):
        return equal(E(X(1) ** p), moment(p, *law))

    wrong = equal(E(sqrt(X(1))), moment(S.Half, law[0], 2, law[2]))
    rules = [chi_square_moment(LAPLACE, lambda *_: law)]
    return claim(S.Half), rules, [], claim(-Rational(2, 3)), wrong


def uncorrelated(m):
    rho, (t, T) = m.constant("rho"), m.times("t <= T")
    (B, W), V, X = m.brownians("B W", rho), m.brownian("V"), m.process("X", "bounded")
    Y = m.sde("Y", lambda Y: Y(t) * d(V))
    Z = m.sde("Z", lambda _: Y(t) * d(W))
    Q, G = m.measure("Q", lambda u: exp(V(u) - u / 2)), m.filtration("G")

    def split(a, b, *given):
        return equal(E(a * b, *given), E(a, *given) * E(b, *given))

    misses = (
        split(B(T), W(T)),
        split(Z(T), V(T)),
        split(Z(T), B(T)),
        split(X(T), V(T)),
        split(Y(T), W(T), G(t)),
        split(Y(T), W(T), F(t), Q),
    )
    return split(Y(T), W(T) ** 2, F(t)), [independent_drivers], [], *misses


def frozen(m):
    (B, W), V, X = m.brownians("B W", S.Half), m.brownian("V"), m.process("X", "bounded")
    Y = m.sde("Y", lambda Y: Y(m.t) * d(V))

    def averaged(x, noise, *given):
        return equal(E(x * exp(noise), *given), E(x * exp(S.Half), *given))

    misses = averaged(B(2), W(1)), averaged(W(2), W(1)), averaged(X(1), W(1))
    misses += averaged(Y(1), W(1), F(1)), averaged(B(1), Y(1))
    return averaged(Y(1), W(1)), [average_out(W(1)), average_out(Y(1))], [], *misses


def at_each_point(m):
    T, b, W = m.constant("T", positive=True), m.constant("b"), m.brownian("W")
    n = m.assuming()
    n.assume((s := n.constant("s", positive=True)) <= b)
    rule = equal_integrands(
        establish(n, equal(E(W(s) ** 2), s), gaussian_mean(antiderivative)), s, 0, T
    )
    mean = integral(lambda u: E(W(u) ** 2), 0, T)
    longer = equal(integral(lambda u: E(W(u) ** 2), 0, 2 * T), integral(lambda u: u, 0, 2 * T))
    return equal(mean, integral(lambda u: u, 0, T)), [rule], [T <= b], equal(mean, T), longer


def larger_exponential(m):
    k, s, z, q, u, T = m.constants("k s z q u T", nonnegative=True)
    h, late, early = sqrt(k**2 + 2 * q * s**2), exp(T), exp(u)
    gap = (h + k + s**2 * z) * late + (h - k - s**2 * z) * early
    return Relation(gap, ">", 0), [], [u <= T, k > 0], Relation(gap - 3 * h * early, ">", 0)


@pytest.mark.parametrize(
    "case", [fractional_moment, uncorrelated, frozen, at_each_point, larger_exponential]
)
def test_rule(case):
    check_rule(case)


def test_a_wrong_law_or_a_weight_of_either_sign_is_refused():
    m = Model()
    X, law = square_root(m, 1), (1 - exp(-1), S.One, 3 / (exp(1) - 1))
    for k in range(3):
        other = tuple(2 * x if i == k else x for i, x in enumerate(law))
        with pytest.raises(Refusal, match="not that of the proposed law"):
            claim = equal(E(sqrt(X(1))), moment(S.Half, *other))
            establish(m, claim, chi_square_moment(LAPLACE, lambda *_, x=other: x))
    W = m.names["W"]
    with pytest.raises(Refusal, match="needs"):
        claim = equal(E(W(1) * sqrt(X(1))), 0)
        establish(m, claim, chi_square_moment(LAPLACE, chi_square_law))


@pytest.mark.parametrize("p", [S.Half, -S.One])
def test_the_search_finds_the_moment_that_quadrature_gives(p):
    m = Model()
    a = m.constant("a")
    m.assume(a > 2)
    found = substitute(compute(m, E(square_root(m, a)(1) ** p)).right, {a: 5})
    scale = float(1 - exp(-1))
    law = ncx2(5, float(3 * exp(-1)) / scale, scale=scale)
    assert float(found) == pytest.approx(law.expect(lambda x: x ** float(p)), rel=1e-7)


def test_the_special_functions_are_printed_by_name():
    x = Model().constant("x")
    assert to_latex(Kummer(1, 2, x)) == r"\operatorname{kummer}(1, 2, x)"
    assert to_latex(gamma(x)) == r"\operatorname{\Gamma}(x)"
