"""Giving back to a term the names of processes that the kernel has written out."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy

from symcalc import terms as tm
from symcalc.latex.polish import polished
from symcalc.latex.printer.spelling import Letters, named_parts

_COMPENSATORS = ("A", "K", r"\tilde{A}", r"\hat{A}")


class Folder:
    """Knows the processes that some terms name. A dual projection with no name is given one."""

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
            name = self.letters.unused(_COMPENSATORS)
            self.letters.reserve(name)
            folded = self.names[plain] = tm.Defined(name, folded)
        return folded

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
