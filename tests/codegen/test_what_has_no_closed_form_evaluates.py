import math

import mpmath
import numpy as np
import pytest
import sympy
from sympy import exp, log, oo, pi, sqrt

from codegen import evaluate
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.terms.laplace import InverseLaplace
from symcalc.terms.roots import Root
from tests.codegen import formulas as fs
from tests.codegen.formulas import N, T, formula, lam, n, x, y, z
from tests.codegen.generated import built, close, function

u = tm.real("u")
f = tm.Function("f", ("t",))


def integral(body, lower, upper):
    return tm.Integral(u, body, u, lower, upper)


def bivariate(a, b, rho):
    def inner(v):
        return mpmath.npdf(v) * mpmath.ncdf((b - rho * v) / mpmath.sqrt(1 - rho * rho))

    return mpmath.quad(inner, [-mpmath.inf, *(a - 2.0**k for k in range(3, -7, -1)), a])


PASSAGE = x / sqrt(2 * pi * u**3) * exp(-((x + y * u) ** 2) / (2 * u))
CASES = {
    "a sum with an exponential, under an integral that divides": (
        1 / (1 + integral(1 / (1 + exp(x * u)), 0, 1)),
        {"x": 2},
        lambda: 1 / (2 - math.log((1 + math.exp(2)) / 2) / 2),
    ),
    "distant peak": (
        integral(exp(-x * (u - y) ** 2) + exp(-u), 0, 100),
        {"x": 1e8, "y": 37.3},
        lambda: math.sqrt(math.pi / 1e8) + 1,
    ),
    "distant peak on the line": (
        integral(tm.NormalPdf((u - y) / x), -oo, oo),
        {"x": 0.01, "y": -700},
        lambda: 0.01,
    ),
    "lognormal mean": (
        integral(tm.NormalPdf((log(u) - y) / x) / x, 0, oo),
        {"x": 0.01, "y": 5},
        lambda: math.exp(5 + 0.00005),
    ),
    "far tail": (integral(tm.NormalPdf(u), z, oo), {"z": 30}, lambda: mpmath.ncdf(-30)),
    "slow tail": (integral(1 / (x + u**2), 0, oo), {"x": 4}, lambda: math.pi / 4),
    "first passage": (
        integral(PASSAGE, 0, T),
        {"x": 0.5, "y": 0.2, "T": 2},
        lambda: mpmath.ncdf(-0.9 / 2**0.5) + math.exp(-0.2) * mpmath.ncdf(-0.1 / 2**0.5),
    ),
    "singular at both ends": (integral(1 / sqrt(u * (T - u)), 0, T), {"T": 3}, lambda: math.pi),
    "hole": (integral(sympy.sin(u) / u, -1, 1) * x, {"x": 1}, lambda: 2 * mpmath.si(1)),
    "logarithm": (integral(log(u), 0, T), {"T": 1}, lambda: -1),
    "boundary layer": (integral(exp(-x * u), 0, T), {"x": 1e7, "T": 30}, lambda: 1e-7),
    "swapped limits": (integral(u**2, T, 1), {"T": 4}, lambda: -21),
    "kink": (
        integral(sympy.Max(exp(u) - x, 0) * tm.NormalPdf(u), -oo, oo),
        {"x": 2},
        lambda: math.exp(0.5) * mpmath.ncdf(1 - math.log(2)) - 2 * mpmath.ncdf(-math.log(2)),
    ),
    "jump": (integral(tm.indicator(u > x) / u, 0, T), {"x": 0.003, "T": 3}, lambda: math.log(1e3)),
    "unlocated jump": (
        integral(tm.indicator(u * exp(u) > x), 0, 2),
        {"x": 1},
        lambda: 2 - mpmath.lambertw(1),
    ),
    "nested": (
        tm.integral(lambda v: tm.integral(lambda w: exp(-x * v * w), 0, v) * v, 0, T),
        {"x": 1, "T": 2},
        lambda: 2 - math.sqrt(math.pi) / 2 * math.erf(2),
    ),
    "finite sum": (tm.Sum(u, x**u, 1, n), {"x": -0.5, "n": 10}, lambda: -(1 - 0.5**10) / 3),
    "empty sum": (1 + tm.Sum(u, x**u, 1, n), {"x": 2, "n": 0}, lambda: 1),
    "Poisson mean": (
        tm.Sum(u, u * exp(-lam) * lam**u / sympy.factorial(u), 0, oo),
        {"lam": 300},
        lambda: 300,
    ),
    "root": (Root(u, u * exp(u) - x, 0, oo), {"x": 50}, lambda: mpmath.lambertw(50)),
    "root beside another": (
        Root(u, 1 / (1 - u) - 1 - x * u, 0, 1),
        {"x": 1.5},
        lambda: 1 / 3,
    ),
    "root of an integral": (
        Root(y, integral(exp(u), 0, y) - x, 0, 10),
        {"x": 2},
        lambda: math.log(3),
    ),
    "root at an end": (Root(u, u * exp(u) - x, 0, oo) + 1, {"x": 0}, lambda: 1),
    "exponential of an exponential": (
        integral(log(exp(x * exp(u)) + exp(2 + x * exp(u))) * tm.NormalPdf(u), -oo, oo),
        {"x": 3},
        lambda: 3 * math.exp(0.5) + math.log1p(math.exp(2)),
    ),
    "inverse transform": (
        InverseLaplace(u, exp(-x * sqrt(2 * u)) / u, T),
        {"x": 1, "T": 4},
        lambda: 2 * mpmath.ncdf(-0.5),
    ),
    "inverse transform with a root": (
        InverseLaplace(u, 1 / Root(y, y**2 - u - x, 0, oo), T),
        {"x": 0.5, "T": 2},
        lambda: math.exp(-1) / math.sqrt(2 * math.pi),
    ),
    "inverse transform that oscillates": (
        InverseLaplace(u, 1 / u + x / (u**2 + x**2), T),
        {"x": 10, "T": 2},
        lambda: 1 + math.sin(20),
    ),
    "derivatives of an inverse transform": (
        InverseLaplace(u, 1 / (u + x), x * T).diff(x),
        {"x": 0.5, "T": 2},
        lambda: -2 * math.exp(-0.5),
    ),
    "bivariate": (
        tm.BivariateNormalCdf(x, y, z),
        {"x": 0.3, "y": -0.4, "z": 0.5},
        lambda: bivariate(0.3, -0.4, 0.5),
    ),
    "bivariate tail": (
        tm.BivariateNormalCdf(x, y, z),
        {"x": -3, "y": -2, "z": -0.5},
        lambda: bivariate(-3, -2, -0.5),
    ),
    "bivariate at zero": (
        tm.BivariateNormalCdf(x, y, z),
        {"x": 0, "y": 0, "z": -0.5},
        lambda: 1 / 6,
    ),
    "comonotone": (
        tm.BivariateNormalCdf(x, y, z),
        {"x": 0.5, "y": 1, "z": 1},
        lambda: mpmath.ncdf(0.5),
    ),
    "special functions": (
        sympy.besseli(x, y) * sympy.uppergamma(x, y)
        + sympy.hyper([x], [y], -y)
        + sympy.LambertW(y),
        {"x": 0.75, "y": 2.5},
        lambda: (
            mpmath.besseli(0.75, 2.5) * mpmath.gammainc(0.75, 2.5)
            + mpmath.hyp1f1(0.75, 2.5, -2.5)
            + mpmath.lambertw(2.5)
        ),
    ),
    "ratio of large gamma functions": (
        integral(sympy.gamma(x + 1) / sympy.gamma(x) * sympy.hyper([-1], [x], -u), 0, T),
        {"x": 400, "T": 2},
        lambda: 802,
    ),
    "absorbed division": (
        tm.indicator(sympy.Ne(x, 0)) * y / x + tm.indicator(tm.equal(x, 0)) * 7,
        {"x": 0, "y": 2},
        lambda: 7,
    ),
    "piecewise": (
        sympy.Piecewise((log(x), x > 0), (sqrt(-x), x < -1), (y, True)),
        {"x": -4, "y": 2},
        lambda: 2,
    ),
    "limit": ((N(x) - N(y)) / (x - y), {"x": 1, "y": 1}, lambda: mpmath.npdf(1)),
    "one-sided limit": (1 + x * log(x), {"x": 0}, lambda: 1),
    "exprel": (tm.Exprel(x), {"x": 1e-9}, lambda: math.expm1(1e-9) / 1e-9),
    "derivative of an input": (f(T).diff(T) * x, {"x": 2, "T": 1, "f": 5}, lambda: 0),
}


