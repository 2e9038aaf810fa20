import numpy as np
import pytest

from codegen.runtime import fast, tape
from codegen.sampling import Sampler
from tests.codegen import formulas as fs
from tests.codegen.generated import built, function

VASICEK = {"theta": 0.05, "sigma": 0.01, "r_0": 0.03, "T": 10.0}


@pytest.mark.parametrize("level", range(3))
@pytest.mark.parametrize("length", [2048, 2049, 7001])
@pytest.mark.parametrize("formula", [fs.VASICEK, fs.CIR, fs.PUT], ids=lambda x: x.name)
def test_a_replay_has_the_values_and_the_doubts_of_the_form(formula, length, level, monkeypatch):
    monkeypatch.setattr(tape, "SCRATCH", 4000)
    unit, module = built(formula)
    table = module[unit.table]
    ordinary, extreme = Sampler(formula).ordinary(50), Sampler(formula).extreme(50, decades=9)
    arguments = [
        np.concatenate([np.resize(ordinary[x], length - len(extreme[x])), extreme[x]])
        for x in table.names
    ]
    got, want = np.empty(length), np.empty(length)
    with np.errstate(all="ignore"):
        doubted = tape.tiled(table.fast, arguments, got, level)
        doubtful = fast.screened(table.fast, arguments, want, 2)
    assert np.array_equal(got, want, equal_nan=True)
    assert doubtful.any()
    assert doubted[doubtful].all()
    assert level < 2 or np.array_equal(doubted, doubtful)


@pytest.mark.parametrize("odd", [1e-7, np.nan])
@pytest.mark.parametrize("step", [1, -2])
def test_one_odd_point_is_found_wherever_it_is(odd, step):
    price = function(fs.VASICEK)
    for place in 0, fast.BLOCK - 1, fast.BLOCK, 150_000, -1:
        kappa = np.full(300_003 * abs(step), 0.5)[::step]
        kappa[place] = odd
        want = np.full(len(kappa), price(kappa=0.5, **VASICEK))
        want[place] = price(kappa=odd, **VASICEK)
        assert np.allclose(price(kappa=kappa, **VASICEK), want, 1e-11, 0, equal_nan=True)


def test_long_inputs_broadcast_and_stay_as_they_were():
    kappa, ends = np.linspace(0.1, 2, 400)[:, None], np.arange(1, 501) % 30
    got = function(fs.VASICEK)(**VASICEK | {"kappa": kappa, "T": ends})
    rows = [function(fs.VASICEK)(**VASICEK | {"kappa": x, "T": ends}) for x in kappa[::57, 0]]
    assert np.allclose(got[::57], rows, 1e-11, 0)
    given = np.linspace(-1, 1, 5000)
    same = function(fs.formula("same", fs.x))(x=given)
    assert np.array_equal([given, same], [np.linspace(-1, 1, 5000)] * 2)


@pytest.mark.parametrize(
    "values",
    [
        [1, 3],
        [-3, 1],
        [-1, 3],
        [-3, -1],
        [0, -0.0],
        [-0.0, 2],
        [-np.inf, 1],
        [np.nan, -1],
        [-np.nan, 1],
    ],
)
def test_the_largest_magnitude_is_found_for_any_signs(values):
    x = np.array(values, dtype=float)
    assert np.array_equal(fast.block_most(x), np.abs(x).max(), equal_nan=True)
