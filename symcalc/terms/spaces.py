"""Filtrations, their sigma-fields, and probability measures."""

from __future__ import annotations

from typing import Any

from sympy import Expr, Tuple

from symcalc.errors import ModelError
from symcalc.terms.base import Record, ordered, term


class Filtration(Record):
    """A filtration with the usual conditions. `F(t)` is its sigma-field at time `t`."""

    text = "{name}"
    name: str

    def __call__(self, time: Any) -> Field:
        return Field(self, time)


class Enlarged(Filtration):
    """`base`, enlarged progressively with `times` and initially with `variables`.

    The name is for display and may be empty.
    """

    base: Filtration
    times: Tuple
    variables: Tuple

    def __new__(cls, name: Any, base: Filtration, times: Any = (), variables: Any = ()) -> Any:
        if isinstance(base, Enlarged):
            times, variables = (*base.times, *times), (*base.variables, *variables)
            base = base.base
        if not times and not variables:
            return base
        return super().__new__(cls, name, base, ordered(times), ordered(variables))

    def _sympystr(self, printer: Any) -> str:
        added = [*map(printer._print, self.times), *(f"sigma({x})" for x in self.variables)]
        return self.name or "(" + " v ".join([printer._print(self.base), *added]) + ")"


class Field(Record):
    """The sigma-field of a filtration at a deterministic time, which may be infinite."""

    text = "{filtration}({time})"
    filtration: Filtration
    time: Expr

    def __new__(cls, filtration: Filtration, time: Any) -> Any:
        if not (time := term(time)).is_Atom:
            from symcalc.terms.processes import is_random

            if is_random(time):
                raise ModelError(
                    f"the sigma-field {filtration}({time}) must be taken at a deterministic time"
                )
        return super().__new__(cls, filtration, time)


class Measure(Record):
    """A probability measure."""

    text = "{name}"
    name: str


F = Filtration("F")
P = Measure("P")
TRIVIAL = Filtration("trivial")
NOTHING = TRIVIAL(0)
