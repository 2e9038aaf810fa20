"""What the reader hands on: a paper as a list of steps."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from sympy import Expr

from symcalc.model.model import Model
from symcalc.terms import Statement


@dataclass(frozen=True)
class Unread:
    """Where and why a formula was not understood. `suggestion` is a declaration that may help."""

    file: str
    line: int
    column: int
    reason: str
    suggestion: str | None = None

    def __str__(self) -> str:
        advice = f"; try '% symcalc: {self.suggestion}'" if self.suggestion else ""
        return self.reason + advice


@dataclass(frozen=True)
class Argument:
    """An argument of a rule as it was typed, and as each kind of thing that it can be.

    One in round brackets can also be the list of its `members`.
    """

    text: str
    readings: tuple[Any, ...]
    members: tuple[Argument, ...] | None = None


@dataclass(frozen=True)
class NamedRule:
    name: str
    arguments: tuple[Argument, ...] = ()


@dataclass(frozen=True)
class NamedStep:
    """Another step. With `images`, its names are to stand for other things."""

    label: str
    images: tuple[tuple[Any, Any], ...] | None = None


@dataclass(frozen=True)
class Hint:
    """What a step is said to follow from. Other hints know the step by `name`.

    `fault` says why the hint could not be read.
    """

    name: str | None = None
    reasons: tuple[NamedRule | NamedStep, ...] = ()
    fault: str = ""


@dataclass(frozen=True)
class Step:
    """One thing to check. Exactly one of `claim`, `compute` and `unread` is set.

    `model` holds the declarations above the step, and steps under the same declarations share it.
    `nonzero` holds the denominators as they were written, since sympy cancels x/x. Where it
    cancels a logarithm or a root, the indicator of that function's domain stands there too.
    """

    file: str
    line: int
    column: int
    label: str | None
    source_text: str
    model: Model
    claim: Statement | None = None
    compute: Expr | None = None
    nonzero: tuple[Expr, ...] = ()
    unread: Unread | None = None
    hint: Hint | None = None

    @property
    def name(self) -> str | None:
        """What a hint calls this step."""
        return (self.hint and self.hint.name) or self.label


@dataclass(frozen=True)
class Paper:
    """The steps of a paper in order, the files it was read from, and its final declarations."""

    steps: list[Step]
    files: tuple[str, ...] = ()
    model: Model = field(default_factory=Model)
