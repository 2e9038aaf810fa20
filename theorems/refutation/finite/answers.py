"""Three-valued answers: true, a failure that can be shown, or unknown (None)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from flint import fmpq

from symcalc.terms import Statement
from theorems.refutation.finite.forms import INFINITY, Scalar, Undecided, instants
from theorems.refutation.finite.operations import related
from theorems.refutation.finite.order import cells, same
from theorems.refutation.finite.vectors import Vector


@dataclass(frozen=True)
class Failure:
    """`left op right` is false at `outcome`. `times` are the values of the bound times.

    The `names` of the sides are format strings over the fields of the statement, or of its `part`,
    and over `X`, which stands for its process.
    """

    names: tuple[str, str]
    left: Vector
    op: str
    right: Vector
    outcome: int
    times: tuple[Scalar, ...] = ()
    part: Statement | None = None


Answer: TypeAlias = Literal[True] | Failure | None


def relate(left: Vector, op: str, right: Vector, names: tuple[str, str]) -> Answer:
    """Whether a relation holds at every outcome."""
    answer: Answer = True
    for outcome, (a, b) in enumerate(zip(left, right, strict=True)):
        try:
            if op == "=" and same(a, b):
                continue
            if op == "=" and (instants(a) or instants(b)):
                answer = None
            elif not related(a, op, b):
                return Failure(names, left, op, right, outcome)
        except Undecided:
            answer = None
    return answer


def every(answers: Iterable[Answer]) -> Answer:
    """The first failure, if there is one. Otherwise true only if all are."""
    result: Answer = True
    try:
        for answer in answers:
            if isinstance(answer, Failure):
                return answer
            result = result and answer
    except Undecided:
        return None
    return result


def survey(
    lower: Scalar, upper: Scalar, cuts: Iterable[Scalar], check: Callable[[Scalar], Answer]
) -> Iterator[Answer]:
    """The answers over [lower, upper), in order of time. A failure is always at one time."""
    for instant, answer in cells(lower, upper, cuts, lambda instant: check(instant.time)):
        yield at_time(check, instant.lower)
        if answer is not True:
            width = fmpq(4) if instant.upper is INFINITY else instant.upper - instant.lower
            for share in fmpq(1, 2), fmpq(1, 8), fmpq(7, 8):
                yield at_time(check, instant.lower + width * share)
            yield None


def at_time(check: Callable[[Scalar], Answer], time: Scalar) -> Answer:
    answer = check(time)
    return replace(answer, times=(time, *answer.times)) if isinstance(answer, Failure) else answer
