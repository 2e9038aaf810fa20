"""Names as they are written, and what a model declares them to mean."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from sympy import Expr, Symbol

from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, shown
from symcalc.latex.reader.layout import laid_out
from symcalc.latex.reader.sources import Source
from symcalc.latex.reader.tokens import Token, Unreadable, tokenize
from symcalc.model.model import Model
from symcalc.terms import TRIVIAL, latex_name


class Name(NamedTuple):
    """A name, whatever the spacing, the braces and the order of its scripts."""

    base: str
    sub: str = ""
    sup: str = ""
    primes: int = 0

    @property
    def fontless(self) -> Name:
        return self._replace(base=v.without_font(self.base))


class Scope:
    """The names of a model. Filtrations and measures are known in any font."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.quantities: dict[Name, Any] = {}
        self.filtrations: dict[Name, Any] = {Name("O"): TRIVIAL}
        self.measures: dict[Name, Any] = {}
        self.words: set[str] = set()
        self.cancelled: dict[Any, tuple[tuple[Symbol, ...], tuple[Expr, ...]]] = {}
        self._seen = (0, 0, 0)
        self.refresh()

    def refresh(self) -> None:
        """Take in what the model has declared since."""
        model = self.model
        declared = model.names, model.filtrations, model.measures
        tables = self.quantities, self.filtrations, self.measures
        for names, table, seen in zip(declared, tables, self._seen, strict=True):
            for text, meaning in islice(names.items(), seen, None):
                if (name := name_of(text)) is None:
                    continue
                if table is self.quantities:
                    self.add(name, meaning)
                else:
                    table[name.fontless] = meaning
        self._seen = len(model.names), len(model.filtrations), len(model.measures)

    def copy(self) -> Scope:
        """The same names over a copy of the model."""
        other = Scope(self.model.assuming())
        other.cancelled = self.cancelled
        return other

    def add(self, name: Name, meaning: Any) -> None:
        self.quantities[name] = meaning
        if word := re.fullmatch(r"\\mathrm\{([A-Za-z]{2,})\}", name.base):
            self.words.add(word[1])


def spelling(tokens: Iterable[Token]) -> str:
    """The contents of a script as part of a name. Upright type makes no difference there."""
    return "".join(
        shown([token], tight=True) if token.parts else _slanted(token.note or token.text)
        for token in tokens
    )


def written_name(tokens: Tokens, owner: Token) -> tuple[Name, str]:
    """A name that is being declared, and its LaTeX. A run of letters is one upright word."""
    cursor = Cursor(tokens, owner)
    head = cursor.take()
    if not v.is_letter(head.text):
        raise Unreadable(head, f"{shown(tokens)} is not a name")
    base = head.text
    while base.isalpha() and cursor.next().isalpha() and not cursor.token.spaced:
        if not v.is_letter(cursor.next()):
            break
        base += cursor.take().text
    if base.isalpha() and len(base) > 1:
        base = rf"\mathrm{{{base}}}"
    scripts = cursor.scripts()
    sub, sup = ([each for each in scripts if each.text == kind] for kind in "_^")
    if cursor.next() or len(sub) > 1 or len(sup) > 1:
        raise Unreadable(head, f"{shown(tokens)} is not one name; separate names by commas")
    primes = len(scripts) - len(sub) - len(sup)
    below, above = (spelling(each[0].parts[0]) if each else "" for each in (sub, sup))
    name = Name(base, below, above, primes)
    marks = (re.sub(r"\{(.)\}$", r"\1", shown(each, tight=True)) for each in (sup, sub))
    return name, base + "'" * primes + "".join(reversed([*marks]) if not primes else marks)


@lru_cache(1 << 14)
def name_of(text: str) -> Name | None:
    """The written form of a name in a model, if it has one."""
    latex = latex_name(text)
    tokens = list(tokenize(Source(text, latex), latex))
    try:
        return written_name(laid_out(tokens), tokens[0])[0] if tokens else None
    except Unreadable:
        return None


def _slanted(text: str) -> str:
    return text[8:-1] if text.startswith(r"\mathrm{") else text
