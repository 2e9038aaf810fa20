"""Gaussian closed forms against a grid, and variables that only look Gaussian."""

import numpy as np
import pytest
from scipy.special import ndtr

import theorems
from symcalc import terms as tm
from tests.closed_forms.market import applies, proved, term, value
from theorems.rules.gaussian import gaussian_density, gaussian_mean
from theorems.solvers.antiderivatives import antiderivative

MARKET = r"""
constant \rho
assume -1 < \rho < 1
brownian W, Z: correlation \rho
define dS_t = r S_t dt + \sigma S_t dW_t
define dU_t = p U_t dZ_t
define dX_t = \kappa(a - X_t) dt + \sigma dW_t
assume S_0 > 0
assume U_0 > 0
define L_t = e^{-a W_t - a^2 t/2}
measure \mathbb{Q}: density L
function v(t): positive
"""
POINT = {"a": 0.4, "r": 0.1, "p": 0.5, "K": 1.1, "sigma": 0.6, "kappa": 2, "T": 2, "rho": -0.35}
POINT |= {"s": 0.25, "t": 0.5, "S_0": 1.2, "U_0": 0.9, "X_0": 0.1, "n": 1}
a, r, p, K, sigma, kappa, T, rho, s, t, S0, U0, X0, _ = POINT.values()
RULE = gaussian_mean(antiderivative)


def mean(payoff):
    """Over two independent standard normals, on a rotated grid that no kink is parallel to."""
    axis = np.linspace(-7.5, 7.5, 601)
    x, y = np.meshgrid(axis, axis)
    weight = np.exp(-(x**2 + y**2) / 2)
    c, d = np.cos(0.4), np.sin(0.4)
    return (payoff(c * x + d * y, c * y - d * x) * weight).sum() / weight.sum()


def W(x):
    return np.sqrt(T) * x


def Z(x, y):
    return W(rho * x + np.sqrt(1 - rho**2) * y)


def S(x):
    return S0 * np.exp((r - sigma**2 / 2) * T + sigma * W(x))


def U(x, y):
    return U0 * np.exp(p * Z(x, y) - p**2 * T / 2)


def earlier(x, y):
    return t / T * W(x) + np.sqrt(t * (T - t) / T) * y


def area(x, y):
    return T**1.5 * (x / 2 + y / np.sqrt(12))


def reverting(x):
    decay = np.exp(-kappa * T)
    return a + (X0 - a) * decay + sigma * np.sqrt((1 - decay**2) / (2 * kappa)) * x


@pytest.mark.parametrize(
    ("payoff", "sampled"),
    [
        (r"\min(S_T, K)", lambda x, y: np.minimum(S(x), K)),
        (r"(S_T - a)^+", lambda x, y: np.maximum(S(x) - a, 0)),
        (r"(S_T - U_T)^+", lambda x, y: np.maximum(S(x) - U(x, y), 0)),
        (
            r"S_T^2 1_{\{S_T > K\}} 1_{\{U_T < 1\}}",
            lambda x, y: S(x) ** 2 * (S(x) > K) * (U(x, y) < 1),
        ),
        (r"(W_T - a)^+ (Z_T - r)^+", lambda x, y: (W(x) - a).clip(0) * (Z(x, y) - r).clip(0)),
        (r"W_T^2 1_{\{r < W_T < K\}}", lambda x, y: W(x) ** 2 * (W(x) > r) * (W(x) < K)),
        (r"1_{\{W_T > a\}} 1_{\{2 W_T > K\}}", lambda x, y: (W(x) > a) * (2 * W(x) > K)),
        (r"W_t^2 |W_T|", lambda x, y: earlier(x, y) ** 2 * abs(W(x))),
        (r"e^{W_t} \Phi(a + W_T)^2", lambda x, y: np.exp(earlier(x, y)) * ndtr(a + W(x)) ** 2),
        (r"e^{W_T} (\int_0^T W_u du - K)^+", lambda x, y: np.exp(W(x)) * (area(x, y) - K).clip(0)),
        (r"(X_T - a)^+", lambda x, y: (reverting(x) - a).clip(0)),
        (r"e^{-p (W_T - a)^2}", lambda x, y: np.exp(-p * (W(x) - a) ** 2)),
    ],
)
def test_a_mean_agrees_with_the_grid(payoff, sampled):
    found = value(rf"\mathbb{{E}}[{payoff}]", POINT, MARKET)
    assert found == pytest.approx(mean(sampled), rel=1e-3)


