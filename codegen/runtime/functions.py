"""Functions that keep their relative accuracy where the obvious formula cancels."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from codegen.runtime.balls import Arithmetic, Ball


def series_tail(
    f: Arithmetic, coefficient: Callable[[int], Fraction], order: int, x: Ball, whole: Ball
) -> Ball:
    """A power series less its first `order` terms, over x ** order. `whole` is its sum."""
    near = abs(x.value) + x.error < 0.25
    tail = whole
    for k in range(order):
        tail = (tail - coefficient(k)) / x
    if not near.any():
        return tail
    small = np.where(near, x.value, f.array(0))
    largest = max(float(abs(small).max()), 2.0**-20)
    total = f.array(0)
    for k in range(order + math.ceil(-(f.bits + 2) / math.log2(largest)), order - 1, -1):
        total = total * small + f.number(coefficient(k)).value
    return f.where(near, f.rounded(total, abs(total) * x.error * 2, 6), tail)


def exp_tail(f: Arithmetic, order: Any, x: Ball) -> Ball:
    """(exp(x) - 1 - ... - x ** (order - 1) / (order - 1)!) / x ** order, also at x = 0."""
    return series_tail(f, lambda k: Fraction(k > 0, math.factorial(k)), order, x, f.expm1(x))


def log_tail(f: Arithmetic, order: Any, x: Ball) -> Ball:
    """log(1 + x) less its terms below x ** order, over x ** order, also at x = 0."""
    return series_tail(f, lambda k: Fraction(k and -((-1) ** k), k or 1), order, x, f.log1p(x))


def scaled_ncdf(f: Arithmetic, exponent: Any, x: Any) -> Ball:
    """exp(exponent) N(x), also where one factor overflows and the other underflows."""
    exponent, x = f.number(exponent), f.number(x)
    if np.all(exponent.value < 30):
        return f.exp(exponent) * f.ncdf(x)
    return f.exp(exponent + f.log_ncdf(x))


def normal_mass(f: Arithmetic, exponent: Any, lower: Any, upper: Any) -> Ball:
    """exp(exponent) (N(upper) - N(lower)), taken in the nearer tail."""
    a, b = f.number(lower), f.number(upper)
    right = a.value + b.value > 0
    a, b = f.where(right, -b, a), f.where(right, -a, b)
    return scaled_ncdf(f, exponent, b) - scaled_ncdf(f, exponent, a)
