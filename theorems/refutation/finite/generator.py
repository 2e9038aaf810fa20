"""Small spaces that satisfy a model, and the search among them for one on which a claim fails."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import cycle
from random import Random
from typing import Any

from flint import fmpq
from sympy import Basic, Symbol

from symcalc import terms as tm
from symcalc.errors import ModelError
from symcalc.model.model import Model
from theorems.refutation.finite.answers import Failure
from theorems.refutation.finite.decision import decide
from theorems.refutation.finite.draws import Draws, rational
from theorems.refutation.finite.evaluation import paths, value
from theorems.refutation.finite.forms import INFINITY, Scalar, Undecided
from theorems.refutation.finite.hypotheses import names, required
from theorems.refutation.finite.motions import motion
from theorems.refutation.finite.plan import Plan, Step
from theorems.refutation.finite.space import Exhausted, Meter, Scope, Space
from theorems.refutation.finite.vectors import sure
from theorems.refutation.finite.witness import describe
from theorems.verdict import Witness

_WORK = 280_000
_Stage = tuple[int, tuple[int, ...], float]
# The number of outcomes, the numbers of dates to try with it, and its share of the work.
_STAGES = (
    (1, (1,), 0.02),
    (2, (1, 2, 2), 0.14),
    (3, (2, 1, 2, 3), 0.14),
    (4, (2, 2, 3), 0.25),
    (6, (2, 3), 0.25),
    (8, (2, 3), 0.2),
)
_INSTANCE_SHAPES = ((4, 2), (6, 2), (6, 3), (8, 3), (3, 2), (4, 3))
_MOST_MISSES = 300


def refute_on_finite_space(model: Model, claim: Any, *, effort: float = 1) -> Witness | None:
    """A finite space that satisfies every hypothesis and on which the claim certainly fails.

    Fewer outcomes are tried first, and again once a witness is known. The search gives up after a
    counted amount of work, proportional to `effort`, so its answer is the same on every run.
    None proves nothing.
    """
    if not 0 < effort < float("inf"):
        raise ModelError(f"the effort of a search must be a positive number, not {effort}")
    claim, needed = tm.statement(claim), required(model.hypotheses)
    if needed is None or any(name in needed[1] for name in names(claim)):
        return None
    plan, rng = Plan(needed[0], [claim]), Random(0)

    def search(stages: Sequence[_Stage], work: float) -> tuple[Scope, Failure] | None:
        for size, counts, share in stages:
            meter = Meter(work * share)
            with suppress(Exhausted):
                for count in cycle(counts):
                    if found := _Attempt(plan, model, size, count, rng, meter).against(claim):
                        return found
        return None

    is_random = not all(isinstance(x, Symbol | tm.Function) for x in plan.subject)
    found = search(_STAGES if is_random else _STAGES[:1], _WORK * effort)
    if found is None:
        return None
    smaller = [stage for stage in _STAGES[1:] if stage[0] < found[0].space.size]
    scope, failure = search(smaller, _WORK * effort) or found
    return describe(scope, claim, failure, needed[1])


def instances(model: Model, seed: int, *, about: Sequence[Basic] = ()) -> Iterator[Space]:
    """Random spaces on which every hypothesis is true, for as long as they can be found.

    They give a meaning to each declared name that a finite space can bear, and to those in `about`.
    """
    needed = required(model.hypotheses)
    if needed is None:
        return
    declared = (*model.names.values(), *model.filtrations.values(), *model.measures.values())
    subject = [x for term in (*declared, *about) for x in names(term) if x not in needed[1]]
    plan, rng, misses = Plan(needed[0], subject), Random(seed), 0
    while misses < _MOST_MISSES:
        attempt = _Attempt(plan, model, *rng.choice(_INSTANCE_SHAPES), rng, Meter())
        is_drawn = all(map(attempt.take, plan.steps(rng)))
        scope = attempt.verified() if is_drawn else None
        misses = 0 if scope else misses + 1
        if scope is not None:
            yield scope.space


class _Attempt:
    """A space that is built one name at a time."""

    def __init__(
        self, plan: Plan, model: Model, size: int, count: int, rng: Random, meter: Meter
    ) -> None:
        meter.spend(100)
        self.draws = Draws(plan, size, rng, model.time_symbols)
        self.scope = Scope(Space(size, _dates(count, plan, rng), {}), meter)

    def against(self, claim: tm.Statement) -> tuple[Scope, Failure] | None:
        """Draw what the claim needs and, only if it fails there, the rest of the model."""
        first, rest = self.draws.plan.steps(self.draws.rng)
        fails = self.take(first) and isinstance(decide(claim, self.scope), Failure)
        if fails and self.take(rest) and (scope := self.verified()) is not None:
            failure = decide(claim, scope)
            return (scope, failure) if isinstance(failure, Failure) else None
        return None

    def take(self, steps: Sequence[Step]) -> bool:
        """Whether each name could be given a meaning that passes its checks."""
        return all(map(self._take, steps))

    def _take(self, step: Step) -> bool:
        is_fixed = step.definition is not None or not step.checks
        tries = 1 if is_fixed else 16 if isinstance(step.name, Symbol | tm.Function) else 6
        for left in reversed(range(tries)):
            with suppress(Undecided):
                meaning = self._meaning(step, is_last=left == 0 and tries > 1)
                scope = self.scope.giving(step.name, meaning)
                if all(decide(check, scope) is True for check in step.checks):
                    self.scope = scope
                    return True
        return False

    def _meaning(self, step: Step, *, is_last: bool) -> Any:
        name, definition, scope = step.name, step.definition, self.scope
        if definition is None:
            return self._draw(name, is_last)
        if name in names(definition):
            scope = scope.giving(name, self._draw(name, is_last))
        if isinstance(name, tm.Named):
            return paths(definition, scope)
        found = value(definition, scope)
        if isinstance(name, tm.RandomTime):
            if any(x not in (*scope.space.dates, INFINITY) for x in found):
                raise Undecided
            return found
        return sure(rational(found)) if isinstance(name, Symbol) else rational(found)

    def _draw(self, name: Basic, is_last: bool) -> Any:
        """The last try for a process or a time is the plainest: flat, or never."""
        draws, scope = self.draws, self.scope
        area = scope.space.size * (len(scope.space.dates) + 1)
        if isinstance(name, tm.Named):
            scope.meter.spend(100 + 20 * area)
            return motion(name, draws, scope, is_flat=is_last)
        scope.meter.spend(25 if isinstance(name, Symbol) else 30 + 3 * area)
        if isinstance(name, tm.RandomTime) and is_last:
            return scope.space.constant(INFINITY)
        if isinstance(name, tm.RandomTime | tm.Variable):
            return draws.variable(name, scope)
        if isinstance(name, tm.Filtration):
            return draws.filtration(name, scope)
        if isinstance(name, tm.Measure):
            return draws.measure(name, scope)
        return (
            draws.symbol(name, scope) if isinstance(name, Symbol) else draws.function(name, scope)
        )

    def verified(self) -> Scope | None:
        """A fresh scope on the finished space, if every hypothesis is true there."""
        scope = Scope(self.scope.space)
        is_model = all(decide(h, scope) is True for h in self.draws.plan.hypotheses)
        if not is_model:
            self.scope.meter.spend(scope.meter.spent)
        return scope if is_model else None


def _dates(count: int, plan: Plan, rng: Random) -> tuple[Scalar, ...]:
    """1, 2, ..., or now and then dates at and around the numbers that the statements mention."""
    dates = [fmpq(k + 1) for k in range(count)]
    marks = [x for x in plan.numerals if x > 0]
    if rng.random() < 0.15:
        pool = {*dates, fmpq(1, 2), *marks, *(x + 1 for x in marks)}
        dates = sorted(rng.sample(sorted(pool), count))
    return tuple(dates)
