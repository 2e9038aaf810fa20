"""Exponential-affine closed forms against their Riccati equations, and the Poisson law."""

from math import exp, factorial

import pytest
import sympy
from scipy.integrate import solve_ivp

import theorems
from symcalc import terms as tm
from symcalc.calculation import simplify
from tests.closed_forms.market import applies, proved, term, value
from theorems.rules.feynman_kac import feynman_kac
from theorems.rules.poisson import poisson_law

ROOT = r"""
constant q
assume 0 \le q \le 1
brownian W
define dX_t = \kappa(p - X_t) dt + \sigma \sqrt{X_t} dW_t
assume X_0 \ge 0
"""
POINT = {"p": 0.05, "kappa": 0.4, "sigma": 0.7, "K": 0.8, "T": 3, "X_0": 0.2, "t": 1, "s": 0}
p, kappa, sigma, K, T, X0, t, _ = POINT.values()


def transform(b, c):
    def slopes(_, y):
        return [-kappa * p * y[1], b - kappa * y[1] - sigma**2 * y[1] ** 2 / 2]

    level, slope = solve_ivp(slopes, (0, T), [0, c], rtol=1e-12, atol=1e-14).y[:, -1]
    return exp(level - slope * X0)


@pytest.mark.parametrize("q", [0, 0.6, 1])
def test_a_square_root_bond_needs_no_feller_condition(q):
    found = value(r"\mathbb{E}[e^{-q\int_0^T X_u du}]", POINT | {"q": q}, ROOT)
    assert found == pytest.approx(transform(q, 0))


def test_a_terminal_weight_and_its_derivative():
    assert value(r"\mathbb{E}[e^{-K X_T}]", POINT, ROOT) == pytest.approx(transform(0, K))
    slope = (transform(1, -1e-4) - transform(1, 1e-4)) / 2e-4
    assert value(r"\mathbb{E}[X_T e^{-\int_0^T X_u du}]", POINT, ROOT) == pytest.approx(slope)


def test_a_transform_that_may_explode_stays():
    fact = theorems.evaluate(*term(r"\mathbb{E}[e^{\int_0^T X_u du}]", ROOT))
    assert fact.right.has(tm.Expectation)


W, END = tm.Named("W"), tm.real("T")


@pytest.mark.parametrize(
    ("guess", "accepted"),
    [
        (lambda u: W(u) ** 2 + END - u, True),
        (lambda u: W(u) ** 2, False),
        (lambda u: W(u) ** 2 - u, False),
        (lambda u: W(END) ** 2, False),
    ],
)
def test_a_guess_must_be_adapted_driftless_and_end_in_the_body(guess, accepted):
    rule = feynman_kac(lambda ctx, body, u, *_: guess(u))
    assert applies(rule, r"\mathbb{E}[W_T^2 \mid \mathcal{F}_t]", ROOT) == accepted


def test_a_local_martingale_leaves_an_obligation():
    model, mean = term(r"\mathbb{E}[Y_T]", "brownian W\ndefine dY_t = Y_t^2 dW_t")
    rule = feynman_kac(lambda ctx, body, u, *_: model.names["Y"](u))
    assert simplify(model, mean, rule).obligations


COUNTS = r"""
poisson N: intensity \kappa
brownian W
process Y: bounded
define L_t = 2^{N_t} e^{-\kappa t}
measure \mathbb{Q}: density L
filtration \mathcal{H} \supset \mathcal{F}
"""


def mass(k, mean=kappa * T):
    return exp(-mean) * mean**k / factorial(k)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\mathbb{P}(N_T = n)", mass(3)),
        (r"\mathbb{P}(N_T < 2)", mass(0) + mass(1)),
        (r"\mathbb{P}(N_T > 1)", 1 - mass(0) - mass(1)),
        (r"\mathbb{P}(N_T - N_t = 1)", mass(1, kappa * (T - t))),
        (r"\mathbb{P}(N_T = 3, N_t = 1)", mass(1, kappa * t) * mass(2, kappa * (T - t))),
        (r"\mathbb{E}[(N_T - 1)^+]", kappa * T - 1 + mass(0)),
    ],
)
def test_the_poisson_law_gives_its_probabilities(text, expected):
    assert value(text, POINT | {"n": 3}, COUNTS) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        r"\mathbb{E}[Y_T 1_{\{N_T = 1\}}]",
        r"\mathbb{Q}(N_T = 1)",
        r"\mathbb{P}(N_T = 1 \mid \mathcal{H}_t)",
    ],
)
def test_the_poisson_law_needs_independence(text):
    assert not applies(poisson_law, text, COUNTS)


def test_a_level_that_may_not_be_whole_is_not_a_term_of_the_series():
    for level in "p", r"(3 N_t + 1)/2":
        model, chance = term(rf"\mathbb{{P}}(N_T = {level} \mid \mathcal{{F}}_t)", COUNTS)
        assert simplify(model, chance, poisson_law).right.has(sympy.oo)
    assert proved(r"\mathbb{P}(N_T = N_t \mid \mathcal{F}_t) = e^{-\kappa(T - t)}", COUNTS)
