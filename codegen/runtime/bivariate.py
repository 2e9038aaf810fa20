"""The bivariate normal distribution function, with relative accuracy in its tails.

As in Owen's formula, a quadrant is made of two wedges. A wedge is the normal mass beyond the line
x = h and above the ray from the origin through its corner (h, k).
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np
import scipy.special

from codegen.runtime.balls import Arithmetic, Ball, defined, finite
from codegen.runtime.functions import normal_mass


@cache
def wedge_rules() -> tuple[Any, ...]:
    """Nodes and weights: Gauss-Legendre on [0, 1], then Gauss-Laguerre."""
    nodes, weights = scipy.special.roots_legendre(20)
    return (nodes + 1) / 2, weights / 2, *scipy.special.roots_laguerre(40)


def near_series(half: int, ratio: int, bits: int) -> int:
    """Owen's T over its first term, in fixed point.

    `half` is half the square of the corner's lesser part, and `ratio` that square over h^2 + k^2.
    """
    total = term = power = 1 << bits
    count = 0
    while count <= 4 * half >> bits or term > total >> bits:
        count += 1
        power = (power * half >> bits) * 2 // (2 * count + 1)
        term = (term * ratio >> bits) * 2 * count // (2 * count + 1) + power
        total += term
    return total


def far_series(height: int, radius: int, bits: int) -> tuple[int, int]:
    """A wedge over its first asymptotic term, and the next term, which bounds the rest.

    All are in fixed point. `height` is 1 / k^2, and `radius` is 1 / (h^2 + k^2).
    """
    total, count, term, power = 0, 0, 1 << bits, 1 << bits
    while abs(term) > 4 and 2 * count * height < 1 << bits:
        total, count = total + term, count + 1
        power = power * (1 - 2 * count) * height >> bits
        term = power - (term * 2 * count * radius >> bits)
    return total, abs(term)


def wedge_factor(f: Arithmetic, h: Any, k: Any, far: Any) -> Ball:
    """The sum of `far_series` where `far`, and else of `near_series`. Doubles use Gauss's rules."""
    small, radius = np.minimum(h * h, k * k), h * h + k * k
    value, rest = radius * 0, radius * 0
    near, far = ~far & finite(radius) & (radius > 0), far & finite(radius)
    small, inner, height, outer = small[near], radius[near], (k * k)[far], radius[far]
    if f.bits <= 64:
        small, inner, height, outer = (x.astype(float) for x in (small, inner, height, outer))
        t, flat, z, fading = wedge_rules()
        bump = np.exp(np.outer(small / 2, 1 - t * t)) / (1 - np.outer(small / inner, 1 - t * t))
        value[near] = bump @ flat
        shape = (1 + np.outer(2 / outer, z)) * np.sqrt(1 + np.outer(2 / height, z))
        value[far] = (1 / shape) @ fading
    else:
        bits, unit = f.bits + 15, f.eps / 2**16
        fixed = np.frompyfunc(int, 1, 1)
        given = fixed(small / 2 / unit), fixed(small / inner / unit), bits
        value[near] = np.frompyfunc(near_series, 3, 1)(*given) * unit
        given = fixed(1 / height / unit), fixed(1 / outer / unit), bits
        value[far], rest[far] = (x * unit for x in np.frompyfunc(far_series, 3, 2)(*given))
    return f.rounded(value, rest, 2 ** (f.bits - 48) if f.bits <= 64 else 16 * f.bits)


def wedge(f: Arithmetic, distance: Any, height: Ball) -> Ball:
    """The mass of the wedge whose corner is at an exact `distance` >= 0 and at `height`."""
    h, k = (Ball(f, x, f.array(0)) for x in np.broadcast_arrays(distance, abs(height.value)))
    far = k.value * k.value > (6.25 if f.bits <= 64 else 0.7 * f.bits)
    radius = h * h + k * k
    lead = f.exp(-radius / 2) * h / (radius * f.pi * 2) * wedge_factor(f, h.value, k.value, far)
    tail = f.ncdf(-h)
    steep = lead * k - f.ncdf(-k) * f.special("erf", h / f.sqrt(f.number(2))) / 2
    mass = f.where(far, lead / k, f.where(k.value > h.value, steep, tail / 2 - lead * k))
    mass = f.where(height.value < 0, tail - mass, mass)
    least = np.maximum(k.value - height.error, 0)
    least = least * least + h.value * h.value
    slope = f.raw("divide", f.raw("exp", least / -2) * h.value, least * 6)
    return Ball(f, mass.value, mass.error + slope * height.error)


def exact_quadrant(f: Arithmetic, x: Ball, y: Ball, rho: Ball) -> Ball:
    """The distribution function at exact arguments, of which x and y are not both zero."""
    spread = f.sqrt((1 - rho) * (1 + rho))
    total = f.where((x.value > 0) & (y.value > 0), 1, 0)
    for a, b in (x, y), (y, x):
        mass = wedge(f, abs(a.value), (rho * a - b) / spread)
        total = total + f.where(a.value > 0, -mass, mass)
    if np.any(abs(rho.value) == 1):
        opposed = f.where(x.value + y.value > 0, normal_mass(f, 0, -y, x), 0)
        total = f.where(
            rho.value == 1, f.ncdf(f.min(x, y)), f.where(rho.value == -1, opposed, total)
        )
    return total


def bivariate_ncdf(f: Arithmetic, first: Any, second: Any, correlation: Any) -> Ball:
    """The value at the centres of the arguments. Their errors count by the largest slopes."""
    x, y, rho = f.number(first), f.number(second), f.number(correlation)
    origin = (x.value == 0) & (y.value == 0)
    if origin.any():
        x = f.where(origin, Ball(f, -f.eps * f.array(1), x.error + f.eps), x)
    inside = np.where(abs(rho.value) > 1, np.where(rho.value > 0, 1, -1) * f.array(1), rho.value)
    centre = exact_quadrant(f, *(Ball(f, v, f.array(0)) for v in (x.value, y.value, inside)))

    def most(bound: Ball, otherwise: Any) -> Any:
        size = bound.value + bound.error
        return np.where(size < otherwise, size, otherwise)

    error, spread = centre.error, f.sqrt((1 - rho) * (1 + rho))
    for a, b in (x, y), (y, x):
        density, z = f.exp(-a * a / 2), (b - rho * a) / spread
        peak = most(density, f.array(1))
        error = error + peak * most(f.ncdf(z), f.array(1)) * a.error * 0.4
    turn = most(f.exp(-z * z / 2) / spread * Ball(f, rho.error, 0), f.raw("sqrt", rho.error) * 3)
    valid = ~(abs(rho.value) - 1 > rho.error) & defined(rho.error)
    return f.where(valid, Ball(f, centre.value, error + peak * turn / 6), math.nan)
