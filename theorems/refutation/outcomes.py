"""Running a trial on simple outcomes, each the centre of an event of positive probability."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import Any

import sympy
from sympy import Expr, Rational, S, Symbol

from symcalc import numeric
from symcalc import terms as tm
from symcalc.numeric import ALLOWED_SIGNS, Budget, Undecided
from theorems.refutation.explicit import conditioning
from theorems.refutation.explicit.atoms import COIN, State, Wiener, is_diffuse, is_noisy, sources
from theorems.refutation.explicit.expansion import vanishes
from theorems.refutation.explicit.order import Order
from theorems.refutation.explicit.paths import Track
from theorems.refutation.explicit.reader import Reader
from theorems.refutation.explicit.walker import Walker
from theorems.refutation.explicit.world import World, start_of
from theorems.refutation.points import PLAIN
from theorems.refutation.trials import Comparison, Trial

_T = tm.TIME
_CURVES = (
    _T,
    -_T,
    _T**2,
    S.Zero,
    4 * _T - 3 * _T**2,
    -10 * _T,
    10 * _T,
    -_T / 8,
    2000 * _T,
    -2000 * _T,
)
_JUMP_COUNTS = (1, 2, 0, 3, 1, 0, 6, 2, 0, 12)


@dataclass(frozen=True)
class Failure:
    """A comparison that fails, with its two sides as closed terms."""

    trial: Trial
    comparison: Comparison
    left: Expr
    right: Expr
    draws: dict[Any, Expr | None]
    """The coin and the Cox times that matter. None is a time later than all that are named."""
    curves: dict[Any, Expr]
    jumps: dict[Any, list[Expr]]


class Run:
    """One trial in one world, on at most `outcomes` draws and `paths` paths for each."""

    def __init__(
        self, trial: Trial, world: World, marks: list[Rational], seed: int, budget: Budget
    ):
        self.trial, self.world, self.seed, self.budget = trial, world, seed, budget
        marks = sorted({*marks, *([] if trial.time is None else [trial.time])})
        self.has_compared = False
        self.gaps = list(pairwise([*marks, marks[-1] + 2]))

    def failure(self, outcomes: int, paths: int) -> Failure | None:
        tried: list[dict[Any, Any]] = []
        for draws in self._draws():
            if any(all(draws[name] == value for name, value in old.items()) for old in tried):
                continue
            if len(tried) == outcomes:
                break
            reader = self._reader(draws)
            with suppress(Undecided):
                if found := self._on_draws(reader, draws, paths):
                    return found
            tried.append({name: draws[name] for name in _looked_at(reader)})
            if not tried[-1]:
                break
        return None

    def _draws(self) -> Iterator[dict[Any, Any]]:
        """Each Cox time in some gap between the marks, or later than them all."""
        rng, times = Random(self.seed), self.world.cox_times(self.world.times)
        for count in range(48):
            draws: dict[Any, Any] = {COIN: S(1 - count % 2)}
            for k, time in enumerate(times):
                gap = (
                    rng.choice([None, *self.gaps])
                    if k
                    else [None, *self.gaps][count // 2 % (len(self.gaps) + 1)]
                )
                share = Rational(rng.choice([1, 2 ** (k + 1) - 1]), 2 ** (k + 1))
                draws[time] = gap[0] + share * (gap[1] - gap[0]) if gap and count > 1 else None
            yield draws

    def _reader(self, draws: dict[Any, Any]) -> Reader:
        order = Order(self.budget)
        outcome = {
            name: value if name == COIN else order.near(value)
            for name, value in draws.items()
            if value is not None
        }
        late = [time for time, value in draws.items() if value is None]
        endless = {time: not self._is_finite(time) for time in late}
        last: list[Expr] = []
        for time in sorted(late, key=endless.__getitem__):
            outcome[time] = order.late(*last, endless=endless[time])
            last = last if endless[time] else [outcome[time]]
        return Reader(self.world, order, outcome)

    def _is_finite(self, time: tm.RandomTime) -> bool:
        with suppress(Undecided):
            return conditioning.is_finite(self.world, time, self.budget)
        return False

    def _on_draws(self, reader: Reader, draws: dict[Any, Any], paths: int) -> Failure | None:
        trial, order = self.trial, reader.order
        u = trial.time
        if trial.running:
            u = order.near(trial.time) if trial.time else order.beside(S.Zero, 1)
        for comparison in trial.compare(reader, u):
            self.has_compared = True
            gap = comparison.left - comparison.right
            if gap == 0 and 0 in ALLOWED_SIGNS[comparison.op]:
                continue
            rates = [*comparison.rates, *_intensities(reader)]
            forms = sympy.Tuple(
                comparison.left, comparison.right, *rates, *_guards(comparison.levels)
            )
            for index in range(paths if is_noisy(forms) else 1):
                with suppress(Undecided):
                    track = self._track(reader, forms, index)
                    track = track.binding(u, S.Zero) if trial.running and not trial.time else track
                    if sides := self._fails(track, comparison, rates):
                        seen = {name: draws[name] for name in _looked_at(reader)}
                        return Failure(trial, comparison, *sides, seen, *_described(track))
                if (
                    index == 0
                    and is_noisy(gap)
                    and 0 in ALLOWED_SIGNS[comparison.op]
                    and vanishes(gap, self.budget)
                ):
                    break
        return None

    def _track(self, reader: Reader, forms: sympy.Tuple, index: int) -> Track:
        world = self.world
        states = [
            p for p in world.meanings if p in world.reach(*(s.process for s in forms.atoms(State)))
        ]
        states = [p for p in states if world.notes.get(("floor", p))]
        names = {source.driver for source in sources(forms)} | world.reach(*states)
        # The first paths are plain; later worlds start from other ones.
        index += self.seed * 3 if self.seed > 1 and index else 0
        shapes = (S.Zero, *_CURVES) if self.seed == PLAIN else _CURVES
        wieners = tm.ordered(name for name in names if isinstance(name, Wiener))
        curves = {
            w: shapes[(index + k * (index + 1 + bool(index))) % len(shapes)]
            for k, w in enumerate(wieners)
        }
        jumps = {}
        for k, counter in enumerate(world.counters(names)):
            count = _JUMP_COUNTS[(index + k) % len(_JUMP_COUNTS)]
            gaps = [self.gaps[(n + index // 2) % max(1, len(self.gaps) - 1)] for n in range(count)]
            times = [
                low + (high - low) * Rational(1 + n % 2, 3 + 2 * (k + n // 2 * 3))
                for n, (low, high) in enumerate(gaps)
            ]
            jumps[counter] = tuple(reader.order.near(time) for time in sorted(times))
        return Track(reader, curves, jumps, states)

    def _fails(
        self, track: Track, comparison: Comparison, rates: list[Expr]
    ) -> tuple[Expr, Expr] | None:
        order, reader = track.order, track.reader
        left, right = track.value(comparison.left), track.value(comparison.right)
        is_exact = not is_diffuse(comparison.left - comparison.right) and not tm.free(left - right)
        is_exact = is_exact and not self.trial.running
        left, right = _closed(order, left), _closed(order, right)
        side = numeric.sign(left - right, self.budget)
        if side in ALLOWED_SIGNS[comparison.op] or (side == 0 and not is_exact):
            return None
        for counter, times in track.jumps.items():
            rates = [*rates, *(reader.course(counter.rate)(reader, time) for time in times)]
        if any(numeric.sign(_closed(order, track.value(rate)), self.budget) != 1 for rate in rates):
            return None
        for guard in _guards(comparison.levels):
            numeric.enclose(_closed(order, track.value(guard)), 16, self.budget)
        numeric.decimals(left, right, budget=self.budget)  # raises unless both sides are defined
        return left, right


def _looked_at(reader: Reader) -> list[Any]:
    return [name for name, value in reader.outcome.items() if (name, value) in reader.seen]


def _intensities(reader: Reader) -> list[Expr]:
    """The intensity of each Cox time that matters, as it comes. Hazards read earlier times."""
    rates = []
    for time in reversed(reader.world.times):
        if time in _looked_at(reader) and reader.outcome[time] in reader.order.values:
            rates.append(conditioning.intensity(reader, time, reader.outcome[time]))
    return rates


def _guards(levels: tuple[Expr, ...]) -> Iterator[Expr]:
    """The logarithms and powers that have to be defined for some explicit forms to be."""
    for level in levels:
        if isinstance(level, sympy.log) or (
            level.is_Pow and not (level.exp.is_Integer and level.exp > 0)
        ):
            yield level
        elif not isinstance(level, tm.Record):
            yield from _guards(level.args)


def _closed(order: Order, form: Expr) -> Expr:
    """The value at the centre of the neighbourhoods. It must not depend on a late time."""
    symbols: frozenset[Symbol] = tm.free(form)
    if not symbols <= order.values.keys():
        raise Undecided("a value depends on a time that may be infinite")
    if not symbols:
        return form
    if any(
        isinstance(part, tm.Indicator) and tm.free(part) <= symbols for part in tm.subterms(form)
    ):
        raise Undecided("a value may not be continuous")
    return Walker(order).within(order.values).value(form)


def _described(track: Track) -> tuple[dict[Any, Expr], dict[Any, list[Expr]]]:
    world = track.reader.world
    curves = {
        track.steered.get(driver, driver): curve
        + (world[start_of(track.steered[driver])] if driver in track.steered else 0)
        for driver, curve in track.curves.items()
    }
    return curves, {c: [track.order.values[t] for t in times] for c, times in track.jumps.items()}
