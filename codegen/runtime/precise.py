"""Ball arithmetic on mpmath's numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath
import numpy as np

from codegen.runtime.balls import Arithmetic, Ball


class ConvergenceError(ArithmeticError):
    """A formula has no value at a point, or none that could be computed to the accuracy asked."""


class Overworked(ConvergenceError):
    """A value would take longer than anyone waits."""


def mp_exp(x: Any) -> Any:
    """mpmath's exp, or an upper bound where the argument has no digit after the point."""
    if mpmath.mag(x) > max(4096, mpmath.mp.prec + 2):
        return mpmath.inf if x > 0 else mpmath.ldexp(1, -(1 << 4096))
    if mpmath.mag(x) > mpmath.mp.prec + 2:
        return mpmath.ldexp(1, int(x * 1.4427 if x > 0 else x * 1.4426))
    return mpmath.exp(x)


def mp_mills(x: Any) -> Any:
    """N(x) exp(x^2 / 2) far to the left, by its asymptotic series."""
    bits = mpmath.mp.prec + 16
    total, term, k, ratio = 0, 1 << bits, 1, int(mpmath.ldexp(1 / (x * x), bits))
    while abs(term) > 1 << 12:
        total, term, k = total + term, -(term * ratio * k >> bits), k + 2
    return mpmath.ldexp(total, -bits) / (-x * mpmath.sqrt(2 * mpmath.pi))


def mp_ncdf(x: Any) -> Any:
    if x > 0:
        return 1 - mp_ncdf(-x) if x * x < 2 * mpmath.mp.prec else mpmath.mpf(1)
    return mpmath.ncdf(x) if x * x < 2 * mpmath.mp.prec else mp_exp(-x * x / 2) * mp_mills(x)


def mp_log_ncdf(x: Any) -> Any:
    if x > 0:
        return mpmath.log1p(-mp_ncdf(-x))
    if x * x < 2 * mpmath.mp.prec:
        return mpmath.log(mpmath.ncdf(x))
    return mpmath.log(mp_mills(x)) - x * x / 2


def mp_kummer(a: Any, b: Any, x: Any) -> Any:
    """1F1. For x < 0 and a large b - x, where its series cancels, by Watson's lemma."""
    if not (x < 0 and b > max(a + 1, 0) and b - x > 6 * mpmath.mp.prec + 8 * a * a):
        return mpmath.hyp1f1(a, b, x)
    eps = mpmath.eps / 256
    with mpmath.extraprec(30):
        a, b, x = map(mpmath.mpf, (a, b, x))
        power, rate = b - a - 1, b - a - 1 - x
        total = term = mpmath.mpf(1)
        before, n = 0 * term, 0
        while abs(term) + abs(before) > eps:
            step = (n * term - power * (a + n - 1) / rate * before) * (a + n) / (rate * (n + 1))
            before, term, total, n = term, step, total + step, n + 1
        return total * mpmath.rf(mpmath.fsub(b, a, exact=True), a) / rate**a


MP_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "divide": lambda x, y: mpmath.mpf(x) / y,
    "exp": mp_exp,
    "expm1": lambda x: mpmath.expm1(x) if abs(x) < 1 else mp_exp(x) - 1,
    "ncdf": mp_ncdf,
    "log_ncdf": mp_log_ncdf,
    "hyp1f1": mp_kummer,
    "lowergamma": lambda a, x: mpmath.gammainc(a, 0, x),
    "lambertw": lambda x, branch: mpmath.lambertw(x, int(branch)),
    "polygamma": lambda order, x: mpmath.polygamma(int(order), x),
}


@cache
def mp_function(name: str, count: int) -> Any:
    """A function of mpmath on arrays, with NaN where it has no real value."""
    function = MP_FUNCTIONS.get(name) or getattr(mpmath, name)

    def real(*arguments: Any) -> Any:
        if any(map(mpmath.isnan, arguments)):
            return mpmath.nan
        try:
            value = function(*arguments)
        except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
            return mpmath.nan
        return value.real if value.imag == 0 else mpmath.nan

    return np.frompyfunc(real, count, 1)


class Precise(Arithmetic):
    """Balls at the precision that mpmath has at the moment."""

    decides_ties = True
    tiny = 0
    patience = 10**9  # the work allowed, in roundings times their bits: a minute or two
    work = 0

    def __init__(self, rough: bool = False) -> None:
        self.bits, self.rough = mpmath.mp.prec, rough
        self.eps = self.array(mpmath.ldexp(1, 1 - self.bits))
        self.tolerance = self.array(mpmath.ldexp(1, -48 if rough else -3 * self.bits // 4))
        self.pi = Ball(self, self.array(+mpmath.pi), self.eps * 4)
        self._numbers: dict[Any, Ball] = {}

    @classmethod
    @contextmanager
    def working(cls, bits: int, rough: bool = False) -> Iterator[Precise]:
        """This arithmetic at a precision of so many bits."""
        with mpmath.workprec(bits), np.errstate(all="ignore"):
            yield cls(rough)

    def number(self, value: Any) -> Ball:
        if isinstance(value, Ball):
            return value
        if isinstance(value, np.ndarray):
            return Ball(self, self.array(value), self.array(0))
        if value not in self._numbers:
            if isinstance(value, float):
                near, exact = mpmath.mpf(value), True
            else:
                top, bottom = value.numerator, value.denominator
                near = mpmath.mpf(top) / bottom
                exact = top.bit_length() <= self.bits and bottom.bit_count() == 1
            held = self.array(near)
            self._numbers[value] = Ball(
                self, held, self.array(0) if exact else self.eps * abs(held)
            )
        return self._numbers[value]

    @staticmethod
    def array(values: Any) -> Any:
        return np.frompyfunc(mpmath.mpf, 1, 1)(np.atleast_1d(values))

    def handed_out(self, values: Any) -> Any:
        """An array of this arithmetic's numbers as one of mpmath's."""
        return values

    def raw(self, name: str, *arguments: Any) -> Any:
        return mp_function(name, len(arguments))(*arguments)

    def rounded(self, value: Any, error: Any, ulps: Any = 1) -> Ball:
        self.work += value.size * self.bits * bool(self.depth)
        if self.work > self.patience:
            raise Overworked("an integral, a sum or a root takes too much work")
        return super().rounded(value, error, ulps)

    def special(self, name: str, *arguments: Any) -> Ball:
        points = max(self.number(x).value.size for x in arguments)
        self.work += 20 * len(arguments) * points * self.bits * bool(self.depth)
        return super().special(name, *arguments)

    def exp(self, x: Ball) -> Ball:
        """One more rounding of the argument covers the bounds that stand in for vast powers."""
        return super().exp(self.rounded(x.value, x.error))


def exactly(value: Any) -> Fraction | float:
    """A number or a decimal string as a fraction. NaN and the infinities stay floats."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if hasattr(value, "_mpf_") and mpmath.isfinite(value):
        return Fraction(*mpmath.libmp.to_rational(value._mpf_))
    try:
        return Fraction(value)
    except (ArithmeticError, TypeError, ValueError):
        if math.isfinite(float(value)):
            raise
        return float(value)
