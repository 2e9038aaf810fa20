"""How names are spelt, and which letters are left for bound variables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from sympy import Basic, Dummy, Symbol

from symcalc import terms as tm
from symcalc.latex.printer.width import TOKEN

TIMES = ("u", "v", "s", "w", "z", "y", "x", "q", "p")
POINTS = ("x", "y", "z", "w", "v", "u", "q", "p")
INDICES = ("k", "j", "i", "n", "m", "l")
_SPARE = (r"\xi", r"\eta", r"\zeta", "a", "b", "c", "h", r"\nu", r"\chi", r"\omega")
_NAMED = (tm.Named, tm.Defined, tm.Variable, tm.RandomTime, tm.Function, tm.Abbreviation)


def split_scripts(shown: str) -> tuple[str, str, str]:
    r"""`\lambda_{1}^{*}` is the head `\lambda`, the subscript `1` and the superscript `*`."""
    parts = {"": "", "_": "", "^": ""}
    where, depth, start = "", 0, 0
    for match in TOKEN.finditer(shown):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        if depth == 0 and match[0] in "_^":
            parts[where] += shown[start : match.start()]
            where, start = match[0], match.end()
    parts[where] += shown[start:]
    below, above = (re.sub(r"^\{(.*)\}$", r"\1", parts[mark].strip()) for mark in "_^")
    return parts[""], below, above


def script(mark: str, text: str) -> str:
    """A subscript or superscript, in braces unless it is one character."""
    return mark + (text if len(text) == 1 and text.isalnum() else f"{{{text}}}")


def spell(name: str) -> str:
    """A declared name as it is shown."""
    shown = tm.latex_name(name)
    return re.sub(r"([_^])\{([A-Za-z0-9])\}", r"\1\2", shown)


def in_font(name: str, font: str) -> str:
    r"""The name of a filtration or a measure: `Q_star` in `\mathbb` is `\mathbb{Q}^{*}`."""
    shown = spell(name)
    if "\\" in name:
        return shown
    return re.sub(r"^((?:\\(?:tilde|hat|bar)\{)*)([A-Z])", rf"\1\\{font}{{\2}}", shown)


def is_anonymous(symbol: Symbol) -> bool:
    """Whether a symbol was made up by the engine, and so has no name that a reader knows."""
    return isinstance(symbol, Dummy) or symbol.name.startswith("#")


def names_in(node: Basic) -> set[str]:
    """The declared names that a term shows or rests on."""
    return {
        part.name
        for part in tm.subterms(node)
        if isinstance(part, _NAMED) or (isinstance(part, Symbol) and not is_anonymous(part))
    }


class Letters:
    """The names in use, and those given to symbols that have none of their own."""

    def __init__(self, names: Iterable[str]) -> None:
        self.shown = {spell(name) for name in names}
        self.heads = {split_scripts(shown)[0] for shown in self.shown}
        self.given: dict[Any, str] = {}

    def unused(self, preferred: Iterable[str]) -> str:
        """The first of these letters, or else another, that stands for nothing yet."""
        taken = self.heads | set(self.given.values())
        return next(letter for letter in _candidates(preferred) if letter not in taken)

    def name_free_symbols(self, node: Basic) -> None:
        """Give each anonymous free symbol of a term a letter, which it keeps from now on."""
        anonymous = [x for x in tm.free(node) if is_anonymous(x) and x not in self.given]
        for symbol in sorted(anonymous, key=lambda x: (x.name, getattr(x, "dummy_index", 0))):
            own = (symbol.name,) if re.fullmatch("[a-cf-z]", symbol.name) else ()
            self.given[symbol] = self.unused((*own, *TIMES))


def _candidates(preferred: Iterable[str]) -> Iterator[str]:
    letters = (*preferred, *_SPARE)
    yield from letters
    for accent in r"\tilde", r"\hat", r"\bar":
        yield from (f"{accent}{{{letter}}}" for letter in letters)
    yield from (letters[0] + "'" * primes for primes in count(1))
