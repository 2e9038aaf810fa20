"""Checking the steps of a paper in order, each with the help of those proved above it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import theorems
from derivations.checking.outcome import Outcome, status_of
from derivations.checking.workers import Failure, Workers
from derivations.index import suggestion
from symcalc.errors import Refusal, SymcalcError
from symcalc.kernel.fact import Fact
from symcalc.latex.reader import Paper, Step, Unread
from symcalc.model.model import Model
from theorems.verdict import Status

STEP_BUDGET = 20.0


class _Referee:
    """Gives the verdict on a step, by its position, and remembers what was derived."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self.facts: dict[int, Fact] = {}

    def __call__(self, position: int) -> Outcome:
        step = self.steps[position]
        model = step.model.assuming()
        model.know(*(self.facts[k] for k in self.above(position) if k in self.facts))
        return self.record(position, _judge(step, model))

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
    tried: set[int] = set()

    def attempt(position: int) -> Outcome:
        tried.add(position)
        step = steps[position]
        if step.unread is not None:
            return _unread(step, step.unread)
        answer = workers.call(position)
        if isinstance(answer, Failure):
            return replace(_blank(step), note=answer.reason)
        return referee.record(position, answer)

    with Workers(referee, budget or STEP_BUDGET) as workers:
        for position in positions:
            outcome = attempt(position)
            if outcome.status == Status.OPEN:
                helpers = [attempt(k) for k in referee.above(position) if k not in tried]
                if any(helper.derived for helper in helpers):
                    outcome = attempt(position)
            yield outcome


def _judge(step: Step, model: Model) -> Outcome:
    found: Mapping[str, Any]
    try:
        if step.claim is not None:
            found = vars(theorems.check(model, step.claim, nonzero=step.nonzero))
        else:
            fact = theorems.compute(model, step.compute)
            found = {"status": status_of(fact), "claim": fact.statement, "fact": fact}
    except Refusal as refusal:
        return _blank(step).refused(refusal)
    except SymcalcError as error:
        found = {"note": str(error)}
    return replace(_blank(step), **found)


def _blank(step: Step) -> Outcome:
    place = (str(step.file), step.line, step.column, step.label, step.source_text)
    return Outcome(*place, claim=step.claim, computed=step.compute is not None)


def _unread(step: Step, unread: Unread) -> Outcome:
    place: dict[str, Any] = {"file": unread.file, "line": unread.line, "column": unread.column}
    return replace(_blank(step), status=Status.UNREAD, note=str(unread), **place)
