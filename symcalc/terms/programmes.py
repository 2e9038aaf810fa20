"""The value of a problem of optimisation in finitely many real variables."""

from __future__ import annotations

from typing import Any

from sympy import Expr, Tuple

from symcalc.errors import ModelError
from symcalc.terms.base import Node
from symcalc.terms.functions import Abbreviation
from symcalc.terms.processes import is_random


class Greatest(Node):
    """The finite supremum of the objective over the points at which no slack is negative."""

    text = "sup({objective}; {slacks} >= 0)"
    objective: Abbreviation
    slacks: Tuple


class Multiplier(Node):
    """What one solution of the dual of a linear programme gives to the slack of that number."""

    text = "multiplier({programme}, {number})"
    programme: Greatest
    number: Expr


def greatest(objective: Any, *slacks: Any) -> Greatest:
    """A programme, from defined functions of the same variables."""
    for function in objective, *slacks:
        if not isinstance(function, Abbreviation) or is_random(function):
            raise ModelError(f"{function} is not a defined deterministic function")
        if len(function.parameters) != len(objective.parameters):
            raise ModelError(f"{function} and {objective} must take the same variables")
    return Greatest(objective, slacks)
