"""Compare generated code with the derived expression, evaluated at adaptive precision."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy

from codegen.evaluation import reference_value
from codegen.formula import Formula
from codegen.interpreter import TypedCurve
from codegen.runtime.curves import Curve
from codegen.sampling import Points, Sampler
from codegen.source import Unit
from codegen.vocabulary import nesting
from symcalc import terms as tm
from symcalc.errors import SymcalcError

TOLERANCE = 1e-11
_SMALLEST_NORMAL = 2.0**-1022
# By the depth of integrals: how many points of each kind, and over how many decades.
_EFFORT = {0: (80, 9), 1: (6, 4), 2: (3, 3)}
_TWIN_DIGITS = 14
_LONG_ARRAY = 4096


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
        check.constants(sampler.extreme(count, decades))
        check.constants(sampler.critical(count, decades))
    if set(unit.formula.functions) & set(unit.formula.needed):
        others = _rows(sampler.ordinary(count))
        for point, other in list(zip(_rows(ordinary), others, strict=False))[: (count + 1) // 2]:
            check.curved(point, other | dict.fromkeys(decaying, 0.0))
    if not check.points:
        raise SymcalcError(f"{unit.formula.name} has no value at any point tried: {check.reason}")
    return Accuracy(check.worst, check.points, check.declined)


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


class _Check:
    def __init__(self, unit: Unit, module: Mapping[str, Any], sampler: Sampler) -> None:
        self.unit, self.module, self.formula = unit, module, sampler.formula
        self.check = sampler.formula.conditions == unit.formula.conditions
        self.worst, self.points, self.declined, self.reason = 0.0, 0, 0, ""

    def constants(self, points: Points, strict: bool = False) -> None:
        """Points at which every input function is a constant, one by one and then as arrays."""
        kept: list[tuple[dict[str, float], Any]] = []
        for point in _rows(points):
            if (want := self._reference(point, {})) is None:
                continue
            needed = self._without_unused(point)
            if self._compare("a call with numbers", needed, want, self._call, strict):
                kept.append((point, want))
                self.points += 1
                if len(kept) <= (1 if nesting(self.formula.expression) else 8):
                    self._compare("the mpmath twin", point, want, self._twin, strict)
            else:
                self.declined += 1
        if not kept:
            return
        arrays = {name: np.array([point[name] for point, _ in kept]) for name in points}
        with self._faults("a call with arrays", kept[0][0]):
            results = [("a call with arrays", self._call(arrays), True), *self._each_form(arrays)]
            if strict and self.module[self.unit.table].fast and arrays:
                long = {name: np.resize(x, max(len(x), _LONG_ARRAY)) for name, x in arrays.items()}
                results.append(("a call with long arrays", self._call(long)[: len(kept)], True))
        for how, values, claimed in results:
            columns = (np.broadcast_to(x, len(kept)) for x in (values, claimed))
            for (point, want), got, counts in zip(kept, *columns, strict=True):
                if counts:
                    self._record(how, point, want, got)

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
            done = self._compare("a call with functions", given, want, self._call, False)
            self.points += done
            self.declined += not done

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
            return reference_value(self.formula, {**inputs, **curves}, 16)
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
        for form in table.forms:
            alone = table._replace(fast=None, forms=[form])
            values, claimed = alone.attempt(self._keywords(arrays))
            yield f"the form {form.__name__}", values, claimed

    def _compare(
        self, how: str, point: Mapping[str, Any], want: Any, run: Callable[..., Any], strict: bool
    ) -> bool:
        """Whether the code gave a value. Unless `strict`, it may give up instead."""
        excused = () if strict else (self.module["ConvergenceError"],)
        with self._faults(how, point), contextlib.suppress(*excused):
            self._record(how, point, want, run(point))
            return True
        return False

    def _record(self, how: str, point: Mapping[str, Any], want: Any, got: Any) -> None:
        got, rounded = float(got), float(want)
        with mpmath.workprec(80):
            error = float(abs(got - want) / max(abs(want), _SMALLEST_NORMAL * 2**20))
        error = 0.0 if math.isinf(rounded) and got == rounded else error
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
