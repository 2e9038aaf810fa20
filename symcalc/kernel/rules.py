"""Cited rules, and the one registry in which they stand.

A rule is code that checks its side conditions against a `Context` and raises `Refusal` when one
fails. There are two kinds:

- a `Rewrite` takes one node of a normal form and returns a term almost surely equal to it, or
  None if the node is not of its shape;
- a `Judgement` takes a statement and returns True if it follows, or None if it is not of its shape.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self

from sympy import Basic, Symbol

from symcalc.kernel.fact import Choice, Citation, Fact
from symcalc.terms.base import require_plain, term

_REGISTRY: dict[str, Citation] = {}


@dataclass(frozen=True)
class Rule:
    """Checking code with its citation. Calling a rule fixes its further arguments.

    A `nested` rewrite stays in force while other rules check their side conditions.
    """

    citation: Citation | None
    shape: type | tuple[type, ...]
    check: Callable[..., Any]
    arguments: tuple[Any, ...] = ()
    nested: bool = False

    def __call__(self, *arguments: Any) -> Self:
        for symbol in (x for x in arguments if isinstance(x, Symbol)):
            require_plain(symbol)
        return replace(self, arguments=tuple(map(_exact, arguments)))

    @property
    def name(self) -> str:
        return self.citation.name if self.citation else "instance"

    @property
    def choice(self) -> Choice:
        """A derived rule goes by the name of its proposer. Code among the arguments is left out."""
        if self.citation is None:
            return Choice(self.arguments[0].__name__)
        return Choice(self.name, tuple(filter(_is_data, self.arguments)))


def _exact(value: Any) -> Any:
    """A Python number as a term; a flag, and anything else, as it is."""
    return term(value) if isinstance(value, Real) and not isinstance(value, bool) else value


def _is_data(value: Any) -> bool:
    if isinstance(value, tuple | list):
        return all(map(_is_data, value))
    return isinstance(value, Basic | Fact | str | int | None)


class Rewrite(Rule):
    """A rule that replaces a term by an equal one."""


class Judgement(Rule):
    """A rule that concludes a statement."""


def cite(name: str, title: str, statement: str, source: str) -> Citation:
    """Enter a theorem in the registry."""
    citation = Citation(name, title, " ".join(statement.split()), source)
    if _REGISTRY.setdefault(name, citation) != citation:
        raise ValueError(f"two cited rules are called {name}")
    return citation


def registry() -> dict[str, Citation]:
    """Every cited rule that has been imported, by name."""
    return dict(sorted(_REGISTRY.items()))


def rewrite(shape: Any, title: str, source: str) -> Callable[[Callable[..., Any]], Rewrite]:
    """Register a function as a `Rewrite` of nodes of that class. Its docstring is the theorem."""
    return lambda check: Rewrite(_cited(check, title, source), shape, check)


def judgement(shape: Any, title: str, source: str) -> Callable[[Callable[..., Any]], Judgement]:
    """Register a function as a `Judgement` of statements of that class."""
    return lambda check: Judgement(_cited(check, title, source), shape, check)


def _cited(check: Callable[..., Any], title: str, source: str) -> Citation:
    statement = (inspect.getdoc(check) or title).split("\n\n")[0]
    return cite(check.__name__, title, statement, source)
