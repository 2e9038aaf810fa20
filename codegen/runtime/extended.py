"""Ball arithmetic on the 80-bit numbers of x86, for closed forms that doubles just miss."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from codegen.runtime.balls import Arithmetic, Ball
from codegen.runtime.double import DOUBLE_FUNCTIONS

HAS_EXTENDED = np.finfo(np.longdouble).nmant == 63
EXTENDED_PI = 4 * np.arctan(np.longdouble(1))


def normal_parts(x: Any) -> tuple[Any, Any, Any]:
    """Where |x| is small; the logarithm of the density; and a multiple of the density.

    That is N(|x|) - 1/2 where |x| is small, and else N(-|x|).
    """
    size = abs(x)
    small = ~(size > 1.5)
    near, far, factor = size[small], size[~small], size * 0
    series, fraction = near * 0, far
    for k in range(45 if near.size else 0, 0, -2):
        series = (series * near * near + 1) / k
    for k in range(int(600 / far.min() ** 2 + 50 / far.min()) + 4 if far.size else 0, 0, -1):
        fraction = far + k / fraction
    factor[small], factor[~small] = series * near, 1 / fraction
    return small, -x * x / 2, factor / np.sqrt(2 * EXTENDED_PI)


def extended_ncdf(x: Any) -> Any:
    small, exponent, factor = normal_parts(x)
    part = np.exp(exponent) * factor
    return np.where(small, 0.5 + np.sign(x) * part, np.where(x < 0, part, 1 - part))


def extended_log_ncdf(x: Any) -> Any:
    small, exponent, factor = normal_parts(x)
    return np.where(~small & (x < 0), exponent + np.log(factor), np.log1p(-extended_ncdf(-x)))


def extended_erf(x: Any) -> Any:
    small, exponent, factor = normal_parts(x * np.sqrt(np.longdouble(2)))
    part = 2 * np.exp(exponent) * factor
    return np.sign(x) * np.where(small, part, 1 - part)


class Extended(Arithmetic):
    """Eleven bits more than a double, and magnitudes up to 1e4932. Other functions give NaN."""

    bits = 64
    eps = 2.0**-64
    tiny = np.finfo(np.longdouble).tiny

    def __init__(self) -> None:
        self.pi = self.rounded(self.array(EXTENDED_PI), 0, 2)

    def number(self, value: Any) -> Ball:
        if isinstance(value, Ball):
            return value
        if not isinstance(value, int | Fraction):
            return Ball(self, self.array(value), self.array(0))
        top, bottom = value.numerator, value.denominator
        near = self.array(top) / self.array(bottom)
        exact = top.bit_length() <= self.bits and bottom.bit_count() == 1
        return Ball(self, near, self.array(0)) if exact else self.rounded(near, 0, 3)

    @staticmethod
    def array(values: Any) -> Any:
        return np.atleast_1d(np.asarray(values, dtype=np.longdouble))

    def raw(self, name: str, *arguments: Any) -> Any:
        own = {"ncdf": extended_ncdf, "log_ncdf": extended_log_ncdf, "erf": extended_erf}
        if name in own:
            return own[name](*arguments)
        if name in DOUBLE_FUNCTIONS and hasattr(np, name):
            return getattr(np, name)(*arguments)
        return sum(arguments) * math.nan

    def ulps(self, name: str) -> float:
        return 64 if name in ("ncdf", "log_ncdf", "erf") else 4
