"""Sentences, equations and calculations as LaTeX that fits the width of the text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from symcalc import terms as tm
from symcalc.latex.calculation import INDENT, rows
from symcalc.latex.outline import Line, Reason
from symcalc.latex.printer.breaking import broken
from symcalc.latex.printer.layout import GAP, finished
from symcalc.latex.printer.sentences import Sentences
from symcalc.latex.printer.spelling import Letters
from symcalc.latex.printer.stochastic import Formulas
from symcalc.latex.printer.width import width

_NUMBER = 35.0
_POINTS_PER_LETTER = 4.3
_LONG_INLINE = 120.0


class Typesetter:
    """Sets formulas in a text that is `room` points wide."""

    def __init__(self, letters: Letters, room: float) -> None:
        self.room = room
        self.formulas = Formulas(letters, room - INDENT - _NUMBER)
        self.inline = Formulas(letters, room / 3, inline=True)

    def text(self, sentence: str) -> str:
        """A sentence whose long formulas may break between factors too."""
        parts = sentence.split("$")
        for index in range(1, len(parts), 2):
            if width(parts[index]) > _LONG_INLINE:
                parts[index] = re.sub(
                    rf"{GAP}(?=\\(?:int|mathbb|exp))", r"\\allowbreak ", parts[index]
                )
        return finished("$".join(parts))

    def said(self, statement: tm.Statement) -> str:
        return self.text(Sentences(self.inline).say(statement))

    def equation(self, relation: tm.Relation, label: str) -> Iterator[str]:
        """A numbered display that ends its sentence."""
        found = rows([Line(relation, Reason())], self.formulas, self.room - _NUMBER)
        yield rf"\begin{{equation}}\label{{{label}}}"
        if len(found) == 1:
            yield f"  {found[0].left} {found[0].right}."
        else:
            lines = " \\\\\n".join(f"  {row.left} &{row.right}" for row in found)
            yield from (r"\begin{aligned}[b]", f"{lines}.", r"\end{aligned}")
        yield r"\end{equation}"

    def calculation(self, lines: Sequence[Line], why: Callable[[Reason], str]) -> Iterator[str]:
        """Aligned lines with their reasons. A reason with no room beside its line goes under it."""
        found = rows(lines, self.formulas, self.room - 5)
        yield r"\begin{align*}"
        for index, (left, right, reason) in enumerate(found, 1):
            words = why(reason) if reason else ""
            stop, ending = (".", "") if index == len(found) else ("", r" \\")
            yield f"  {left}{' ' * bool(left)}&{right}{stop}{self._tag(words)}{ending}"
        yield r"\end{align*}"

    def definitions(self, pairs: Sequence[tuple[str, str]]) -> Iterator[str]:
        """A display of definitions, which claims nothing."""
        beside = self.room - INDENT - max(width(name) for name, _ in pairs) / 2
        lines = []
        for name, meaning in pairs:
            first, *more = broken(meaning, beside, beside - 20)
            lines.append(r" \\ &\qquad ".join([f"  {finished(name)} &:= {first}", *more]))
        yield from ("% symcalc: skip", r"\begin{align*}", ", \\\\\n".join(lines) + ".")
        yield r"\end{align*}"

    def _tag(self, words: str) -> str:
        if not words:
            return ""
        shown = f"({words})"
        if len(re.sub(r"\\ref\{.*?\}", "00", words)) * _POINTS_PER_LETTER > 0.8 * self.room:
            shown = rf"\parbox[t]{{0.8\linewidth}}{{\raggedleft {shown}}}"
        return f"\n    \\tag*{{\\footnotesize {shown}}}"
