"""Random paths with the properties that a model states of a process.

A path is linear between dates, with a slope that is known at the last of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from operator import add

from flint import fmpq

from symcalc import terms as tm
from theorems.refutation.finite.draws import Draws, rational
from theorems.refutation.finite.equations import start_of
from theorems.refutation.finite.evaluation import partitions, value
from theorems.refutation.finite.forms import INFINITY, ONE, ZERO, Instant, Scalar
from theorems.refutation.finite.operations import related
from theorems.refutation.finite.plan import bound_of
from theorems.refutation.finite.space import Scope
from theorems.refutation.finite.trajectory import Trajectory
from theorems.refutation.finite.vectors import Partition, Vector, conditional

_Bound = tuple[str, Scalar]
_MAY_BE_RAGGED = {"locally bounded", "bounded", "positive", "nonnegative", "adapted", "predictable"}
_STEPS = {
    (True, False): (0, 1, 2, 3),
    (False, True): (0, -1, -2, -3),
    (False, False): (-2, -1, 0, 1, 2),
    (True, True): (0,),
}
_SCALES = [fmpq(1, k) for k in (1, 2, 4, 8, 16, 64)]


def motion(name: tm.Named, draws: Draws, scope: Scope, *, is_flat: bool = False) -> Trajectory:
    """The paths of a declared process. A flat one keeps its first value."""
    plan = draws.plan
    stated = plan.stated(tm.Has, name)
    kinds = {h.property for h in stated}
    bounds: list[_Bound] = [(">", ZERO)] * ("positive" in kinds)
    bounds += [(">=", ZERO)] * ("nonnegative" in kinds)
    for _, op, bound in filter(None, map(bound_of, plan.stated(tm.ForAll, name))):
        bounds.append((op, rational(value(bound, scope))[0]))
    starts = filter(None, map(start_of, plan.stated(tm.Relation, name)))
    start = next((rational(value(x, scope)) for _, x in starts), None)
    levels = _levels(name, draws, scope, stays=bool(bounds) or "bounded" in kinds)
    if is_flat:
        levels = [levels[0]] * len(levels)
    return _through(_fitted(levels, start, bounds, draws), scope.space.dates)


def _information(name: tm.Named, draws: Draws, scope: Scope) -> Sequence[Partition]:
    """The coarsest of the filtrations to which the process is adapted."""
    stated = draws.plan.stated(tm.Has, name)
    filtrations = [h.filtration for h in stated if not tm.Property(h.property).is_pathwise]
    filtrations += [h.filtration for h in draws.plan.stated(tm.Dynamics, name)]
    everything = (draws.discrete,) * (len(scope.space.dates) + 1)
    chains = [partitions(filtration, scope) for filtration in filtrations]
    return min(chains, key=lambda chain: sum(map(len, chain)), default=everything)


def _levels(name: tm.Named, draws: Draws, scope: Scope, *, stays: bool) -> list[Vector]:
    """For each period: the value that opens it, the limit just after, and the limit at its end.

    The last period has no end: its third level is the value one unit of time into it.
    """
    rng, stated = draws.rng, draws.plan.stated(tm.Has, name)
    kinds, blocks = {h.property for h in stated}, _information(name, draws, scope)
    is_fair = bool(kinds & {"martingale", "local martingale"})
    rises = is_fair or bool(kinds & {"increasing", "submartingale"})
    falls = is_fair or bool(kinds & {"decreasing", "supermartingale"})
    steps = [fmpq(k) for k in _STEPS[rises, falls]]
    is_continuous, is_predictable = "continuous" in kinds, "predictable" in kinds
    slides = rng.random() < (0.9 if is_continuous else 0.3)
    is_ragged = kinds <= _MAY_BE_RAGGED and rng.random() < 0.6

    def moved(level: Vector, partition: Partition, moves: bool) -> Vector:
        return tuple(map(add, level, draws.values(partition, steps))) if moves else level

    levels = [draws.values(blocks[0])]
    for k, partition in enumerate(blocks):
        if k:
            levels.append(moved(levels[-1], blocks[k - is_predictable], not is_continuous))
        levels.append(moved(levels[-1], partition, is_ragged))
        levels.append(moved(levels[-1], partition, slides and (k + 1 < len(blocks) or not stays)))
    games = [h for h in stated if "martingale" in h.property and h.property != "semimartingale"]
    if games and not kinds & {"continuous", "predictable", "increasing", "decreasing"}:
        final, weights = draws.values(blocks[-1]), scope.space[games[0].measure]
        means = [conditional(final, partition, weights) for partition in blocks]
        levels = [tuple(map(add, level, means[k // 3])) for k, level in enumerate(levels)]
    return levels


def _fitted(
    levels: list[Vector], start: Vector | None, bounds: Sequence[_Bound], draws: Draws
) -> list[Vector]:
    """Shrink and shift the levels, which keeps every other property, to meet a start and bounds."""
    for scale in *_SCALES, ZERO:
        if start is not None:
            shifts = [x - first * scale for x, first in zip(start, levels[0], strict=True)]
        else:
            shift, found = ZERO, [x * scale for level in levels for x in level]
            for op, bound in bounds:
                worst, side = (min(found), 1) if ">" in op else (max(found), -1)
                if not related(worst + shift, op, bound):
                    margin = scale if "=" not in op or draws.rng.random() < 0.5 else ZERO
                    shift = bound - worst + margin * side
            shifts = [shift] * len(levels[0])
        fitted = [tuple(x * scale + s for x, s in zip(v, shifts, strict=True)) for v in levels]
        if all(related(x, op, bound) for op, bound in bounds for level in fitted for x in level):
            break
    return fitted


def _through(levels: Sequence[Vector], dates: Sequence[Scalar]) -> Trajectory:
    instants = [Instant(lower, upper) for lower, upper in pairwise([ZERO, *dates, INFINITY])]
    pieces = []
    for instant, first, last in zip(instants, levels[1::3], levels[2::3], strict=True):
        if first != last:
            width = ONE if instant.upper is INFINITY else instant.upper - instant.lower
            share = (instant.time - instant.lower) / width
            first = tuple(a + share * (b - a) for a, b in zip(first, last, strict=True))
        pieces.append(first)
    return Trajectory(instants, levels[::3], pieces)
