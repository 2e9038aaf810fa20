"""Integrals and sums agree with quadrature, and a wrong or singular guess is not accepted."""

from math import cos, erfc, exp, inf, log, pi, sin, sqrt

import pytest
import sympy
from scipy.integrate import quad

from symcalc import terms as tm
from symcalc.calculation import simplify
from tests.closed_forms.market import applies, proved, term, value
from theorems import evaluate
from theorems.rules.antiderivatives import by_parts, fundamental_theorem, telescoping
from theorems.rules.gaussian import normal_integral
from theorems.solvers.antiderivatives import antiderivative, antidifference

POINT = {"a": 0.4, "r": -0.3, "p": 1.5, "K": 0.7, "sigma": 0.6, "kappa": 2, "n": 6, "T": 2}
POINT |= {"s": 0.25, "t": 0.5}
a, r, p, K, sigma, kappa, n, T, s, t = POINT.values()
ABSTRACT = "function f(t), g(t)\nprocess X: continuous\nbrownian W\nrandom time \\tau"


def density(x):
    return exp(-x * x / 2) / sqrt(2 * pi)


def cdf(x):
    return erfc(-x / sqrt(2)) / 2


@pytest.mark.parametrize(
    ("text", "integrand", "lower", "upper"),
    [
        (r"\int_t^T u^2 e^{-ru} du", lambda u: u**2 * exp(-r * u), t, T),
        (r"\int_t^\infty u e^{-pu} du", lambda u: u * exp(-p * u), t, inf),
        (r"\int_0^T u e^{-pu}\cos(au) du", lambda u: u * exp(-p * u) * cos(a * u), 0, T),
        (r"\int_0^T \sin(u)^2 du", lambda u: sin(u) ** 2, 0, T),
        (r"\int_0^T u \ln(u) du", lambda u: u * log(u), 0, T),
        (r"\int_0^T u \sqrt{1 + pu} du", lambda u: u * sqrt(1 + p * u), 0, T),
        (r"\int_K^\infty u^{-p-1} du", lambda u: u ** (-p - 1), K, inf),
        (r"\int_0^T u^{p-1} e^{-K u^p} du", lambda u: u ** (p - 1) * exp(-K * u**p), 0, T),
        (r"\int_0^T \frac{1}{1 + e^{pu}} du", lambda u: 1 / (1 + exp(p * u)), 0, T),
        (r"\int_0^\infty \frac{1}{(1+u)(2+3u)} du", lambda u: 1 / (1 + u) / (2 + 3 * u), 0, inf),
        (r"\int_{-\infty}^a \frac{1}{p + u^2} du", lambda u: 1 / (p + u**2), -inf, a),
        (r"\int_0^T e^{-u}\Phi(pu + a) du", lambda u: exp(-u) * cdf(p * u + a), 0, T),
        (r"\int_a^\infty u^2 e^u \varphi(u) du", lambda u: u**2 * exp(u) * density(u), a, 30),
        (r"\int_a^\infty \Phi(-u) du", lambda u: cdf(-u), a, 30),
        (r"\int_0^T |u - a| du", lambda u: abs(u - a), 0, T),
        (r"\int_0^T (K - e^{-pu})^+ du", lambda u: max(K - exp(-p * u), 0), 0, T),
        (r"\int_0^T \int_0^T \min(u, v) dv du", lambda u: u * T - u * u / 2, 0, T),
        (
            r"\int_{-\infty}^\infty u\Phi(pu + a)\varphi(u) du",
            lambda u: u * cdf(p * u + a) * density(u),
            -30,
            30,
        ),
    ],
)
def test_an_integral_agrees_with_quadrature(text, integrand, lower, upper):
    expected = quad(integrand, lower, upper, epsabs=1e-11, limit=200)[0]
    assert value(text, POINT) == pytest.approx(expected, rel=1e-7)


