"""A limit on work that is counted and not timed, so that giving up is reproducible."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from symcalc.errors import SymcalcError

_LEFT: ContextVar[list[float]] = ContextVar("effort")


class GaveUp(SymcalcError):
    """The work allowed for an attempt has been used up."""


def spend() -> None:
    """Count one question that is answered for the first time."""
    if (left := _LEFT.get(None)) is not None:
        left[0] -= 1
        if left[0] < 0:
            raise GaveUp("the search gave up")


@contextmanager
def at_most(questions: int) -> Iterator[None]:
    """Allow so many questions, out of those that an enclosing limit has left."""
    outer = _LEFT.get([math.inf])
    allowed = min(questions, outer[0])
    token = _LEFT.set(left := [allowed])
    try:
        yield
    finally:
        _LEFT.reset(token)
        outer[0] -= allowed - left[0]
