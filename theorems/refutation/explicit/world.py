"""A concrete model: what each declared name stands for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from sympy import Basic, Expr, Piecewise, S, Symbol, Tuple, sign

from symcalc import terms as tm
from symcalc.numeric import Undecided
from theorems.refutation.explicit.atoms import Counter, Driver

_NAMES = (tm.Named, tm.Variable, tm.RandomTime, tm.Function, tm.Filtration, tm.Measure, Driver)
_ABRUPT = (
    tm.Indicator,
    tm.Variable,
    tm.RandomTime,
    tm.Expectation,
    tm.Derivative,
    tm.Projection,
    Piecewise,
    sign,
)
_ONE = tm.path(1)
FORESIGHT = tm.Filtration("#foresight")
"""Stands for a filtration to which a hazard is adapted although it reads the future."""
_GIVEN = (tm.F, tm.P, tm.TRIVIAL, FORESIGHT)


@lru_cache(1 << 14)
def names_in(term: Basic) -> frozenset[Any]:
    """The declared names, the drivers and the free symbols in a term."""
    own = isinstance(term, _NAMES) and not isinstance(term, tm.Enlarged) and term not in _GIVEN
    inside = (name for part in term.args for name in names_in(part) if not name.is_Symbol)
    return frozenset([*inside, *tm.free(term), *([term] if own else [])])


@lru_cache(256)
def _product(first: tm.Process, second: tm.Process) -> tm.Process:
    return tm.path(lambda u: first(u) * second(u))


def start_of(process: tm.Named) -> Symbol:
    """The constant that a process starts from."""
    return tm.real(f"{process.name}(0)")


@dataclass
class World:
    """`meanings` maps names to terms.

    A symbol means a number; a function a tuple of its parameters and its body; a process another
    process or its `Dynamics`; a variable a term; a random time its `Cox` statement or a number; a
    filtration another one; a measure its `Density`. The coin means `REVEAL`.
    `times` lists the random times, each after those that its hazard may depend on.
    `horizon` is a first guess at a time by which all that matters has happened.
    """

    meanings: dict[Any, Any]
    times: tuple[tm.RandomTime, ...] = ()
    horizon: Expr = S.One
    notes: dict[Any, Any] = field(default_factory=dict)
    """What has been worked out about a name, for the meanings as they stand."""

    def __getitem__(self, name: Any) -> Any:
        if name not in self.meanings:
            raise Undecided(f"{name} has no meaning yet")
        return self.meanings[name]

    def reach(self, *terms: Basic) -> frozenset[Any]:
        """The names in some terms, with those in their meanings, and so on."""
        found: set[Any] = set()
        waiting = [name for term in terms for name in names_in(term)]
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self._mentioned(name)
        return frozenset(found)

    def _mentioned(self, name: Any) -> Iterable[Any]:
        meaning = self.meanings.get(name, S.Zero)
        if isinstance(meaning, Tuple):
            return names_in(meaning) - set(meaning[0])
        if isinstance(meaning, tm.Cox):
            return names_in(meaning.hazard)
        start = [start_of(name)] if isinstance(meaning, tm.Dynamics) else []
        return [*names_in(meaning), *start]

    def is_steady(self, term: Basic) -> bool:
        """Whether the form of a process shows that it jumps at Poisson times only."""
        if ("steady", term) not in self.notes:
            meanings = (self.meanings.get(name, name) for name in self.reach(term))
            self.notes["steady", term] = not any(tm.contains(x, _ABRUPT) for x in (term, *meanings))
        return self.notes["steady", term]

    def cox_times(self, names: Iterable[Any]) -> list[tm.RandomTime]:
        """The Cox times among some names, in order."""
        among = set(names)
        return [t for t in self.times if t in among and isinstance(self.meanings.get(t), tm.Cox)]

    def counters(self, names: Iterable[Any]) -> list[Counter]:
        return tm.ordered(name for name in names if isinstance(name, Counter))

    def foreseeing(self, names: Iterable[Any]) -> list[tm.RandomTime]:
        """The Cox times among some names whose hazard reads the future of a driver."""
        return [t for t in self.cox_times(names) if self[t].filtration == FORESIGHT]

    def information(self, filtration: tm.Filtration) -> tuple[list[tm.RandomTime], list[Expr]]:
        """What a filtration shows, if its times leave the drivers' martingales as they are."""
        times, variables = self.shown(filtration)
        if self.foreseeing(self.reach(*times)):
            raise Undecided("a filtration shows a time that tells of the future")
        return times, variables

    def shown(self, filtration: tm.Filtration) -> tuple[list[tm.RandomTime], list[Expr]]:
        """The Cox times and the initial variables that a filtration adds to the reference one."""
        if isinstance(filtration, tm.Enlarged):
            times, variables = self.shown(filtration.base)
            if filtration.base == tm.TRIVIAL or not set(filtration.times) <= self.meanings.keys():
                raise Undecided("a filtration is not an enlargement of the reference one")
            return self.cox_times([*times, *filtration.times]), [*variables, *filtration.variables]
        return ([], []) if filtration == tm.F else self.shown(self[filtration])

    def is_closed(self, times: list[tm.RandomTime]) -> bool:
        """Whether the hazards of some times depend on no other time."""
        return self.cox_times(self.reach(*times)) == times

    def density(self, measure: tm.Measure) -> tm.Process:
        """A density against P that serves in every progressive enlargement."""
        if measure == tm.P:
            return _ONE
        stated = self[measure]
        times, variables = self.information(stated.filtration)
        if variables or not self.is_closed(times):
            raise Undecided("a density may not be a martingale in a larger filtration")
        return _product(stated.process, self.density(stated.base))
