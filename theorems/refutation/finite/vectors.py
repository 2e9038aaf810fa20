"""Random variables as one scalar per outcome, partitions, and conditioning."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from theorems.refutation.finite.forms import UNKNOWN, ZERO, Scalar, Undecided, is_zero
from theorems.refutation.finite.order import compare, same

Vector: TypeAlias = tuple[Scalar, ...]
Partition: TypeAlias = tuple[tuple[int, ...], ...]


def each(function: Callable[..., Scalar], *vectors: Vector) -> Vector:
    """Apply a function outcome by outcome. Where it is undecided, the result is unknown."""
    result: list[Scalar] = []
    previous: tuple[Scalar, ...] = ()
    for arguments in zip(*vectors, strict=True):
        try:
            result.append(result[-1] if arguments == previous else function(*arguments))
        except Undecided:
            result.append(UNKNOWN)
        previous = arguments
    return tuple(result)


def diagonal(function: Callable[..., Vector], *vectors: Vector) -> Vector:
    """Compute a variable for each value of some random arguments, and read it at that value."""
    seen: list[tuple[Scalar, ...]] = []
    found: list[Vector] = []
    result = []
    for outcome, arguments in enumerate(zip(*vectors, strict=True)):
        if arguments not in seen:
            seen.append(arguments)
            try:
                found.append(function(*arguments))
            except Undecided:
                found.append((UNKNOWN,) * len(vectors[0]))
        result.append(found[seen.index(arguments)][outcome])
    return tuple(result)


def weighted(x: Scalar, mass: Scalar) -> Scalar:
    """A product in which a mass of zero absorbs even an undefined factor."""
    return ZERO if is_zero(mass) else x * mass


def sure(vector: Vector) -> Scalar:
    """The value of a variable that is not random."""
    if not all(same(x, vector[0]) for x in vector):
        raise Undecided
    return vector[0]


def grouped(labels: Iterable[Any]) -> Partition:
    """The outcomes, grouped by equal labels."""
    blocks: dict[Any, list[int]] = {}
    for outcome, label in enumerate(labels):
        blocks.setdefault(label, []).append(outcome)
    return tuple(map(tuple, blocks.values()))


def generated(vector: Vector) -> Partition:
    """The partition that a random variable generates."""
    return grouped(next(k for k, y in enumerate(vector) if compare(x, y) == 0) for x in vector)


def spread(partition: Partition, values: Iterable[Any]) -> Vector:
    """The variable that has one of the values on each block."""
    result = [UNKNOWN] * sum(map(len, partition))
    for block, value in zip(partition, values, strict=False):
        for outcome in block:
            result[outcome] = value
    return tuple(result)


def join(partitions: Sequence[Partition]) -> Partition:
    """The coarsest partition that refines them all."""
    return grouped(zip(*(spread(p, range(len(p))) for p in partitions), strict=True))


def mass(weights: Vector, block: Iterable[int]) -> Scalar:
    return sum((weights[outcome] for outcome in block), ZERO)


def conditional(vector: Vector, partition: Partition, weights: Vector) -> Vector:
    """The conditional expectation given a partition."""

    def mean(block: tuple[int, ...]) -> Scalar:
        first = vector[block[0]]
        if all(vector[outcome] is first for outcome in block):
            return first
        total = sum((vector[outcome] * weights[outcome] for outcome in block), ZERO)
        return total / mass(weights, block)

    return spread(partition, map(mean, partition))
