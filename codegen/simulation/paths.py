"""Generating paths on a grid from given noise."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
from sympy import Expr

from codegen.simulation.arrays import formula
from codegen.simulation.laws import (
    END,
    NODE,
    NOW,
    Compound,
    CoxTime,
    Drawn,
    Equation,
    LastVisit,
    Law,
    NotSimulable,
    Passage,
    Source,
    has_jumps,
)
from codegen.simulation.noise import Grid, Noise, System
from codegen.simulation.timing import crossing, inverse, last_zero
from symcalc import terms as tm

Step = Callable[[int], None]


class Paths:
    """Values and left limits at the nodes, and the random times; infinite if beyond the grid.

    Jumps are applied at the end of their cell. Nothing after `horizon` is seen.
    """

    def __init__(self, grid: Grid, noise: Noise) -> None:
        self.grid = grid
        self.noise = noise
        self.horizon = float(grid.nodes[-1])
        self.times: dict[Source, np.ndarray] = {}
        self._rows = {time: k for k, time in enumerate(grid.nodes.tolist())}
        self._values: dict[Source, np.ndarray] = {}
        self._lefts: dict[Source, np.ndarray] = {}
        self._misses: list[tuple[Passage, np.ndarray, np.ndarray]] = []
        self._drawn: dict[Source, np.ndarray] = {}
        self._last_visits: dict[Source, Callable[[float], np.ndarray]] = {}

    def generate(self, system: System) -> Paths:
        """Follow the laws. Where there is feedback a second pass over a cell corrects the first."""
        shape = (len(self.grid.nodes), self.noise.size)
        for source, law in system.laws.items():
            if isinstance(source, tm.RandomTime):
                self.times[source] = np.full(self.noise.size, np.inf)
            else:
                jumps = has_jumps(law)
                self._values[source] = np.full(shape, np.nan)
                self._lefts[source] = np.full(shape, np.nan) if jumps else self._values[source]
        for group, feedback in system.stages:
            if any(isinstance(system.laws[x], LastVisit | Drawn) for x in group):
                if feedback:
                    raise NotSimulable(f"{group[0]} depends on its own future")
                self._place(group[0], system.laws[group[0]])
                continue
            processes = [x for x in group if x in self._values]
            ordered = processes + [x for x in group if x in self.times]
            steps = [self._stepper(x, system) for x in ordered]
            for k in range(shape[0] - 1):
                for x in processes if feedback else ():
                    self._values[x][k + 1] = self._lefts[x][k + 1] = self._values[x][k]
                for step in steps * (1 + feedback):
                    step(k)
        return self

    def evaluate(self, expression: Expr) -> np.ndarray:
        value = formula(expression)(self, {END: min(self.horizon, self.grid.nodes[-1])})
        return np.broadcast_to(value, self.noise.size)

    def arrival(self, time: tm.RandomTime, compared: bool) -> np.ndarray:
        if time in self._last_visits:
            return self._last_visits[time](self.horizon)
        times = self.times[time]
        return np.where(times > self.horizon, np.inf if compared else self.horizon, times)

    def read(self, process: tm.Named, time: Any, left: bool) -> Any:
        """A process at one time or at a time per path; linear between nodes, but for its jumps."""
        values, lefts = self._values[process], self._lefts[process]
        if isinstance(time, float) and time <= self.horizon and time in self._rows:
            return (lefts if left else values)[self._rows[time]]
        nodes, time = self.grid.nodes, np.minimum(time, self.horizon)
        k = np.clip(np.searchsorted(nodes, time), 1, len(nodes) - 1)
        share = (time - nodes[k - 1]) / (nodes[k] - nodes[k - 1])
        each = np.arange(self.noise.size)
        before, limit = values[k - 1, each], lefts[k, each]
        value = before + share * (limit - before)
        for law, times, miss in self._misses:
            # At a barrier time the path is on the barrier, and not on the line between the nodes.
            if process in law.exposures and np.any(hit := (times == time) & (miss != 0)):
                exposure, logarithmic = law.exposures[process]
                cell = np.where(hit, nodes[k - 1], 0.0)
                shift = -miss * formula(exposure)(self, {NOW: time, NODE: cell})
                bent = before * (limit / before) ** share * np.exp(shift)
                value = np.where(hit, bent if logarithmic else value + shift, value)
        if not left:
            value += (share > 0) * (values[k, each] - limit)
        return np.where((share >= 0) & (share <= 1), value, np.nan)

    def _place(self, source: Source, law: Any) -> None:
        """A time that is not found step by step."""
        threshold, nodes = self.noise.thresholds[source], self.grid.nodes
        if isinstance(law, Drawn):
            at, survival = {x: self._drawn[time] for x, time in law.given}, formula(law.survival)
            times = self._drawn[source] = (
                inverse(lambda u: survival(self, {**at, NODE: u}), np.exp(-threshold))
                if law.value is None
                else np.full(len(threshold), law.value)
            )
            self.times[source] = np.where(times <= nodes[-1], times, np.inf)
            return
        distance, variance, zero = formula(law.distance), formula(law.variance), 0 * threshold
        cells = [next(self._ends(k)) for k in range(len(nodes) - 1)]
        spreads = np.array([variance(self, at) + zero for at in cells]) * np.diff(nodes)[:, None]
        distances = np.array([distance(self, {NODE: node}) + zero for node in nodes])
        if np.isnan(distances).any():
            raise NotSimulable(f"the path whose last zero is {source} is undefined")

        @cache
        def as_of(horizon: float) -> np.ndarray:
            seen = nodes[nodes <= min(horizon, law.horizon)]
            return last_zero(seen, distances, spreads, threshold, self.noise.timings[source])

        self._last_visits[source] = as_of

    def _stepper(self, source: Source, system: System) -> Step:
        law = system.laws[source]
        if isinstance(law, CoxTime):
            return self._cox(source, law)
        if isinstance(law, Passage):
            return self._passage(source, law, system.start)
        given = {self._rows[t]: x for (p, t), x in system.states.items() if p == source}
        values, lefts = self._values[source], self._lefts[source]
        if isinstance(law, Equation):
            values[0] = lefts[0] = self.evaluate(law.start)
            advance = self._equation(source, law, given, system.laws)
        else:
            values[0] = lefts[0] = 0

            def advance(k: int) -> None:
                lefts[k + 1] = values[k]
                values[k + 1] = values[k] + self.noise.increments[source][k]

        def step(k: int) -> None:
            advance(k)
            if k + 1 in given:
                values[k + 1] = lefts[k + 1] = given[k + 1]

        return step

    def _ends(self, k: int) -> Iterator[dict[Any, Any]]:
        a, b = self.grid.nodes[k : k + 2]
        return ({NOW: (a + b) / 2, NODE: node} for node in (a, b))

    def _equation(
        self, source: Source, law: Equation, given: Mapping[int, float], laws: Mapping[Source, Law]
    ) -> Step:
        """Euler's scheme with a trapezoidal drift; full truncation where there is a root."""
        values, lefts = self._values[source], self._lefts[source]
        drift = formula(law.drift)
        variance = None if law.variance is None else formula(law.variance)
        noises = [(formula(driver), formula(integrand)) for driver, integrand in law.noises]
        jumps = [(driver, formula(integrand)) for driver, integrand in law.jumps]
        cut_off: dict[int, Any] = {}

        def step(k: int) -> None:
            start, end = self._ends(k)
            width = end[NODE] - start[NODE]
            change = (drift(self, start) + drift(self, end)) * (width / 2)
            for driver, integrand in noises:
                change = change + integrand(self, start) * (driver(self, end) - driver(self, start))
            if variance is not None:
                state = values[k] * np.exp(change - variance(self, start) * (width / 2))
            else:
                state = values[k] + change + cut_off.get(k, 0.0)
            if law.truncated:
                cut_off.pop(k - 1, None)
                cut_off[k + 1] = 0.0 if k + 1 in given else np.minimum(state, 0)
                state = np.maximum(state, 0)
            values[k + 1] = lefts[k + 1] = state
            for cause, integrand in jumps:
                if isinstance(cause, tm.RandomTime):
                    time = self.times[cause]
                    count = (start[NODE] < time) & (time <= end[NODE])
                    at = dict.fromkeys((NOW, NODE), np.where(count, time, end[NODE]))
                else:
                    count, at = self.noise.increments[cause][k], end
                size = np.where(count != 0, integrand(self, at), 0.0)
                if isinstance(laws[cause], Compound):
                    count, size = 1, count * size  # the jumps of a cell are taken as one
                state = state + count * size if variance is None else state * (1 + size) ** count
            values[k + 1] = state

        return step

    def _cox(self, source: Source, law: CoxTime) -> Step:
        hazard, threshold = formula(law.hazard), self.noise.thresholds[source]
        times = self.times[source]

        def step(k: int) -> None:
            a, b = self.grid.nodes[k : k + 2]
            before, after = hazard(self, {NODE: a}), hazard(self, {NODE: b})
            if not np.all(after >= before - 1e-9 * (1 + abs(before))):
                raise NotSimulable(f"the hazard of {source} decreases or is undefined on some path")
            share = np.clip((threshold - before) / (after - before), 1e-9, 1)
            reached = np.where(after >= threshold, np.minimum(a + share * (b - a), b), np.inf)
            np.copyto(times, reached, where=times > a)

        return step

    def _passage(self, source: Source, law: Passage, start: float) -> Step:
        """Between two nodes the distance is a Brownian bridge, which may cross unseen.

        The chances of that are accumulated as a hazard against one threshold per path, so that
        the two step sizes agree on nearly every path.
        """
        distance, variance = formula(law.distance), formula(law.variance)
        before_jumps = formula(law.distance.replace(tm.Value, tm.Left))
        times, threshold = self.times[source], self.noise.thresholds[source]
        normal, uniform = self.noise.timings[source]
        zero, miss = np.zeros(len(times)), np.zeros(len(times))
        self._misses.append((law, times, miss))
        hazards: dict[int, Any] = {}

        def step(k: int) -> None:
            first, last = self._ends(k)
            a, b = first[NODE], last[NODE]
            if b <= start:
                return
            x, y = distance(self, first) + zero, before_jumps(self, last) + zero
            spread, waiting = variance(self, first) * (b - a) + zero, times > a
            if np.any(np.isnan(x + y) & waiting):
                raise NotSimulable(f"the distance to the barrier of {source} is undefined")
            chance = np.where((x > 0) & (y > 0), np.exp(-2 * x * y / spread), 1.0)
            later = distance(self, last)
            if law.strict:
                chance = np.where(spread > 0, chance, y < 0)
            hazards.pop(k - 1, None)
            hazards[k + 1] = hazards.get(k, 0.0) - np.log1p(-chance)
            jumped = np.where(
                later >= 0 if law.strict else later > 0, np.inf, b - (b - a) * uniform
            )
            np.copyto(times, jumped, where=waiting)
            hit = np.flatnonzero(waiting & (hazards[k + 1] >= threshold))
            share = crossing(x[hit], y[hit], spread[hit], normal[hit], uniform[hit])
            times[hit] = np.minimum(a + (b - a) * share, b)
            miss[hit] = np.where(x[hit] > 0, x[hit] + share * (y[hit] - x[hit]), 0.0)

        return step
