"""An antiderivative as a table of polynomials, which spares a level of nested quadrature."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import mpmath
import numpy as np

from codegen.runtime.balls import Arithmetic, Ball


@cache
def chebyshev_integration(n: int, bits: int, array: Callable[[Any], Any]) -> tuple[Any, Any]:
    """Nodes in (0, 1), and the map from values there to an antiderivative's terms 1 to n."""
    with mpmath.workprec(bits + 10):
        cosines = np.array([mpmath.cospi(mpmath.mpf(k) / (2 * n)) for k in range(4 * n)])
        series = cosines[np.outer(np.arange(n + 2), 2 * np.arange(n) + 1) % (4 * n)]
        series[n:] = 0
        rows = (series[:-2] - series[2:]) / (2 * n * np.arange(1, n + 1)[:, None])
        return array((1 + series[1]) / 2), array(rows)


class Table(NamedTuple):
    """For each panel: its ends, a Chebyshev series, and the integral and the error up to it."""

    left: Any
    right: Any
    series: Any
    offsets: Any
    errors: Any

    def between(self, f: Arithmetic, ends: Any) -> Ball:
        """The integrals from `ends[0]` to `ends[1]`."""
        parts = []
        for x in ends:
            x = x.ravel()[:1] if np.all(x == x.flat[0]) else x
            k = np.searchsorted(self.left, x, "right") - 1
            twice = (x - self.left[k]) / (self.right - self.left)[k] * 4 - 2
            later = last = x * 0
            for row in self.series[::-1]:  # Clenshaw's recurrence
                later, last = row[k] + twice * later - last, later
            parts.append(Ball(f, self.offsets[k] + twice * later / 2 - last, self.errors[k]))
        return parts[1] - parts[0]


def table_from(f: Arithmetic, sample: Callable[[Any], Any], panels: Any, n: int) -> Table | None:
    """The table for panels as quadrature left them. None unless they are accurate."""
    left, right, _, truncation, noise, mass = panels[:, np.argsort(panels[0])]
    errors = np.cumsum(truncation * (not f.rough) + noise + mass * f.eps * 32)
    if not (np.all(left < right) and errors[-1] < mass.sum() * f.tolerance * 16):
        return None
    nodes, rows = chebyshev_integration(n, f.bits, f.array)
    series = rows @ sample(left + nodes[:, None] * (right - left)) * (right - left)
    faint = np.logical_and.accumulate((abs(series) < mass * f.eps * 4).all(axis=1)[::-1])
    kept = max(n - int(faint.sum()), 1)
    errors = errors + np.cumsum(abs(series[kept:]).sum(axis=0) * 2 + np.cumsum(mass) * f.eps)
    odd, even = series[:kept:2].sum(axis=0), series[1:kept:2].sum(axis=0)
    return Table(left, right, series[:kept], np.cumsum(odd * 2) - odd - even, errors)