@pytest.mark.parametrize("name", CASES)
def test_the_value_is_the_known_one(name):
    expression, point, known = CASES[name]
    with mpmath.workdps(25):
        want = known()
    made = formula("value", expression)
    assert evaluate(made, point) == close(want, 1e-13)
    assert list(function(made)(**{k: [v, v] for k, v in point.items()})) == [close(want)] * 2


@pytest.mark.parametrize(
    ("expression", "point", "reason"),
    [
        (integral(1 / u, 0, T), {"T": 1}, "integral does not converge"),
        (integral(x / (1 + u), 0, oo), {"x": 1}, "integral does not converge"),
        (Root(u, u**2 + x, -1, 1), {"x": 1}, "no root"),
        (Root(u, 1 / (u - x), 0, 1), {"x": 0.3}, "no root"),
        (InverseLaplace(u, exp(-u) / u**2, T), {"T": 1.1}, "transform does not converge"),
        (InverseLaplace(u, 1 / u + x / (u**2 + x**2), T), {"x": 1e4, "T": 1}, "does not converge"),
        (1 / x, {"x": 0}, "neither a value nor a limit"),
        (sympy.Abs(x) / x, {"x": 0}, "neither a value nor a limit"),
        (log(x), {"x": -1}, "neither a value nor a limit"),
    ],
)
def test_no_number_is_given_where_there_is_none(expression, point, reason):
    made = formula("value", expression)
    with pytest.raises(SymcalcError, match=reason):
        evaluate(made, point)
    with pytest.raises(ArithmeticError, match=reason):
        function(made)(**point)


