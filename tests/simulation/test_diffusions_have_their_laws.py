from math import exp, log, sqrt

import pytest
import sympy
from scipy.stats import norm

from codegen.simulation import simulate
from symcalc import terms as tm
from symcalc.model.model import Model
from symcalc.terms import E, d, integral
from tests.simulation.models import assert_estimates, defined

u = tm.real("u")


def test_merton_bond_from_a_later_state():
    m = Model()
    t, T = m.times("t < T")
    r, sigma, L = m.constants("r sigma L")
    W = m.brownian("W")
    V = m.sde("V", lambda V: V(t) * (r * d(t) + sigma * d(W)))
    bond = E(sympy.exp(-r * (T - t)) * sympy.Min(V(T), L), m.F(t))
    values = {"V": 100, "L": 90, "r": 0.05, "sigma": 0.3, "t": 1, "T": 3}
    plus = (log(100 / 90) + (0.05 + 0.045) * 2) / (0.3 * sqrt(2))
    truth = 100 * norm.cdf(-plus) + 90 * exp(-0.1) * norm.cdf(plus - 0.3 * sqrt(2))
    estimate = assert_estimates(defined(m, bond, inputs={"V": V(t)}), values, truth, within=0.01)
    assert abs(estimate.bias) < 1e-10


def test_vasicek_bond_with_a_discount_factor_outside():
    m = Model()
    t, T = m.times("t <= T")
    W = m.brownian("W")
    r = m.sde("r", lambda r: 0.5 * (0.05 - r(t)) * d(t) + 0.05 * d(W))
    bank = m.define("B", lambda t: sympy.exp(integral(r, 0, t)))
    bond = defined(m, bank(t) * E(1 / bank(T), m.F(t)), inputs={"r": r(t), "r_0": r(0)})
    b = (1 - exp(-2)) / 0.5
    truth = exp((0.05 - 0.005) * (b - 4) - 0.0025 * b**2 / 2 - b * 0.02)
    assert_estimates(bond, {"r": 0.02, "r_0": 0.2, "t": 0.2, "T": 4.2}, truth, within=0.015)


def test_square_root_diffusion_that_reaches_zero():
    m = Model()
    W, t = m.brownian("W"), m.t
    x = m.sde("x", lambda x: (0.1 - x(t)) * d(t) + 0.8 * sympy.sqrt(x(t)) * d(W), start=0.2)
    h = sqrt(1 + 2 * 0.64)
    delta = 2 * h + (1 + h) * (exp(3 * h) - 1)
    truth = (2 * h * exp(1.5 * (1 + h)) / delta) ** (0.2 / 0.64)
    truth *= exp(-0.4 * (exp(3 * h) - 1) / delta)
    assert_estimates(
        defined(m, E(sympy.exp(-integral(x, 0, 3)))), {}, truth, within=0.025, steps=64
    )


@pytest.mark.parametrize("rho", [-1, 0.6])
def test_correlated_assets(rho):
    m = Model()
    t = m.t
    W, Z = m.brownians("W Z", m.constant("rho"))
    X = m.sde("X", lambda X: X(t) * (0.3 * d(W) + 0.1 * d(Z)), start=1)
    Y = m.sde("Y", lambda Y: 0.4 * Y(t) * d(Z), start=1)
    truth = exp(2 * (0.12 * rho + 0.04))
    assert_estimates(defined(m, E(X(2) * Y(2))), {"rho": rho}, truth, within=0.08, steps=4)


def test_stochastic_integrals_do_not_anticipate():
    m = Model()
    W = m.brownian("W")
    ito = integral(W, 0, 1, against=W)
    assert_estimates(defined(m, E(1 + ito)), {}, 1, within=0.05)
    assert_estimates(defined(m, E(ito**2)), {}, 0.5, within=0.3, steps=64)


def test_a_kernel_in_the_upper_limit_and_an_integrand_from_the_future():
    m = Model()
    W = m.brownian("W")
    X = m.define("X", lambda t: integral(lambda u: sympy.exp(u - t), 0, t, against=W))
    assert_estimates(defined(m, E(integral(lambda t: X(t) ** 2, 0, 2))), {}, 0.7546, within=0.1)
    assert_estimates(defined(m, E(integral(lambda t: W(t) * W(2), 1, 2))), {}, 1.5, within=0.1)


def test_a_volatility_curve():
    m = Model()
    sigma, W, t = m.function("sigma"), m.brownian("W"), m.t
    S = m.sde("S", lambda S: sigma(t) * S(t) * d(W), start=1)
    truth = 2 * norm.cdf(sqrt((0.5**3 - 0.1**3) / 0.6) / 2) - 1
    call = defined(m, E(sympy.Max(S(2) - 1, 0)))
    assert_estimates(call, {"sigma": (1 + 2 * u) / 10}, truth, within=0.12)


@pytest.mark.parametrize("doleans", [False, True])
def test_another_measure_shifts_the_drift_from_the_present_on(doleans):
    m = Model()
    t, T = m.times("t <= T")
    W = m.brownian("W")
    explicit = tm.path(lambda t: sympy.exp(W(t) / 2 - t / 8))
    Q = m.measure("Q", tm.Exponential(tm.path(lambda t: W(t) / 2)) if doleans else explicit)
    mean = defined(m, E(W(T), m.F(t), Q), inputs={"w": W(t)})
    assert_estimates(mean, {"w": 2, "t": 1, "T": 3}, 3, within=0.04, steps=4)


def test_the_standard_error_is_the_spread_of_the_estimates():
    m = Model()
    W = m.brownian("W")
    variance = defined(m, E((1 + W(1)) ** 2) - E(1 + W(1)) ** 2)
    estimate = simulate(variance, {}, paths=40_000, steps=2)
    assert estimate.standard_error == pytest.approx(sqrt(2 / 40_000), rel=0.05)
    assert estimate.value == pytest.approx(1, abs=0.03)


def test_the_bias_estimate_is_the_error_of_a_first_order_scheme():
    m = Model()
    W = m.brownian("W")
    square = defined(m, E(integral(W, 0, 1, against=W) ** 2))
    assert simulate(square, {}, paths=100_000, steps=4).bias == pytest.approx(-1 / 8, rel=0.1)


def test_a_process_may_be_said_to_equal_a_driver():
    m = Model()
    X, W = m.process("X"), m.brownian("W")
    m.assume(tm.always(lambda u: tm.equal(X(u), W(u))))
    assert_estimates(defined(m, E(X(2) ** 2)), {}, 2, within=0.06, steps=2)
