"""Suprema and infima over a range of times, and one-sided limits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sympy import Expr, Mul, S

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, pull, split, texts
from symcalc.latex.reader.formulas import events
from symcalc.latex.reader.scope import written_name
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

_RANGES = r"write the range as u \le t, as s \le u \le t, as u \ge s, or as u \in [s, t]"
_POINTS = r"write the limit as x \to \infty, or with its side, as x \to 0+ or x \to 0-"
_SIDES = {"+": "above", "-": "below"}


def extremum(p: Parser, cursor: Cursor) -> Expr:
    head, below = _subscripted(cursor, _RANGES)
    pieces, signs = split(below, (*v.RELATIONS, r"\in"))
    if texts(signs) == [r"\le"]:
        name, lower, upper = pieces[0], S.Zero, p.expression(pieces[1], head)
    elif texts(signs) == [r"\ge"]:
        name, lower, upper = pieces[0], p.expression(pieces[1], head), S.Infinity
    elif texts(signs) == [r"\le", r"\le"] or (
        texts(signs) == [r"\le", "<"] and texts(pieces[2]) == [r"\infty"]
    ):
        name, lower, upper = pieces[1], *(p.expression(x, head) for x in pieces[::2])
    elif texts(signs) == [r"\in"]:
        name, (lower, upper, ends) = pieces[0], events.interval(p, pieces[1], head)
        if ends != ("[)" if upper.is_infinite else "[]"):
            raise Unreadable(head, "the range must include its ends")
    else:
        raise Unreadable(head, _RANGES)
    if lower.is_infinite:
        raise Unreadable(head, "the range must have a finite start")
    u, letter = tm.fresh(), written_name(name, head)[0]
    if letter.base in tuple("ijklmn") and texts(signs) != [r"\in"]:
        raise Unreadable(head, f"{letter.base} may be an index: write [a, b] for an interval")
    with p.binding({letter: u}), p.setting(now=u, in_process=False):
        body = Mul(*p.product(cursor, lambda _: p.at_differential(cursor)))
    times = (x.time for x in tm.subterms(body) if isinstance(x, tm.Evaluation))
    is_time = letter.base in tuple("rstuv") or u in times
    if texts(signs) == [r"\le"] and not is_time:
        raise Unreadable(head, f"{letter.base} may be no time, so the range needs its lower end")
    return (tm.Supremum if head.text in (r"\sup", r"\max") else tm.Infimum)(u, body, lower, upper)


def limit(p: Parser, cursor: Cursor) -> Expr:
    head, below = _subscripted(cursor, _POINTS)
    pieces, signs = split(below, (r"\to",))
    if len(signs) != 1 or not pieces[1]:
        raise Unreadable(head, _POINTS)
    *before, last = pieces[1]
    mark = "".join(texts(last.parts[0])) if last.text == "^" else last.text
    point = p.expression(before if mark in _SIDES else pieces[1], head)
    side = {S.Infinity: "below", S.NegativeInfinity: "above"}.get(point, _SIDES.get(mark))
    if side is None:
        raise Unreadable(head, _POINTS)
    x = tm.fresh()
    with p.binding({written_name(pieces[0], head)[0]: x}):
        return tm.Limit(x, Mul(*p.product(cursor)), point, side)


def _subscripted(cursor: Cursor, advice: str) -> tuple[Token, Tokens]:
    head, scripts = cursor.take(), cursor.scripts()
    below = pull(scripts, "_")
    if not below or scripts:
        raise Unreadable(head, advice)
    return head, below
