"""The conjugate of a function of one variable."""

from __future__ import annotations

from typing import Any

from sympy import Expr, S

from symcalc.errors import ModelError
from symcalc.terms.base import Node, term
from symcalc.terms.functions import Abbreviation, Function
from symcalc.terms.processes import is_random


class Conjugate(Node):
    """The finite supremum of `function(x) - x * point` over all x above `lower`."""

    text = "conjugate({function}, {point})"
    function: Function | Abbreviation
    point: Expr
    lower: Expr


def conjugate(function: Any, point: Any, lower: Any = S.NegativeInfinity) -> Conjugate:
    """The conjugate of a declared or defined function, such as a utility, at a point."""
    if not isinstance(function, Function | Abbreviation) or len(function.parameters) != 1:
        raise ModelError(f"{function} is not a named function of one variable")
    if is_random(function) or is_random(term(lower)):
        raise ModelError(f"{function} and its range must be deterministic")
    return Conjugate(function, point, lower)
