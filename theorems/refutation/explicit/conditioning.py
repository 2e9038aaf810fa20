"""Conditional expectations, by averaging over the coin, the Cox times and the future noise."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.numeric import Budget, Undecided
from theorems.refutation.explicit import ito
from theorems.refutation.explicit.atoms import COIN, REVEAL, is_noisy, readings
from theorems.refutation.explicit.cases import everywhere
from theorems.refutation.explicit.expansion import exponential, monomials
from theorems.refutation.explicit.integration import against_time
from theorems.refutation.explicit.means import Mean
from theorems.refutation.explicit.order import Order, Piece
from theorems.refutation.explicit.world import World

if TYPE_CHECKING:
    from theorems.refutation.explicit.reader import Reader

Body = Callable[["Reader"], Expr]


class _Beyond(Undecided):
    """The density was taken at too early a time."""


def expectation(reader: Reader, term: tm.Expectation) -> Expr:
    filtration, time = term.field.filtration, reader.extended(term.field.time)
    if filtration == tm.TRIVIAL:
        filtration, time = tm.F, S.Zero
    if not reader.order.precedes(S.Zero, time):
        raise Undecided("a sigma-field is taken at a negative time")
    names = reader.world.reach(term.body)
    return conditional(
        reader, lambda inner: inner.value(term.body), names, filtration, time, term.measure
    )


def conditional(
    reader: Reader,
    body: Body,
    names: frozenset[Any],
    filtration: tm.Filtration,
    time: Expr,
    measure: tm.Measure = tm.P,
) -> Expr:
    """The expectation of a body that depends on `names` only."""
    if measure == tm.P:
        return _Average(reader, names, filtration, time).ratio(body)
    world = reader.world
    density = world.density(measure)
    weight, names = reader.plain().course(density), names | world.reach(density)
    variables = world.information(filtration)[1]
    end = reader.order.latest(time, world.horizon, *readings_of(reader, variables))
    if end == S.Infinity:
        raise Undecided("a density says nothing at infinity")

    def until(end: Expr) -> Expr:
        average = _Average(
            reader, names, filtration, time, end, world.cox_times(world.reach(density))
        )
        return average.ratio(body, lambda inner: weight(inner, end))

    try:
        return until(end)
    except _Beyond:
        return until(4 * end + 10)


class _Average:
    """One conditional expectation under P. With `end`, all must be settled by that time."""

    def __init__(
        self,
        reader: Reader,
        names: frozenset[Any],
        filtration: tm.Filtration,
        time: Expr,
        end: Expr | None = None,
        reweighted: Iterable[tm.RandomTime] = (),
    ) -> None:
        self.reader, self.time, self.end = reader, time, end
        self.is_reweighted = bool(list(reweighted))
        world = reader.world
        self.observed, self.variables = world.shown(filtration)
        if depends_on_draws(world, self.variables):
            raise Undecided("an initial variable depends on more than the drivers")
        # An observed time tells of the hidden times, and the future, that its hazard depends on.
        self.telling = [
            each
            for each in self.observed
            if not set(world.cox_times(world.reach(each))) <= set(self.observed)
            or world.foreseeing([each])
        ]
        self.names = names | world.reach(*self.telling)
        if self.variables and self.telling:
            raise Undecided("a filtration hides a time and shows a variable")

    def ratio(self, body: Body, density: Body | None = None) -> Expr:
        """Bayes' formula, with the density and the likelihood of the telling times as weight."""
        if density is None and not self.telling:
            return self._mean(body)

        def weight(inner: Reader) -> Expr:
            return Mul(
                *(self._likelihood(inner, t) for t in self.telling),
                density(inner) if density else 1,
            )

        total = self._mean(
            lambda inner: value * weight(inner) if (value := body(inner)) != 0 else value
        )
        return total * self.reader.power(self._mean(weight), S.NegativeOne) if total != 0 else total

    def _likelihood(self, inner: Reader, time: tm.RandomTime) -> Expr:
        when = self.reader.drawn(time)
        if inner.order.precedes(when, self.time):
            return intensity(inner, time, when) * exponential(-hazard(inner, time, when))
        return exponential(-hazard(inner, time, self.time))

    def _mean(self, body: Body) -> Expr:
        reader, world = self.reader, self.reader.world
        is_final = self.time == S.Infinity
        inner = reader if is_final else reader.changed(horizons=(*reader.horizons, self.time))
        hidden = {
            time: self.time if time in self.observed else S.Zero
            for time in world.cox_times(self.names)
            if time not in self.observed or not reader.order.precedes(reader.drawn(time), self.time)
        }
        tosses = [inner]
        if COIN in self.names and not reader.order.precedes(world[REVEAL], self.time):
            tosses = [inner.given(COIN, side) for side in (S.Zero, S.One)]
        value = Add(*(self._over(toss, list(hidden.items()), body) for toss in tosses)) / len(
            tosses
        )
        if self.end is not None and not all(
            reader.order.precedes(t, self.end) for t in readings(value)
        ):
            raise _Beyond
        if is_final:
            return value
        known = [(initial(inner, x), initial(reader, x)) for x in self.variables]
        return Mean(inner, known)(value)

    def _over(self, reader: Reader, hidden: list[tuple[tm.RandomTime, Expr]], body: Body) -> Expr:
        """The average over Cox times that have not come by a start, given all the drivers."""
        if not hidden:
            return body(reader)
        (time, start), *rest = hidden
        finite = is_finite(reader.world, time, reader.budget)
        order = reader.order

        def survival(when: Expr) -> Expr:
            return exponential(hazard(reader, time, start) - hazard(reader, time, when))

        def weighted(piece: Piece, u: Symbol) -> Expr:
            return (
                reader.at(piece.built, piece.symbol, u) * intensity(reader, time, u) * survival(u)
            )

        def build(u: Symbol) -> Expr:
            return self._over(reader.given(time, u), rest, body)

        total = []
        for piece in order.pieces(start, S.Infinity, build, endless=not finite):
            value, is_last = piece.built, piece.high == S.Infinity
            is_flat = piece.symbol not in tm.free(value)
            if (
                is_last
                and self.is_reweighted
                and not (is_flat and order.precedes(piece.low, self.end))
            ):
                raise _Beyond
            if value == 0:
                continue
            if is_flat:
                total.append(
                    value * (survival(piece.low) - (0 if is_last else survival(piece.high)))
                )
                continue
            if is_last and not finite:
                raise Undecided("a time may be infinite")
            parts = order.pieces(piece.low, piece.high, partial(weighted, piece))
            total += [against_time(reader, p.built, p.symbol, p.low, p.high) for p in parts]
        return Add(*total)


