"""Checking the steps of a paper in order, each with the help of those proved above it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import theorems
from derivations.checking import hints
from derivations.checking.calculations import calculations
from derivations.checking.outcome import Outcome, status_of
from derivations.checking.workers import Failure, Workers
from derivations.index import suggestion
from symcalc.errors import Refusal, SymcalcError
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.traversal import post_order
from symcalc.latex.reader import Paper, Step, Unread
from symcalc.model import effort
from theorems.search.referee import with_proof
from theorems.verdict import Status, Verdict

STEP_BUDGET = 20.0
HINT_EFFORT = 200_000


class _Referee:
    """Gives the verdict on a step, by its position, and remembers what was derived."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self.facts: dict[int, Fact] = {}
        self.named: dict[str | None, list[int]] = {}
        for position, step in enumerate(steps):
            self.named.setdefault(step.name, []).append(position)
        self.calculations = calculations(steps)

    def __call__(self, position: int) -> Outcome:
        step = self.steps[position]
        try:
            found = vars(self._verdict(position))
        except Refusal as refusal:
            return _blank(step).refused(refusal)
        except SymcalcError as error:
            found = {"note": str(error)}
        return self.record(position, replace(_blank(step), **found))

    def _verdict(self, position: int) -> Verdict:
        step, astray = self.steps[position], ""
        if step.hint is not None and step.claim is not None:
            try:
                with effort.at_most(HINT_EFFORT):
                    fact = hints.follow(step.hint, step.model, step.claim, self._fact)
                return with_proof(step.model, step.claim, fact, step.nonzero)
            except SymcalcError as error:
                astray = f"\nthe hint does not help: {error}"
        lines = [self.facts.get(k) for k in self.calculations.get(position, ())]
        if step.claim is not None and lines and all(lines):
            with suppress(Refusal):
                whole = infer.chain(step.model, *filter(None, lines))
                fact = infer.establish(step.model, step.claim, whole)
                return with_proof(step.model, step.claim, fact, step.nonzero)
        model = step.model.assuming()
        model.know(*(self.facts[k] for k in self.above(position) if k in self.facts))
        if step.claim is None:
            fact = theorems.compute(model, step.compute)
            return Verdict(status_of(fact), fact.statement, fact)
        verdict = theorems.check(model, step.claim, nonzero=step.nonzero)
        return replace(verdict, note=verdict.note + astray) if verdict.note else verdict

    def _fact(self, name: str) -> Fact:
        """What the steps of one name show together."""
        if name not in self.named:
            raise Refusal(f"no step is labelled '{name}'")
        if not all(k in self.facts for k in self.named[name]):
            raise Refusal(f"'{name}' has not been derived")
        first, *more = (self.facts[k] for k in self.named[name])
        return infer.chain(self.steps[self.named[name][-1]].model, first, *more) if more else first

    def cited(self, position: int) -> list[int]:
        """The steps that its hint names, or else its calculation. They may stand below it."""
        if (hint := self.steps[position].hint) is None:
            return self.calculations.get(position, [])
        return [k for label in hints.labels_in(hint) for k in self.named.get(label, ())]

    def above(self, position: int) -> list[int]:
        """The steps that this one may use: those whose declarations still hold."""
        here = frozenset(self.steps[position].model.hypotheses)
        models = {id(step.model): step.model for step in self.steps[:position]}
        usable = {key for key, model in models.items() if here.issuperset(model.hypotheses)}
        return [k for k in range(position) if id(self.steps[k].model) in usable]

    def record(self, position: int, outcome: Outcome) -> Outcome:
        if outcome.derived is not None:
            self.facts[position] = outcome.derived
        return outcome


def selection(paper: Paper, file: Path, label: str | None) -> list[int]:
    """The positions of the steps that carry a label, or of all steps."""
    found = [k for k, step in enumerate(paper.steps) if label in (None, step.label)]
    if label is not None and not found:
        hint = suggestion(label, list(dict.fromkeys(x.label for x in paper.steps if x.label)))
        raise SymcalcError(f"{file} has no step labelled '{label}'{hint}")
    return found


def check_steps(
    steps: Sequence[Step], positions: Sequence[int], budget: float | None = None
) -> Iterator[Outcome]:
    """The outcomes at some positions. Other steps are checked only to help one that stays open."""
    referee = _Referee(steps)
    outcomes: dict[int, Outcome] = {}

    def attempt(position: int) -> Outcome:
        step = steps[position]
        if step.unread is not None:
            return _unread(step, step.unread)
        answer = workers.call(position)
        if isinstance(answer, Failure):
            return replace(_blank(step), note=answer.reason)
        return referee.record(position, answer)

    def settle(position: int) -> Outcome:
        def waiting(k: int) -> list[int]:
            return [] if k in outcomes else referee.cited(k)

        for k in post_order([position], waiting):
            outcomes[k] = outcomes.get(k) or attempt(k)
        return outcomes[position]

    with Workers(referee, budget or STEP_BUDGET) as workers:
        for position in positions:
            if settle(position).status == Status.OPEN:
                helpers = [settle(k) for k in referee.above(position) if k not in outcomes]
                if any(helper.derived for helper in helpers):
                    outcomes[position] = attempt(position)
            yield outcomes[position]


def _blank(step: Step) -> Outcome:
    place = (str(step.file), step.line, step.column, step.label, step.source_text)
    return Outcome(*place, claim=step.claim, computed=step.compute is not None)


def _unread(step: Step, unread: Unread) -> Outcome:
    place: dict[str, Any] = {"file": unread.file, "line": unread.line, "column": unread.column}
    return replace(_blank(step), status=Status.UNREAD, note=str(unread), **place)
