"""The search for a witness: which models are tried, in what order, and with how much work."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Rational, S

from symcalc import terms as tm
from symcalc.errors import ModelError
from symcalc.model.model import Model
from symcalc.numeric import Budget, Exhausted, Undecided
from theorems.refutation.blueprint import Blueprint, Hypotheses, blueprint, separate
from theorems.refutation.explicit.atoms import REVEAL
from theorems.refutation.explicit.world import World, names_in
from theorems.refutation.finite import refute_on_finite_space
from theorems.refutation.outcomes import Failure, Run
from theorems.refutation.points import PLAIN, special_cases
from theorems.refutation.trials import trials
from theorems.refutation.wording import describe
from theorems.refutation.worlds import is_model, world
from theorems.verdict import Witness

_MARKS = 6
_CHECKS = 1_000_000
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


_QUICK = _Effort(steps=50_000, trial=30_000, before=2, after=2, outcomes=3, paths=2, finite=0.02)
_FULL = _Effort(steps=1_000_000, trial=400_000, before=5, after=60, outcomes=12, paths=5, finite=1)


def refute(model: Model, claim: Any, *, quick: bool = False) -> Witness | None:
    """A model of all the hypotheses in which the claim fails. None proves nothing.

    The work is counted, not timed, so the answer is the same on every run. `quick` tries a few
    ordinary and special points only.
    """
    claim, effort = tm.statement(claim), _QUICK if quick else _FULL
    methods = [
        lambda: _by_specialisation(model, tm.unfold(claim), effort),
        lambda: refute_on_finite_space(model, claim, effort=effort.finite),
    ]
    # A table of a few outcomes is the easiest witness to check, where there can be one.
    is_driven = any(model.stated(kind) for kind in (tm.Brownian, tm.Poisson, tm.Cox))
    if not is_driven and any(map(tm.is_random, names_in(claim))):
        methods.reverse()
    return next(filter(None, (method() for method in methods)), None)


def _by_specialisation(model: Model, claim: tm.Statement, effort: _Effort) -> Witness | None:
    own, others = separate(model.hypotheses, claim)
    plan, checks = _plan(model, own, claim), Budget(_CHECKS)
    budget = Budget(effort.steps)
    witness = _first(claim, plan, _worlds(plan, claim, effort, budget), effort, budget, checks)
    if witness is None or not all(_is_satisfiable(_plan(model, group)) for group in others):
        return None
    # A claim that is known to be false often fails with every constant 1, too.
    budget = Budget(2 * _QUICK.steps)
    plain = ((PLAIN, each) for seed in [PLAIN] if (each := world(plan, seed, None, budget)))
    return _first(claim, plan, plain, _QUICK, budget, checks) or witness


def _first(
    claim: tm.Statement,
    plan: Blueprint,
    worlds: Iterator[tuple[int, World]],
    effort: _Effort,
    budget: Budget,
    checks: Budget,
) -> Witness | None:
    with suppress(Exhausted):
        for seed, concrete in worlds:
            with suppress(Undecided, ModelError, RecursionError):
                failure = _in_world(claim, plan, concrete, seed, effort, budget)
                if failure and is_model(plan, concrete, checks):
                    return describe(failure, claim, plan, concrete)
    return None


def _plan(model: Model, hypotheses: Hypotheses, claim: tm.Statement | None = None) -> Blueprint:
    mentioned = frozenset().union(*map(names_in, hypotheses))
    extra = frozenset() if claim is None else names_in(claim) - mentioned
    return blueprint(hypotheses, extra, tuple(t for t in model.time_symbols if t in mentioned))


def _is_satisfiable(plan: Blueprint) -> bool:
    with suppress(Exhausted):
        budget = Budget(_FULL.steps)
        cases = [(seed, None) for seed in range(8)] + [(0, tm.equal(x, 0)) for x in plan.symbols]
        found = (world(plan, seed, wanted, budget) for seed, wanted in cases)
        return any(each and is_model(plan, each, budget) for each in found)
    return False


def _worlds(
    plan: Blueprint, claim: tm.Statement, effort: _Effort, budget: Budget
) -> Iterator[tuple[int, World]]:
    """Ordinary points, then special and ordinary ones in turn. No model is given twice."""

    def cases() -> Iterator[tuple[int, tm.Relation | None]]:
        yield from ((seed, None) for seed in range(effort.before))
        seeds = iter(range(effort.before, effort.before + effort.after))
        for k, wanted in enumerate(special_cases(plan, claim)):
            yield (k % 5 if plan.unknowns else 0), wanted
            if k % 3 == 2 and effort is _FULL and (seed := next(seeds, None)):
                yield seed, None
        yield from ((seed, None) for seed in seeds)

    seen: set[frozenset[Any]] = set()
    for seed, wanted in cases():
        if concrete := world(plan, seed, wanted, budget):
            names = concrete.reach(claim) & concrete.meanings.keys()
            key = frozenset((name, concrete[name]) for name in names)
            if key not in seen or (seed < effort.before and wanted is None and tm.is_random(claim)):
                seen.add(key)
                yield seed, concrete


def _in_world(
    claim: tm.Statement,
    plan: Blueprint,
    concrete: World,
    seed: int,
    effort: _Effort,
    budget: Budget,
) -> Failure | None:
    marks = _marks(claim, plan, concrete)
    for trial in trials(claim, plan, concrete, marks, seed):
        try:
            run = Run(trial, concrete, marks, seed, Budget(effort.trial, budget))
            if failure := run.failure(effort.outcomes, effort.paths):
                return failure
        except Exhausted:
            budget.spend(0)
    return None


def _marks(claim: tm.Statement, plan: Blueprint, concrete: World) -> list[Rational]:
    """0 and the times at which something in a claim may change."""
    names = concrete.reach(claim)
    found = [concrete[name] for name in (*plan.times, REVEAL) if name in names]
    meanings = [concrete.meanings.get(name, S.Zero) for name in tm.ordered(names)]
    for term in (claim, *meanings):
        for part in tm.subterms(term):
            if isinstance(part, _TIMED) and part is not claim:
                times = part.outside if isinstance(part, tm.Integral) else part.args
                found += [concrete.meanings.get(x) if x.is_Symbol else x for x in times]
    marks = dict.fromkeys(x for x in found if x is not None and x.is_Rational and x > 0)
    return sorted([S.Zero, *list(marks)[:_MARKS]])
