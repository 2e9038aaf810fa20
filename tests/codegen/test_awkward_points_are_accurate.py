import json
from pathlib import Path

import mpmath
import numpy as np
import pytest

from codegen import evaluate
from codegen.runtime.fast import NCDF_ROUNDINGS, block_ncdf
from codegen.sampling import Sampler
from codegen.verification import verify
from tests.codegen import formulas as fs
from tests.codegen.generated import brute_force, built, close, function

TYPED = {
    "recovery.frmv_cir_bond": fs.CIR,
    "short_rate.tex:bond": fs.VASICEK,
    "dependent.jarrow_yu_bond": fs.JARROW_YU,
    "structural.black_cox_bond": fs.BLACK_COX,
    "integrals.tex:tail": fs.TAIL,
    "integrals.tex:deferred": fs.DEFERRED,
}
AWKWARD = json.loads((Path(__file__).parents[1] / "data/reference/awkward.json").read_text())
SHAPES = [pytest.param(lambda x: x, id="textbook"), pytest.param(fs.expanded, id="expanded")]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("point", AWKWARD, ids=lambda point: point["id"])
def test_reference_values_are_met_by_every_route(point, shape):
    formula, want = shape(TYPED[point["id"]]), point["value"]
    numbers = {name: float(text) for name, text in point["inputs"].items()}
    arrays = {name: np.full(100, x) for name, x in numbers.items()}
    assert evaluate(formula, point["inputs"]) == close(want, 1e-15)
    assert function(formula)(**numbers) == close(want)
    assert function(formula)(**arrays)[-1] == close(want)
    assert function(formula, "_mp")(**point["inputs"], digits=20) == close(want, 1e-15)


@pytest.mark.parametrize("formula", [fs.MERTON, fs.PUT, fs.CIR], ids=lambda x: x.name)
def test_extreme_points_agree_with_brute_force(formula):
    points = Sampler(formula, seed=1).extreme(25, decades=3)
    got = function(fs.expanded(formula))(**points)
    for k, value in enumerate(got):
        want = brute_force(formula, {name: x[k] for name, x in points.items()}, 400)
        assert value == pytest.approx(float(want), rel=1e-11, abs=1e-300)


def test_a_short_spread_needs_more_than_sixty_digits():
    price = fs.MERTON.expression
    spread = fs.formula("spread", -fs.log(price / fs.L) / fs.s - fs.r, *fs.MERTON.conditions)
    point = {"V": 100, "L": 70, "r": 0.05, "kappa": 0, "sigma": 0.2, "t": 0, "T": 0.01}
    want = brute_force(spread, point)
    assert 1e-73 < want < 1e-71
    assert evaluate(spread, point) == close(want, 1e-15)
    assert function(spread)(**point) == close(want)


def test_the_twin_gives_every_digit_asked_for():
    point = {"r_0": "0.03", "theta": "0.05", "sigma": "0.01", "T": "10", "kappa": "1e-20"}
    with mpmath.workdps(200):
        got = function(fs.VASICEK, "_mp")(**point, digits=120)
        assert abs(got / brute_force(fs.VASICEK, point) - 1) < mpmath.mpf(10) ** -120


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("formula", "point"),
    [
        (fs.VASICEK, {"r_0": 0.03, "theta": 0.05, "sigma": 0.01, "T": 10, "kappa": 1e-9}),
        (fs.DEFERRED, {"lam": 0.05, "r": 0.05, "T": 10}),
        (
            fs.CIR,
            {"r": 0.02, "delta": 0.4, "theta": 0.05, "lam0": 0.03, "kappa": 0.5, "T": 5}
            | {"sigma": 1e-8},
        ),
        (
            fs.JARROW_YU,
            {"r": 0.03, "lam1": 0.1, "lam2": 0.2, "alpha2": 0.3, "delta": 0.4, "t": 0, "T": 5},
        ),
    ],
    ids=lambda x: getattr(x, "name", ""),
)
def test_a_removable_singularity_is_handled_in_doubles(formula, point, shape):
    unit, module = built(shape(formula))
    table = module[unit.table]
    attempts = [table._replace(forms=[form]).attempt(point) for form in table.forms]
    claimed = [value.item() for value, accurate in attempts if accurate.all()]
    assert claimed
    assert claimed == [close(evaluate(formula, point))] * len(claimed)


@pytest.mark.parametrize("outliers", [0, 7, 2000])
def test_awkward_points_hidden_in_a_large_array_are_found(outliers):
    draw = np.random.default_rng(0)
    kappa = draw.uniform(0.1, 2, 70_001)
    places = draw.choice(len(kappa) - 1, outliers, replace=False)
    kappa[places] = kappa[-1] = 1e-7
    got = function(fs.VASICEK)(kappa=kappa, theta=0.05, sigma=0.01, r_0=0.03, T=10)
    assert np.allclose(got[[*places, -1]], 0.75326857171196724, rtol=1e-11, atol=0)


def test_the_normal_distribution_on_blocks_is_as_accurate_as_the_bound_assumes():
    x = np.linspace(-37, 9, 2500)
    with mpmath.workdps(30):
        errors = [abs(got / mpmath.ncdf(at) - 1) for at, got in zip(x, block_ncdf(x), strict=True)]
    assert np.all(np.array(errors, dtype=float) <= (NCDF_ROUNDINGS + x * x) * 2.0**-53)


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("formula", fs.CLOSED, ids=lambda x: x.name)
def test_ten_thousand_points_are_accurate(formula, shape):
    accuracy = verify(*built(shape(formula)), count=3400)
    assert accuracy.points >= 10_000
    assert accuracy.worst <= 1e-11
    assert accuracy.declined == 0
