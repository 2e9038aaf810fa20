"""Ito's formula on explicit forms, and the integrals and brackets that follow from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sympy import Add, Expr, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.numeric import Undecided
from theorems.refutation.explicit.atoms import Source, State, is_diffuse, readings, sources
from theorems.refutation.explicit.derivatives import Slope, nudged
from theorems.refutation.explicit.expansion import exponential, vanishes
from theorems.refutation.explicit.integration import against_source, against_time
from theorems.refutation.explicit.order import Piece

if TYPE_CHECKING:
    from theorems.refutation.explicit.reader import Course, Reader


@dataclass
class Motion:
    """drift dt + the sum of loading d(source), where a Poisson source is not compensated.

    `levels` are the explicit forms that were differentiated.
    """

    drift: Expr = S.Zero
    loadings: dict[Source, Expr] = field(default_factory=dict)
    levels: tuple[Expr, ...] = ()

    def __add__(self, other: Motion) -> Motion:
        both = {s: self[s] + other[s] for s in (*self.loadings, *other.loadings)}
        return Motion(self.drift + other.drift, both, self.levels + other.levels)

    def __getitem__(self, source: Source) -> Expr:
        return self.loadings.get(source, S.Zero)

    @property
    def diffusions(self) -> dict[Source, Expr]:
        return {source: size for source, size in self.loadings.items() if not source.jumps}

    @property
    def jumps(self) -> dict[Source, Expr]:
        return {source: size for source, size in self.loadings.items() if source.jumps}

    def covariance(self, other: Motion) -> Expr:
        return Add(*(size * other[source] for source, size in self.diffusions.items()))


def motion(reader: Reader, course: Course, u: Symbol, *, local: bool = False) -> Motion:
    """How a process moves at a time `u` that is neither a Cox time nor a fixed time of jump.

    With `local` this holds off the thresholds that the process may have; else they are refused.
    """
    level = course(reader, u)
    drift = Slope(u, reader.budget, local, lambda state: of_state(reader, state).drift)(level)
    result = Motion(drift, {}, (level,))
    for source in _moving(reader, level, u):
        if source.jumps:
            size = _jump(reader, course, source, u, level)
        else:
            size, bend = response(reader, level, source, u, local=local)
            result.drift += bend / 2
        if size != 0:
            result.loadings[source] = size
    return result


def response(
    reader: Reader, level: Expr, source: Source, u: Symbol, *, local: bool = False
) -> tuple[Expr, Expr]:
    """The first two derivatives of an explicit form in a move of a Brownian source at `u`."""
    size = tm.fresh("size")
    slope = Slope(size, reader.budget, local)
    first = slope(nudged(level, source, u, size, lambda state: of_state(reader, state)[source]))
    return tm.substitute(first, {size: 0}), tm.substitute(slope(first), {size: 0})


def _moving(reader: Reader, level: Expr, u: Symbol) -> list[Source]:
    found = {s for s in sources(level) if s == reader.source(s.driver, u)}
    for state in tm.ordered(level.atoms(State)):
        found.update(of_state(reader, state).loadings if state.time == u else ())
    return tm.ordered(found)


def _jump(reader: Reader, course: Course, source: Source, u: Symbol, level: Expr) -> Expr:
    when = reader.order.beside(u, -1)
    after = reader.at(course(reader.jumping(source, when), u), when, u)
    if all(reader.order.precedes(time, u) for time in readings(level)):
        return after - level
    return after - reader.jumping(source, u).limit(course, u, -1)


def of_state(reader: Reader, state: State) -> Motion:
    """The coefficients of the equation that a state solves."""
    increment = reader.world[state.process].increment
    return of_term(reader.plain(), increment.body, increment.variable, state.time)


def of_term(reader: Reader, term: Expr, time: Symbol, u: Symbol, *, local: bool = False) -> Motion:
    """The motion of a term as `time` runs. An integral up to that time is not computed first."""
    total = Motion()
    for part in Add.make_args(term):
        if isinstance(part, tm.Integral) and part.upper == time and not _holds(part, time):
            body, integrator = (reader.course_of(p, part.variable) for p in part.args[1:3])
            total += _weighted(reader, body, motion(reader, integrator, u, local=local), u)
        else:
            total += motion(reader, reader.course_of(part, time), u, local=local)
    return total


def _holds(integral: tm.Integral, time: Symbol) -> bool:
    return any(time in tm.free(part) for part in integral.args[1:4])


def _weighted(reader: Reader, body: Course, moves: Motion, u: Symbol) -> Motion:
    weight = body(reader, u)
    loadings = {
        source: size * (body(reader.jumping(source, u), u) if source.jumps else weight)
        for source, size in moves.loadings.items()
    }
    return Motion(weight * moves.drift, loadings, (*moves.levels, weight))


def _accumulated(reader: Reader, piece: Piece, moves: Motion) -> Expr:
    where = piece.symbol, piece.low, piece.high
    parts = (
        against_source(reader, size, where[0], s, *where[1:]) for s, size in moves.loadings.items()
    )
    return Add(against_time(reader, moves.drift, *where), *parts)


def closing_jump(reader: Reader, course: Course, piece: Piece, level: Expr) -> Expr:
    """The jump at the end of a piece on which the process is `level`."""
    if not vanishes(
        reader.at(level, piece.symbol, piece.low) - course(reader, piece.low), reader.budget
    ):
        raise Undecided("a process is not shown to be right-continuous")
    if piece.high == S.Infinity:
        return S.Zero
    jump = course(reader, piece.high) - reader.at(level, piece.symbol, piece.high)
    return S.Zero if vanishes(jump, reader.budget) else jump


def _pieces(reader: Reader, low: Expr, high: Expr, build: Callable) -> list[Piece]:
    return [] if reader.order.precedes(high, low) else reader.order.pieces(low, high, build)


def stieltjes(
    reader: Reader, body: Course, integrator: Course, low: Expr, high: Expr, *, is_steady: bool
) -> Expr:
    """The integral over (low, high]: Ito's against a Brownian motion, pathwise against a jump.

    A steady integrator is known to jump at Poisson times only.
    """
    if not reader.order.precedes(low, high):
        return -stieltjes(reader, body, integrator, high, low, is_steady=is_steady)
    total = []
    for piece in _pieces(
        reader, low, high, lambda u: _weighted(reader, body, motion(reader, integrator, u), u)
    ):
        total.append(_accumulated(reader, piece, piece.built))
        if (
            not is_steady
            and (jump := closing_jump(reader, integrator, piece, piece.built.levels[0])) != 0
        ):
            total.append(jump * body(reader, piece.high))
    return Add(*total)


def covariation(
    reader: Reader, first: Course, second: Course, time: Expr, *, with_jumps: bool
) -> Expr:
    total = []
    for piece in _pieces(
        reader, S.Zero, time, lambda u: (motion(reader, first, u), motion(reader, second, u))
    ):
        one, other = piece.built
        jumps = {source: size * other[source] for source, size in one.jumps.items() if with_jumps}
        total.append(_accumulated(reader, piece, Motion(one.covariance(other), jumps)))
        if with_jumps and (jump := closing_jump(reader, first, piece, one.levels[0])) != 0:
            total.append(jump * closing_jump(reader, second, piece, other.levels[0]))
    return Add(*total)


def doleans(reader: Reader, driver: Course, time: Expr, *, is_steady: bool) -> Expr:
    """The Doleans-Dade exponential."""
    total = []
    for piece in _pieces(reader, S.Zero, time, lambda u: motion(reader, driver, u)):
        moves = piece.built
        loadings = moves.diffusions | {s: reader.log(1 + size) for s, size in moves.jumps.items()}
        logarithm = Motion(moves.drift - moves.covariance(moves) / 2, loadings)
        total.append(exponential(_accumulated(reader, piece, logarithm)))
        if not is_steady:
            total.append(1 + closing_jump(reader, driver, piece, moves.levels[0]))
    return Mul(*total)


def over_jumps(reader: Reader, term: tm.JumpSum | tm.JumpProduct) -> Expr:
    """A sum or a product over the times of jump."""
    body, is_sum = reader.course_of(term.body, term.variable), isinstance(term, tm.JumpSum)
    counters = reader.world.counters(reader.world.reach(term))
    low, high = map(reader.value, term.outside)
    if not reader.order.precedes(low, high):
        raise Undecided("the limits of a sum are reversed")

    def build(u: Symbol) -> Motion:
        between = body(reader, u)
        if is_diffuse(between) or not vanishes(between - int(not is_sum), reader.budget):
            raise Undecided("the terms of a sum over jumps are not shown to vanish between them")
        moving = (reader.source(counter, u) for counter in counters)
        sizes = {source: body(reader.jumping(source, u), u) for source in moving}
        return Motion(
            S.Zero, {s: size if is_sum else reader.log(size) for s, size in sizes.items()}
        )

    pieces = _pieces(reader, low, high, build)
    inside = Add(*(_accumulated(reader, piece, piece.built) for piece in pieces))
    ends = [body(reader, piece.high) for piece in pieces]
    return Add(inside, *ends) if is_sum else Mul(exponential(inside), *ends)
