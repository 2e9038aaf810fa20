"""Ball arithmetic on arrays of doubles."""

from __future__ import annotations

import math
from typing import Any

import mpmath
import numpy as np
import scipy.special

from codegen.runtime.balls import Arithmetic, Ball
from codegen.runtime.precise import mp_function


def double_kummer(*arguments: Any) -> Any:
    """scipy's function where its series, or Kummer's other one, has terms of one sign."""
    a, b, x = np.broadcast_arrays(*arguments)
    tame = (b > 0) & np.where(x < 0, a <= b, a >= 0) & (abs(a) < 50) & (b < 100)
    values = np.full(x.shape, math.nan)
    values[tame] = scipy.special.hyp1f1(a[tame], b[tame], x[tame])
    with mpmath.workprec(64):
        rest = ~np.isfinite(values)
        values[rest] = mp_function("hyp1f1", 3)(a[rest], b[rest], x[rest])
    return values


# Each function with the roundings that its error is worth. All others go through mpmath.
DOUBLE_FUNCTIONS: dict[str, tuple[Any, float]] = {
    **{
        name: (getattr(np, name), 4)
        for name in "divide exp expm1 log log1p sqrt floor sin cos tan sinh cosh tanh".split()  # noqa: SIM905
    },
    **{name: (getattr(np, name), 4) for name in ("asin", "acos", "atan", "asinh", "atanh")},
    "ncdf": (scipy.special.ndtr, 8),
    "log_ncdf": (scipy.special.log_ndtr, 8),
    "erf": (scipy.special.erf, 8),
    "erfinv": (scipy.special.erfinv, 32),
    "gamma": (scipy.special.gamma, 1024),
    "loggamma": (lambda x: np.where(x > 0, scipy.special.gammaln(x), np.nan), 16),
    "hyp1f1": (double_kummer, 16384),
    "besselk": (scipy.special.kv, 8192),
    "besseli": (lambda a, x: np.where(a >= -1, scipy.special.iv(a, x), np.nan), 8192),
}


class Double(Arithmetic):
    """Balls in double precision."""

    bits = 53
    eps = 2.0**-53
    tiny = 2.0**-1074
    tolerance = 2.0**-48

    def __init__(self) -> None:
        self.pi = self.rounded(self.array(math.pi), 0)

    def number(self, value: Any) -> Ball:
        if isinstance(value, Ball):
            return value
        if isinstance(value, np.ndarray | float):
            return Ball(self, self.array(value), np.zeros(1))
        near = self.array(value if abs(value) < 2**1023 else math.nan)
        return Ball(self, near, np.zeros(1)) if near.item() == value else self.rounded(near, 0)

    @staticmethod
    def array(values: Any) -> Any:
        return np.atleast_1d(np.asarray(values, dtype=float))

    def raw(self, name: str, *arguments: Any) -> Any:
        if name in DOUBLE_FUNCTIONS:
            return DOUBLE_FUNCTIONS[name][0](*arguments)
        with mpmath.workprec(64):
            return mp_function(name, len(arguments))(*arguments).astype(float)

    def ulps(self, name: str) -> float:
        return DOUBLE_FUNCTIONS.get(name, (None, 2))[1]

    def ncdf(self, x: Ball) -> Ball:
        return self._flushed(super().ncdf(x), x.value + x.error > -39)

    def special(self, name: str, *arguments: Any) -> Ball:
        x = super().special(name, *arguments)
        # Near its zeros, scipy's logarithm of the gamma function is accurate only absolutely.
        return self._flushed(
            self.rounded(x.value, x.error + 4 * self.eps) if name == "loggamma" else x, True
        )

    def _flushed(self, x: Ball, doubtful: Any) -> Ball:
        """Allow for scipy giving zero well before a double has to."""
        return Ball(self, x.value, x.error + ((abs(x.value) < 1e-290) & doubtful) * 1e-290)
