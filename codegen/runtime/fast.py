"""Plain double precision, for one point or for a block of them.

A fast form is written once against these three namespaces. It returns its value and a first-order
bound on the relative error in roundings. The bound only grows with the magnitudes that it reads
through `most`, `top` and `slope`, and as those read through `least` and `bottom` shrink. So one
number, made from the extremes of a block, can vouch for every point in it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
import scipy.special

BUDGET = 7e4  # roundings of 1.1e-16 each
BLOCK = 16384
REAL = frozenset([float, int])


def namespace(library: Any, **functions: Callable[..., Any]) -> Any:
    """Functions as attributes of a module, which is where Python finds them soonest."""
    space = ModuleType("functions")
    shared = ("exp", "log", "sqrt")
    vars(space).update({name: getattr(library, name) for name in shared}, pi=math.pi, **functions)
    return space


def block_most(x: Any) -> Any:
    return max(np.maximum.reduce(x, None), -np.minimum.reduce(x, None))


def block_least(x: Any) -> Any:
    low = np.minimum.reduce(x, None)
    return low if low > 0 else np.maximum(-np.maximum.reduce(x, None), 0.0)


SCALAR = namespace(
    math,
    **dict.fromkeys(["abs", "most", "least", "top", "bottom"], abs),
    ncdf=lambda x: 0.5 * math.erfc(-0.7071067811865476 * x),
    slope=lambda x: 0.4 * math.exp(-0.5 * x * x),
    max=lambda x, y: x if x > y or x != x else y,
    min=lambda x, y: x if x < y or x != x else y,
    positive=lambda x: 1.0 if x > 0 else 0.0 * x,
)
ARRAY_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": np.abs,
    "ncdf": scipy.special.ndtr,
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
    slope=lambda x: 0.4 * np.exp(-0.5 * x * x),
)
BLOCKWISE = namespace(
    np,
    **ARRAY_FUNCTIONS,
    most=block_most,
    least=block_least,
    top=lambda x: abs(np.maximum.reduce(x, None)),
    bottom=lambda x: np.maximum(np.minimum.reduce(x, None), 0.0),
    slope=lambda x: 0.4,
)
