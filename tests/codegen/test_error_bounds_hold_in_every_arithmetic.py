from contextlib import nullcontext

import mpmath
import numpy as np
import pytest

from codegen import evaluate
from codegen.flint_arithmetic import Flint
from codegen.runtime.bivariate import bivariate_ncdf
from codegen.runtime.double import Double
from codegen.runtime.extended import HAS_EXTENDED, Extended
from codegen.runtime.precise import Precise, mp_kummer
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from tests.codegen import formulas as fs
from tests.codegen.generated import built, close

ARITHMETICS = [
    pytest.param(lambda: nullcontext(Double()), id="double"),
    pytest.param(
        lambda: nullcontext(Extended()),
        id="extended",
        marks=pytest.mark.skipif(not HAS_EXTENDED, reason="no 80-bit numbers"),
    ),
    pytest.param(lambda: Precise.working(96), id="mpmath"),
    pytest.param(lambda: Flint.working(96), id="flint"),
]
DRAW = np.random.default_rng(0)
X, Y = (DRAW.choice([-1, -1, 1, 0], 120) * 10 ** DRAW.uniform(-2, 1.4, 120) for _ in "xy")
RHO = np.append(DRAW.uniform(-1, 1, 80), np.resize([1, -1], 40) * (1 - np.logspace(-18, -1, 40)))


def exact(x):
    top, bottom = (x if hasattr(x, "as_integer_ratio") else float(x)).as_integer_ratio()
    return mpmath.mpf(int(top)) / int(bottom)


def assert_encloses(ball, wants, width):
    values, errors = ([x if hasattr(x, "_mpf_") else exact(x) for x in part] for part in ball)
    for value, error, want in zip(values, errors, wants, strict=True):
        assert abs(value - want) <= error
    narrow = [
        error <= abs(want) * width + 1e-280 for error, want in zip(errors, wants, strict=True)
    ]
    assert np.mean(narrow) > 0.95


def computed(working, function):
    with np.errstate(all="ignore"), working() as f:
        ball = function(f)
        return [getattr(f, "handed_out", np.array)(x) for x in (ball.value, ball.error)]


@pytest.mark.parametrize("working", ARITHMETICS)
@pytest.mark.parametrize(
    ("function", "known"),
    [
        (lambda f, x: f.ncdf(x), mpmath.ncdf),
        (lambda f, x: f.log_ncdf(x), lambda x: mpmath.log(mpmath.ncdf(x))),
        (lambda f, x: f.special("erf", x), mpmath.erf),
        (lambda f, x: f.exp(x / 3) * f.pi, lambda x: mpmath.exp(x / 3) * mpmath.pi),
    ],
    ids=["ncdf", "log_ncdf", "erf", "exp"],
)
def test_functions_of_one_variable(working, function, known):
    points = np.append(X, np.linspace(-3, 3, 121))
    ball = computed(working, lambda f: function(f, f.number(points)))
    with mpmath.workdps(180):
        assert_encloses(ball, [known(mpmath.mpf(x)) for x in points], 1e-12)


@pytest.mark.parametrize("working", ARITHMETICS)
@pytest.mark.parametrize("decay", [800.0, 1e5])
@pytest.mark.parametrize("y", [1e-9, 1e-3, 0.5, 3.0])
def test_a_base_that_underflows_is_not_taken_for_zero(working, decay, y):
    (value,), (error,) = computed(working, lambda f: f.power(f.exp(f.number(-decay)), f.number(y)))
    with mpmath.workdps(60):
        value, error = (x if hasattr(x, "_mpf_") else exact(x) for x in (value, error))
        assert abs(value - mpmath.exp(-decay * mpmath.mpf(y))) <= error


@pytest.mark.parametrize("working", ARITHMETICS)
def test_powers_of_zero(working):
    exponents = np.array([0, 1e-9, 2])
    values, errors = computed(working, lambda f: f.power(f.number(0), f.number(exponents)))
    assert (list(values), list(errors)) == ([1, 0, 0], [0, 0, 0])
    (value,), _ = computed(working, lambda f: f.power(f.number(0), f.exp(f.number(-1e5))))
    assert value == 0 or np.isnan(value)  # NaN leaves it to a wider arithmetic


@pytest.mark.parametrize("working", ARITHMETICS)
def test_the_bivariate_normal_agrees_with_itself_at_high_precision(working):
    wants = computed(lambda: Flint.working(400), lambda f: bivariate_ncdf(f, X, Y, RHO))[0]
    with mpmath.workprec(400):
        assert_encloses(computed(working, lambda f: bivariate_ncdf(f, X, Y, RHO)), wants, 1e-11)


@pytest.mark.parametrize("point", [(-9, 2, -0.6), (-20, -25, 0.9), (3, 0.5, -0.99), (0, -7, 0.2)])
def test_the_bivariate_normal_is_its_integral(point):
    u, (x, y, z) = tm.real("u"), (fs.x, fs.y, fs.z)
    body = tm.NormalPdf(u) * fs.N((y - z * u) / fs.sqrt(1 - z**2))
    forms = tm.BivariateNormalCdf(x, y, z), tm.Integral(u, body, u, -fs.oo, x)
    got, want = (evaluate(fs.formula("N2", e), dict(zip("xyz", point, strict=True))) for e in forms)
    assert got == close(want, 1e-15)


@pytest.mark.skipif(not HAS_EXTENDED, reason="no 80-bit numbers")
def test_options_far_out_of_the_money_need_no_mpmath(monkeypatch):
    unit, module = built(fs.PUT)
    point = {"V": 100, "r": 0.02, "sigma": 0.2, "T": 0.02}
    strikes = np.linspace(20, 100, 200)
    monkeypatch.setitem(module, "_Precise", None)
    monkeypatch.setitem(module, "_settle_together", None)
    got = module[unit.name](**point | {"K": strikes})
    assert list(got[50::50]) == [close(evaluate(fs.PUT, point | {"K": x})) for x in strikes[50::50]]


@pytest.mark.parametrize("a", [-0.5, -3, 2.25])
@pytest.mark.parametrize(("b", "x"), [(700, -0.1), (900, -1500), (4, -2000), (1e13, -2e13)])
def test_kummers_function_where_its_series_cancels(a, b, x):
    with mpmath.workprec(100):
        got = mp_kummer(*map(mpmath.mpf, (a, b, x)))
        if b < 1e4:
            assert abs(got / mpmath.hyp1f1(a, b, x) - 1) < 1e-29
        else:
            assert got == close((1 - x / b) ** -a, 1e-11)


def test_a_tail_that_is_written_as_a_difference_has_a_value():
    mills = fs.formula("mills", (1 - fs.N(fs.x)) / tm.NormalPdf(fs.x))
    assert evaluate(mills, {"x": 1e8}) == close(1e-8, 1e-15)


def test_an_input_that_an_equality_fixes_is_not_taken_as_exact():
    gap = fs.formula("gap", fs.z - fs.x, tm.equal(fs.z, fs.x + fs.y))
    unit, module = built(gap)
    assert module[unit.name](x=1.0, y=1e-12) == close(1e-12)


def test_work_on_one_point_is_bounded(monkeypatch):
    monkeypatch.setattr(Precise, "patience", 10**5)
    wave = fs.formula("wave", tm.integral(lambda v: fs.sympy.sin(v * v), 0, fs.T))
    with pytest.raises(SymcalcError, match="too much work"):
        evaluate(wave, {"T": 100})
