"""The values of a closed form as one input runs over a grid."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from codegen.evaluation import read_inputs, reported
from codegen.formula import Formula
from codegen.interpreter import fixed_of
from codegen.runtime.curves import Curve
from codegen.runtime.double import Double
from codegen.runtime.hypotheses import Term, completed
from codegen.source import load, module_text, units_for
from symcalc.errors import SymcalcError


def sweep(formula: Formula, values: Mapping[str, Any], name: str, grid: Any) -> tuple[Any, str]:
    """The values, with NaN where there is none, and the reason for the first such gap."""
    inputs = read_inputs(formula, values, exact=False)
    with reported():
        completed({**inputs, name: grid}, [x.name for x in formula.needed], fixed_of(formula))
    (unit,) = units_for([formula])
    module = load(module_text([unit], {}))
    fixed = {unit.names[key]: _in_doubles(value) for key, value in inputs.items()}
    results, reasons = np.full(len(grid), np.nan), []
    for k, x in enumerate(grid):
        try:
            results[k] = module[unit.name](**fixed, **{unit.names[name]: float(x)})
        except (ValueError, ArithmeticError) as error:
            reasons.append(f"at {name} = {x:g}, {error}")
    if len(reasons) == len(grid):
        raise SymcalcError(reasons[0])
    return results, reasons[0] if reasons else ""


def _in_doubles(value: Any) -> Any:
    if isinstance(value, Curve):
        return value.source if callable(value.source) else float(value.source)
    return value.at(Double(), {}).value.item() if isinstance(value, Term) else float(value)
