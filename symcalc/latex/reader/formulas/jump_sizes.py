"""Integrals against a Levy measure, and the measure of a set of sizes."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from sympy import Expr, S

from symcalc import terms as tm
from symcalc.latex.reader.cursor import Cursor, Tokens, pull, shown, texts
from symcalc.latex.reader.formulas import events, lookup
from symcalc.latex.reader.scope import written_name
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

_WHOLE_LINE = re.compile(r"\\mathbb\{R\}(_\{0\}|\^\{\*\}|\\(setminus|backslash) ?\\\{0\\\})?")
_INTERVALS = ("()", "[]", "(]", "[)")


def closing(p: Parser, tokens: Tokens, at: int) -> tuple[tm.LevyMeasure, Tokens, int] | None:
    r"""The measure, the variable and the end of `\nu(dy)`, if that starts at the position."""
    for end in range(at + 1, min(at + 4, len(tokens))):
        inside = tokens[end].parts[0] if tokens[end].text == "()" else []
        if len(inside) > 1 and p.is_differential(inside, 0):
            measure = lookup.whole(p, tokens[at:end])
            if isinstance(measure, tm.LevyMeasure):
                return measure, inside[1:], end + 1
    return None


def integral(p: Parser, head: Token, scripts: Tokens, cursor: Cursor, at: int) -> Expr:
    """The integrand runs from the cursor to the measure at that position."""
    measure, variable, end = closing(p, cursor.tokens, at)  # type: ignore[misc]
    y, body = tm.fresh("y"), cursor.tokens[cursor.at : at]
    with p.binding({written_name(variable, head)[0]: y}):
        value = _range(p, head, scripts, y) * (p.expression(body, head) if body else 1)
    if tm.contains(value, tm.Differential):
        raise Unreadable(head, f"an integral against {measure} takes no other differential")
    cursor.at = end
    return tm.LevyIntegral(y, value, measure)


def _range(p: Parser, head: Token, scripts: Tokens, y: Expr) -> Expr:
    below, above = pull(scripts, "_"), pull(scripts, "^")
    if scripts or (below is None and above is not None):
        raise Unreadable(head, "this integral needs two limits, a set, or nothing")
    if below is None or _WHOLE_LINE.fullmatch(shown(below, tight=True)):
        return S.One
    if above is not None:
        return _between(head, y, p.expression(below, head), p.expression(above, head), "(]")
    if len(below) == 1 and below[0].text in _INTERVALS:
        return _between(head, y, *events.interval(p, below, head))
    inside = below[0].parts[0] if len(below) == 1 and below[0].parts else below
    return tm.indicator(*events.relations(p, inside, head))


def _between(head: Token, y: Expr, lower: Expr, upper: Expr, ends: str) -> Expr:
    if lower == S.Infinity or upper == S.NegativeInfinity or (upper - lower).is_negative:
        raise Unreadable(head, "a range of sizes runs from its lower end to its upper end")
    sides = [
        (lower, "<" if ends[0] == "(" else "<=", y),
        (y, "<" if ends[1] == ")" else "<=", upper),
    ]
    return tm.indicator(
        *(tm.Relation(*x) for x in sides if not (x[0].is_infinite or x[2].is_infinite))
    )


def mass(p: Parser, measure: tm.LevyMeasure, head: Token, cursor: Cursor) -> Expr:
    r"""`\nu(\mathbb{R})` or `\nu((a, b])`."""
    inside = cursor.take().parts[0] if cursor.next() == "()" else []
    if shown(inside, tight=True) == r"\mathbb{R}":
        return measure(1)
    if len(inside) != 1 or texts(inside)[0] not in _INTERVALS:
        raise Unreadable(head, f"the measure {measure} needs an integral, or an interval")
    ends = events.interval(p, inside, head)
    return measure(lambda y: _between(head, y, *ends))
