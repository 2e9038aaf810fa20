import ast
import inspect
import math
import os
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import mpmath
import numpy as np
import pytest
import sympy
from sympy import exp

from codegen import evaluate
from codegen.exporting import export
from codegen.formula import Formula
from codegen.source import load, module_text, units_for
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.terms.roots import Root
from tests.codegen import formulas as fs
from tests.codegen.formulas import T, formula, lam, n, r, x, y
from tests.codegen.generated import close, function

MERTON = {"V": 100, "L": 80, "r": 0.05, "kappa": 0, "sigma": 0.25, "t": 0, "T": 3}
PAR = {"r": 0.05, "gamma": 0.02, "delta": 0.4, "t": 0, "T": 5}


def test_numbers_give_a_float_and_arrays_broadcast():
    merton = function(fs.MERTON)
    grid = merton(**MERTON | {"V": [[90], [100]], "T": np.array([1, 2, 3], dtype=np.int8)})
    assert type(merton(**MERTON)) is float
    assert type(merton(**MERTON | {"V": np.float32(100)})) is float
    assert merton(**MERTON | {"V": np.float64(100)}) == merton(**MERTON)
    assert grid.shape == (2, 3)
    assert grid[1, 2] == close(merton(**MERTON))
    assert merton(**MERTON | {"V": np.empty((0, 4))}).shape == (0, 4)


def test_large_strided_arrays_keep_their_order_and_stay_unchanged():
    values, times = np.linspace(50, 150, 600)[::2, None], np.linspace(0.5, 9, 301)
    before = values.copy(), times.copy()
    grid = function(fs.MERTON)(**MERTON | {"V": values, "T": times})
    assert grid[250, 17] == close(
        function(fs.MERTON)(**MERTON | {"V": values[250, 0], "T": times[17]})
    )
    assert (values == before[0]).all() and (times == before[1]).all()


def test_a_constant_takes_the_shape_of_inputs_that_it_does_not_need():
    constant = function(Formula("constant", sympy.pi / 2, (x,), (x > 0,)))
    assert constant() == math.pi / 2
    assert constant(x=np.ones((2, 100))).shape == (2, 100)
    with pytest.raises(ValueError, match="x > 0"):
        constant(x=-1)


def test_a_violation_names_the_hypothesis_and_the_first_index():
    sigma = np.full((3, 20_000), 0.2)
    sigma[2, 5:] = 0
    with pytest.raises(ValueError, match=r"index \(2, 5\), the hypothesis sigma > 0 fails"):
        function(fs.MERTON)(**MERTON | {"sigma": sigma})
    with pytest.raises(ValueError, match=r"index 1, the hypothesis t < T fails: T = 3, t = 4"):
        function(fs.MERTON)(**MERTON | {"t": [0, 4, 0], "V": [1, 1, -1]})
    for call in function(fs.MERTON), function(fs.MERTON, "_mp"):
        with pytest.raises(ValueError, match=r"^the hypothesis V > 0 fails: V = -1$"):
            call(**MERTON | {"V": -1.0})


def test_the_test_of_hypotheses_can_be_skipped():
    bond = function(fs.PAR_BOND)
    assert bond(**PAR | {"delta": 1.5}, check=False) > bond(**PAR)


@pytest.mark.parametrize("gamma", [-0.01, [0.01, -0.01], lambda u: 0.02 - 0.01 * u])
def test_the_sign_of_a_function_is_tested(gamma):
    with pytest.raises(ValueError, match="gamma >= 0 fails"):
        function(fs.PAR_BOND)(**PAR | {"gamma": gamma})


def test_a_whole_number_is_tested():
    power = function(formula("power", x**n, tm.Integer(n)))
    assert power(x=-2, n=3) == close(-8)
    with pytest.raises(ValueError, match="n an integer"):
        power(x=2, n=2.5)


@pytest.mark.parametrize("size", [3, 5000])
def test_nan_in_gives_nan_out(size):
    for made, point in (fs.MERTON, MERTON), (fs.PAR_BOND, PAR):
        times = np.full(min(size, 40) if made is fs.PAR_BOND else size, 3.0)
        times[1] = math.nan
        assert np.flatnonzero(np.isnan(function(made)(**point | {"T": times}))).tolist() == [1]
        assert math.isnan(function(made)(**point | {"r": math.nan}))
        assert mpmath.isnan(function(made, "_mp")(**point | {"t": math.nan}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"V": "a hundred"}, "V must be a real number"),
        ({"V": 1j}, "V must be a real number"),
        ({"V": math.exp}, "V must be a real number"),
        ({"V": None}, "missing input: V"),
        ({"T": math.inf}, "T must be finite"),
        ({"V": [1, 2], "L": [1, 2, 3]}, "do not broadcast"),
    ],
)
def test_a_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        function(fs.MERTON)(**MERTON | change)


