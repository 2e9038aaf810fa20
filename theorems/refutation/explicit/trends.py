"""The drift of a process in a filtration and under a measure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import Add, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.numeric import Undecided
from theorems.refutation.explicit import conditioning, ito
from theorems.refutation.explicit.atoms import Noise, Source, State, is_noisy, sources
from theorems.refutation.explicit.expansion import vanishes
from theorems.refutation.explicit.integration import against_time
from theorems.refutation.explicit.means import covariance, linear_atoms

if TYPE_CHECKING:
    from theorems.refutation.explicit.reader import Course, Reader


def trend(
    reader: Reader,
    process: tm.Process,
    filtration: tm.Filtration,
    measure: tm.Measure,
    u: Symbol,
    *,
    local: bool = False,
) -> Expr:
    """The drift with every jump compensated, for a process that the filtration would show.

    It is found where all Cox times are observed, and then projected.
    """
    world = reader.world
    observed, variables = world.information(filtration)
    density = world.density(measure)
    names = world.reach(process, density)
    times = world.cox_times(names)
    if world.foreseeing(names):
        raise Undecided("a process depends on a time that tells of the future")
    if variables and measure != tm.P:
        last = reader.order.latest(u, *conditioning.readings_of(reader, variables))
        density = tm.Path(v := tm.fresh(), tm.E(density(last), filtration(v)))
    course, weight = reader.course(process), reader.course(density)

    def weighted(inner: Reader, time: Expr) -> Expr:
        return course(inner, time) * weight(inner, time)

    def full(inner: Reader) -> Expr:
        return _drift(inner, weighted, times, variables, u, local) / weight(inner, u)

    if set(times) <= set(observed):
        return full(reader)
    return conditioning.conditional(reader, full, names, filtration, u, measure)


def _drift(
    reader: Reader,
    course: Course,
    times: list[tm.RandomTime],
    variables: list[Expr],
    u: Symbol,
    local: bool,
) -> Expr:
    moves = ito.motion(reader, course, u, local=local)
    if len(variables) > 1:
        raise Undecided("the drift is known for one initial variable only")
    known = conditioning.initial(reader, variables[0]) if variables else S.Zero
    if conditioning.depends_on_draws(reader.world, variables):
        raise Undecided("an initial variable depends on more than the drivers")
    total = [moves.drift]
    for source, size in moves.loadings.items():
        if source.jumps:
            total.append(_compensated(reader, source, size, known, u))
        elif known != 0:
            total.append(size * _pull(reader, source, known, u))
    for time in times:
        if not reader.order.precedes(reader.drawn(time), u):
            when = reader.order.beside(u, -1)
            jump = reader.at(course(reader.given(time, when), u), when, u) - moves.levels[0]
            total.append(jump * conditioning.intensity(reader, time, u) if jump != 0 else jump)
    return Add(*total)


def _compensated(reader: Reader, source: Source, size: Expr, known: Expr, u: Symbol) -> Expr:
    """The size of a jump times its rate. Knowing a later count makes the process a bridge."""
    rate = reader.plain().course(source.driver.rate)
    if source.driver not in {each.driver for each in sources(known)} and not known.atoms(State):
        return size * rate(reader, u)
    if not (isinstance(known, Noise) and known.body == 1 and known.source == source):
        raise Undecided("the only initial variable of a Poisson process may be its value")
    if reader.order.precedes(known.upper, u):
        return size * rate(reader, u)
    remaining = known - reader.plain().course(source.driver)(reader, u)
    mass = reader.lebesgue(u, known.upper, lambda v: rate(reader, v))
    return (
        tm.substitute(size, {known: known - 1})
        * remaining
        * rate(reader, u)
        * reader.power(mass, S.NegativeOne)
    )


def _pull(reader: Reader, source: Source, known: Expr, u: Symbol) -> Expr:
    """The drift that a Brownian source gains from knowing a Gaussian variable."""
    if source.driver not in {each.driver for each in sources(known)} and not known.atoms(State):
        return S.Zero
    kernel, remaining, variance = S.Zero, S.Zero, S.Zero
    atoms = linear_atoms(known, reader.budget)
    if any(
        atom.source.jumps or atom.source.level or is_noisy(scale) for atom, scale in atoms.items()
    ):
        raise Undecided("an initial variable is not Gaussian")
    ahead = {
        Noise(*atom.args[:3], reader.order.latest(atom.lower, u), atom.upper): scale
        for atom, scale in atoms.items()
        if not reader.order.precedes(atom.upper, u)
    }
    for atom, scale in ahead.items():
        remaining += scale * atom
        if atom.source == source and atom.lower == u:
            kernel += scale * atom.open(u)[1]
        variance += Add(*(scale * c * covariance(reader, atom, b) for b, c in ahead.items()))
    return kernel * remaining * reader.power(variance, S.NegativeOne) if kernel != 0 else S.Zero


def compensator(
    reader: Reader, process: tm.Process, filtration: tm.Filtration, measure: tm.Measure, time: Expr
) -> Expr:
    """The dual predictable projection of a process that neither looks ahead nor has set jumps."""
    world, course = reader.world, reader.course(process)
    names = world.reach(process, world.density(measure))
    everything = tm.Enlarged("", filtration, world.cox_times(names))

    def refuse_unless_zero(gap: Expr) -> Expr:
        if not vanishes(gap, reader.budget):
            raise Undecided("the compensator may not be absolutely continuous")
        return S.Zero

    def check(when: Expr, gap: Course) -> None:
        conditioning.conditional(
            reader, lambda r: refuse_unless_zero(gap(r, when)), names, filtration, when
        )

    def foresight(inner: Reader, u: Expr) -> Expr:
        return course(inner, u) - conditioning.conditional(
            inner, lambda r: course(r, u), names, everything, u
        )

    def build(u: Symbol) -> Expr:
        check(u, foresight)
        return trend(reader, process, filtration, measure, u)

    if reader.order.sign(time) == 0:
        return S.Zero
    pieces = reader.order.pieces(S.Zero, time, build)
    for piece in pieces:
        if piece.high not in (reader.outcome.get(each) for each in world.times):
            check(piece.high, lambda r, end: course(r, end) - r.limit(course, end, -1))
    return Add(*(against_time(reader, p.built, p.symbol, p.low, p.high) for p in pieces))
