"""What checking a claim can come to."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from sympy import Expr

from symcalc.kernel.fact import Fact
from symcalc.terms import Statement


class Status(StrEnum):
    PROVED = "proved"
    CONDITIONAL = "conditional"
    REFUTED = "refuted"
    OPEN = "open"
    UNREAD = "unread"


@dataclass(frozen=True)
class Witness:
    """A model of the declarations in which a claim fails, in a form that can be redone by hand.

    All entries are plain text. `values` pairs a name with what it was set to. `table`, if there
    is one, has a header row and then a row per outcome.
    """

    method: str
    summary: str
    values: tuple[tuple[str, str], ...] = ()
    left: str | None = None
    right: str | None = None
    table: tuple[tuple[str, ...], ...] = ()

    def _repr_markdown_(self) -> str:
        from theorems.display import witness_markdown

        return witness_markdown(self)


@dataclass(frozen=True)
class Verdict:
    """The answer to a claim, with the help that a referee would give.

    `difference` is what is left of the two sides, `correction` a right side that would be true,
    and `needs` the hypotheses that would let a rule apply. `note` says why there is no decision.
    """

    status: Status = Status.OPEN
    claim: Statement | None = None
    fact: Fact | None = None
    witness: Witness | None = None
    difference: Expr | None = None
    correction: Expr | None = None
    needs: tuple[Statement, ...] = ()
    note: str = ""

    @property
    def derived(self) -> Fact | None:
        """The fact that may be relied on."""
        return self.fact if self.status in (Status.PROVED, Status.CONDITIONAL) else None

    def _repr_markdown_(self) -> str:
        from theorems.display import verdict_markdown

        return verdict_markdown(self)
