import math

import pytest
from sympy import exp

from codegen import evaluate
from codegen.exporting import export
from codegen.formula import formula_of
from codegen.source import load
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.model.model import Model
from tests.codegen.generated import close
from theorems import prove, quantity


def as_quantity(m, expression, **options):
    return quantity(m, prove(m, tm.equal(expression, expression)), **options)


def test_a_state_has_the_sign_of_its_process_and_the_event_holds():
    m = Model()
    barrier, value = m.constant(r"\bar{v}"), m.process("V", "positive")
    made = as_quantity(m, value(m.t) - barrier, on=[value(m.t) > barrier], inputs={"V": value(m.t)})
    assert evaluate(made, {"V": 3, "v_bar": 1}) == 2
    with pytest.raises(SymcalcError, match="V > 0 fails"):
        evaluate(made, {"V": -1, "v_bar": -2})
    with pytest.raises(SymcalcError, match="V > v_bar fails"):
        evaluate(made, {"V": 1, "v_bar": 1})


def test_a_time_that_cancels_is_optional_but_its_order_still_binds():
    m = Model()
    _, end = m.times("t < T")
    made = as_quantity(m, exp(-m.constant(r"\lambda") * end))
    assert evaluate(made, {"lam": 1, "T": 1}) == close(math.exp(-1))
    with pytest.raises(SymcalcError, match="t < T fails"):
        evaluate(made, {"lam": 1, "T": 1, "t": 1})
    with pytest.raises(SymcalcError, match="0 < T fails"):
        evaluate(made, {"lam": 1, "T": 0})


def test_a_start_that_the_model_fixes_need_not_be_given():
    m = Model()
    price = m.sde("S", lambda S: S(m.t) * tm.d(m.t), start=2)
    made = as_quantity(m, price(0) * m.t)
    assert evaluate(made, {"t": 3}) == 6
    assert load(export([formula_of(made, "start")]))["start"](t=3) == 6
    with pytest.raises(SymcalcError, match="S_0 = 2 fails"):
        evaluate(made, {"t": 3, "S_0": 1})


def test_a_bound_at_all_times_binds_an_input_function():
    m = Model()
    share = m.function(r"\delta", nonnegative=True)
    m.assume(tm.always(lambda u: share(u) <= 1))
    made = as_quantity(m, tm.integral(share, 0, m.t))
    assert evaluate(made, {"delta": "u/2", "t": 2}) == 1
    with pytest.raises(SymcalcError, match="delta <= 1 fails"):
        evaluate(made, {"delta": "u/2", "t": 3})
