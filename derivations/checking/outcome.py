"""What checking a step came to, and where the step stands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from symcalc.errors import Refusal
from symcalc.kernel.fact import Fact
from symcalc.terms import Statement
from theorems.verdict import Status, Verdict


@dataclass(frozen=True)
class Place:
    """Where a step stands. `text` is the step as it was typed."""

    file: str
    line: int
    column: int
    label: str | None
    text: str


@dataclass(frozen=True)
class Outcome(Verdict, Place):
    """A step with its verdict. It has no `claim` if it was unread, or got no closed form."""

    computed: bool = False

    def refused(self, refusal: Refusal) -> Outcome:
        """This step, left open by a rule that did not apply."""
        if isinstance(refusal.needs, Statement):
            return replace(self, note=refusal.reason, needs=(refusal.needs,))
        return replace(self, note=str(refusal))


@dataclass(frozen=True)
class CheckedTarget:
    """The outcomes of one TARGET, and the user's files that were read for it."""

    target: str
    steps: tuple[Outcome, ...]
    files: tuple[Path, ...] = ()


def status_of(fact: Fact) -> Status:
    return Status.CONDITIONAL if fact.obligations else Status.PROVED


def tally(targets: Iterable[CheckedTarget]) -> Counter[Status]:
    """How many steps got each verdict."""
    return Counter(step.status for target in targets for step in target.steps)


def exit_status(targets: list[CheckedTarget]) -> int:
    """1 if a step is refuted; else 3 if one is undecided or a target has none; else 0."""
    counts = tally(targets)
    if counts[Status.REFUTED]:
        return 1
    empty = not targets or not all(target.steps for target in targets)
    return 3 if empty or counts[Status.OPEN] or counts[Status.UNREAD] else 0
