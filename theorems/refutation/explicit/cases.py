"""Checking something on every outcome and at every time."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from sympy import S, Symbol

from theorems.refutation.explicit.atoms import COIN

if TYPE_CHECKING:
    from theorems.refutation.explicit.reader import Reader


def surely(reader: Reader, names: frozenset[Any], check: Callable[[Reader], bool]) -> bool:
    """Whether a check passes for each side of the coin and each place of the Cox times."""
    from theorems.refutation.explicit.conditioning import is_finite

    world = reader.world
    if COIN in names and COIN not in reader.outcome:
        return all(surely(reader.given(COIN, side), names, check) for side in (S.Zero, S.One))
    time = next((each for each in world.cox_times(names) if each not in reader.outcome), None)
    if time is None:
        return check(reader)
    pieces = reader.order.pieces(
        S.Zero,
        S.Infinity,
        lambda u: surely(reader.given(time, u), names, check),
        endless=not is_finite(world, time, reader.budget),
    )
    return all(piece.built for piece in pieces)


def everywhere(
    reader: Reader, names: frozenset[Any], check: Callable[[Reader, Symbol], bool]
) -> bool:
    """Whether a check surely passes at all but finitely many times."""

    def throughout(inner: Reader) -> bool:
        pieces = inner.order.pieces(S.Zero, S.Infinity, lambda u: check(inner, u))
        return all(piece.built for piece in pieces)

    return surely(reader, names, throughout)
