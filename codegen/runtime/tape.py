"""Run a fast form over long arrays, tile by tile, in a few buffers that stay in the cache.

The form is called once on stand-ins, which record its operations. These are replayed in three
stages: those on single numbers once, those on arrays for each tile, and those of the error bound
once, on the extremes of all the tiles.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from codegen.runtime.fast import BUDGET, LEVELS, LONG, POOL, namespace, screened

STRETCHES = (2**20, 2**17, 2**17)  # the points for one call, by the level of the bound
SCRATCH = 2**19  # the doubles in all the buffers of a call
ONCE = 0
EACH_TILE = 1
AFTERWARDS = 2


class Recorded(np.lib.mixins.NDArrayOperatorsMixin):
    """A stand-in for the result of an operation, or else for an input or a constant."""

    def __init__(self, tape: list[Recorded], stage: int, operation: Any, *operands: Any) -> None:
        self.tape, self.stage, self.operation = tape, stage, operation
        self.operands = [stand_in(tape, x) for x in operands]
        self.size = LONG if stage == EACH_TILE else 1
        self.constant: Any = None
        self.index = self.place = len(tape)
        tape.append(self)

    def __array_ufunc__(self, ufunc: Any, method: Any, *operands: Any, **_: Any) -> Recorded:
        stage = max(x.stage for x in operands if isinstance(x, Recorded))
        return Recorded(self.tape, stage, ufunc, *operands)


def stand_in(tape: list[Recorded], x: Any) -> Recorded:
    if isinstance(x, Recorded):
        return x
    made = Recorded(tape, ONCE, None)
    made.constant = np.array(x, dtype=float)
    return made


def recording(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """The same function of stand-ins. What it reads from each tile is gathered for afterwards."""

    def gather(x: Any, out: list[Any]) -> None:
        out.append(read(x))

    def record(x: Any) -> Any:
        if not isinstance(x, Recorded):
            return read(x)
        if x.stage != EACH_TILE:
            return Recorded(x.tape, x.stage, read, x)
        return Recorded(x.tape, AFTERWARDS, np.array, Recorded(x.tape, EACH_TILE, gather, x))

    return record


class Tape(NamedTuple):
    """Steps on a list of values that starts with the inputs. The integers are places in it."""

    values: Sequence[Any]
    stages: Sequence[Sequence[tuple[Any, int, Any, int]]]  # function, operands (or None), result
    buffers: Sequence[int]
    gathered: Sequence[int]
    result: int
    error: int


@cache
def tape_of(fast: Callable[..., Any], level: int, varying: tuple[bool, ...]) -> Tape:
    """The steps of a fast form, where the inputs that are `varying` are arrays."""
    tape: list[Recorded] = []
    functions = {name: x for name, x in vars(LEVELS[level]).items() if callable(x)}
    if level < 2:
        reads = ("most", "least", "top", "bottom", "below")
        functions |= {name: recording(functions[name]) for name in reads}
    inputs = [Recorded(tape, EACH_TILE if x else ONCE, None) for x in varying]
    result, error = (stand_in(tape, x) for x in fast(namespace(np, **functions), *inputs))
    if result.stage != EACH_TILE or not result.operands:
        result = Recorded(tape, EACH_TILE, np.positive, result)
    if error.stage == EACH_TILE:
        error = recording(np.copy)(error)
    steps = sorted((x for x in tape if x.operands), key=lambda x: x.stage)
    gathered = [x.operands[0].index for x in steps if x.operation is np.array]
    share_places(steps, {result.index, error.index, *gathered})
    stages: list[list[Any]] = [[], [], []]
    for x in steps:
        first, second = (*(y.place for y in x.operands), None)[:2]
        stages[x.stage].append((x.operation, first, second, x.place))
    buffers = sorted({step[-1] for step in stages[EACH_TILE]} - {result.place, *gathered})
    return Tape([x.constant for x in tape], stages, buffers, gathered, result.place, error.place)


def share_places(steps: Sequence[Recorded], kept: set[int]) -> None:
    """Put each result in the place of the value of its stage that died last."""
    last = {x.index: step for step in steps for x in step.operands}
    free: list[list[int]] = [[], [], []]
    for step in steps:
        for x in {x.index: x for x in reversed(step.operands)}.values():
            if last[x.index] is step and x.operands and x.index not in kept:
                free[x.stage].append(x.place)
        if free[step.stage] and step.index not in kept:
            step.place = free[step.stage].pop()


def aligned_rows(count: int, length: int) -> Any:
    """Buffers that start on cache lines, where vector stores are up to twice as fast."""
    memory = np.empty(count * length + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + count * length].reshape(count, length)


def replay(steps: Sequence[tuple[Any, int, Any, int]], values: list[Any]) -> None:
    for function, first, second, result in steps:
        others = () if second is None else (values[second],)
        values[result] = function(values[first], *others)


def tiled(fast: Callable[..., Any], arguments: Sequence[Any], out: Any, level: int) -> Any:
    """What `screened` does, with each tile as a block."""
    varying = tuple(np.ndim(x) > 0 for x in arguments)
    if len(out) < LONG or not any(varying):
        return screened(fast, arguments, out, level)
    tape = tape_of(fast, level, varying)
    values = [*arguments, *tape.values[len(arguments) :]]
    replay(tape.stages[ONCE], values)
    # The tiles are of one length, in whole pools, so the last may overlap the one before it.
    count = max(-(-len(out) * (len(tape.buffers) + 1) // SCRATCH), 2 if len(out) % POOL else 1)
    length = -(-len(out) // (count * POOL)) * POOL
    starts = [min(k * length, len(out) - length) for k in range(count)]
    for place, row in zip(tape.buffers, aligned_rows(len(tape.buffers), length), strict=True):
        values[place] = row
    for place in tape.gathered:
        values[place] = []
    arrays = [(tape.result, out), *((k, x) for k, x in enumerate(arguments) if varying[k])]
    for start in starts:
        for place, x in arrays:
            values[place] = x[start : start + length]
        for function, first, second, result in tape.stages[EACH_TILE]:
            if second is None:
                function(values[first], out=values[result])
            else:
                function(values[first], values[second], out=values[result])
    replay(tape.stages[AFTERWARDS], values)
    vouched = values[tape.error] <= BUDGET
    if vouched.all():
        return None
    doubtful = np.zeros(len(out), dtype=bool)
    for start, pools in zip(starts, vouched if vouched.ndim else [vouched] * count, strict=True):
        tile = doubtful[start : start + length].reshape(-1, pools.size)
        tile[:] = ~pools
    return doubtful
