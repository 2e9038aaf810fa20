"""The paths of a process: its values at finitely many cuts, and a formula on each cell between."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from operator import sub

from theorems.refutation.finite.elementary import derivative, substitute
from theorems.refutation.finite.forms import (
    INFINITY,
    UNKNOWN,
    ZERO,
    Extreme,
    Form,
    Instant,
    Scalar,
    Undecided,
)
from theorems.refutation.finite.order import cells, compare, limit, same
from theorems.refutation.finite.vectors import Vector, each


class Trajectory:
    """`points[k]` holds at the lower end of `instants[k]`, and `pieces[k]` within its range.

    The ranges follow one another from 0 to infinity.
    """

    def __init__(
        self, instants: Sequence[Instant], points: Sequence[Vector], pieces: Sequence[Vector]
    ) -> None:
        self.instants, self.points, self.pieces = instants, points, pieces
        self.cuts = [instant.lower for instant in instants]
        self._ends: dict[tuple[int, bool], Vector] = {}

    @classmethod
    def of(
        cls,
        cuts: Iterable[Scalar],
        point: Callable[[Scalar], Vector],
        piece: Callable[[Instant], Vector] | None = None,
    ) -> Trajectory:
        """Tabulate a function of time. `piece`, if given, takes its place between the cuts."""
        found = list(cells(ZERO, INFINITY, cuts, piece or (lambda instant: point(instant.time))))
        instants = [instant for instant, _ in found]
        return cls(instants, [point(i.lower) for i in instants], [each for _, each in found])

    def _locate(self, time: Scalar) -> tuple[int, bool]:
        """The last cut that is not after a finite time, and whether the time is that cut."""
        if not isinstance(time, Extreme):
            for k in reversed(range(len(self.cuts))):
                if (side := compare(time, self.cuts[k])) >= 0:
                    return k, side == 0
        raise Undecided

    def _mapped(self, k: int, function: Callable[[Scalar, Instant], Scalar]) -> Vector:
        piece, instant = self.pieces[k], self.instants[k]
        if not any(isinstance(x, Form) for x in piece):
            return piece
        return each(lambda x: function(x, instant), piece)

    def _within(self, k: int, time: Scalar) -> Vector:
        return self._mapped(k, lambda x, instant: substitute(x, instant, time))

    def _end(self, k: int, upper: bool) -> Vector:
        if (k, upper) not in self._ends:
            end = self.instants[k].upper if upper else self.instants[k].lower
            self._ends[k, upper] = self._mapped(k, lambda x, instant: limit(x, instant, end))
        return self._ends[k, upper]

    def value(self, time: Scalar) -> Vector:
        k, is_cut = self._locate(time)
        return self.points[k] if is_cut else self._within(k, time)

    def left(self, time: Scalar) -> Vector:
        """The limit from the left, also at infinity. At 0 it is the value."""
        if time is INFINITY:
            return self._end(len(self.cuts) - 1, True)
        k, is_cut = self._locate(time)
        if not is_cut:
            return self._within(k, time)
        return self._end(k - 1, True) if k else self.points[0]

    def right(self, time: Scalar) -> Vector:
        k, is_cut = self._locate(time)
        return self._end(k, False) if is_cut else self._within(k, time)

    def jump(self, time: Scalar) -> Vector:
        """The mass that the paths put at a time, unknown for those that leave it by a jump."""
        return self._if_right_continuous(each(sub, self.value(time), self.left(time)), time)

    def slope(self, time: Scalar) -> Vector:
        """The derivative between the cuts, and 0 at them."""
        k, is_cut = self._locate(time)
        if is_cut:
            return (ZERO,) * len(self.points[0])
        instant = self.instants[k]
        return each(lambda x: substitute(derivative(x, instant), instant, time), self.pieces[k])

    def as_integrator(self, instant: Instant) -> Vector:
        """The paths on a cell, unknown for those that enter it by a jump from the right."""
        return self._if_right_continuous(self.value(instant.time), instant.lower)

    def _if_right_continuous(self, vector: Vector, time: Scalar) -> Vector:
        sides = self.value(time), self.right(time)
        return each(lambda x, at, after: x if same(at, after) else UNKNOWN, vector, *sides)

    def steps(self, lower: Scalar, upper: Scalar) -> tuple[list[Vector], list[Vector]]:
        """Over (lower, upper]: the change of the formula along each cell, and the points."""
        if compare(lower, upper) == 0:
            return [], []
        first, _ = self._locate(lower)
        last, is_cut = (len(self.cuts) - 1, False) if upper is INFINITY else self._locate(upper)
        final = last - is_cut
        flows = [
            each(
                sub,
                self.left(upper) if k == final else self._end(k, True),
                self.right(lower) if k == first else self._end(k, False),
            )
            for k in range(first, final + 1)
        ]
        return flows, list(self.points[first + 1 : last + 1])

    def total(self, lower: Scalar, upper: Scalar) -> Vector:
        """The mass of (lower, upper], for points that are atoms and pieces that are primitives."""
        if compare(lower, upper) > 0:
            return tuple(-x for x in self.total(upper, lower))
        flows, atoms = self.steps(lower, upper)
        return tuple(
            sum((step[outcome] for step in flows + atoms), ZERO)
            for outcome in range(len(self.points[0]))
        )
