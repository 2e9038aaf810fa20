"""The value of a closed form at one point, to any number of digits."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any

import sympy

from codegen.flint_arithmetic import Flint
from codegen.formula import Formula, formula_of
from codegen.interpreter import TypedCurve, bounds_of, fixed_of, hypotheses_of, term_of
from codegen.rewrites import paired_normals
from codegen.runtime.adaptive import ROUGH_DIGITS, require, value_at
from codegen.runtime.curves import Curve
from codegen.runtime.hypotheses import InputError, completed
from codegen.runtime.precise import ConvergenceError, Precise, exactly
from codegen.values import parse_value
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from theorems.quantity import Quantity


def evaluate(
    quantity: Quantity | Formula, values: Mapping[str, Any], digits: int | None = None
) -> Any:
    """The value as a float, or with `digits` as an mpmath number that is right to that many.

    An input is a number or text such as "0.05". A function of time may also be text in `u`, or a
    callable: of numpy arrays, or with `digits` of mpmath numbers.
    """
    formula = quantity if isinstance(quantity, Formula) else formula_of(quantity)
    inputs = read_inputs(formula, values, exact=digits is not None)
    value = reference_value(formula, inputs, (digits or 17) + 2)
    return value if digits else float(value)


def reference_value(
    formula: Formula, inputs: Mapping[str, Any], digits: int, kind: type[Precise] = Flint
) -> Any:
    """The value for inputs as `read_inputs` gives them, after a test of the hypotheses."""
    hypotheses = hypotheses_of(formula)
    callables = [x for x in inputs.values() if type(x) is Curve and callable(x.source)]
    rough = not all(x.exact for x in callables)
    kind = Precise if any(x.exact for x in callables) else kind
    digits = min(digits, ROUGH_DIGITS) if rough else digits
    with reported():
        known = completed(inputs, [x.name for x in formula.needed], fixed_of(formula))
        require(hypotheses, known, digits, kind)
        *first, last = (term_of(formula, x) for x in reference_forms(formula))
        for term in first:
            with suppress(ConvergenceError):
                return value_at(term, known, hypotheses, digits, rough, kind)
        return value_at(last, known, hypotheses, digits, rough, kind)


def reference_forms(formula: Formula) -> list[sympy.Expr]:
    """The expression, then the same with 1 - N(x) as N(-x), for which no precision may do."""
    return list(dict.fromkeys([formula.expression, paired_normals(formula.expression)]))


@contextmanager
def reported() -> Iterator[None]:
    """Turn the errors of the runtime into ours."""
    try:
        yield
    except (InputError, ConvergenceError) as error:
        raise SymcalcError(str(error)) from None


def find_input(formula: Formula, name: str) -> Any:
    """The input of that name, which may be spelt as in LaTeX."""
    known = {x.name: x for x in formula.inputs}
    for spelling in name, tm.identifier(name):
        if spelling in known:
            return known[spelling]
    close = [key for key in known if key.lower().replace("_", "") == name.lower().replace("_", "")]
    close = close or difflib.get_close_matches(name, known, 1)
    hint = f" (did you mean '{close[0]}'?)" if close else ""
    needed = ", ".join(x.name for x in formula.needed) or "none"
    raise SymcalcError(f"unknown input '{name}'{hint}; the inputs are {needed}")


def read_inputs(formula: Formula, values: Mapping[str, Any], exact: bool) -> dict[str, Any]:
    """Values by the names of the inputs: fractions, constant terms and input functions."""
    inputs: dict[str, Any] = {}
    for name, value in values.items():
        x = find_input(formula, name)
        if x.name in inputs:
            raise SymcalcError(f"the input {x.name} is given twice")
        if isinstance(x, tm.Function):
            inputs[x.name] = _function(formula, x, value, exact)
        else:
            number = _expression(name, value, {})
            is_fraction = number.is_Rational
            inputs[x.name] = (
                Fraction(number.p, number.q) if is_fraction else term_of(formula, number)
            )
    return inputs


def _function(formula: Formula, function: tm.Function, value: Any, exact: bool) -> Curve:
    bounds = bounds_of(formula, function)
    if callable(value) and not isinstance(value, sympy.Basic):
        return Curve(function.name, value, bounds, exact)
    names = ["u"] if len(function.parameters) == 1 else map(str, function.parameters)
    variables = {tm.identifier(name): tm.real(tm.identifier(name)) for name in names}
    body = _expression(function.name, value, variables)
    if body.is_Rational:
        return Curve(function.name, Fraction(body.p, body.q), bounds)
    return TypedCurve(function.name, body, list(variables.values()), bounds)


def _expression(name: str, value: Any, variables: Mapping[str, Any]) -> Any:
    if isinstance(value, str | sympy.Basic):
        return parse_value(name, str(value), variables)
    try:
        number = exactly(value)
    except (TypeError, ValueError):
        number = math.nan
    if isinstance(number, float):
        raise SymcalcError(f"{name} must be one finite real number, not {value!r}")
    return sympy.Rational(number)
