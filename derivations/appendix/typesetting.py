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

LIST = r"\begin{itemize}\setlength{\itemsep}{0pt}\setlength{\parskip}{1pt}"
_SKIP, _END = "\n% symcalc: skip\n", "\n\\end{gather*}\n"
_BLOCK_END = "\n  \\end{aligned}"
_OPENINGS: dict[type, str] = {tm.Has: "the process", tm.Integrable: "the variable"}
_LIST_MARGIN = 45.0
_MOST_OF_A_LINE = 0.7
_MOST_ROWS_TOGETHER = 6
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
        self.sentences = _Sentences(self)

    def text(self, sentence: str) -> str:
        """A sentence whose long formulas may break between factors too."""
        parts = sentence.split("$")
        for index in range(1, len(parts), 2):
            if width(parts[index]) > _LONG_INLINE:
                parts[index] = re.sub(rf"{GAP}(?!\\,d)", r"\\penalty900 ", parts[index])
        return finished("$".join(parts))

    def said(self, statement: tm.Statement) -> str:
        return self.introduced(self.sentences.say(statement), statement)

    def introduced(self, sentence: str, statement: tm.Statement) -> str:
        """No sentence starts with a display."""
        opening = _OPENINGS.get(type(statement), "we have") if sentence.startswith(_SKIP) else ""
        return opening + self.text(sentence)

    def gathered(self, formulas: Sequence[str]) -> str:
        """A display of formulas that claims nothing, as many to a line as fit."""
        room = self.room - _LIST_MARGIN
        lines: list[str] = []
        used = room
        for text in formulas:
            used += width(text) + _BETWEEN
            if used < room:
                lines[-1] += rf", \qquad {finished(text)}"
                continue
            parts = broken(text, room, room - _BETWEEN)
            if 1 < len(parts) <= _MOST_ROWS_TOGETHER:
                block = " \\\\\n  &\\qquad ".join(parts)
                parts = [f"\\begin{{aligned}}[b]\n  &{block}{_BLOCK_END}"]
            lines.append(" \\\\\n  {}".join(parts))
            used = width(text)
        body = ", \\\\\n  ".join(lines)
        return f"{_SKIP}\\begin{{gather*}}\n  {body}{_END}"

    @staticmethod
    def is_displayed(statement: tm.Statement) -> bool:
        """A relation is displayed, also where it holds at all times."""
        if isinstance(statement, tm.ForAll) and not statement.lower.is_infinite:
            statement = statement.body
        return isinstance(statement, tm.Relation)

    def display(self, statement: Any, label: str = "", why: str = "") -> Iterator[str]:
        """A display that ends its sentence, with a number if it has a label or else a reason."""
        room = self.room - _NUMBER
        if isinstance(statement, tm.Relation):
            found, span = rows([Line(statement, Reason())], self.formulas, room), ""
        else:
            with self.formulas.at_all_times(statement) as time:
                found = rows([Line(statement.body, Reason())], self.formulas, room - _SPAN)
            span = rf" \quad \text{{for all }} {Sentences(self.inline).span(time, statement)}"
        mark = rf"\label{{{label}}}" if label else ""
        ending = f"{finished(span)}.{self._tag(why)}"
        lines = [f"  {row.left} &{row.right}" for row in found]
        breakable = len(found) > _MOST_ROWS_TOGETHER or (len(found) > 1 and not label)
        name = ("align" if breakable else "equation") + "*" * (not label)
        yield rf"\begin{{{name}}}" + mark * (not breakable)
        if len(found) == 1:
            yield f"  {found[0].left} {found[0].right}{ending}"
        elif breakable:
            yield (r" \notag" * bool(label) + " \\\\\n").join(lines) + ending + mark
        else:
            yield from (r"\begin{aligned}[b]", " \\\\\n".join(lines) + ending, r"\end{aligned}")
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
            within = reason is None and len(found) <= 4 * _MOST_ROWS_TOGETHER
            if ending and (within or index in (1, len(found) - 1)):
                ending += "*"  # no page break here
            yield f"  {left}{' ' * bool(left)}&{right}{stop}{self._tag(words)}{ending}"
        yield r"\end{align*}"

    def _tag(self, words: str) -> str:
        if not words:
            return ""
        shown = f"({words})"
        if len(re.sub(r"\\ref\{.*?\}", "00", words)) * _POINTS_PER_LETTER > 0.8 * self.room:
            shown = rf"\parbox[t]{{0.8\linewidth}}{{\raggedleft {shown}}}"
        return f"\n    \\tag*{{\\footnotesize {shown}}}"


class _Sentences(Sentences):
    """Sentences in which a formula that would take most of a line is displayed."""

    def __init__(self, page: Typesetter) -> None:
        super().__init__(page.inline)
        self.page = page

    def formula(self, write: Callable[[Formulas], str]) -> str:
        if width(write(self.formulas)) < _MOST_OF_A_LINE * self.page.room:
            return super().formula(write)
        return self.page.gathered([write(self.page.formulas)])


def punctuated(text: str) -> str:
    """The punctuation after a display within a sentence goes into the display."""
    text = re.sub(rf"{re.escape(_END)}([.,;]?)\s*", lambda x: x[1] + _END, text)
    return re.sub(rf"({re.escape(_BLOCK_END)})([.,;])", r"\2\1", text).rstrip("\n")
