"""The search for a witness: which models are tried, in what order, and with how much work."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy import Rational, S

from symcalc import terms as tm
from symcalc.errors import ModelError, SymcalcError
from symcalc.model.model import Model
from symcalc.numeric import Budget, Exhausted, Undecided
from theorems.refutation import levy
from theorems.refutation.blueprint import Blueprint, Hypotheses, blueprint, is_numeric, separate
from theorems.refutation.definitions import with_solutions, without_definitions
from theorems.refutation.explicit.atoms import REVEAL
from theorems.refutation.explicit.world import World, names_in
from theorems.refutation.finite import refute_on_finite_space
from theorems.refutation.hypotheses import DRIFTS
from theorems.refutation.outcomes import Failure, Run
from theorems.refutation.points import PLAIN, special_cases
from theorems.refutation.trials import trials
from theorems.refutation.wording import describe
from theorems.refutation.worlds import FORESEEING, is_model, world
from theorems.search.evaluation import evaluate
from theorems.verdict import Witness

Case = tuple[int, tm.Relation | None]
"""A seed, and a relation that the constants are to satisfy."""

_MARKS = 6
_LONG = 4
_FEW = 2
_CHECKS = 1_000_000
_MEANS = DRIFTS.keys() - {tm.Property.LOCAL_MARTINGALE}
_TIMED = (tm.Relation, sympy.Min, sympy.Max, tm.Evaluation, tm.Field, tm.Integral)


@dataclass(frozen=True)
class _Effort:
    """Steps in all and for one trial; ordinary points before and after the special ones."""

    steps: int
    trial: int
    before: int
    after: int
    outcomes: int
    paths: int
    finite: float


_QUICK = _Effort(steps=18_000, trial=15_000, before=1, after=2, outcomes=3, paths=2, finite=0.02)
_PLAIN = replace(_QUICK, steps=100_000, trial=60_000)
_FULL = _Effort(steps=650_000, trial=300_000, before=5, after=60, outcomes=12, paths=5, finite=1)
_SECOND = replace(_FULL, steps=300_000, trial=150_000)


def refute(
    model: Model, claim: Any, *, quick: bool = False, nonzero: Iterable[Any] = ()
) -> Witness | None:
    """A model of all the hypotheses in which the claim fails. None proves nothing.

    The work is counted, not timed, so the answer is the same on every run. `quick` tries a few
    ordinary and special points only. `nonzero` are the claim's denominators as they were written:
    where one is zero the claim is undefined, even if it has since been cancelled.
    """
    model, claim = _prepared(model, tm.statement(claim), nonzero)
    effort = _QUICK if quick else _FULL
    methods = [
        lambda: _by_specialisation(with_solutions(model), tm.unfold(claim), effort),
        lambda: refute_on_finite_space(model, claim, effort=effort.finite),
    ]
    # A table of a few outcomes is the easiest witness to check, where there can be one.
    if _is_abstract(model, claim):
        methods.reverse()
    return next(filter(None, (method() for method in methods)), None)


def refute_at_length(model: Model, claim: tm.Statement, nonzero: Iterable[Any]) -> Witness | None:
    """Go on with finite spaces, where a witness to an abstract claim may be a rare draw."""
    model, claim = _prepared(model, claim, nonzero)
    is_abstract = _is_abstract(model, claim)
    return refute_on_finite_space(model, claim, effort=_LONG) if is_abstract else None


def _prepared(
    model: Model, claim: tm.Statement, nonzero: Iterable[Any]
) -> tuple[Model, tm.Statement]:
    model, claim = without_definitions(*levy.specialised(model, claim))
    known = tm.free(tm.unfold(claim)).union(*map(tm.free, model.hypotheses))
    denominators = (tm.unfold(tm.term(each)) for each in nonzero)
    defined = (x for x in denominators if is_numeric(x) and tm.free(x) <= known)
    return model.assuming(*(tm.Relation(x, "!=", 0) for x in defined)), claim


def _is_abstract(model: Model, claim: tm.Statement) -> bool:
    is_driven = any(model.stated(kind) for kind in (tm.Brownian, tm.Poisson, tm.Cox))
    return not is_driven and any(map(tm.is_random, names_in(claim)))


def _by_specialisation(model: Model, claim: tm.Statement, effort: _Effort) -> Witness | None:
    search = _Search(model, claim)
    witness = search.run(effort)
    is_hidden = isinstance(claim, tm.Has) and tm.contains(claim, tm.Extremum)
    if witness or (search.has_compared and not is_hidden) or effort is _QUICK:
        return witness
    return _with_closed_forms(model, claim)


def _with_closed_forms(model: Model, claim: tm.Statement) -> Witness | None:
    """Let the kernel work out the expectations. Its obligations become hypotheses to verify."""
    if isinstance(claim, tm.Has) and claim.property in _MEANS and claim.until.is_infinite:
        means = (tm.E(claim.process(x), under=claim.measure) for x in (tm.TIME, 0))
        claim = tm.Relation(next(means), DRIFTS[tm.Property(claim.property)], next(means))
    if not isinstance(claim, tm.Relation) or tm.contains(claim, tm.Differential):
        return None
    facts = []
    for part in dict.fromkeys(tm.subterms(claim)):
        if isinstance(part, tm.Expectation) and tm.free(part) <= tm.free(claim):
            with suppress(SymcalcError):
                facts.append(evaluate(model, part))
    facts = [fact for fact in facts if not tm.contains(tm.unfold(fact.right), tm.Expectation)]
    if not facts:
        return None
    closed = tm.unfold(tm.substitute(claim, {fact.left: fact.right for fact in facts}))
    owed = (obligation.statement for fact in facts for obligation in fact.obligations)
    witness = _Search(*without_definitions(model.assuming(*owed), closed)).run(_FULL)
    forms = tuple((str(fact.left), str(fact.right)) for fact in facts)
    return witness and replace(witness, values=witness.values + forms)


class _Search:
    def __init__(self, model: Model, claim: tm.Statement) -> None:
        self.model, self.claim = model, claim
        own, self.others = separate(model.hypotheses, claim)
        self.plan = self._plan(own, names_in(claim))
        self.checks = Budget(_CHECKS)
        self.has_compared = False
        self.worlds = 0

    def run(self, effort: _Effort) -> Witness | None:
        cases = self._cases(effort)
        witness = self._first(cases, effort)
        if witness is None and effort is _FULL and self.worlds <= _FEW:
            # A costly first model must not keep the simpler ones from their turn.
            witness = self._first(cases, _SECOND)
        if witness is None or not all(map(self._is_satisfiable, self.others)):
            return None
        # A claim that is known to be false often fails with every constant 1, too.
        return self._first([(PLAIN, None)], _PLAIN) or witness

    def _plan(self, hypotheses: Hypotheses, names: frozenset[Any] = frozenset()) -> Blueprint:
        mentioned = frozenset().union(*map(names_in, hypotheses))
        times = tuple(time for time in self.model.time_symbols if time in mentioned)
        return blueprint(hypotheses, names - mentioned, times)

    def _is_satisfiable(self, hypotheses: Hypotheses) -> bool:
        plan, budget = self._plan(hypotheses), Budget(_CHECKS)
        cases: list[Case] = [(seed, None) for seed in (PLAIN, *range(8))]
        cases += [(0, tm.equal(symbol, 0)) for symbol in plan.symbols]
        with suppress(Exhausted):
            found = (world(plan, *case, budget) for case in cases)
            return any(each and is_model(plan, each, budget) for each in found)
        return False

    def _cases(self, effort: _Effort) -> Iterator[Case]:
        """Ordinary points, then special and ordinary ones in turn."""
        yield from ((seed, None) for seed in range(effort.before))
        if any(isinstance(name, tm.RandomTime) for name in self.plan.unknowns):
            named = self.plan.outline.reach(self.claim)
            drivers = enumerate(self.plan.drivers)
            yield from ((FORESEEING + k, None) for k, x in drivers if x in named)
        seeds = iter(range(effort.before, effort.before + effort.after))
        for k, wanted in enumerate(special_cases(self.plan, self.claim)):
            yield (k % effort.before if self.plan.unknowns else 0), wanted
            if k % 3 == 2 and (seed := next(seeds, None)):
                yield seed, None
        yield from ((seed, None) for seed in seeds)

    def _first(self, cases: Iterable[Case], effort: _Effort) -> Witness | None:
        budget, seen = Budget(effort.steps), set()
        with suppress(Exhausted):
            for seed, wanted in cases:
                if (concrete := world(self.plan, seed, wanted, budget)) is None:
                    continue
                names = concrete.reach(self.claim) & concrete.meanings.keys()
                key = frozenset((name, concrete[name]) for name in names)
                # The first seeds differ in their paths even where their models agree.
                if key in seen and (seed >= effort.before or wanted is not None):
                    continue
                with suppress(Undecided, ModelError, RecursionError):
                    if failure := self._in_world(concrete, seed, effort, budget):
                        if is_model(self.plan, concrete, self.checks):
                            return describe(failure, self.claim, self.plan, concrete)
                        continue
                seen.add(key)
        return None

    def _in_world(
        self, concrete: World, seed: int, effort: _Effort, budget: Budget
    ) -> Failure | None:
        marks = self._marks(concrete)
        self.worlds += 1
        # At equal times an expectation may be trivial.
        is_ordinary = len({S.Zero, *map(concrete.__getitem__, self.plan.times)}) > len(
            self.plan.times
        )
        for trial in trials(self.claim, self.plan, concrete, marks, seed):
            run = Run(trial, concrete, marks, seed, Budget(effort.trial, budget))
            with suppress(Exhausted):
                if failure := run.failure(effort.outcomes, effort.paths):
                    return failure
            self.has_compared |= run.has_compared and is_ordinary
            budget.spend(0)  # raises if it was not only the trial's share that ran out
        return None

    def _marks(self, concrete: World) -> list[Rational]:
        """0 and the times at which something in the claim may change."""
        names = concrete.reach(self.claim)
        found = [concrete[name] for name in (*self.plan.times, REVEAL) if name in names]
        meanings = [concrete.meanings.get(name, S.Zero) for name in tm.ordered(names)]
        for term in (self.claim, *meanings):
            for part in tm.subterms(term):
                if isinstance(part, _TIMED) and (part is not term or part.has(tm.RandomTime)):
                    times = part.outside if isinstance(part, tm.Integral) else part.args
                    found += [concrete.meanings.get(x) if x.is_Symbol else x for x in times]
        marks = dict.fromkeys(x for x in found if x is not None and x.is_Rational and x > 0)
        return sorted([S.Zero, *list(marks)[:_MARKS]])
