"""The zero of a function in a bracket, with a proved change of sign around it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

from codegen.runtime.balls import Arithmetic, Ball, finite

NO_ROOT = "an equation has no root in its bracket"


def bracket(f: Arithmetic, at: Callable[[Any], Ball], low: Any, high: Any) -> tuple[Any, ...]:
    """Two points of opposite signs, found by walking from the middle towards both ends.

    The ends themselves are never used: they may be infinite, poles, or other zeros.
    """
    middle = np.where(finite(low), np.where(finite(high), (low + high) / 2, low + 1), high - 1)
    middle = np.where(finite(middle), middle, f.array(0))
    near = at(middle).value
    x0 = x1 = middle + np.where(finite(near), near * 0, f.array(0))
    y0, y1, found = near, near, near == 0
    for k in range(1, 54 + math.isqrt(48 * f.bits)):
        for end, direction in (low, -1), (high, 1):
            if found.all():
                return x0, y0, x1, y1, found
            scale = f.array(mpmath.ldexp(1, max(k, k * k // 16)))
            x = np.where(finite(end), end + (middle - end) / scale, middle + scale * direction)
            y = at(x)
            crossed = ~found & (abs(y.value) > y.error) & ((y.value > 0) != (near > 0))
            x1, y1 = np.where(crossed, x, x1), np.where(crossed, y.value, y1)
            found = found | crossed
    return x0, y0, x1, y1, found


def zero_between(f: Arithmetic, body: Callable[[Ball], Any], lower: Any, upper: Any) -> Ball:
    """The only zero of `body` strictly between `lower` and `upper`."""

    def at(x: Any) -> Ball:
        y = f.inside(body, Ball(f, x[None], f.array(0)))
        value, error, _ = np.broadcast_arrays(y.value, y.error, x[None])
        return Ball(f, value[0], error[0])

    axes = np.zeros([1] * (f.depth + 1), dtype=int)
    x0, y0, x1, y1, found = bracket(f, at, f.number(lower).value + axes, f.number(upper).value)
    x, settled = x0, ~found | (y0 == 0)
    for step in range(6 * f.bits):
        if settled.all():
            break
        secant = x1 - f.raw("divide", y1 * (x1 - x0), y1 - y0)
        usable = ((secant - x0) * (secant - x1) < 0) & (step % 4 != 3)
        x = np.where(settled, x, np.where(usable, secant, (x0 + x1) / 2))
        y = at(x)
        same = (y.value > 0) == (y1 > 0)
        x0, y0, x1, y1 = np.where(same, x0, x1), np.where(same, y0 / 2, y1), x, y.value
        settled = settled | ~(abs(y.value) > y.error) | (abs(x1 - x0) <= abs(x) * f.eps * 4)

    if not found.any():
        f.trouble = NO_ROOT
        return Ball(f, x, f.array(math.inf))
    radius = np.where(x == 0, f.eps * f.eps, abs(x) * f.eps * 4)
    for _ in range(f.bits // 2):
        a, b = at(x - radius), at(x + radius)
        proved = (abs(a.value) > a.error) & (abs(b.value) > b.error)
        proved = proved & ((a.value > 0) != (b.value > 0))
        if (proved | ~found).all():
            break
        radius = np.where(proved, radius, radius * 8)
    # A pole changes sign too, but the values grow towards it.
    proved = proved & found & (abs(at(x + radius * 64).value) >= abs(b.value))
    if not proved.all():
        f.trouble = f"{NO_ROOT} that can be verified" if found.all() else NO_ROOT
    return Ball(f, x, np.where(proved, radius, f.array(math.inf)))