def test_a_mean_under_a_density_agrees_with_the_grid():
    found = value(r"\mathbb{E}_{\mathbb{Q}}[(S_T - K)^+]", POINT, MARKET)
    assert found == pytest.approx(mean(lambda x, y: (S(x - a * np.sqrt(T)) - K).clip(0)), rel=1e-3)


def test_a_conditional_mean_comes_in_the_current_state():
    text = r"\mathbb{E}[e^{-\int_t^T X_u du} (S_T - K)^+ \mid \mathcal{F}_t]"
    model, price = term(text, MARKET)
    states = theorems.compute(model, price).right.atoms(tm.Value)
    assert states == {model.names[name](model.t) for name in "SX"}


def test_no_variance_leaves_the_payoff():
    now = r"\mathbb{E}[(W_t - a)^+]"
    assert value(now, POINT | {"s": 0, "t": 0, "a": -2}, MARKET) == 2
    assert not proved(r"\mathbb{P}(W_t > 0) = 1/2", MARKET)
    assert proved(r"\mathbb{P}(W_T > 0) = 1/2", MARKET)
    assert proved(r"\mathbb{P}(\int_t^T v(u) dW_u > 0) = 1/2", MARKET)


OTHERS = r"""
brownian W
process B: brownian
process Y: continuous, bounded
variable V: measurable \mathcal{F}_T
define dS_t = Y_t S_t dW_t
define dX_t = X_t^2 dt + dW_t
define dL_t = -Y_t L_t dW_t
assume L_0 = 1
measure \mathbb{Q}: density L
filtration \mathcal{H} \supset \mathcal{F}
"""


@pytest.mark.parametrize(
    "text",
    [
        r"\mathbb{E}[e^{W_T + B_T}]",
        r"\mathbb{E}[V e^{W_T}]",
        r"\mathbb{E}[Y_t e^{W_T}]",
        r"\mathbb{E}[e^{\int_0^T Y_u dW_u}]",
        r"\mathbb{E}[e^{\int_0^T W_u^2 du}]",
        r"\mathbb{E}[e^{\int_0^T \frac{1}{T - u} dW_u}]",
        r"\mathbb{E}[S_T^2]",
        r"\mathbb{E}[e^{X_T}]",
        r"\mathbb{E}[e^{W_T^2}]",
        r"\mathbb{E}_{\mathbb{Q}}[e^{W_T}]",
        r"\mathbb{E}[e^{W_T} \mid \mathcal{H}_t]",
        r"\mathbb{E}[e^{W_p} \mid \mathcal{F}_t]",
    ],
)
def test_what_is_not_known_to_be_gaussian_stays(text):
    assert not applies(RULE, text, OTHERS)


def test_a_motion_that_is_proved_brownian_under_a_measure_is_gaussian_there():
    model, call = term(r"\mathbb{E}_{\mathbb{Q}}[e^{W_T + \int_0^T Y_u du}]", OTHERS)
    W, Y = model.names["W"], model.names["Y"]
    claim = tm.Has(lambda t: W(t) + tm.integral(Y, 0, t), "brownian", tm.F, call.measure)
    model = model.assuming()
    model.know(theorems.prove(model, claim))
    assert theorems.compute(model, call).right == term("e^{T/2}")[1]


def test_a_gaussian_integral_needs_one_direction_and_a_mean():
    rule = gaussian_density(antiderivative)
    assert applies(rule, r"\mathbb{E}[\cos(W_T - W_t)]", MARKET)
    assert not applies(rule, r"\mathbb{E}[\cos(W_T) \cos(W_t)]", MARKET)
    assert theorems.evaluate(*term(r"\mathbb{E}[W_T e^{W_T^4}]", MARKET)).obligations