def test_an_input_that_an_equality_fixes_need_not_be_given():
    made = formula("tied", lam * exp(-r * T), tm.equal(r, 2 * lam), lam > 0)
    tied = load(export([made]))["tied"]
    want = close(0.1 * math.exp(-0.4))
    assert tied(lam=0.1, T=2) == want
    assert tied(r=np.full(100, 0.2), T=2)[0] == want
    assert evaluate(made, {"r": "0.2", "T": "2"}) == want
    with pytest.raises(ValueError, match=r"r = 2\*lam fails"):
        tied(lam=0.1, r=0.3, T=2)


@pytest.mark.parametrize(
    "conditions",
    [(tm.equal(x**2 + y**2, 1),), (tm.equal(x, y), tm.equal(y, lam), tm.equal(r, x + y))],
)
def test_any_equalities_can_be_exported(conditions):
    assert "def value(" in export([formula("value", exp(x) * y, *conditions)])


def test_a_callable_may_take_one_number_at_a_time():
    bond = function(fs.PAR_BOND)
    vectorised = bond(**PAR | {"gamma": lambda u: np.where(u < 2, np.exp(-u), 0.1)})
    assert bond(**PAR | {"gamma": lambda u: math.exp(-u) if u < 2 else 0.1}) == close(vectorised)


def test_memory_beyond_the_output_does_not_grow():
    def overhead(size):
        values = np.linspace(60, 150, size)
        tracemalloc.start()
        function(fs.MERTON)(**MERTON | {"V": values})
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - values.nbytes

    function(fs.MERTON)
    assert overhead(2_000_000) <= 1.05 * overhead(200_000)


def test_no_name_collides_and_no_text_becomes_code():
    names = ["pi", "e", "exp", "np", "check", "digits", "type", "lambda", "_f", "a-b", "f"]
    inputs = tuple(map(tm.real, names))
    hostile = "\"\"\"\nraise SystemExit\\\n''' \x00 \\N{ é"
    total = sympy.pi * exp(sum(k * v for k, v in enumerate(inputs, 1)) / 100)
    base = Formula("eq:price-1", total, inputs, (), (), hostile, hostile, hostile, (hostile,))
    labels = ["eq:price-1", "class", "np", "abs", "integral", "class_mp", "class", "1"]
    units = units_for([replace(base, name=label) for label in labels])
    module = load(module_text(units, {}))
    assert [unit.name for unit in units[:5]] == ["eq_price_1", "class_", "np_", "abs_", "integral"]
    assert len(set(module["__all__"])) == 2 * len(labels)
    for unit in units:
        keywords = [*inspect.signature(module[unit.name]).parameters][:-1]
        assert keywords[:5] == ["pi", "e", "exp", "np", "check_"]
        for one in 1.0, [1.0]:
            got = module[unit.name](**dict.fromkeys(keywords, one))
            assert np.ravel(got)[0] == close(math.pi * math.exp(0.66))


def test_the_docstring_has_formula_hypotheses_source_and_error():
    text = load(export([replace(fs.DEFERRED, source="A. Author, A title")]))["deferred"].__doc__
    for part in str(fs.DEFERRED.expression), "lam > 0; T >= 0", "A. Author, A title", "at most":
        assert part in text


SCRIPT = """
import sys
from codegen.source import module_text, units_for
from tests.codegen import formulas as fs
sys.stdout.write(module_text(units_for([fs.expanded(fs.JARROW_YU), fs.PAR_BOND]), {}))
"""


def test_the_text_is_deterministic_and_stands_alone():
    texts = {
        subprocess.run(
            [sys.executable, "-c", SCRIPT],
            env=os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": os.pathsep.join(sys.path)},
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        for seed in ("1", "2")
    }
    (text,) = texts
    nodes = list(ast.walk(ast.parse(text)))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [x.name for node in nodes if isinstance(node, ast.Import) for x in node.names]
    packages = {name.partition(".")[0] for name in modules} - sys.stdlib_module_names
    assert packages == {"numpy", "scipy", "mpmath"}


def test_greeks_are_the_derivatives():
    module = load(export([fs.DEFERRED, fs.TAIL], ["r", "z"]))
    assert module["tail_dz"](z=1) == close(mpmath.npdf(1))
    assert module["deferred_dr"](lam=0.05, r=0.05, T=10) == close(-2.5 * math.exp(-0.5))
    assert "tail_dr" not in module
    with pytest.raises(SymcalcError, match="unknown input 'sigma'"):
        export([fs.TAIL], ["sigma"])
    with pytest.raises(SymcalcError, match="it is a function"):
        export([fs.PAR_BOND], ["gamma"])


def test_greeks_see_through_a_special_case_and_a_root():
    cases = tm.indicator(sympy.Ne(x, 0)) * (exp(x) - 1) / x + tm.indicator(tm.equal(x, 0))
    made = [formula("cases", cases), formula("root", Root(y, y**3 + y - x, -sympy.oo, sympy.oo))]
    module = load(export(made, ["x"]))
    assert module["cases_dx"](x=0) == close(0.5)
    assert module["root_dx"](x=2) == close(0.25)