def stepped_bond(times, rates, hazards, delta, end):
    price, discount = 0, 1
    for start, stop, rate, hazard in zip(times, [*times[1:], end], rates, hazards, strict=True):
        lost = -math.expm1(-(rate + hazard) * (stop - start))
        price += delta * discount * hazard / (rate + hazard) * lost
        discount *= 1 - lost
    return price + discount


def test_piecewise_constant_curves_are_integrated_exactly():
    times = [0, 0.003, 0.5, 1, 2, 3.7, 5, 7, 9.999]
    rates, hazards = np.linspace(0.01, 0.05, 9), np.linspace(0.2, 0.02, 9)

    def steps(levels):
        return lambda v: levels[np.searchsorted(times, v, side="right") - 1]

    got = function(fs.PAR_BOND)(r=steps(rates), gamma=steps(hazards), delta=0.4, t=0, T=[10, 12])
    assert list(got) == [close(stepped_bond(times, rates, hazards, 0.4, end)) for end in (10, 12)]


def test_numbers_for_functions_need_no_quadrature():
    unit, module = built(fs.PAR_BOND)
    point = {"r": np.linspace(0, 0.1, 100), "gamma": 0.02, "delta": 0.4, "t": 1, "T": 5}
    got = module[unit.constant.table]._replace(forms=[]).double(point, check=True)
    assert list(got) == [close(stepped_bond([1], [r], [0.02], 0.4, 5)) for r in point["r"]]
    assert function(fs.PAR_BOND)(**point | {"r": -0.02}) == close(1 + 0.4 * 0.02 * 4)


def test_a_typed_step_is_integrated_exactly():
    values = {"r": "0.01", "gamma": "0.2 if u < 1.5 else 0.05", "delta": "0.4", "t": 0, "T": 4}
    want = stepped_bond([0, 1.5], [0.01] * 2, [0.2, 0.05], 0.4, 4)
    assert evaluate(fs.PAR_BOND, values) == close(want, 1e-14)


def test_an_interpolated_curve_is_integrated_exactly():
    knots, levels = [0, 0.7, 2, 5, 10], [0.01, 0.03, 0.02, 0.05, 0.04]
    area = function(formula("area", tm.integral(f, 0, T)))
    assert area(f=lambda v: np.interp(v, knots, levels), T=10) == close(np.trapezoid(levels, knots))


@pytest.mark.parametrize(
    ("typed", "given", "hazard"),
    [
        pytest.param(
            "(1 - exp(-u)) / u",
            lambda v: -np.expm1(-v) / v,
            lambda: mpmath.e1(3) + mpmath.log(3) + mpmath.euler,
            marks=pytest.mark.slow,
        ),
        ("0.5 / sqrt(u)", lambda v: 0.5 / np.sqrt(v), lambda: 3**0.5),
        (
            "floor(2*u) / 10 + sqrt(u)",
            lambda v: np.floor(2 * v) / 10 + v**0.5,
            lambda: 0.75 + 12**0.5,
        ),
    ],
    ids=["hole", "pole", "stairs"],
)
def test_an_awkward_curve_is_integrated_twice(typed, given, hazard):
    want = 0.4 + 0.6 * mpmath.exp(-hazard())
    point = {"r": 0, "delta": 0.4, "t": 0, "T": 3}
    assert evaluate(fs.PAR_BOND, point | {"gamma": typed}) == close(want, 1e-14)
    assert function(fs.PAR_BOND)(**point, gamma=given) == close(want)


def test_a_callable_is_differentiated():
    slope = formula("slope", f(T).diff(T))
    assert function(slope)(f=np.exp, T=1.0) == close(math.e)
    assert function(slope, "_mp")(f=mpmath.exp, T=1, digits=25) == close(math.e, 1e-15)
    assert evaluate(slope, {"f": "u**3", "T": 2}) == 12


def test_the_root_of_an_inner_integral_needs_no_mpmath_near_its_start(monkeypatch):
    def body(v):
        return tm.NormalCdf(-1 / sympy.sqrt(tm.integral(f, sympy.Rational(1, 6), v)))

    spread = function(formula("spread", tm.integral(body, sympy.Rational(1, 6), T)))
    monkeypatch.setitem(spread.__globals__, "_value_at", None)
    want = mpmath.quad(
        lambda v: mpmath.ncdf(-((mpmath.exp(v) - mpmath.exp(1 / 6)) ** -0.5)), [1 / 6, 0.3, 1]
    )
    assert spread(f=np.exp, T=1.0) == close(want)
