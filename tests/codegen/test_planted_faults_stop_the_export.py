import pytest
import sympy

from codegen import fast_printer, forms, printer, rewrites, singularities
from codegen.exporting import export
from codegen.formula import Formula
from codegen.graph import number
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from tests.codegen import formulas as fs
from tests.codegen.formulas import x

SLIGHTLY = 1 + sympy.Rational(1, 10**9)


def rounded_constants(patch):
    patch.setattr(fast_printer.FastPrinter, "literal", lambda self, c: repr(float(c) * (1 + 1e-9)))


def lost_brackets(patch):
    patch.setattr(printer, "operand", lambda text, level: text[0])


def wrong_rewrite(patch):
    patch.setattr(forms, "stable_form", lambda e: rewrites.stable_form(e) * SLIGHTLY)


def wrong_form_near_a_singularity(patch):
    patch.setattr(forms, "near_form", lambda *given: singularities.near_form(*given) * SLIGHTLY)


def blind_error_bound(patch):
    patch.setattr(forms, "error_bound", lambda graph, root: graph.node(number(1)))


def test_the_formula_passes_without_a_fault():
    assert "def vasicek(" in export([fs.VASICEK])


@pytest.mark.parametrize(
    "plant",
    [
        rounded_constants,
        lost_brackets,
        wrong_rewrite,
        wrong_form_near_a_singularity,
        blind_error_bound,
    ],
)
def test_a_fault_is_refused(plant, monkeypatch):
    plant(monkeypatch)
    with pytest.raises(SymcalcError, match=r"the code for vasicek fails its check: at \w+="):
        export([fs.VASICEK])


def test_what_cannot_be_checked_is_refused():
    with pytest.raises(SymcalcError, match="found no inputs of empty"):
        export([Formula("empty", x, (x,), (x > 1, x < 0))])
    with pytest.raises(SymcalcError, match="no value at any point"):
        export([Formula("nowhere", sympy.log(-1 - x**2), (x,))])
    with pytest.raises(SymcalcError, match="no method for"):
        Formula("random", x * tm.Variable("X"), (x,))
