"""Arithmetic that carries a bound on its own error, at any precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


class Ball:
    """Arrays of values and of bounds on their absolute errors. NaN in either means unknown."""

    __slots__ = ("error", "f", "value")

    def __init__(self, f: Arithmetic, value: Any, error: Any) -> None:
        self.f, self.value, self.error = f, value, error

    def __neg__(self) -> Ball:
        return Ball(self.f, -self.value, self.error)

    def __add__(self, other: Any) -> Ball:
        other = self.f.number(other)
        value = self.value + other.value
        return Ball(self.f, value, self.error + other.error + abs(value) * self.f.eps)

    def __sub__(self, other: Any) -> Ball:
        return self + -other

    def __rsub__(self, other: Any) -> Ball:
        return -self + other

    def __mul__(self, other: Any) -> Ball:
        other = self.f.number(other)
        error = (abs(self.value) + self.error) * other.error + abs(other.value) * self.error
        return self.f.rounded(self.value * other.value, error)

    def __truediv__(self, other: Any) -> Ball:
        f, other = self.f, self.f.number(other)
        value = f.raw("divide", self.value, other.value)
        room = np.maximum(abs(other.value) - other.error, 0)
        return f.rounded(value, f.raw("divide", self.error + abs(value) * other.error, room))

    def __rtruediv__(self, other: Any) -> Ball:
        return self.f.number(other) / self

    def __pow__(self, count: int) -> Ball:
        if count == 1:
            return self
        half = self ** (count // 2)
        return half * half * self if count % 2 else half * half

    __radd__ = __add__
    __rmul__ = __mul__


class Arithmetic:
    """Functions of balls. A subclass supplies the numbers: doubles, or mpmath's.

    The last axis of an array runs over points. Each integral, sum or root that is being
    evaluated puts one more axis in front, and `depth` counts those.
    """

    bits: int
    eps: Any  # the relative error of one rounding
    tiny: Any  # the absolute error of an underflow
    tolerance: Any  # the relative accuracy at which an iteration stops
    pi: Ball
    decides_ties = False  # whether a difference that is lost in its own error counts as zero
    rough = False  # whether some input function is known to double precision only
    depth = 0
    iterated = False
    effort = 1.5  # the bits of precision that it takes to gain one of accuracy
    trouble = ""
    tables: Mapping[Any, Any] = {}  # antiderivatives of the latest integrands

    def number(self, value: Any) -> Ball:
        """A ball around an integer, a fraction or a float."""
        raise NotImplementedError

    @staticmethod
    def array(values: Any) -> Any:
        """Floats or mpmath's numbers as an array of this arithmetic's numbers."""
        raise NotImplementedError

    def raw(self, name: str, *arguments: Any) -> Any:
        """The function of that name in mpmath, on arrays: NaN where it has no real value."""
        raise NotImplementedError

    def ulps(self, name: str) -> float:
        """How many roundings the error of a raw function is worth."""
        return 8

    def rounded(self, value: Any, error: Any, ulps: Any = 1) -> Ball:
        """The ball of a value that has just been computed."""
        error = error + abs(value) * (self.eps if ulps == 1 else self.eps * ulps)
        return Ball(self, value, error + self.tiny if self.tiny else error)

    def where(self, mask: Any, first: Any, second: Any) -> Ball:
        a, b = self.number(first), self.number(second)
        return Ball(self, np.where(mask, a.value, b.value), np.where(mask, a.error, b.error))

    def inside(self, body: Callable[[Ball], Any], variable: Ball) -> Ball:
        """Evaluate the body of an integral, a sum or a root."""
        self.depth += 1
        self.iterated = True
        try:
            return self.number(body(variable))
        finally:
            self.depth -= 1

    def exp(self, x: Ball) -> Ball:
        value = self.raw("exp", x.value)
        return self.where(
            (x.value == 0) & (x.error == 0), 1, self.rounded(value, self._growth(x, value), 2)
        )

    def expm1(self, x: Ball) -> Ball:
        value = self.raw("expm1", x.value)
        return self.rounded(value, self._growth(x, value + 1 + self.eps), 2)

    def _growth(self, x: Ball, value: Any) -> Any:
        error = value * x.error * (x.error + 1)
        if np.all(x.error <= 1):
            return error
        return np.where(x.error <= 1, error, self.raw("exp", x.value + x.error))

    def log(self, x: Ball) -> Ball:
        error = self.raw("divide", x.error, np.maximum(x.value - x.error, 0))
        return self.rounded(self.raw("log", x.value), error, 2)

    def log1p(self, x: Ball) -> Ball:
        error = self.raw("divide", x.error, np.maximum(x.value + 1 - x.error, 0))
        return self.rounded(self.raw("log1p", x.value), error, 2)

    def sqrt(self, x: Ball) -> Ball:
        near_zero = abs(x.value) <= x.error
        value = self.raw("sqrt", np.where(near_zero, abs(x.value), x.value))
        error = self.raw("divide", x.error, value)
        if near_zero.any():
            error = np.where(near_zero, self.raw("sqrt", x.error * 2), error)
        return self.rounded(value, error)

    def power(self, x: Ball, y: Ball) -> Ball:
        """x ** y, also for x = 0, and for x < 0 where y is a whole number."""
        result = self.exp(y * self.log(self.abs(x)))
        if np.all(x.value > 0):
            return result
        odd = self.raw("floor", y.value / 2) * 2 != y.value
        whole = self.raw("floor", y.value) == y.value
        negative = self.where(whole, self.where(odd, -result, result), math.nan)
        result = self.where(x.value < 0, negative, result)
        vanishes = (x.value == 0) & ((x.error == 0) | (x.error < self.tiny * 2))
        return self.where(vanishes, self._power_of_zero(x, y), result)

    def _power_of_zero(self, x: Ball, y: Ball) -> Ball:
        """Either zero may be an underflow, and a small power of a tiny base is close to one."""
        zero, is_one = self.number(0), y.value == 0
        if self.tiny:
            most = self.exp(y * self.log(Ball(self, x.error, zero.error)))
            zero = Ball(self, zero.value, np.where(x.error == 0, 0, most.value + most.error))
            is_one = is_one & (y.error == 0)
        return self.where(y.value > y.error, zero, self.where(is_one, 1, math.nan))

    def ncdf(self, x: Ball) -> Ball:
        return self.rounded(self.raw("ncdf", x.value), self._normal_shift(x), self.ulps("ncdf"))

    def log_ncdf(self, x: Ball) -> Ball:
        left = (abs(x.value) + x.error + 1) * x.error
        error = np.where(x.value > x.error, self._normal_shift(x) * 2, left)
        return self.rounded(self.raw("log_ncdf", x.value), error, self.ulps("log_ncdf"))

    def _normal_shift(self, x: Ball) -> Any:
        error = x.error + abs(x.value) * self.eps * 3
        nearest = np.maximum(abs(x.value) - error, self.eps)
        return self.raw("exp", nearest * nearest * -0.5) * error * 0.4

    def abs(self, x: Ball) -> Ball:
        return Ball(self, abs(x.value), x.error)

    def max(self, first: Any, second: Any) -> Ball:
        a, b = self.number(first), self.number(second)
        gap, blur = a.value - b.value, a.error + b.error
        larger = self.where(gap > 0, a, b)
        error = np.where(abs(gap) > blur, larger.error, blur)
        return Ball(self, larger.value, np.where(defined(gap), error, gap))

    def min(self, first: Any, second: Any) -> Ball:
        return -self.max(-first, -second)

    def floor(self, x: Ball) -> Ball:
        value = self.raw("floor", x.value + x.error)
        doubt = value - self.raw("floor", x.value - x.error)
        return Ball(self, value, np.where(self.decides_ties & (doubt <= 1), doubt * 0, doubt))

    def positive(self, x: Ball) -> Ball:
        """The indicator of x > 0."""
        decided = (abs(x.value) > x.error) | (x.error == 0)
        if self.decides_ties:
            decided = decided | (x.error * x.error < self.eps)
        error = np.where(defined(x.value), np.where(decided, 0.0, 1.0), math.nan)
        return Ball(self, self.array(x.value > x.error), self.array(error))

    def when(self, gate: Ball, x: Any) -> Ball:
        """gate * x, where a gate that is zero absorbs even an undefined x."""
        return self.where((gate.value == 0) & (gate.error < 1e-9), 0, gate * x)

    def special(self, name: str, *arguments: Any) -> Ball:
        """Any smooth function. Its sensitivity is measured by moving each argument in turn."""
        balls = [self.number(x) for x in arguments]
        values = [x.value for x in balls]
        value = self.raw(name, *values)
        error = abs(value) * 0
        for k, x in enumerate(balls):
            if np.any(x.error != 0):
                step = np.where(x.error == 0, x.error, x.error + abs(x.value) * self.eps * 2)
                before, after = values[:k], values[k + 1 :]
                up = down = abs(self.raw(name, *before, x.value + step, *after) - value)
                if not np.all(finite(up) & (step * step < self.eps * abs(x.value * x.value))):
                    down = abs(self.raw(name, *before, x.value - step, *after) - value)
                error = error + np.where((up > down) | ~defined(down), up, down)
        return self.rounded(value, error, self.ulps(name))


def finite(values: Any) -> Any:
    """Like numpy's isfinite, for arrays of mpmath numbers too."""
    return abs(values) < math.inf


def defined(values: Any) -> Any:
    """Where there is no NaN. Only strict comparisons fail on it in every arithmetic."""
    return (values > 0) | (values < 1)