def hazard(reader: Reader, time: tm.RandomTime, when: Expr) -> Expr:
    return reader.plain().course(reader.world[time].hazard)(reader, when)


@lru_cache(256)
def stated_intensity(cox: tm.Cox) -> tm.Process | None:
    """The integrand of a hazard that is written as an integral from 0."""
    time = tm.fresh()
    total = cox.hazard(time)
    if isinstance(total, tm.Integral) and total.is_lebesgue and total.outside == (0, time):
        return None if time in tm.free(total.body) else tm.Path(total.variable, total.body)
    return None


def intensity(reader: Reader, time: tm.RandomTime, when: Expr) -> Expr:
    cox, plain = reader.world[time], reader.plain()
    if (rate := stated_intensity(cox)) is not None:
        return plain.course(rate)(reader, when)
    return ito.motion(reader, plain.course(cox.hazard), when).drift


def is_finite(world: World, time: tm.RandomTime, budget: Budget) -> bool:
    """Whether the intensity stays above a positive constant, so that the time comes."""
    from theorems.refutation.explicit.reader import Reader

    def stays_up(reader: Reader, u: Expr) -> bool:
        return bool(reader.order.range(intensity(reader, time, u)).low > 0)

    if ("finite", time) not in world.notes:
        reader = Reader(world, Order(budget), {})
        names = world.reach(world[time].hazard)
        world.notes["finite", time] = everywhere(reader, names, stays_up)
    return world.notes["finite", time]


def depends_on_draws(world: World, variables: list[Expr]) -> bool:
    names = world.reach(*variables)
    return COIN in names or bool(world.cox_times(names))


def initial(reader: Reader, variable: Expr) -> Expr:
    """An explicit form that tells the same as an initial variable: an exponential's exponent."""
    form = reader.plain().value(variable)
    parts = monomials(form, is_noisy, reader.budget)
    if len(parts) == 1:
        ((factor, exponent), scale), *_ = parts.items()
        if factor == 1 and reader.order.sign(scale):
            return exponent
    return form


def readings_of(reader: Reader, variables: list[Expr]) -> list[Expr]:
    return [time for variable in variables for time in readings(reader.plain().value(variable))]
