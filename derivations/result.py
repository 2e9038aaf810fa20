"""A result, and the decorator that turns a function of a model into one."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symcalc.errors import SymcalcError

if TYPE_CHECKING:
    from symcalc.kernel.fact import Fact
    from symcalc.model.model import Model
    from theorems.lemma import Lemma
    from theorems.quantity import Quantity

SOLE_PART = "result"


@dataclass(frozen=True, eq=False)
class Result:
    """Facts derived in one model, by part name. `quantity` is the closed form to evaluate.

    A result from a paper has the id `FILE:LABEL`. `files` are the user's files that it came from.
    """

    id: str
    title: str
    source: str
    partial: str
    model: Model
    facts: dict[str, Fact]
    quantity: Quantity | None = None
    files: tuple[Path, ...] = ()

    @property
    def name(self) -> str:
        """The LABEL of a paper's result, else the last part of the id."""
        return self.id.partition(":")[2] or self.id.rpartition(".")[2]


class Derivation:
    """A derivation script. Call it on a model of your own, or `derive` it in a fresh one."""

    def __init__(self, script: Callable[..., Any], id: str, source: str, partial: str) -> None:
        functools.update_wrapper(self, script)
        self.script = script
        self.id = id
        self.title = title_of(script.__doc__, id)
        self.source = source
        self.partial = partial
        self._result: Result | None = None

    def __call__(self, model: Model, *args: Any, **options: Any) -> Any:
        return self.script(model, *args, **options)

    @functools.cached_property
    def lemma(self) -> Lemma:
        from theorems.lemma import Lemma

        return Lemma(self.script, self.id)

    def at(self, model: Model, part: str | None = None, /, *reasons: Any, **images: Any) -> Fact:
        """One part of the result in another model, with its names replaced as `images` says."""
        return self.lemma.at(model, part, *reasons, **images)

    def derive(self) -> Result:
        """The script's result. It runs once."""
        from theorems.quantity import Quantity

        if self._result is None:
            model, parts = self.lemma.proved
            facts = {k: x.fact if isinstance(x, Quantity) else x for k, x in parts.items()}
            quantity = next((x for x in parts.values() if isinstance(x, Quantity)), None)
            about = self.id, self.title, self.source, self.partial
            self._result = Result(*about, model, facts, quantity)
        return self._result


def result(
    id: str, *, source: str = "", partial: str = ""
) -> Callable[[Callable[..., Any]], Derivation]:
    """Mark a function of a `Model` as a derivation. Its docstring's first line is the title.

    It returns a Fact, a Quantity, or a dict of them by part name. `partial` says what is left out.
    """
    if not isinstance(id, str) or not re.fullmatch(r"[\w-]+(\.[\w-]+)*", id):
        raise SymcalcError(f'@result needs an id such as "recovery.bond", not {id!r}')
    return lambda script: Derivation(script, id, source, partial)


def title_of(docstring: str | None, default: str) -> str:
    """The first line of a docstring, without its full stop."""
    return (docstring or "").strip().partition("\n")[0].removesuffix(".") or default
