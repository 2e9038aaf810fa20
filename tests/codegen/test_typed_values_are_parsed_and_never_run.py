import math

import numpy as np
import pytest

from codegen import evaluate
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from tests.codegen import formulas as fs
from tests.codegen.formulas import T, formula, x, y, z
from tests.codegen.generated import close

AT_TWO = formula("at_two", tm.Function("f", ("t",))(2))
PAR = {"r": "0.05", "gamma": "0.02", "delta": "0.4", "t": "0", "T": "5"}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.02 + 0.01*u", 0.04),
        ("-0.01*(5 - u)**2", -0.09),
        ("u^3/4", 2),
        ("1e-2*exp(-u) + sqrt(u)*log(u)", 0.01 * math.exp(-2) + 2**0.5 * math.log(2)),
        ("max(u, 3) + abs(-u) + sin(pi/u)", 6),
        ("where(1 < u <= 2, 5, 1/(u - 2))", 5),
        ("007.50", 7.5),
    ],
)
def test_an_expression_in_u_is_a_function(text, value):
    assert evaluate(AT_TWO, {"f": text}) == close(value, 1e-15)


@pytest.mark.parametrize(
    "text",
    [
        *("__import__('os').mkdir('ran')", "open('ran', 'w')", "u.real", "[1][0]", "lambda: 1"),
        *("", "1,5", "2u", "t", "nan", "inf", "1j", "1/0", "True", "'1'", "exp()", "exp(1, 2)"),
        *("9**9**9**9", "1e999999999", "(" * 1000 + "1" + ")" * 1000, "-" * 5000 + "1", "1\0"),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_anything_else_is_refused(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SymcalcError, match="cannot read f="):
        evaluate(AT_TWO, {"f": text})
    assert not list(tmp_path.iterdir())


def test_decimals_are_exact():
    made = formula("tie", tm.indicator(tm.equal(x + y, z)) + (x + y - z))
    assert evaluate(made, {"x": "0.1", "y": "0.2", "z": "0.3"}) == 1
    assert 0 < evaluate(made, {"x": 0.1, "y": 0.2, "z": 0.3}) < 1e-16


def test_a_callable_and_its_text_agree():
    typed = evaluate(fs.PAR_BOND, PAR | {"gamma": "0.02*exp(-u)"})
    assert evaluate(fs.PAR_BOND, PAR | {"gamma": lambda u: 0.02 * np.exp(-u)}) == close(
        typed, 1e-14
    )


def test_a_function_of_two_variables_goes_by_its_own_parameters():
    made = formula("value", tm.Function("v", ("t", "x"))(T, y).diff(y))
    assert evaluate(made, {"v": "t*x**2", "T": 3, "y": "1/4"}) == 1.5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delta": "1.5"}, "the hypothesis delta <= 1 fails: delta = 1.5"),
        ({"delta": "1.00000000000000000001"}, "delta <= 1 fails"),
        ({"t": "6"}, "the hypothesis t <= T fails"),
        ({"gamma": "-0.1"}, "gamma >= 0 fails"),
        ({"gamma": "0.02 - 0.01*u"}, r"gamma >= 0 fails: gamma\(5\) = -0.03"),
        ({"gama": "0.1"}, r"unknown input 'gama' \(did you mean 'gamma'\?\)"),
        ({"T": "2*u"}, "cannot read T=2.u: 'u' is not a number"),
        ({"T": math.nan}, "T must be one finite real number"),
        ({"\\delta": "0.4"}, "delta is given twice"),
    ],
)
def test_a_wrong_input_is_named(change, message):
    with pytest.raises(SymcalcError, match=message):
        evaluate(fs.PAR_BOND, PAR | change)


def test_missing_inputs_are_named():
    with pytest.raises(SymcalcError, match="missing input: T, delta"):
        evaluate(fs.PAR_BOND, {"r": 0, "gamma": 0, "t": 0})
