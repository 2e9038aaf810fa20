"""Compare generated code with the derived expression, evaluated at adaptive precision."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import sympy

from codegen.evaluation import reference_forms, reference_value
from codegen.flint_arithmetic import Flint
from codegen.formula import Formula
from codegen.interpreter import TypedCurve, term_of
from codegen.runtime.adaptive import settle_together
from codegen.runtime.curves import Curve
from codegen.runtime.evaluator import taken
from codegen.runtime.fast import BUDGET, SCALAR
from codegen.sampling import Points, Sampler
from codegen.source import Unit
from codegen.vocabulary import nesting
from symcalc import terms as tm
from symcalc.errors import SymcalcError

TOLERANCE = 1e-11
_SMALLEST_NORMAL = 2.0**-1022
# By the depth of integrals: how many points of each kind, and over how many decades.
_EFFORT = {0: (80, 9), 1: (6, 4), 2: (3, 3)}
_DIGITS = 16
_TWIN_DIGITS = 14
_SINGLE_CALLS = 80
_CHUNK = 500
_HURRIED = 10**7  # the work in mpmath after which an awkward point is passed over: about a second
_LONG_ARRAY = 4096
_Case = tuple[dict[str, float], Any]  # a point and the value there


class Accuracy(NamedTuple):
    """The largest relative error seen, the points compared, and the calls that gave up."""

    worst: float
    points: int
    declined: int

    def __str__(self) -> str:
        gave_up = f"; at {self.declined} more it raised ConvergenceError" if self.declined else ""
        places = f"{self.points} seeded points" if self.points > 1 else "its one point"
        return f"relative error at most {self.worst:.1e} at {places}{gave_up}"


def verify(unit: Unit, module: Mapping[str, Any], count: int | None = None) -> Accuracy:
    """Test every way through a generated function. Raises where one differs from the formula.

    `count` is the number of points of each kind: ordinary, extreme and critical.
    """
    usual, decades = _EFFORT.get(nesting(unit.formula.expression), (1, 2))
    count = (count or usual) if unit.formula.needed else 1
    formula, decaying = _without_tails(unit.formula)
    sampler = Sampler(formula)
    check = _Check(unit, module, sampler)
    ordinary = sampler.ordinary(count)
    if not decaying:
        check.constants(ordinary, strict=True)
    if unit.formula.needed and not decaying:
        with check.hurried():
            check.constants(sampler.extreme(count, decades))
            check.constants(sampler.critical(count, decades))
    if set(unit.formula.functions) & set(unit.formula.needed):
        others = _rows(sampler.ordinary(count))
        for point, other in list(zip(_rows(ordinary), others, strict=False))[: (count + 1) // 2]:
            check.curved(point, other | dict.fromkeys(decaying, 0.0))
    if not check.points:
        raise SymcalcError(f"{unit.formula.name} has no value at any point tried: {check.reason}")
    more = verify(unit.constant, module) if unit.constant and not decaying else Accuracy(0, 0, 0)
    worst = max(check.worst, more.worst)
    return Accuracy(worst, check.points + more.points, check.declined + more.declined)


def closed_form(unit: Unit) -> Unit | None:
    """The unit, or its case of constant input functions, if that has no integral, sum or root."""
    plain = unit.constant or unit
    return None if nesting(plain.formula.expression) or _without_tails(unit.formula)[1] else plain


def _without_tails(formula: Formula) -> tuple[Formula, list[str]]:
    """Set aside the hypotheses that integrate an input function to infinity, and name those inputs.

    No constant meets such a hypothesis, so the check uses curves that decay to 0.
    """
    kept, decaying = [], []
    for condition, (_, _, difference) in zip(formula.conditions, formula.tests, strict=True):
        tails = [x for x in difference.atoms(tm.Integral) if x.upper.is_infinite]
        names = [f.name for f in formula.functions if any(x.has(f) for x in tails)]
        decaying += names
        if not names:
            kept.append(condition)
    return (replace(formula, conditions=tuple(kept)) if decaying else formula), decaying


def _rows(points: Points) -> Iterator[dict[str, float]]:
    rows = zip(*points.values(), strict=True) if points else [()]
    return (dict(zip(points, map(float, row), strict=True)) for row in rows)


def _columns(cases: Sequence[_Case]) -> Points:
    return {name: np.array([point[name] for point, _ in cases]) for name in cases[0][0]}


def _on_numbers(fast: Callable[..., Any], point: Mapping[str, float]) -> tuple[float, float]:
    try:
        return fast(SCALAR, *point.values())
    except (ArithmeticError, ValueError):
        return math.nan, math.nan


class _Hurried(Flint):
    patience = 3 * _HURRIED


class _Check:
    def __init__(self, unit: Unit, module: Mapping[str, Any], sampler: Sampler) -> None:
        self.unit, self.module, self.formula = unit, module, sampler.formula
        self.sampler, self.check = sampler, sampler.formula.conditions == unit.formula.conditions
        self.worst, self.points, self.declined, self.reason = 0.0, 0, 0, ""
        self.kind: type[Flint] = Flint

    @contextlib.contextmanager
    def hurried(self) -> Iterator[None]:
        """Meanwhile, a point that takes much work is not compared."""
        precise = self.module["_Precise"]
        usual, precise.patience, self.kind = precise.patience, _HURRIED, _Hurried
        try:
            yield
        finally:
            precise.patience, self.kind = usual, Flint

    def constants(self, points: Points, strict: bool = False) -> None:
        """Points at which every input function is a constant: the first singly, all as arrays."""
        cases = self._references(points)
        kept = self._singly(cases[:_SINGLE_CALLS], strict)
        for point, want in kept[: strict if nesting(self.formula.expression) else 8]:
            self._compare("the mpmath twin", point, want, self._twin, strict)
        self._together(kept[:3] if nesting(self.formula.expression) else kept, long=strict)
        for start in range(_SINGLE_CALLS, len(cases), _CHUNK):
            chunk = cases[start : start + _CHUNK]
            if self._together(chunk, long=False, excused=not strict):
                self.points += len(chunk)
            else:
                self._together(self._singly(chunk, strict), long=False)

    def _singly(self, cases: Sequence[_Case], strict: bool) -> list[_Case]:
        """The cases at which a call with numbers gives a value."""
        how = "a call with numbers"
        kept = [
            (point, want)
            for point, want in cases
            if self._compare(how, self._without_unused(point), want, self._call, strict)
        ]
        self.points += len(kept)
        return kept

    def _together(self, cases: Sequence[_Case], long: bool, excused: bool = False) -> bool:
        """Whether a call with arrays gave values. If `excused`, it may give up instead."""
        if not cases:
            return True
        arrays = _columns(cases)
        with self._faults("a call with arrays", cases[0][0]):
            try:
                results = [("a call with arrays", self._call(arrays), True)]
            except self.module["ConvergenceError"]:
                if excused:
                    return False
                raise
            results += self._each_form(arrays)
            if long and self.module[self.unit.table].fast and arrays:
                tiled = {name: np.resize(x, _LONG_ARRAY) for name, x in arrays.items()}
                results.append(("a call with long arrays", self._call(tiled)[: len(cases)], True))
        for how, values, claimed in results:
            columns = (np.broadcast_to(x, len(cases)) for x in (values, claimed))
            for (point, want), got, counts in zip(cases, *columns, strict=True):
                if counts:
                    self._record(how, point, want, got)
        return True

    def _references(self, points: Points) -> list[_Case]:
        """The points at which the formula has a value. A closed form takes most of them at once."""
        formula, rows = self.formula, list(_rows(points))
        wants = [None] * len(rows)
        if not nesting(formula.expression) and not formula.functions:
            for expression in reference_forms(formula):
                missing = [k for k, want in enumerate(wants) if want is None]
                term, rest = term_of(formula, expression), taken(points, missing)
                values = settle_together(term, rest, self.sampler.inputs, _DIGITS, Flint)
                for k, value in zip(missing, values, strict=False):
                    wants[k] = value
        found = (
            (point, self._reference(point, {}) if want is None else want)
            for point, want in zip(rows, wants, strict=True)
        )
        return [(point, want) for point, want in found if want is not None]

    def curved(self, point: dict[str, float], other: dict[str, float]) -> None:
        """A point at which each input function runs smoothly from one value to another."""
        typed, given = {}, dict[str, Any](point)
        for function in self.formula.functions:
            a, b = point[function.name], other[function.name]
            b = math.copysign(b, a) if not self._has_range(function) else b
            xs = [tm.fresh() for _ in function.parameters]
            of_time = list(map(str, function.parameters)) == ["t"]
            fading = sympy.exp(-xs[0] / 4) if of_time else 1 / (1 + sum(x * x for x in xs) / 16)
            body = sympy.Rational(b) + (sympy.Rational(a) - sympy.Rational(b)) * fading
            typed[function.name] = TypedCurve(function.name, body, xs)
            given[function.name] = sympy.lambdify(xs, body, "numpy")
        if (want := self._reference(point, typed)) is not None:
            self.points += self._compare("a call with functions", given, want, self._call, False)

    def _has_range(self, function: tm.Function) -> bool:
        return any(bound.function == function for bound in self.formula.ranges)

    def _without_unused(self, point: dict[str, float]) -> dict[str, float]:
        if self.formula.fixed:
            return point
        return {x.name: point[x.name] for x in self.formula.needed}

    def _reference(self, point: dict[str, float], curves: Mapping[str, Curve]) -> Any:
        inputs: dict[str, Any] = {name: Fraction(value) for name, value in point.items()}
        inputs |= {x.name: Curve(x.name, inputs[x.name]) for x in self.formula.functions}
        try:
            return reference_value(self.formula, {**inputs, **curves}, _DIGITS, self.kind)
        except SymcalcError as error:
            self.reason = str(error)
            return None

    def _keywords(self, point: Mapping[str, Any]) -> dict[str, Any]:
        return {self.unit.names[name]: value for name, value in point.items()}

    def _call(self, point: Mapping[str, Any]) -> Any:
        return self.module[self.unit.name](**self._keywords(point), check=self.check)

    def _twin(self, point: Mapping[str, Any]) -> Any:
        twin = self.module[f"{self.unit.name}_mp"]
        return twin(**self._keywords(point), digits=_TWIN_DIGITS, check=self.check)

    def _each_form(self, arrays: Points) -> Iterator[tuple[str, Any, Any]]:
        """The values of each form, and where it claims that they are accurate."""
        table = self.module[self.unit.table]
        for kind, form in table.stages():
            alone = table._replace(fast=None, forms=[form])
            values, claimed = alone.attempt(self._keywords(arrays), kind)
            yield f"the form {form.__name__}", values, claimed
        if table.fast and self.formula.needed and not self.formula.fixed:
            rows = _rows({x.name: arrays[x.name] for x in self.formula.needed})
            values, errors = np.transpose([_on_numbers(table.fast, row) for row in rows])
            yield "the fast form on numbers", values, errors <= BUDGET

    def _compare(
        self, how: str, point: Mapping[str, Any], want: Any, run: Callable[..., Any], strict: bool
    ) -> bool:
        """Whether the code gave a value. Unless `strict`, it may give up instead."""
        excused = () if strict else (self.module["ConvergenceError"],)
        with self._faults(how, point):
            try:
                self._record(how, point, want, run(point))
            except excused as error:
                self.declined += not isinstance(error, self.module["_Overworked"])
                return False
        return True

    def _record(self, how: str, point: Mapping[str, Any], want: Any, got: Any) -> None:
        got, rounded = float(got), float(want)
        error = abs(got - rounded) / max(abs(rounded), _SMALLEST_NORMAL * 2**20)
        error = 0.0 if got == rounded else error
        if not error <= TOLERANCE:
            raise self._refusal(how, point, f"gives {got!r}, but the formula gives {rounded!r}")
        self.worst = max(self.worst, error)

    @contextlib.contextmanager
    def _faults(self, how: str, point: Mapping[str, Any]) -> Iterator[None]:
        try:
            yield
        except SymcalcError:
            raise
        except Exception as error:
            raise self._refusal(how, point, f"raises {type(error).__name__}: {error}") from error

    def _refusal(self, how: str, point: Mapping[str, Any], what: str) -> SymcalcError:
        shown = " ".join(f"{k}={'<function>' if callable(v) else v}" for k, v in point.items())
        name = self.formula.name
        return SymcalcError(f"the code for {name} fails its check: at {shown}, {how} {what}")
