"""Hypotheses sorted by what it takes to satisfy them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import networkx
from sympy import Basic, Symbol

from symcalc import terms as tm
from theorems.refutation.explicit.atoms import Counter
from theorems.refutation.explicit.conditioning import stated_intensity
from theorems.refutation.explicit.world import World, names_in, start_of

Hypotheses = tuple[tm.Statement, ...]
_KINDS = (tm.Function, tm.RandomTime, tm.Filtration, tm.Named, tm.Variable)
_IMPOSSIBLE = tm.Relation(0, "<", 0)
"""Stands for a hypothesis that is not understood, so that no model is built."""
_STATEMENTS = {
    *(tm.Relation, tm.ForAll, tm.Has, tm.Integer, tm.FunctionSign),
    *(tm.Measurable, tm.Independent, tm.Bounded, tm.Integrable, tm.Normal),
    *(tm.Contains, tm.TrivialStart, tm.Immersed, tm.ContinuousMartingales),
    *(tm.Avoids, tm.StoppingTime, tm.Brownian, tm.Poisson, tm.Cox, tm.Dynamics, tm.Density),
}
_STOCHASTIC = (tm.Process, tm.Expectation, tm.Variable, tm.RandomTime, tm.Call)


def separate(hypotheses: Hypotheses, claim: tm.Statement) -> tuple[Hypotheses, list[Hypotheses]]:
    """The hypotheses that a chain of shared names ties to a claim, and the other such groups.

    Independent models of the groups make a model of them all.
    """
    shared, groups = _groups(hypotheses)
    names = names_in(claim)
    near = {h for members, tied in groups if not tied.isdisjoint(names) for h in members}
    own = tuple(h for h in map(tm.unfold, hypotheses) if h in near)
    return shared + own, [shared + members for members, tied in groups if tied.isdisjoint(names)]


@lru_cache(16)
def _groups(hypotheses: Hypotheses) -> tuple[Hypotheses, list[tuple[Hypotheses, frozenset[Any]]]]:
    unfolded = [tm.unfold(hypothesis) for hypothesis in hypotheses]
    sets = networkx.utils.UnionFind()
    for hypothesis in unfolded:
        sets.union(hypothesis, *names_in(hypothesis))
    groups: dict[Any, list[tm.Statement]] = {}
    for hypothesis in filter(names_in, unfolded):
        groups.setdefault(sets[hypothesis], []).append(hypothesis)
    shared = tuple(hypothesis for hypothesis in unfolded if not names_in(hypothesis))
    return shared, [(tuple(g), frozenset().union(*map(names_in, g))) for g in groups.values()]


def is_numeric(term: Basic) -> bool:
    """Whether a term is settled by the values of its symbols."""
    return not tm.contains(term, _STOCHASTIC)


class Blueprint:
    """What a concrete model of some hypotheses has to supply.

    `fixed` holds the names that a hypothesis defines, and `brownians` the Brownian hypotheses.
    `constraints` bind the `symbols` alone. `unknowns` are the names left to choose, and
    `conditions` all else that has to be verified.
    """

    def __init__(self, hypotheses: Hypotheses, names: frozenset[Any], times: tuple[Symbol, ...]):
        self.fixed: dict[Any, Any] = {}
        self.brownians: list[tm.Brownian] = []
        self.conditions: list[tm.Statement] = []
        for hypothesis in hypotheses:
            self._read(hypothesis)
        driven = {process for stated in self.brownians for process in stated.processes}
        counters = (name for name, how in self.fixed.items() if isinstance(how, Counter))
        self.drivers = [*tm.ordered(driven), *counters]
        everything = [*_in_order(hypotheses), *tm.ordered(names)]
        open_names = [
            n for n in dict.fromkeys(everything) if n not in self.fixed and n not in driven
        ]
        self.unknowns = [name for kind in _KINDS for name in open_names if isinstance(name, kind)]
        solved = [name for name, how in self.fixed.items() if isinstance(how, tm.Dynamics)]
        started = [x for x in self.unknowns if isinstance(x, tm.Named) and self._has_start(x)]
        self.starts = {process(0): start_of(process) for process in (*solved, *started)}
        relations = {
            h: self.numeric(h) for h in self.conditions if isinstance(h, tm.Relation | tm.Integer)
        }
        constraints = {h: form for h, form in relations.items() if is_numeric(form)}
        self.constraints = tuple(constraints.values())
        self.conditions = [h for h in self.conditions if h not in constraints]
        self.conditions += [tm.equal(process(0), start_of(process)) for process in started]
        self.conditions = list(dict.fromkeys(self.conditions))
        self.symbols = (*(name for name in open_names if name.is_Symbol), *self.starts.values())
        self.times = tuple(time for time in times if time in self.symbols)
        given = [name for name, how in self.fixed.items() if isinstance(how, tm.Cox)]
        self.random_times = (*(n for n in self.unknowns if isinstance(n, tm.RandomTime)), *given)
        self.outline = World(self.fixed, self.random_times)
        self.due = self._schedule()

    def _schedule(self) -> dict[Any, list[tm.Statement]]:
        """Each condition under the last unknown that it depends on, or under None."""
        due: dict[Any, list[tm.Statement]] = {name: [] for name in (None, *self.unknowns)}
        for condition in self.conditions:
            names = self.outline.reach(condition)
            last = [name for name in due if name is None or name in names][-1]
            for name in due if isinstance(condition, tm.ContinuousMartingales) else [last]:
                due[name].append(condition)
        return due

    def numeric(self, term: Any) -> Any:
        """The term with the starting values of processes as symbols."""
        starts = {x: self.starts[x] for x in tm.subterms(term) if x in self.starts}
        return tm.substitute(term, starts) if starts else term

    def _has_start(self, process: tm.Named) -> bool:
        """Whether a relation binds the start of an abstract process, as it would a constant."""
        for h in self.conditions:
            if isinstance(h, tm.Relation) and process in names_in(h):
                starts = {x(0): start_of(x) for x in names_in(h) if isinstance(x, tm.Named)}
                if is_numeric(tm.substitute(h, starts)):
                    return True
        return False

    def _define(self, name: Any, meaning: Any) -> None:
        is_taken = name in self.fixed or any(name in stated.processes for stated in self.brownians)
        if is_taken or not isinstance(name, tm.Named | tm.RandomTime | tm.Measure) or name == tm.P:
            self.conditions.append(_IMPOSSIBLE)
        elif meaning is not None:
            self.fixed[name] = meaning

    def _read(self, h: tm.Statement) -> None:
        self.conditions.append(h if type(h) in _STATEMENTS else _IMPOSSIBLE)
        if isinstance(h, tm.Brownian):
            for process in h.processes:
                self._define(process, None)
            self.brownians.append(h)
        elif isinstance(h, tm.Poisson):
            self._define(h.process, Counter(str(h.process), h.intensity))
            self.conditions.append(_nonnegative(h.intensity))
        elif isinstance(h, tm.Dynamics):
            self._define(h.process, h)
        elif isinstance(h, tm.Density):
            self._define(h.measure, h)
            martingale = tm.Has(h.process, "martingale", h.filtration, h.base)
            self.conditions += [
                martingale,
                tm.Has(h.process, "positive"),
                tm.equal(h.process(0), 1),
            ]
        elif isinstance(h, tm.Cox):
            self._define(h.time, h)
            if (rate := stated_intensity(h)) is None:
                self.conditions += [tm.Has(h.hazard, "continuous"), tm.Has(h.hazard, "increasing")]
                self.conditions.append(tm.equal(h.hazard(0), 0))
            else:
                self.conditions.append(_nonnegative(rate))
            if tm.is_random(h.hazard):
                self.conditions.append(tm.Has(rate or h.hazard, "adapted", h.filtration))


@lru_cache(256)
def blueprint(
    hypotheses: Hypotheses, names: frozenset[Any], times: tuple[Symbol, ...]
) -> Blueprint:
    """`names` are those of a claim that no hypothesis mentions; `times` the deterministic times."""
    return Blueprint(hypotheses, names, times)


def _nonnegative(rate: tm.Process) -> tm.Statement:
    time = tm.fresh()
    value = rate(time)
    return tm.Has(rate, "nonnegative") if time in tm.free(value) else tm.Relation(value, ">=", 0)


def _in_order(hypotheses: Iterable[tm.Statement]) -> list[Any]:
    return [name for hypothesis in hypotheses for name in tm.ordered(names_in(hypothesis))]