def test_a_rate_that_may_vanish_is_treated_by_cases():
    text = r"\int_0^T u e^{(r - a)u} du"
    assert value(text, POINT | {"r": a}) == pytest.approx(T**2 / 2)
    assert not proved(r"\int_0^T e^{ru} du = \frac{e^{rT} - 1}{r}")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\sum_{k=1}^n k^3", sum(k**3 for k in range(1, n + 1))),
        (r"\sum_{k=2}^n k e^{-rk}", sum(k * exp(-r * k) for k in range(2, n + 1))),
        (r"\sum_{k=1}^\infty k^2 (1+p)^{-k}", sum(k**2 * (1 + p) ** -k for k in range(99))),
    ],
)
def test_a_sum_agrees_with_its_terms(text, expected):
    assert value(text, POINT) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\int_t^T X_u e^{-\int_t^u X_v dv} du", r"1 - e^{-\int_t^T X_v dv}"),
        (r"\int_0^T f'(u) \cos(f(u)) du", r"\sin(f(T)) - \sin(f(0))"),
        (r"\int_0^T (p + f(u)) e^{-pu - \int_0^u f(v) dv} du", r"1 - e^{-pT - \int_0^T f(v) dv}"),
        (r"\int_0^T \int_0^u f(v) dv du", r"\int_0^T (T - v) f(v) dv"),
    ],
)
def test_abstract_integrands_are_worked_out(text, expected):
    model, integral = term(text, ABSTRACT)
    fact = evaluate(model, integral - term(expected, ABSTRACT)[1])
    assert (fact.right, fact.obligations) == (0, ())


@pytest.mark.parametrize(
    "text",
    [
        r"\int_0^T e^{u^2} du",
        r"\int_0^\infty e^{-ru} du",
        r"\int_0^\infty \cos(u) du",
        r"\int_1^\infty u^{-p} du",
        r"\int_0^1 \frac{1}{u} du",
        r"\int_{-1}^1 u^{-2} du",
        r"\int_0^T \frac{1}{(u - a)^2} du",
        r"\int_0^\tau e^u du",
        r"\int_0^T u dW_u",
        r"\int_0^T \frac{1}{T - u} e^{-\int_0^u \frac{f(v)}{T - v} dv} f(u) du",
    ],
)
def test_what_diverges_or_has_no_closed_form_stays(text):
    assert not applies(fundamental_theorem(antiderivative), text, ABSTRACT)


@pytest.mark.parametrize(
    ("text", "guess", "accepted"),
    [
        (r"\int_0^T e^u du", lambda u: sympy.exp(u) + 1, True),
        (r"\int_0^T e^u du", lambda u: sympy.exp(u) + u, False),
        (r"\int_0^2 e^u du", lambda u: sympy.exp(u) + tm.indicator(u >= 1), False),
        (r"\int_0^2 e^u du", lambda u: sympy.exp(u) + tm.indicator(u >= 2), True),
        (r"\int_0^T e^{ru} du", lambda u: sympy.exp(tm.real("r") * u) / tm.real("r"), False),
        (r"\int_{-1}^1 \frac{1}{1 + u^2} du", lambda u: -sympy.atan(1 / u), False),
        (r"\int_0^T e^u du", lambda u: sympy.exp(u) + tm.Named("W")(u), False),
    ],
)
def test_a_guess_must_be_a_continuous_antiderivative(text, guess, accepted):
    rule = fundamental_theorem(lambda ctx, body, u: guess(u))
    assert applies(rule, text, ABSTRACT) == accepted
    if accepted:
        model, integral = term(text, ABSTRACT)
        assert simplify(model, integral, rule).right == sympy.exp(integral.upper) - 1


def test_integration_by_parts_needs_a_primitive_without_noise():
    f = tm.path(lambda u: sympy.exp(u**2))
    assert applies(by_parts(f, f), r"\int_0^T e^{u^2} du", ABSTRACT)
    assert not applies(by_parts(f, tm.Named("W")), r"\int_0^T e^{u^2} du", ABSTRACT)


@pytest.mark.parametrize(
    "text", [r"\sum_{k=1}^\infty e^{rk}", r"\sum_{k=1}^\infty k", r"\sum_{k=5}^n k"]
)
def test_a_sum_that_may_diverge_or_run_backwards_stays(text):
    assert not applies(telescoping(antidifference), text)


def test_a_sum_needs_whole_limits_and_the_right_differences():
    model, _ = term("n")
    k, limit = tm.fresh(), model.names["p"]
    assert evaluate(model, tm.Sum(k, k, 0, limit)).right.has(tm.Sum)
    assert not applies(telescoping(lambda ctx, body, k: k**2 / 2), r"\sum_{k=1}^n k")


def test_a_normal_density_needs_a_positive_precision():
    assert applies(normal_integral, r"\int_{-\infty}^\infty \Phi(u + a) e^{-p u^2} du")
    assert not applies(normal_integral, r"\int_{-\infty}^\infty \Phi(u + a) e^{-r u^2} du")
