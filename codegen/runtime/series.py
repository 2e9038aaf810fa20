"""Finite and infinite sums."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from codegen.runtime.balls import Arithmetic, Ball, finite


def summation(f: Arithmetic, body: Callable[[Ball], Any], lower: Any, upper: Any) -> Ball:
    """The sum of `body` over the integers from `lower` to `upper`.

    An infinite sum stops once a whole stretch of terms is negligible and falling.
    """
    a, b = f.number(lower), f.number(upper)
    if np.any(a.value == -math.inf):
        below = summation(f, lambda k: body(-k), f.max(1, -b), -a)
        return below + summation(f, body, f.max(0, a), b)
    first, last = -f.floor(-a), f.floor(b)
    endless = b.value == math.inf
    stop = np.where(endless, b.value, last.value)
    known = (first.error == 0) & (endless | (last.error == 0))
    total, mass, done, length = f.number(0), f.array(0), 0, 16
    while True:
        steps = np.arange(done, done + length).reshape(-1, *[1] * (f.depth + 1))
        k = first.value + f.array(steps)
        term = f.inside(body, Ball(f, np.where(k <= stop, k, first.value), f.array(0)))
        term = f.where(k <= stop, term, 0)
        sizes = abs(term.value)
        added = sizes.sum(axis=0)
        error = term.error.sum(axis=0) + added * f.eps * length
        total, mass = total + Ball(f, term.value.sum(axis=0), error), mass + added
        done += length
        early, late = sizes[: length // 2].sum(axis=0), sizes[length // 2 :].sum(axis=0)
        rest = late * done
        faded = endless & (late <= early) & (rest < mass * f.tolerance)
        faded = faded | (endless & (mass == 0) & (total.error == 0) & (done > 4096))
        settled = ~known | (k[-1] >= stop) | faded | ~finite(mass)
        if settled.all() or done > (20_000 if endless.any() else 10**7):
            break
        length = min(2 * length, 256)
    if not settled.all():
        f.trouble = "a sum does not converge fast enough"
    error = total.error + np.where(endless, rest, f.array(0))
    return Ball(f, total.value, np.where(settled & known, error, f.array(math.inf)))
