"""Plain double precision, for one point or for a block of them.

A fast form is written once against these namespaces. It returns its value and a first-order
bound on the relative error in roundings. The bound grows with the magnitudes that it reads through
`most`, `top`, `below` and `slope`, and as those read through `least` and `bottom` shrink. So one
number, made from the extremes of a block or of a pool of points, can vouch for all of them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

import numpy as np
import scipy.special

BUDGET = 7e4  # roundings of 1.1e-16 each
BLOCK = 32768
POOL = 16
LONG = 2048  # from here on, the passes over an array cost more than the calls
REAL = frozenset([float, int])


def namespace(library: Any, **functions: Callable[..., Any]) -> Any:
    """Functions as attributes of a module, which is where Python finds them soonest."""
    space = ModuleType("functions")
    shared = ("exp", "log", "sqrt")
    vars(space).update({name: getattr(library, name) for name in shared}, pi=math.pi, **functions)
    return space


# N(-x) exp(x^2 / 2) on [0, 39] as a quotient of polynomials: a minimax fit, good to 3e-15.
MILLS_TOP = (
    *(0.39894228041708113, 9.125332841844598, 101.83432042494601, 711.8300999841546),
    *(3381.985539505572, 11157.840908992199, 25038.454569076763, 35294.68122585815),
    24538.47388234603,
)
MILLS_BOTTOM = (
    *(22.87381732393583, 256.2607863263193, 1807.1673004252295, 8730.640475485441),
    *(29707.125690043387, 70738.60866566439, 113103.95302680437, 109747.10136451558),
    49076.94776469192,
)
NCDF_ROUNDINGS = 40


def block_ncdf(x: Any) -> Any:
    """The normal distribution function. With no branches, it is faster than scipy's on blocks."""
    if np.size(x) < LONG:
        return scipy.special.ndtr(x)
    size = np.abs(x)
    top, bottom = size * MILLS_TOP[0], size + MILLS_BOTTOM[0]
    for coefficient in MILLS_TOP[1:-1]:
        top += coefficient
        top *= size
    top += MILLS_TOP[-1]
    for coefficient in MILLS_BOTTOM[1:]:
        bottom *= size
        bottom += coefficient
    top /= bottom
    size *= size
    size *= -0.5
    top *= np.exp(size, out=size)
    top -= x > 0
    return np.abs(top, out=top)


def pooled(extreme: Any, x: Any) -> Any:
    """The extreme of each pool. Pool j of n holds the points j, j + n, j + 2 n and so on."""
    return extreme.reduce(x[: len(x) // POOL * POOL].reshape(POOL, -1)) if np.ndim(x) else x


def block_most(x: Any) -> Any:
    """One pass if nothing is negative: as unsigned integers, doubles sort by sign, then size."""
    last = np.maximum.reduce(np.asarray(x, float).view(np.uint64), None).view(float)
    return last if last > 0 else np.maximum(np.maximum.reduce(x, None), -last)


def block_least(x: Any) -> Any:
    low = np.minimum.reduce(x, None)
    return low if low > 0 else np.maximum(-np.maximum.reduce(x, None), 0.0)


def block_bottom(x: Any) -> Any:
    low = np.minimum.reduce(x, None)
    return low if low > 0 else low * 0 + 0


SCALAR = namespace(
    math,
    **dict.fromkeys(["abs", "most", "least", "top", "bottom", "below"], abs),
    ncdf=lambda x: 0.5 * math.erfc(-0.7071067811865476 * x),
    slope=lambda x: 0.4 * math.exp(-0.5 * x * x),
    max=lambda x, y: x if x > y or x != x else y,
    min=lambda x, y: x if x < y or x != x else y,
    positive=lambda x: 1.0 if x > 0 else 0.0 * x,
)
ARRAY_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": np.abs,
    "ncdf": block_ncdf,
    "max": np.maximum,
    "min": np.minimum,
    "positive": lambda x: np.heaviside(x, 0.0),
}
POINTWISE = namespace(
    np,
    **ARRAY_FUNCTIONS,
    most=np.abs,
    least=np.abs,
    top=np.abs,
    bottom=np.abs,
    below=np.abs,
    slope=lambda x: 0.4 * np.exp(-0.5 * x * x),
)
POOLWISE = namespace(
    np,
    **ARRAY_FUNCTIONS,
    most=lambda x: pooled(np.maximum, np.abs(x)),
    least=lambda x: pooled(np.minimum, np.abs(x)),
    top=lambda x: abs(pooled(np.maximum, x)),
    bottom=lambda x: np.maximum(pooled(np.minimum, x), 0.0),
    below=lambda x: abs(pooled(np.minimum, x)),
    slope=lambda x: 0.4,
)
BLOCKWISE = namespace(
    np,
    **ARRAY_FUNCTIONS,
    most=block_most,
    least=block_least,
    top=lambda x: abs(np.maximum.reduce(x, None)),
    bottom=block_bottom,
    below=lambda x: -np.minimum.reduce(x, None, initial=0.0),
    slope=lambda x: 0.4,
)
LEVELS = (BLOCKWISE, POOLWISE, POINTWISE)


def screened(fast: Callable[..., Any], arguments: Sequence[Any], out: Any, level: int) -> Any:
    """Fill in a block, with one bound for all (level 0), one for each pool (1) or for each point.

    Returns which points are in doubt, or None if one number vouches for all.
    """
    out[:], error = fast(LEVELS[level], *arguments)
    vouched = error <= BUDGET
    if not np.ndim(vouched) and vouched:
        return None
    doubtful = np.ones(len(out), dtype=bool)
    if np.ndim(vouched):
        vouched = np.tile(vouched, POOL) if level == 1 else vouched
        doubtful[: len(vouched)] = ~vouched
    return doubtful
