"""The grid, what is generated on it, and the random numbers that drive it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np

from codegen.simulation.arrays import formula
from codegen.simulation.laws import (
    NOW,
    Compound,
    Counter,
    CoxTime,
    Drawn,
    LastVisit,
    Law,
    Motion,
    NotSimulable,
    Passage,
    Source,
)
from codegen.simulation.sizes import jumps as compound_jumps
from symcalc import terms as tm


@dataclass(frozen=True)
class Grid:
    """The times of the nodes, and the number of panels in a quadrature."""

    nodes: np.ndarray
    panels: int

    def halved(self) -> Grid:
        middles = (self.nodes[:-1] + self.nodes[1:]) / 2
        return Grid(np.sort(np.concatenate([self.nodes, middles])), 2 * self.panels)


@dataclass(frozen=True)
class System:
    """What is generated. All paths share the drivers up to `start`, and the given `states`."""

    laws: Mapping[Source, Law]
    stages: list[tuple[list[Source], bool]]
    start: float
    states: Mapping[tuple[tm.Named, float], float]


@dataclass
class Noise:
    """All that is random: the drivers' increments per cell, and a few draws per random time."""

    size: int
    increments: dict[Source, np.ndarray] = field(default_factory=dict)
    thresholds: dict[Source, np.ndarray] = field(default_factory=dict)
    timings: dict[Source, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)

    def coarsened(self) -> Noise:
        """The same noise on every other node."""
        pairs = {source: x[::2] + x[1::2] for source, x in self.increments.items()}
        return Noise(self.size, pairs, self.thresholds, self.timings)


def draw(system: System, grid: Grid, size: int, seed: int, stream: int) -> Noise:
    """The noise of one chunk. It depends on the seed and the stream alone."""
    shared, own = (np.random.default_rng([seed, key]) for key in (0, 1 + stream))
    widths = np.diff(grid.nodes)
    past = int(np.searchsorted(grid.nodes, system.start))

    def cells(sample: Callable[[np.random.Generator, slice, tuple[int, int]], Any]) -> np.ndarray:
        values = np.empty((len(widths), size))
        values[:past] = sample(shared, slice(past), (past, 1))
        values[past:] = sample(own, slice(past, None), (len(widths) - past, size))
        return values

    noise, noise_free = Noise(size), SimpleNamespace(grid=grid)
    factors: dict[Any, np.ndarray] = {}
    for source, law in system.laws.items():
        if isinstance(law, Motion):
            total = np.zeros((len(widths), size))
            for key, loading in zip(law.family, law.loadings, strict=True):
                if loading:
                    if key not in factors:
                        factors[key] = cells(lambda rng, rows, shape: rng.standard_normal(shape))
                    total += loading * np.sqrt(widths)[:, None] * factors[key]
            noise.increments[source] = total
        elif isinstance(law, Counter):
            middles = {NOW: grid.nodes[:-1] + widths / 2}
            means = (widths * formula(law.intensity)(noise_free, middles))[:, None]
            if not np.all((means >= 0) & (means < 1e15)):
                raise NotSimulable(f"the intensity of {source} is negative or not finite")
            noise.increments[source] = cells(
                lambda rng, rows, shape, means=means: rng.poisson(means[rows], shape)  # type: ignore[misc]
            )
        elif isinstance(law, Compound):
            noise.increments[source] = cells(
                lambda rng, rows, shape, law=law: compound_jumps(law, rng, widths[rows], shape[1])  # type: ignore[misc]
            )
        elif isinstance(law, CoxTime | Passage | LastVisit | Drawn):
            noise.thresholds[source] = own.standard_exponential(size)
            noise.timings[source] = own.standard_normal(size), own.random(size)
    for (process, time), value in system.states.items():
        if time > system.start:
            _tie(system, grid, noise, process, time, value)
    return noise


def _tie(
    system: System, grid: Grid, noise: Noise, motion: Source, end: float, value: float
) -> None:
    """Condition on a later value of a Brownian motion: what it misses is spread over the cells."""
    given = ((t, x) for (p, t), x in system.states.items() if p == motion and t <= system.start)
    since, known = max(given, default=(0.0, 0.0))
    ends, own = grid.nodes[1:], system.laws[motion]
    miss = value - known - noise.increments[motion][(since < ends) & (ends <= end)].sum(axis=0)
    shares = np.diff(grid.nodes) * ((system.start < ends) & (ends <= end)) / (end - system.start)
    for source, law in system.laws.items():
        if isinstance(law, Motion) and isinstance(own, Motion) and law.family == own.family:
            noise.increments[source] += np.dot(law.loadings, own.loadings) * np.outer(shares, miss)
