"""Inputs that are functions: their values, signs, derivatives, and jumps and kinks."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import numpy as np

from codegen.runtime.balls import Arithmetic, Ball, finite
from codegen.runtime.hypotheses import InputError, violated

Bound = tuple[str, str, Any]  # the hypothesis in words, then `value op number`


class Curve:
    """An input function: a ball, which stands for a constant, or a callable.

    A callable takes arrays of doubles, or else, if `exact`, one mpmath number per argument.
    """

    def __init__(
        self, name: str, source: Any, bounds: Sequence[Bound] = (), exact: bool = False
    ) -> None:
        self.name, self.source, self.bounds, self.exact = name, source, bounds, exact
        self._scanned = (math.inf, -math.inf)
        self._breaks: list[float] = []

    def __call__(self, f: Arithmetic, *arguments: Any) -> Ball:
        points = [f.number(x) for x in arguments]
        result = self._values(f, points)
        for text, op, number in self.bounds:
            wrong = violated(op, result - number)
            if op in ("<", ">") and callable(self.source):
                wrong = violated(f"{op}=", result - number)  # A value may underflow to its bound.
            if wrong.any():
                index = int(np.argmax(wrong))
                value, *place = (
                    f"{float(np.broadcast_to(x.value, wrong.shape).flat[index]):.6g}"
                    for x in (result, *(points if callable(self.source) else ()))
                )
                at = f"({', '.join(place)})" if place else ""
                raise InputError(f"the hypothesis {text} fails: {self.name}{at} = {value}")
        return result

    def _values(self, f: Arithmetic, points: Sequence[Ball]) -> Ball:
        if not callable(self.source):
            return f.number(self.source)
        values = self._sample(*np.broadcast_arrays(*(x.value for x in points)))
        return f.rounded(f.array(values), 0, 4)

    def _sample(self, *points: Any) -> Any:
        if self.exact:
            return np.frompyfunc(self._exact_value, len(points), 1)(*points)
        columns = [np.array(x, dtype=float).ravel() for x in points]
        try:
            values = self.source(*columns)
        except (TypeError, ValueError):  # It takes one number at a time.
            values = [self.source(*point) for point in zip(*columns, strict=True)]
        flat = np.broadcast_to(np.asarray(values, dtype=float), points[0].size)
        return flat.reshape(points[0].shape)

    def _exact_value(self, *point: Any) -> Any:
        try:
            value = self.source(*map(mpmath.mpf, point))
        except ZeroDivisionError:
            return mpmath.nan
        except TypeError as error:
            raise InputError(f"{self.name} must accept mpmath numbers: {error}") from error
        return mpmath.mpf(value.item() if isinstance(value, np.ndarray | np.generic) else value)

    def derivative(self, f: Arithmetic, orders: Sequence[int], *arguments: Any) -> Ball:
        """A partial derivative, by extrapolated central differences."""
        if not any(orders):
            return self(f, *arguments)
        if not callable(self.source):
            return f.number(0)
        k = next(k for k, order in enumerate(orders) if order)
        lower = [order - (j == k) for j, order in enumerate(orders)]
        x = f.number(arguments[k])

        def shifted(step: float) -> Ball:
            y = self.derivative(f, lower, *arguments[:k], x + step, *arguments[k + 1 :])
            return f.rounded(y.value, y.error, 2 ** (f.bits - 53) if f.rough else 1)

        return extrapolate(f, lambda h: (shifted(h) - shifted(-h)) / (2 * h))

    def breaks(self, f: Arithmetic, low: Any, high: Any) -> list[Any]:
        """The places where the function jumps or has a kink, between the given limits."""
        if not callable(self.source):
            return []
        low, high = (np.where(finite(x), x, np.sign(x) * 1000).astype(float) for x in (low, high))
        start, end = min(low.min(), self._scanned[0]), max(high.max(), self._scanned[1])
        if (start, end) != self._scanned:
            self._scanned = start, end
            self._breaks = rough_places(lambda u: self._sample(u).astype(float), start, end)
        return [f.array(place) for place in self._breaks]


def extrapolate(f: Arithmetic, estimate: Callable[[float], Ball]) -> Ball:
    """Ridders' method: the limit at 0 of an even function of the step."""
    best = Ball(f, f.array(math.nan), f.array(math.inf))
    row: list[Ball] = []
    for level in range(2, 2 + max(12, f.bits // 8)):
        above, row = row, [estimate(2.0**-level)]
        for j, coarser in enumerate(above, 1):
            row.append(row[-1] + (row[-1] - coarser) / (4**j - 1))
            error = row[-1].error + abs(row[-1].value - coarser.value)
            best = f.where(error < best.error, Ball(f, row[-1].value, error), best)
    return best


def rough_places(function: Callable[[Any], Any], start: float, end: float) -> list[float]:
    """Follow every stretch on which a function is not smooth down to a point."""
    if not end - start > 1e-9 * abs(end):
        return []
    grid = np.linspace(start, end, 257)
    # A kink that lies on the grid is inside no stretch.
    around = function(grid[1:-1] + (end - start) * 4e-6 * np.arange(-4, 5)[:, None])
    noise = 1e-13 * np.max(abs(around), where=np.isfinite(around), initial=0)
    places = list(grid[1:-1][abs(np.diff(around, 8, axis=0)[0]) > 10 * noise])
    left, right = grid[:-1], grid[1:]
    for level in range(64):
        if not 0 < len(left) < 4096:
            break
        values = function(left + np.linspace(0, 1, 9)[:, None] * (right - left))
        wobble = abs(np.diff(values, 7, axis=0)).max(axis=0)
        rough = wobble > noise + 1e-13 * abs(values).max(axis=0)
        middle = (left + right) / 2
        ended = rough & ((middle <= left) | (middle >= right))
        places += list(right[ended])
        if level > 12:
            # A kink fades as the stretch shrinks: keep the last one that still showed it.
            halves = rough.reshape(2, -1)
            places += list(right[: halves.shape[1]][~halves.any(axis=0)])
        rough &= ~ended
        left, right = np.append(left[rough], middle[rough]), np.append(middle[rough], right[rough])
    return sorted(set(map(float, places)))
