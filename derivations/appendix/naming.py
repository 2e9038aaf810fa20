"""Short names for the long parts that recur in a result, such as the arguments of Phi."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from sympy import Add, Expr, Mul, Pow

from symcalc import terms as tm
from symcalc.latex.printer.order import is_negative
from symcalc.latex.printer.spelling import spell
from symcalc.latex.printer.stochastic import Formulas
from symcalc.latex.printer.width import width

_LONG_ARGUMENT = 55.0
_LONG_LIMIT = 150.0
_LONG_PART = 75.0
_LONG_ROOT = 45.0
_SPARE = "abkq"
_COUNTERPARTS = tuple(rf"\tilde{{{letter}}}" for letter in "YXUV")
_OFTEN = 3
_MOST_NAMES = 24
_NORMAL = (tm.NormalCdf, tm.NormalPdf, tm.BivariateNormalCdf)
_UNNAMEABLE = (tm.Expectation, tm.Differential, tm.Indicator, tm.JumpSum, *_NORMAL)


class Names:
    """Chooses the names for some statements, and writes any term with them."""

    def __init__(self, statements: Iterable[tm.Statement], formulas: Formulas) -> None:
        self.formulas = formulas
        self.table: dict[Expr, Expr] = {}
        self.given: list[tm.Abbreviation] = []
        self._heads: dict[str, str] = {}
        sides = [x for s in statements if isinstance(s, tm.Relation) for x in (s.left, s.right)]
        sides = list(dict.fromkeys(sides))
        for part in dict.fromkeys(x for side in sides for x in _closed_parts(side)):
            if isinstance(part, tm.Counterpart):
                self._define(part, formulas.letters.unused(_COUNTERPARTS))
        for part in self._counted(sides):
            if _is_root(part) and width(formulas.text(part)) > _LONG_ROOT:
                self._name(part, "h")
        for limit in dict.fromkeys(x for side in sides for x in _limits(side)):
            if not tm.is_random(limit) and width(formulas.text(self(limit))) > _LONG_LIMIT:
                self._name(limit, "b")
        for argument in dict.fromkeys(x for side in sides for x in self._normal_arguments(side)):
            if width(formulas.text(self(argument))) > _LONG_ARGUMENT:
                self._name(argument, "d")
        for law in dict.fromkeys(x for side in sides for x in _closed_parts(side)):
            if isinstance(law, tm.BivariateNormalCdf):
                if width(formulas.text(self(law.args[2]))) > _LONG_ARGUMENT:
                    self._name(law.args[2], r"\varrho")
        while len(self.table) < 2 * _MOST_NAMES and (part := self._best(sides)) is not None:
            self._name(part, "c")

    def __call__(self, term: Any) -> Any:
        """The term with the named parts replaced, where none of their symbols is bound."""
        if term in self.table:
            return self.table[term]
        if not self.table or not term.args or isinstance(term, tm.Process | tm.Alias):
            return term
        return tm.map_parts(term, self)

    def _normal_arguments(self, side: Expr) -> list[Expr]:
        """In the order in which they are read."""
        laws = (x for x in _closed_parts(side) if isinstance(x, _NORMAL))
        found = [argument for law in laws for argument in law.args[:2]]
        text = self.formulas.text
        return sorted(found, key=lambda x: text(side).find(text(x)))

    def _name(self, part: Expr, letter: str) -> None:
        letters = self.formulas.letters
        if letter not in self._heads:
            self._heads[letter] = letters.unused([letter, *_SPARE])
        head = self._heads[letter]
        name = next(x for k in count(1) if (x := spell(f"{head}_{{{k}}}")) not in letters.shown)
        self._define(-part if is_negative(part) else part, name)

    def _define(self, part: Expr, name: str) -> None:
        self.formulas.letters.reserve(name)
        alias = tm.abbreviation(name, (), self(part))()
        self.given.append(alias.abbreviation)
        self.table |= {-part: -alias, part: alias} | (
            {1 / part: 1 / alias} if _is_root(part) else {}
        )

    def _counted(self, sides: list[Expr]) -> dict[Expr, int]:
        """The parts that occur often, and how often."""
        counts = Counter(part for side in sides for part in self._parts(side, tm.free(side)))
        return {part: number for part, number in counts.items() if number >= _OFTEN}

    def _parts(self, term: Any, free: frozenset[Any]) -> Iterator[Expr]:
        if term in self.table or isinstance(term, tm.Process | tm.Alias):
            return
        closed = tm.free(term) <= free and not tm.contains(term, _UNNAMEABLE)
        plain = isinstance(term, Add | Mul) and not tm.contains(term, tm.Integral)
        if closed and plain:
            yield term
        elif closed and isinstance(term, Pow) and not tm.is_random(term):
            yield from filter(_is_root, (term, 1 / term))
        for part in term.args:
            yield from self._parts(part, free)

    def _best(self, sides: list[Expr]) -> Expr | None:
        """The part whose name saves the most room. What is random or a whole side is left."""
        savings = {}
        for part, number in self._counted(sides).items():
            size = width(self.formulas.text(self(part)))
            if size > _LONG_PART and part not in sides and not tm.is_random(part):
                savings[part] = (number - 1) * size
        return max(savings, key=savings.__getitem__, default=None)


def _is_root(term: Any) -> bool:
    return isinstance(term, Pow) and term.exp.is_Rational and (term.exp.p, term.exp.q) == (1, 2)


def _limits(side: Expr) -> Iterator[Expr]:
    """The limits of integrals: no line can break in them."""
    integrals = (x for x in _closed_parts(side) if isinstance(x, tm.Integral))
    return (limit for x in integrals for limit in (x.lower, x.upper))


def _closed_parts(side: Expr) -> Iterator[Any]:
    """The parts in which no symbol is bound further out."""
    return (part for part in tm.subterms(side) if tm.free(part) <= tm.free(side))
