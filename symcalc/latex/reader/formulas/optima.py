"""Named operators on a declared or defined function: g-expectations, conjugates and programmes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sympy import Expr

from symcalc import terms as tm
from symcalc.errors import ModelError
from symcalc.latex.reader.cursor import Cursor, Tokens, listed
from symcalc.latex.reader.formulas import lookup, processes
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.terms.backward import g_expectation
from symcalc.terms.conjugates import conjugate
from symcalc.terms.programmes import Greatest, Multiplier, greatest

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser


def _function(p: Parser, written: Tokens, head: Token) -> Any:
    meaning = lookup.whole(p, written)
    if not isinstance(meaning, tm.Function | tm.Abbreviation):
        raise Unreadable(written[0] if written else head, "write the name of a function here")
    return meaning


def _g_expectation(p: Parser, head: Token, items: list[Tokens]) -> Expr:
    if len(items) < 5:
        raise Unreadable(head, "write gexpectation(g, X, t, T, W)")
    claim, start, horizon = (p.expression(x, head) for x in items[1:4])
    motions = [processes.process(p, x, head) for x in items[4:]]
    return g_expectation(_function(p, items[0], head), claim, start, horizon, motions)


def _conjugate(p: Parser, head: Token, items: list[Tokens]) -> Expr:
    if len(items) not in (2, 3):
        raise Unreadable(head, "write conjugate(U, y) or conjugate(U, y, a)")
    return conjugate(_function(p, items[0], head), *(p.expression(x, head) for x in items[1:]))


def _greatest(p: Parser, head: Token, items: list[Tokens]) -> Expr:
    if not items:
        raise Unreadable(head, "write greatest(f, g_1, g_2)")
    return greatest(*(_function(p, x, head) for x in items))


def _multiplier(p: Parser, head: Token, items: list[Tokens]) -> Expr:
    parts = [p.expression(x, head) for x in items]
    programme = tm.unfold(parts[0]) if len(parts) == 2 else None
    if not isinstance(programme, Greatest) or parts[1] not in range(1, len(programme.slacks) + 1):
        raise Unreadable(
            head, "write multiplier(greatest(f, g_1, g_2), k), with k a slack's number"
        )
    return Multiplier(*parts)


def _reader(build: Any) -> Any:
    def read(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr:
        try:
            value = build(p, head, listed(cursor.take().parts[0]))
        except ModelError as error:
            raise Unreadable(head, str(error)) from None
        return p.raised(value, scripts + cursor.scripts())

    return read


READERS = {
    "gexpectation": _reader(_g_expectation),
    "conjugate": _reader(_conjugate),
    "greatest": _reader(_greatest),
    "multiplier": _reader(_multiplier),
}
