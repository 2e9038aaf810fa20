"""Breaking a long formula into lines, at the operators that are nested least deeply."""

from __future__ import annotations

import re
from typing import NamedTuple

from symcalc.latex.printer.layout import GAP, finished
from symcalc.latex.printer.width import width

_TOKEN = re.compile(rf" [-+=<>] | \\(?:le|ge|ne) |, |{GAP}|\\[A-Za-z]+|\\.|.")
_OPENING = ("(", "[", r"\langle", r"\lvert", r"\{")
_CLOSING = (")", "]", r"\rangle", r"\rvert", r"\}")
_COST_OF_A_LINE = 10.0
_COST_OF_A_LEVEL = 4.0
_COST_OF_A_PRODUCT = 9.0
_COST_OF_A_SHORT_BRACKET = 30.0
_SHORT_BRACKET = 130.0
_STUB = 35.0
_COST_OF_A_POINT_TOO_MANY = 100.0


class _Break(NamedTuple):
    position: int
    cost: float


def broken(text: str, first: float, rest: float) -> list[str]:
    """The lines of a formula: the first at most `first` points wide, the others `rest`."""
    if width(text) <= first:
        return [finished(text)]
    breaks = [_Break(0, 0), *_breaks(text), _Break(len(text), 0)]
    best: list[tuple[float, list[str]]] = [(0, [])]
    for index, end in enumerate(breaks[1:], 1):
        options: list[tuple[float, list[str]]] = []
        for start in reversed(range(index)):
            line = _line(text[breaks[start].position : end.position])
            spare = (rest if start else first) - width(line)
            if spare < 0 and options:
                break
            ragged = -spare * _COST_OF_A_POINT_TOO_MANY if spare < 0 else 4 * (spare / rest) ** 2
            cost, lines = best[start]
            options.append((cost + _COST_OF_A_LINE + end.cost + ragged, [*lines, line]))
        best.append(min(options))
    return best[-1][1]


def _breaks(text: str) -> list[_Break]:
    """A short bracket such as (T - t) stays whole, and no line ends with a stub such as `(1`."""
    found: list[_Break] = []
    opened: list[int] = []
    braces = term = 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        braces += (token == "{") - (token == "}")
        if braces:
            continue
        cost = len(opened) * _COST_OF_A_LEVEL
        if token in _OPENING:
            opened.append(match.start())
        elif token in _CLOSING and opened:
            start = opened.pop()
            if width(text[start : match.end()]) < _SHORT_BRACKET:
                extra = _COST_OF_A_SHORT_BRACKET
                found = [_Break(at, x + extra * (at > start)) for at, x in found]
        elif token in (" + ", " - "):
            stub = bool(opened) and width(text[opened[-1] : match.start()]) < _STUB
            found.append(_Break(match.start(), cost + stub * _COST_OF_A_LINE))
            term = match.end()
        elif token == ", ":
            found.append(_Break(match.end(), cost - _COST_OF_A_LEVEL / 2))
        elif token == GAP and not re.match(r"\\,(?:d|\\mathrm\{d\})", text[match.end() :]):
            stub = width(text[max([term, *opened]) : match.start()]) < _STUB
            found.append(_Break(match.start(), cost + _COST_OF_A_PRODUCT + stub * _COST_OF_A_LINE))
        elif token != " " and token[0] == " ":  # a relation
            found.append(_Break(match.start(), cost - _COST_OF_A_LEVEL))
    return found


def _line(part: str) -> str:
    if part.startswith(GAP):
        return r"\times " + finished(part[1:].removeprefix("\\,"))
    return finished(part).strip()
