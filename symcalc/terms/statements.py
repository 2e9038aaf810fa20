"""What can be assumed of a model or proved in it, beyond plain relations."""

from __future__ import annotations

from collections.abc import Callable
from enum import StrEnum
from typing import Any

from sympy import Expr, S, Symbol, Tuple

from symcalc.errors import ModelError
from symcalc.terms.base import fresh
from symcalc.terms.binding import Binder
from symcalc.terms.events import Statement, statement
from symcalc.terms.functions import Function
from symcalc.terms.processes import Named, Process, path
from symcalc.terms.spaces import F, Field, Filtration, Measure, P
from symcalc.terms.variables import RandomTime


class Property(StrEnum):
    """Properties of a process. Increasing and decreasing are meant in the wide sense."""

    CADLAG = "cadlag"
    CONTINUOUS = "continuous"
    LOCALLY_BOUNDED = "locally bounded"
    BOUNDED = "bounded"
    POSITIVE = "positive"
    NONNEGATIVE = "nonnegative"
    INCREASING = "increasing"
    DECREASING = "decreasing"
    FINITE_VARIATION = "finite variation"
    ADAPTED = "adapted"
    PREDICTABLE = "predictable"
    SEMIMARTINGALE = "semimartingale"
    LOCAL_MARTINGALE = "local martingale"
    MARTINGALE = "martingale"
    SUPERMARTINGALE = "supermartingale"
    SUBMARTINGALE = "submartingale"
    BROWNIAN = "brownian"

    @property
    def is_pathwise(self) -> bool:
        """Whether the property makes no mention of a filtration."""
        members = list(Property)
        return members.index(self) < members.index(Property.ADAPTED)


class Has(Statement):
    """A process has a property, in a filtration and under a measure, before the time `until`."""

    process: Process
    property: str
    filtration: Filtration
    measure: Measure
    until: Expr

    def __new__(
        cls,
        process: Any,
        property: Any,
        filtration: Filtration = F,
        measure: Measure = P,
        until: Any = S.Infinity,
    ) -> Any:
        try:
            kind = Property(str(property))
        except ValueError:
            known = ", ".join(Property)
            raise ModelError(f"'{property}' is not a property of a process: use {known}") from None
        if kind.is_pathwise:
            filtration = F
        if kind.is_pathwise or kind in (Property.ADAPTED, Property.PREDICTABLE):
            measure = P
        return super().__new__(cls, path(process), kind, filtration, measure, until)

    def _sympystr(self, printer: Any) -> str:
        words = f"{printer._print(self.process)} {self.property}"
        if not Property(self.property).is_pathwise:
            words += f" in {self.filtration}"
            if "martingale" in self.property or self.property == Property.BROWNIAN:
                words += f" under {self.measure}"
        return words + ("" if self.until == S.Infinity else f" before {self.until}")


class ForAll(Statement, Binder):
    """Almost surely, `body` holds for every finite `variable` in [lower, upper] at once."""

    text = "{body} for all {variable} in [{lower}, {upper}]"
    body: Statement
    lower: Expr
    upper: Expr


class Measurable(Statement):
    text = "{variable} measurable in {field}"
    variable: Expr
    field: Field


class Independent(Statement):
    text = "{variable} independent of {field} under {measure}"
    variable: Expr
    field: Field
    measure: Measure


class Bounded(Statement):
    """The variable is bounded by a constant, which may depend on the deterministic symbols."""

    text = "{variable} bounded"
    variable: Expr


class Integrable(Statement):
    """The variable has a finite mean. For a deterministic integral: it converges absolutely."""

    text = "{variable} integrable under {measure}"
    variable: Expr
    measure: Measure


class Integer(Statement):
    text = "{value} an integer"
    value: Expr


class FunctionSign(Statement):
    """A declared function is "positive" or "nonnegative" everywhere."""

    text = "{function} {sign}"
    function: Function
    sign: str


class Contains(Statement):
    text = "{larger} contains {smaller}"
    larger: Filtration
    smaller: Filtration


class TrivialStart(Statement):
    text = "{filtration}(0) trivial"
    filtration: Filtration


class Immersed(Statement):
    """Every martingale of the smaller filtration is one of the larger."""

    text = "{smaller} immersed in {larger} under {measure}"
    smaller: Filtration
    larger: Filtration
    measure: Measure


class ContinuousMartingales(Statement):
    """Condition (C)."""

    text = "all martingales of {filtration} continuous"
    filtration: Filtration


class Avoids(Statement):
    """Condition (A): the time is never equal to a finite stopping time of the filtration."""

    text = "{time} avoids the stopping times of {filtration}"
    time: RandomTime
    filtration: Filtration


class StoppingTime(Statement):
    text = "{time} a stopping time of {filtration}"
    time: RandomTime
    filtration: Filtration


class Brownian(Statement):
    """Brownian motions from 0 under P, jointly so, and independent of all other declared drivers.

    `correlations[i][j]` is the constant correlation of two of them.
    """

    processes: Tuple
    correlations: Tuple
    filtration: Filtration

    def _sympystr(self, printer: Any) -> str:
        names = ", ".join(map(printer._print, self.processes))
        pairs = [row[j] for i, row in enumerate(self.correlations) for j in range(i)]
        tied = f" with correlation {', '.join(map(printer._print, pairs))}" if any(pairs) else ""
        return f"{names} brownian in {self.filtration}{tied}"


class Poisson(Statement):
    """A Poisson process from 0 under P, independent of all other declared drivers.

    The intensity is a deterministic process.
    """

    text = "{process} Poisson in {filtration} with intensity {intensity}"
    process: Named
    intensity: Process
    filtration: Filtration


class Cox(Statement):
    """`time` is the first at which the increasing cadlag `hazard`, from 0, reaches its `Barrier`.

    The hazard is adapted to the filtration. Under P the barrier is a unit exponential, independent
    of the whole filtration together with the barriers of all other Cox times.
    """

    text = "{time} a Cox time of {filtration} with hazard {hazard}"
    time: RandomTime
    hazard: Process
    filtration: Filtration


class Dynamics(Statement):
    """The unique strong solution of X_t = X_0 + increment_t, for all time, from a constant."""

    text = "{process} solves {process} - {process}(0) = {increment}"
    process: Named
    increment: Process
    filtration: Filtration


class Density(Statement):
    """d`measure`/d`base` is `process` on each sigma-field of the filtration at a finite time.

    The process is a positive `base`-martingale from 1. Nothing is said of other events.
    """

    text = "d{measure}/d{base} = {process} in {filtration}"
    measure: Measure
    process: Process
    filtration: Filtration
    base: Measure


def always(body: Callable[[Symbol], Any], until: Any = S.Infinity) -> ForAll:
    """The statement that `body(t)` holds at all times up to `until`."""
    time = fresh()
    return ForAll(time, statement(body(time)), 0, until)
