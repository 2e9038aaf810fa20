"""Choosing the grid: through every time that matters, and as far as the payoffs look."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from sympy import Expr

from codegen.simulation.arrays import switching_points
from codegen.simulation.laws import NODE, NOW, LastVisit, NotSimulable, expressions
from codegen.simulation.noise import Grid, draw
from codegen.simulation.paths import Paths
from codegen.simulation.problem import Problem
from symcalc import terms as tm

_PILOT_PATHS = 4000
_MOST_DOUBLINGS = 12
_NEGLIGIBLE = 1e-3


def choose_grid(problem: Problem, steps: int, seed: int) -> tuple[Grid, bool]:
    """The coarser of the two grids, and whether it cuts off a payoff that has no last time."""
    system = problem.system
    payoffs = [*problem.payoffs.values(), *problem.known.values()]
    laws = [part for law in system.laws.values() for part in expressions(law)]
    times = _read_times([*payoffs, *laws])
    times.update(*(switching_points(x, lambda y: isinstance(y, tm.RandomTime)) for x in payoffs))
    times.update(x.horizon for x in system.laws.values() if isinstance(x, LastVisit))
    times.update(time for _, time in system.states)
    last = max((x for x in times if system.start < x < math.inf), default=system.start + 1)
    times.update(*(switching_points(x, lambda y: y in (NOW, NODE)) for x in laws))

    def cells(a: float, b: float, count: float) -> list[float]:
        inside = sorted({a, b, *(x for x in times if a < x < b)})
        counts = [(x, y, math.ceil(count * (y - x) / (b - a))) for x, y in pairwise(inside)]
        return [t for x, y, n in counts for t in np.linspace(x, y, n + 1)[1:]]

    past = steps / 2 * min(1, system.start / (last - system.start))
    nodes = [0.0, *cells(0, system.start, past), *cells(system.start, last, steps / 2)]
    grid = Grid(np.array(nodes), max(1, steps // 32))
    if math.inf not in times and not _looks_beyond(problem, grid, seed):
        return grid, False
    for _ in range(_MOST_DOUBLINGS):
        last = nodes[-1]
        nodes += cells(last, 2 * last - system.start, steps / 8)
        grid = Grid(np.array(nodes), grid.panels)
        if _has_settled(problem, grid, seed, last):
            return grid, True
    raise NotSimulable(f"the payoff has no last time, and has not settled by time {nodes[-1]:g}")


def _read_times(terms: Iterable[Expr]) -> set[float]:
    reads = (x for term in terms for x in tm.subterms(term) if isinstance(x, tm.Evaluation))
    return {float(x.time) for x in reads if x.time.is_number}


def _pilot(problem: Problem, grid: Grid, seed: int) -> Paths:
    noise = draw(problem.system, grid, _PILOT_PATHS, seed, stream=0)
    return Paths(grid, noise).generate(problem.system)


def _payoffs(problem: Problem, paths: Paths) -> np.ndarray:
    return np.array([paths.evaluate(payoff) for payoff in problem.payoffs.values()])


def _looks_beyond(problem: Problem, grid: Grid, seed: int) -> bool:
    """Whether a payoff changes when the times that have not come are put somewhere later."""
    if not any(isinstance(source, tm.RandomTime) for source in problem.system.laws):
        return False
    paths = _pilot(problem, grid, seed)
    seen = _payoffs(problem, paths)
    rng = np.random.default_rng(seed)
    for times in paths.times.values():
        later = paths.horizon * (1 + rng.standard_exponential(len(times)))
        np.copyto(times, later, where=np.isinf(times))
    paths.horizon = math.inf
    return not np.allclose(seen, _payoffs(problem, paths), rtol=1e-12, atol=0, equal_nan=True)


def _has_settled(problem: Problem, grid: Grid, seed: int, earlier: float) -> bool:
    """Whether the payoffs vary, and are nearly the same when the paths end at the earlier time."""
    paths = _pilot(problem, grid, seed)
    whole = _payoffs(problem, paths)
    paths.horizon = earlier
    change, spread = abs(whole - _payoffs(problem, paths)).mean(axis=1), whole.std(axis=1)
    return bool(np.all(change <= _NEGLIGIBLE * spread) and spread.any())
