"""How names are spelt, and which letters are left for bound variables."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from sympy import Basic, Dummy, Symbol

from symcalc import terms as tm
from symcalc.latex.printer.width import TOKEN
from symcalc.terms.names import GREEK

TIMES = ("u", "v", "s", "w", "z", "y", "x", "q", "p")
POINTS = ("x", "y", "z", "w", "v", "u", "q", "p")
INDICES = ("k", "j", "i", "n", "m", "l")
_SPARE = (r"\xi", r"\eta", r"\zeta", "a", "b", "c", "h", r"\nu", r"\chi", r"\omega")
_ACCENTS = (r"\tilde", r"\hat", r"\bar")
_NAMED = (
    tm.Named,
    tm.Family,
    tm.LevyMeasure,
    tm.Defined,
    tm.Variable,
    tm.RandomTime,
    tm.Function,
    tm.Abbreviation,
)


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
    shown = re.sub(r"[^ -~]", lambda match: _symbol(match[0]), tm.latex_name(name))
    shown = re.sub(r"(?<!\\)([%&$])", r"\\\1", shown).strip()
    return re.sub(r"([_^])\{([A-Za-z0-9*])\}", r"\1\2", shown)


def greek(character: str) -> str | None:
    """The command for a Unicode Greek letter, if TeX has one."""
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if match is None:
        return None
    word = match[2].lower().replace("lamda", "lambda")
    word = word.title() if match[1] == "CAPITAL" else word
    return f"\\{word}" if word in GREEK else None


def _symbol(character: str) -> str:
    command = greek(character)
    return f"{command} " if command else rf"\mathrm{{U{ord(character):04X}}}"


def in_font(name: str, font: str) -> str:
    r"""The name of a filtration or a measure: `Q_star` in `\mathbb` is `\mathbb{Q}^{*}`."""
    shown = spell(name)
    if "\\" in name:
        return shown
    return re.sub(r"^((?:\\(?:tilde|hat|bar)\{)*)([A-Z])", rf"\1\\{font}{{\2}}", shown)


def is_anonymous(symbol: Symbol) -> bool:
    """Whether a symbol was made up by the engine, and so has no name that a reader knows."""
    return isinstance(symbol, Dummy) or symbol.name.startswith("#")


def named_parts(terms: Iterable[Basic], *, spaces: bool = False) -> list[Any]:
    """The free symbols and the named nodes in the terms, each after those that define it.

    Filtrations and measures have fonts of their own, and are listed only with `spaces`.
    """
    kinds = (*_NAMED, tm.Filtration, tm.Measure) if spaces else _NAMED
    found: dict[Any, None] = {}
    seen: set[Basic] = set()

    def visit(node: Any, free: frozenset[Symbol]) -> None:
        if node in seen:
            return
        if node.args:
            seen.add(node)
        for part in node.args:
            visit(part, free)
        if node in free or (isinstance(node, kinds) and node.name):
            found[node] = None

    for term in terms:
        visit(term, tm.free(term))
    return list(found)


class Letters:
    """The names in some terms, and those given to what has none or shares one with another.

    Of two things with one name, a declared one keeps it before a defined one does.
    """

    def __init__(self, terms: Iterable[Basic], declared: Iterable[str] = ()) -> None:
        self.shown: set[str] = set()
        self.heads: set[str] = set()
        self.given: dict[Any, str] = {}
        self.renamed: dict[Any, str] = {}
        terms, declared = list(terms), list(declared)
        self.t_is_fixed = "t" in declared or any(
            isinstance(x, tm.Relation) and x.ascending.left == tm.TIME for x in terms
        )
        parts = named_parts(terms)
        anonymous = [x for x in parts if isinstance(x, Symbol) and is_anonymous(x)]
        named = [x for x in parts if x not in anonymous]
        for name in (*declared, *(x.name for x in named)):
            self.reserve(spell(name))
        owners: dict[str, Any] = {}
        for node in sorted(named, key=lambda x: isinstance(x, tm.Defined | tm.Abbreviation)):
            if owners.setdefault(spell(node.name), node) != node:
                head = split_scripts(spell(node.name))[0]
                self.rename(node, [f"{accent}{{{head}}}" for accent in _ACCENTS])
        for symbol in anonymous:
            own = (symbol.name,) if re.fullmatch("[a-cf-z]", symbol.name) else ()
            self.rename(symbol, (*own, *TIMES))

    def of(self, node: Any) -> str:
        """How a symbol or another named node is shown."""
        return self.given.get(node) or self.renamed.get(node) or spell(node.name)

    def rename(self, node: Any, preferred: Iterable[str]) -> None:
        """Show a node by an unused letter from now on."""
        self.renamed[node] = self.unused(preferred)
        self.reserve(self.renamed[node])

    def reserve(self, shown: str) -> None:
        self.shown.add(shown)
        self.heads.add(split_scripts(shown)[0])

    def unused(self, preferred: Iterable[str]) -> str:
        """The first of these letters, or else another, that stands for nothing yet."""
        taken = self.heads | set(self.given.values())
        return next(letter for letter in _candidates(preferred) if letter not in taken)


def _candidates(preferred: Iterable[str]) -> Iterator[str]:
    letters = (*preferred, *_SPARE)
    yield from letters
    for accent in _ACCENTS:
        yield from (f"{accent}{{{letter}}}" for letter in letters)
    yield from (letters[0] + "'" * primes for primes in count(1))
