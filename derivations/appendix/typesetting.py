"""Sentences, equations and calculations as LaTeX that fits the width of the text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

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
_SPAN = 80.0
_BETWEEN = 25.0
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

    @staticmethod
    def is_displayed(statement: tm.Statement) -> bool:
        """A relation is displayed, also where it holds at all times."""
        if isinstance(statement, tm.ForAll) and not statement.lower.is_infinite:
            statement = statement.body
        return isinstance(statement, tm.Relation)

    def display(self, statement: Any, label: str = "") -> Iterator[str]:
        """A display that ends its sentence. It is numbered if it has a label."""
        room = self.room - _NUMBER
        if isinstance(statement, tm.Relation):
            found, span = rows([Line(statement, Reason())], self.formulas, room), ""
        else:
            with self.formulas.at_all_times(statement) as time:
                found = rows([Line(statement.body, Reason())], self.formulas, room - _SPAN)
            span = rf" \quad \text{{for all }} {Sentences(self.inline).span(time, statement)}"
        name = "equation" if label else "equation*"
        yield rf"\begin{{{name}}}" + rf"\label{{{label}}}" * bool(label)
        if len(found) == 1:
            yield f"  {found[0].left} {found[0].right}{finished(span)}."
        else:
            lines = " \\\\\n".join(f"  {row.left} &{row.right}" for row in found)
            yield from (r"\begin{aligned}[b]", f"{lines}{finished(span)}.", r"\end{aligned}")
        yield rf"\end{{{name}}}"

    def calculation(
        self, lines: Sequence[Line], why: Callable[[Reason], str], punctuation: str
    ) -> Iterator[str]:
        """Aligned lines with their reasons. A reason with no room beside its line goes under it."""
        found = rows(lines, self.formulas, self.room - 5)
        yield r"\begin{align*}"
        for index, (left, right, reason) in enumerate(found, 1):
            words = why(reason) if reason else ""
            stop, ending = (punctuation, "") if index == len(found) else ("", r" \\")
            ending += "*" * (reason is None)  # no page break within a line
            yield f"  {left}{' ' * bool(left)}&{right}{stop}{self._tag(words)}{ending}"
        yield r"\end{align*}"

    def definitions(self, pairs: Sequence[tuple[str, str]]) -> Iterator[str]:
        """A display of definitions, which claims nothing."""
        lines: list[str] = []
        used = self.room
        for name, meaning in pairs:
            text = f"{name} := {meaning}"
            used += width(text) + _BETWEEN
            if used < self.room - INDENT:
                lines[-1] += rf", \qquad {finished(text)}"
                continue
            parts = broken(text, self.room - 10, self.room - INDENT)
            lines.append(" \\\\\n  \\qquad ".join(parts))
            used = width(text)
        body = ", \\\\\n  ".join(lines)
        yield from ("% symcalc: skip", r"\begin{gather*}", f"  {body}.", r"\end{gather*}")

    def _tag(self, words: str) -> str:
        if not words:
            return ""
        shown = f"({words})"
        if len(re.sub(r"\\ref\{.*?\}", "00", words)) * _POINTS_PER_LETTER > 0.8 * self.room:
            shown = rf"\parbox[t]{{0.8\linewidth}}{{\raggedleft {shown}}}"
        return f"\n    \\tag*{{\\footnotesize {shown}}}"
