"""From formulas to the text of a module that has passed its numerical check."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from codegen.evaluation import find_input
from codegen.formula import Formula
from codegen.interpreter import derivative
from codegen.source import load, module_text, units_for
from codegen.verification import Accuracy, verify
from symcalc.errors import ModelError, SymcalcError


def export(
    formulas: Sequence[Formula],
    greeks: Sequence[str] = (),
    report: Callable[[str, Accuracy], None] = lambda name, accuracy: None,
) -> str:
    """A stand-alone module with a checked function for each formula.

    For each input named in `greeks` there is also the derivative, as `NAME_dINPUT`. `report` is
    told of each function that has passed.
    """
    units = units_for([*formulas, *_greeks(formulas, greeks)])
    module = load(module_text(units, {}))
    measured = {}
    for unit in units:
        accuracy = verify(unit, module)
        report(unit.name, accuracy)
        measured[unit.name] = f"{accuracy}, against the formula at adaptive precision."
    return module_text(units, measured)


def _greeks(formulas: Sequence[Formula], names: Sequence[str]) -> list[Formula]:
    found: list[Formula] = []
    for name in dict.fromkeys(names):
        errors, before = [], len(found)
        for formula in formulas:
            try:
                x = find_input(formula, name)
            except SymcalcError as error:
                errors.append(error)
                continue
            if not x.is_Symbol:
                raise SymcalcError(f"{formula.name} has no derivative in {name}: it is a function")
            try:
                slope = derivative(formula.expression, x)
            except ModelError as error:
                raise SymcalcError(
                    f"cannot differentiate {formula.name} in {name}: {error}"
                ) from None
            title = f"The derivative of `{formula.name}` in {x}"
            greek = f"{formula.name}_d{x}"
            found.append(replace(formula, name=greek, expression=slope, title=title, definition=""))
        if len(found) == before:
            raise errors[0]
    return found
