"""Random variables, random times and conditional expectations."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sympy import Expr, Symbol

from symcalc.errors import ModelError
from symcalc.terms.base import Node, Record, term
from symcalc.terms.binding import free
from symcalc.terms.processes import frozen
from symcalc.terms.spaces import NOTHING, Field, Measure, P


class Variable(Node):
    """A declared real random variable."""

    text = "{name}"
    _varies = True
    name: str


class RandomTime(Record, Expr):
    """A declared random time, with values in (0, oo]."""

    text = "{name}"
    is_commutative = True
    is_extended_real = True
    is_number = False
    _varies = True
    name: str


class Barrier(Node):
    """The unit exponential variable that the hazard of a Cox time has to pass."""

    text = "Theta({time})"
    time: RandomTime


class Counterpart(Node):
    """A `field`-measurable variable that agrees with `variable` as long as `time` has not come."""

    text = "before({variable}, {time}, {field})"
    _varies = True
    variable: Expr
    time: RandomTime
    field: Field

    def _substitute(self, mapping: Mapping[Any, Any]) -> Expr | None:
        return frozen(self, mapping, free(self))


class Expectation(Node):
    """E[body | field] under a measure. Read as a process, it is the cadlag version."""

    body: Expr
    field: Field
    measure: Measure

    @property
    def _varies(self) -> bool:
        return self.field != NOTHING

    def _substitute(self, mapping: Mapping[Any, Any]) -> Expr | None:
        return frozen(self, mapping, free(self))

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        return self._substitute({old: new}) if isinstance(old, Symbol) else None

    def _sympystr(self, printer: Any) -> str:
        under = "" if self.measure == P else f"_{self.measure}"
        given = "" if self.field == NOTHING else f" | {printer._print(self.field)}"
        return f"E{under}[{printer._print(self.body)}{given}]"


def E(body: Any, given: Field = NOTHING, under: Measure = P) -> Expr:
    """The expectation of `body`, given a sigma-field such as `F(t)`."""
    if not isinstance(given, Field):
        raise ModelError(f"condition on a sigma-field such as F(t), not on {given}")
    if not isinstance(term(body), Expr):
        raise ModelError(f"{body} is not a random variable: give a process its time")
    return Expectation(body, given, under)
