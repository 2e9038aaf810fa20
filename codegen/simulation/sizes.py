"""The jumps of a compound Poisson process, from the density of its Levy measure."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from codegen.simulation.arrays import formula
from codegen.simulation.laws import NODE, Compound, NotSimulable

_MAGNITUDES = np.geomspace(1e-14, 1e8, 22_001)
_DECADE = 1000
_NEGLIGIBLE = 1e-6


@lru_cache(16)
def distribution(law: Compound) -> tuple[np.ndarray, np.ndarray]:
    """Sizes, and the rate of the jumps up to each."""
    sizes = np.concatenate([-_MAGNITUDES, _MAGNITUDES])
    if np.isfinite(law.upper - law.lower):
        sizes = np.concatenate([sizes, np.linspace(law.lower, law.upper, len(_MAGNITUDES))])
    sizes = np.unique(sizes.clip(law.lower, law.upper))
    middles = (sizes[:-1] + sizes[1:]) / 2
    masses = np.diff(sizes) * formula(law.density)(None, {NODE: middles + (middles == 0) * 1e-15})
    extreme = (abs(middles) < _MAGNITUDES[_DECADE]) | (abs(middles) > _MAGNITUDES[-_DECADE])
    if not np.all(masses >= 0) or not masses[extreme].sum() <= _NEGLIGIBLE * masses.sum() < np.inf:
        raise NotSimulable("a Levy measure is negative, or has infinitely many jumps")
    return sizes, np.concatenate([[0], masses.cumsum()])


def jumps(law: Compound, rng: np.random.Generator, widths: np.ndarray, paths: int) -> np.ndarray:
    """The sum of the jumps in each cell, on each path."""
    sizes, rates = distribution(law)
    counts = rng.poisson(rates[-1] * widths[:, None], (len(widths), paths)).ravel()
    each = np.interp(rates[-1] * rng.random(counts.sum()), rates, sizes)
    cells = np.repeat(np.arange(len(counts)), counts)
    return np.bincount(cells, each, len(counts)).reshape(len(widths), paths)
