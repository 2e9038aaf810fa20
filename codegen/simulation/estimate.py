"""Running a simulation in chunks, and judging a closed form by it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import Any

import numpy as np

from codegen.simulation.arrays import formula
from codegen.simulation.horizon import choose_grid
from codegen.simulation.laws import NotSimulable
from codegen.simulation.moments import Moments
from codegen.simulation.noise import Grid, Noise, draw
from codegen.simulation.paths import Paths
from codegen.simulation.problem import Problem, pose
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from theorems.quantity import Quantity

PATHS = 200_000
STEPS = 128
FEWEST_PATHS = 100
MOST_STEPS = 65_536
_CHUNK_VALUES = 1 << 22
_ROUNDING = 1e-9


class Agreement(StrEnum):
    AGREES = "agrees"
    DISAGREES = "disagrees"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo value. `bias` is the value with steps twice as long, less this one.

    It is `reliable` unless a few paths make up the variance. `history` has the number of paths,
    the value and its standard error after each chunk.
    """

    value: float
    standard_error: float
    bias: float
    paths: int
    steps: int
    reliable: bool
    history: tuple[tuple[int, float, float], ...]

    @property
    def tolerance(self) -> float:
        """Four standard errors, and three times the bias, which covers a scheme of order 1/2."""
        return 4 * self.standard_error + 3 * abs(self.bias) + _ROUNDING * abs(self.value)

    def judge(self, closed_form: float) -> Agreement:
        gap = abs(closed_form - self.value)
        if not self.reliable and not gap <= _ROUNDING * abs(self.value):
            return Agreement.INCONCLUSIVE
        return Agreement.AGREES if gap <= self.tolerance else Agreement.DISAGREES


def simulate(
    quantity: Quantity,
    values: Mapping[str, Any],
    *,
    paths: int = PATHS,
    steps: int = STEPS,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[int], None] = lambda paths: None,
) -> Estimate:
    """Estimate a quantity's definition. The numbers depend on the seed, not on the executor.

    A value is a number, or text as for `evaluate`; a function of time is an expression in `u`.
    """
    if paths < FEWEST_PATHS or not 2 <= steps <= MOST_STEPS or seed < 0:
        raise SymcalcError(
            f"give {FEWEST_PATHS} paths or more, 2 to {MOST_STEPS} steps and a seed >= 0"
        )
    problem = pose(quantity, values)
    with np.errstate(all="ignore"):
        grid, cut = choose_grid(problem, steps, seed)
    rows = 2 * len(grid.nodes) * max(1, len(problem.system.laws))
    size = min(max(_CHUNK_VALUES // rows, 100), 10_000)
    sizes = [min(size, paths - done) for done in range(0, paths, size)]
    chunks = (executor.map if executor else map)(
        partial(_chunk, problem, grid, cut, seed), range(1, len(sizes) + 1), sizes
    )
    history = []
    total: Moments | None = None
    with np.errstate(all="ignore"):
        for chunk in chunks:
            total = chunk if total is None else total + chunk
            history.append((total.count, *_combined(problem, grid.halved(), total, 0)))
            progress(chunk.count)
        assert total is not None
        coarse, _ = _combined(problem, grid, total, 1)
    _, value, error = history[-1]
    _ensure_meaningful(problem, total, value + coarse)
    random = [tm.is_random(payoff) for payoff in problem.payoffs.values()]
    dominance = total.dominance()[: len(random)]
    reliable = all(
        share < 0.25 or not varies or (symbol in problem.weights and share == 1)
        for symbol, share, varies in zip(problem.payoffs, dominance, random, strict=True)
    )
    count = 2 * int(np.sum(grid.nodes > problem.system.start))
    return Estimate(value, error, coarse - value, paths, count, reliable, tuple(history))


def _chunk(problem: Problem, grid: Grid, cut: bool, seed: int, stream: int, size: int) -> Moments:
    """The payoffs on the halved grid, and on the grid itself from the same noise.

    Where the horizon is a cut-off, the second set ends halfway, so that the bias shows that too.
    """
    system, fine = problem.system, grid.halved()
    payoffs = [*problem.payoffs.values(), *problem.known.values(), tm.term(1)]
    with np.errstate(all="ignore"):
        noise = draw(system, fine, size, seed, stream)
        paths = Paths(fine, noise).generate(system)
        rows = [paths.evaluate(payoff).copy() for payoff in payoffs]
        paths = Paths(grid, noise.coarsened()).generate(system)
        if cut:
            paths.horizon = (system.start + paths.horizon) / 2
        return Moments.of(np.array(rows + [paths.evaluate(payoff) for payoff in payoffs]))


def _combined(problem: Problem, grid: Grid, total: Moments, level: int) -> tuple[float, float]:
    """The definition's value at one step size, and its standard error by the delta method."""
    symbols, width = [*problem.payoffs, *problem.known], len(total.mean) // 2
    rows = slice(level * width, level * width + len(symbols))
    means = total.mean[rows]
    shifts = 1e-6 * np.maximum(abs(means), 1e-3 * (total.greatest - total.least)[rows]) + 1e-300
    points = means[:, None] + np.hstack([np.zeros((len(means), 1)), np.diag(shifts)])
    at = dict(zip(symbols, points, strict=True))
    values = formula(problem.combination)(Paths(grid, Noise(1)), at) + np.zeros(len(means) + 1)
    gradient = np.zeros(2 * width)
    gradient[rows] = (values[1:] - values[0]) / shifts
    return float(values[0]), total.standard_error(gradient)


def _ensure_meaningful(problem: Problem, total: Moments, value: float) -> None:
    for k, symbol in enumerate([*problem.payoffs, *problem.known]):
        if symbol in problem.weights and total.greatest[k] == 0:
            raise NotSimulable("no path lies in the event on which the closed form holds")
        spread = total.greatest[k] - total.least[k]
        if symbol in problem.known and spread > _ROUNDING * abs(total.mean[k]):
            raise NotSimulable("a factor outside the expectation is not fixed by the inputs")
    if not np.isfinite(value):
        raise NotSimulable("the definition is undefined or infinite on some paths")
