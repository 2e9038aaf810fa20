"""Ball arithmetic on mpmath's numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath
import numpy as np

from codegen.runtime.balls import Arithmetic, Ball


def mp_exp(x: Any) -> Any:
    """mpmath's exp, which would not come back from an argument with a million digits."""
    if mpmath.mag(x) > 4096:
        return mpmath.inf if x > 0 else mpmath.exp(-mpmath.ldexp(1, 4096))
    return mpmath.exp(x)


def mp_ncdf(x: Any) -> Any:
    if x > 0:
        return 1 - mp_ncdf(-x) if x * x < 2 * mpmath.mp.prec else mpmath.mpf(1)
    if x * x < 4 * mpmath.mp.prec:
        return mpmath.ncdf(x)
    total, term, k = 0, mpmath.mpf(1), 1
    while abs(term) > mpmath.eps / 4:
        total, term, k = total + term, -term * k / (x * x), k + 2
    return mp_exp(-x * x / 2) * total / (-x * mpmath.sqrt(2 * mpmath.pi))


MP_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "divide": lambda x, y: mpmath.mpf(x) / y,
    "exp": mp_exp,
    "expm1": lambda x: mpmath.expm1(x) if abs(x) < 1 else mp_exp(x) - 1,
    "ncdf": mp_ncdf,
    "log_ncdf": lambda x: mpmath.log(mp_ncdf(x)) if x < 0 else mpmath.log1p(-mp_ncdf(-x)),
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

    def __init__(self, rough: bool = False) -> None:
        self.bits, self.rough = mpmath.mp.prec, rough
        self.eps = self.array(mpmath.ldexp(1, 1 - self.bits))
        self.tolerance = self.array(mpmath.ldexp(1, -48 if rough else -3 * self.bits // 4))
        self.pi = Ball(self, self.array(+mpmath.pi), self.eps * 4)
        self._numbers: dict[Any, Ball] = {}

    def number(self, value: Any) -> Ball:
        if isinstance(value, Ball):
            return value
        if value not in self._numbers:
            if isinstance(value, float):
                near, exact = mpmath.mpf(value), True
            else:
                top, bottom = value.numerator, value.denominator
                near = mpmath.mpf(top) / bottom
                exact = top.bit_length() <= self.bits and bottom.bit_count() == 1
            error = self.array(0) if exact else self.eps * abs(near)
            self._numbers[value] = Ball(self, self.array(near), error)
        return self._numbers[value]

    def array(self, values: Any) -> Any:
        return np.frompyfunc(mpmath.mpf, 1, 1)(np.atleast_1d(values))

    def raw(self, name: str, *arguments: Any) -> Any:
        return mp_function(name, len(arguments))(*arguments)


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
