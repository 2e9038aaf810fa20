"""Whether a process has a property. Each property is a set of conditions at every single time."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from symcalc import terms as tm
from symcalc.terms import Property
from theorems.refutation.finite.answers import Answer, at_time, every, relate, survey
from theorems.refutation.finite.evaluation import conditioning, cost, paths, value
from theorems.refutation.finite.forms import INFINITY, ZERO, Extreme, Scalar
from theorems.refutation.finite.order import compare
from theorems.refutation.finite.space import Scope
from theorems.refutation.finite.trajectory import Trajectory
from theorems.refutation.finite.vectors import Vector, each, sure

_Conditions = Callable[["_Process", Scalar], Iterator[Answer]]


class _Process:
    """The conditions that properties are made of."""

    def __init__(self, statement: tm.Has, scope: Scope) -> None:
        self.statement, self.scope = statement, scope
        self.paths = paths(statement.process, scope)
        self.zero = scope.space.constant(ZERO)

    def given(self, kind: str, vector: Vector, time: Scalar) -> Vector:
        return conditioning(self.statement, kind, self.scope)(vector, time)

    def known(self, kind: str, time: Scalar) -> Iterator[Answer]:
        now = self.paths.value(time)
        name = "E[{X}(t) | {filtration}(t" + ("-)]" if kind == "predictable" else ")]")
        yield relate(now, "=", self.given(kind, now, time), ("{X}(t)", name))

    def signed(self, op: str, time: Scalar) -> Iterator[Answer]:
        yield relate(self.paths.value(time), op, self.zero, ("{X}(t)", "0"))

    def limited(self, time: Scalar) -> Iterator[Answer]:
        limits = (*self.paths.left(time), *self.paths.right(time))
        yield None if any(isinstance(x, Extreme) for x in limits) else True

    def leaving(self, op: str, time: Scalar) -> Iterator[Answer]:
        yield relate(self.paths.right(time), op, self.paths.value(time), ("{X}(t+)", "{X}(t)"))

    def arriving(self, op: str, time: Scalar) -> Iterator[Answer]:
        yield relate(self.paths.value(time), op, self.paths.left(time), ("{X}(t)", "{X}(t-)"))

    def flowing(self, op: str, time: Scalar) -> Iterator[Answer]:
        yield from self.leaving(op, time)
        yield relate(self.paths.slope(time), op, self.zero, ("d{X}/dt", "0"))

    def cadlag(self, time: Scalar) -> Iterator[Answer]:
        yield from self.limited(time)
        yield from self.leaving("=", time)

    def continuous(self, time: Scalar) -> Iterator[Answer]:
        yield from self.cadlag(time)
        yield from self.arriving("=", time)

    def finite_variation(self, time: Scalar) -> Iterator[Answer]:
        """Authors differ on whether it asks for right-continuity, so without that it is unknown."""
        yield True if every(self.cadlag(time)) is True else None

    def monotone(self, op: str, time: Scalar) -> Iterator[Answer]:
        yield from self.arriving(op, time)
        yield from self.flowing(op, time)

    def semimartingale(self, time: Scalar) -> Iterator[Answer]:
        yield from self.known("optional", time)
        yield from self.cadlag(time)

    def drift(self, op: str, time: Scalar) -> Iterator[Answer]:
        """Nothing is learnt between two dates, so there the path itself is its drift."""
        yield from self.known("optional", time)
        if compare(time, ZERO) > 0:
            expected = self.given("predictable", self.paths.value(time), time)
            names = "E_{measure}[{X}(t) | {filtration}(t-)]", "{X}(t-)"
            yield relate(expected, op, self.paths.left(time), names)
        yield from self.flowing(op, time)

    def brownian(self, time: Scalar) -> Iterator[Answer]:
        """A continuous martingale is constant here, so its square has no drift."""
        yield from self.continuous(time)
        yield from self.drift("=", time)
        start, now = self.paths.value(ZERO), self.paths.value(time)
        square = each(lambda a, b: (a - b) * (a - b), now, start)
        mean = self.given("optional", square, ZERO)
        names = "E_{measure}[({X}(t) - {X}(0))^2 | {filtration}(0)]", "t"
        yield relate(mean, "=", self.scope.space.constant(time), names)


_CONDITIONS: dict[str, _Conditions] = {
    Property.CADLAG: _Process.cadlag,
    Property.CONTINUOUS: _Process.continuous,
    Property.LOCALLY_BOUNDED: _Process.limited,
    Property.BOUNDED: _Process.limited,
    Property.POSITIVE: lambda x, time: x.signed(">", time),
    Property.NONNEGATIVE: lambda x, time: x.signed(">=", time),
    Property.INCREASING: lambda x, time: x.monotone(">=", time),
    Property.DECREASING: lambda x, time: x.monotone("<=", time),
    Property.FINITE_VARIATION: _Process.finite_variation,
    Property.ADAPTED: lambda x, time: x.known("optional", time),
    Property.PREDICTABLE: lambda x, time: x.known("predictable", time),
    Property.SEMIMARTINGALE: _Process.semimartingale,
    Property.LOCAL_MARTINGALE: lambda x, time: x.drift("=", time),
    Property.MARTINGALE: lambda x, time: x.drift("=", time),
    Property.SUPERMARTINGALE: lambda x, time: x.drift("<=", time),
    Property.SUBMARTINGALE: lambda x, time: x.drift(">=", time),
    Property.BROWNIAN: _Process.brownian,
}


def has(statement: tm.Has, scope: Scope) -> Answer:
    """A failure counts only if the process has a finite value at all times up to it."""
    if statement.property not in _CONDITIONS:
        return None
    process, conditions = _Process(statement, scope), _CONDITIONS[statement.property]
    until = sure(value(statement.until, scope))

    def check(time: Scalar) -> Answer:
        now = process.paths.value(time)
        scope.meter.spend(3 * cost(now))
        return None if _is_undefined(now) else every(conditions(process, time))

    end = _first_gap(process.paths, until)
    answer = every(survey(ZERO, end, process.paths.cuts, check))
    if end is not until:
        return every([answer, at_time(check, end), None])
    if answer is True and statement.property == Property.BOUNDED:
        size = each(lambda x: x * x, process.paths.left(until))
        return relate(size, "<", scope.space.constant(INFINITY), ("the limit of {X}(t)^2", "oo"))
    return answer


def _first_gap(paths: Trajectory, until: Scalar) -> Scalar:
    """The first cut at or just after which a value is missing, or else `until`."""
    for cut, point, piece in zip(paths.cuts, paths.points, paths.pieces, strict=True):
        if compare(cut, until) < 0 and _is_undefined(point + piece):
            return cut
    return until


def _is_undefined(vector: Vector) -> bool:
    return any(isinstance(x, Extreme) for x in vector)
