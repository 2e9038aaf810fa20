"""What checking a step came to, and where the step stands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from sympy import Expr

from symcalc.errors import Refusal
from symcalc.kernel.fact import Fact
from symcalc.terms import Statement
from theorems.verdict import Status, Witness


@dataclass(frozen=True)
class Outcome:
    """A step with its verdict. `text` is the step as it was typed.

    `claim` is None if the step was unread, or asked for a closed form and got none. `note` says why
    a step is open or unread. The other fields are those of a `Verdict`.
    """

    file: str
    line: int
    column: int
    label: str | None
    text: str
    status: Status = Status.OPEN
    claim: Statement | None = None
    fact: Fact | None = None
    witness: Witness | None = None
    difference: Expr | None = None
    correction: Expr | None = None
    needs: tuple[Statement, ...] = ()
    note: str = ""
    computed: bool = False

    @property
    def derived(self) -> Fact | None:
        """The fact that later steps may use."""
        return self.fact if self.status in (Status.PROVED, Status.CONDITIONAL) else None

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
