"""Giving back to a term the names of processes that the kernel has written out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

import sympy

from symcalc import terms as tm
from symcalc.latex.polish import is_idle, polished
from symcalc.latex.printer.spelling import Letters, named_parts, spell

_COMPENSATORS = ("A", "K", r"\tilde{A}", r"\hat{A}")
_DISCOUNTS = ("D", "R", "U", r"\tilde{D}")
_MEANS = ("Z", "Y", "V", r"\tilde{Z}", r"\hat{Z}")
_OFTEN = 8


class Folder:
    """Knows the processes that some terms name. Those that print badly are given names."""

    def __init__(self, terms: Iterable[Any], letters: Letters) -> None:
        self.letters = letters
        self.names: dict[tm.Process, tm.Defined] = {}
        self.filtrations: dict[tuple[Any, ...], tm.Enlarged] = {}
        for node in named_parts(terms, spaces=True):
            if isinstance(node, tm.Enlarged):
                self.filtrations.setdefault(node.args[1:], node)
            if isinstance(node, tm.Defined) and not isinstance(tm.unfold(node), tm.Named):
                self.names.setdefault(polished(tm.unfold(node)), node)

    def __call__(self, term: Any) -> Any:
        return self._fold(term, tm.free(term))

    def name_discounts(self, terms: Sequence[Any]) -> None:
        """Give a name to each discount factor that these terms write out often."""
        counts = Counter(x for term in terms for x in _rates(term, tm.free(term)))
        often = [x for x, number in counts.items() if number >= _OFTEN]
        often = [x for x in often if self._value(_discount(x)(tm.TIME)) is None]
        head, numbers = self.letters.unused(_DISCOUNTS), count(1)
        for rate in often:
            own = _sole_name(rate)
            mark = next(numbers) if own is None else self.letters.of(own)
            name = f"{head}_{{{mark}}}" if len(often) > 1 else head
            self._named(_discount(rate), _discount(rate), name)

    def discounted(self, statement: Any) -> Any:
        """A statement with names for its discount factors alone, unless it is there to give one."""
        inner = statement
        while isinstance(inner, tm.ForAll):
            inner = inner.body
        folded = self.discounts(statement)
        gives = isinstance(inner, tm.Relation) and any(
            isinstance(side, sympy.exp) for side in (inner.left, inner.right)
        )
        return statement if gives or is_idle(folded) else folded

    def discounts(self, node: Any) -> Any:
        if not tm.contains(node, sympy.exp) or isinstance(node, tm.Defined | tm.Alias | tm.Field):
            return node
        value = self._value(node) if isinstance(node, sympy.exp) else None
        return tm.map_parts(node, self.discounts) if value is None else value

    def _fold(self, node: Any, free: frozenset[Any]) -> Any:
        if isinstance(node, tm.Enlarged) and not node.name:
            return self.filtrations.get(node.args[1:], node)
        if not node.args or isinstance(node, tm.Defined | tm.Alias | tm.Filtration):
            return node
        if isinstance(node, tm.Process) and (plain := polished(tm.unfold(node))) in self.names:
            return self.names[plain]
        if (value := self._value(node)) is not None:
            return value
        folded = tm.map_parts(node, lambda part: self._fold(part, free))
        if isinstance(node, tm.DualProjection) and tm.free(node) <= free:
            return self._named(plain, folded, self.letters.unused(_COMPENSATORS))
        if isinstance(folded, tm.Left) and isinstance(path := folded.process, tm.Path):
            if isinstance(path.body, tm.Expectation) and tm.free(path) <= free:
                meaning = polished(tm.unfold(node.process))
                return self._named(meaning, path, self.letters.unused(_MEANS)).left(folded.time)
        return folded

    def _named(self, meaning: tm.Process, shown: tm.Process, name: str) -> tm.Defined:
        self.letters.reserve(spell(name))
        self.names[meaning] = tm.Defined(name, shown)
        return self.names[meaning]

    def _value(self, node: Any) -> Any:
        """The node as the value of a named process, or as the inverse of one."""
        if isinstance(node, tm.Expectation):
            time = node.field.time
        elif isinstance(node, sympy.exp) and isinstance(
            integral := node.exp.as_coeff_Mul()[1], tm.Integral
        ):
            time = integral.upper
        else:
            return None
        for meaning, name in self.names.items():
            if isinstance(meaning, tm.Path) and meaning.body.func == node.func:
                if meaning(time) == node:
                    return name(time)
                if 1 / meaning(time) == node:
                    return 1 / name(time)
        return None


def _sole_name(rate: tm.Process) -> Any:
    """The process or the function of time that a rate is, if it is nothing more."""
    if not isinstance(rate, tm.Path):
        return rate if isinstance(rate, tm.Named | tm.Defined | tm.Function) else None
    if isinstance(body := rate.body, tm.Call) and tuple(body.arguments) == (rate.variable,):
        return None if any(body.orders) else body.function
    return None


def _discount(rate: tm.Process) -> tm.Process:
    return tm.path(lambda t: sympy.exp(-tm.integral(rate, 0, t)))


def _rates(node: Any, free: frozenset[Any]) -> Iterator[tm.Process]:
    """The integrand of each exponential of an integral from 0."""
    if isinstance(node, tm.Defined | tm.Alias | tm.Filtration):
        return
    if isinstance(node, sympy.exp):
        sign, total = node.exp.as_coeff_Mul()
        if abs(sign) == 1 and isinstance(total, tm.Integral) and total.is_lebesgue:
            if total.lower == 0 and tm.free(total.body) - {total.variable} <= free:
                yield tm.Path(*total.open()[:2])
    for part in node.args:
        yield from _rates(part, free)
