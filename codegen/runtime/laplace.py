"""The inverse Laplace transform, from real values of the transform alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from codegen.runtime.balls import Arithmetic, Ball


@cache
def stehfest_weights(order: int) -> list[Fraction]:
    """The weights of the transform at k log(2) / T, for k from 1 to twice the order."""
    weights = [0] * (2 * order)
    for j in range(1, order + 1):
        factor = j ** (order + 1) * math.comb(order, j) * math.comb(2 * j, j)
        for k in range(j, 2 * j + 1):
            weights[k - 1] += (-1) ** (order + k) * factor * math.comb(j, k - j)
    return [Fraction(weight, math.factorial(order)) for weight in weights]


def inverse_laplace(
    f: Arithmetic, body: Callable[[Ball], Any], time: Any, waves: Sequence[Ball] = ()
) -> Ball:
    """The Gaver-Stehfest sum, whose distance from two lower orders counts as its error.

    The sum cancels, so its order grows with the precision, and doubles give no value. Low orders
    agree on the mean of a fast oscillation, so the order must resolve the frequencies `waves`.
    """
    time = f.number(time)
    if f.bits == 53:
        return time * math.nan
    order = max(f.bits // 7, 8)
    step = f.log(f.number(2)) / f.where(time.value > 0, time, math.nan)
    counts = np.arange(1, 2 * order + 1).reshape(-1, *[1] * (f.depth + 1))
    samples = f.inside(body, step * counts) + counts * 0
    sums = []
    for lower in order, order - 2, order - 5:
        weights = np.array([f.number(x).value for x in stehfest_weights(lower)])
        part = Ball(f, samples.value[: 2 * lower], samples.error[: 2 * lower])
        terms = part * f.rounded(weights.reshape(-1, *counts.shape[1:]), 0, 2)
        errors = terms.error + abs(terms.value) * f.eps * (2 * lower)
        sums.append(Ball(f, terms.value.sum(axis=0), errors.sum(axis=0)) * step)
    best = sums[0]
    error = best.error + sum(abs(best.value - other.value) for other in sums[1:])
    for wave in waves:
        error = np.where(abs(wave.value) * time.value > order, f.array(math.inf), error)
    f.effort = 4
    if np.any(error > 0):
        f.trouble = f.trouble or "an inverse Laplace transform does not converge"
    return Ball(f, best.value, error)
