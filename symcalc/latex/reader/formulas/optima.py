"""Named operators on a declared or defined function: g-expectations, conjugates and programmes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sympy import Expr

from symcalc import terms as tm
from symcalc.errors import ModelError
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, pull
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


def is_g_expectation(scripts: Tokens) -> bool:
    """Whether a calligraphic E has two times, where a stochastic exponential has one."""
    return any(x.text == "_" and len(listed(x.parts[0])) == 2 for x in scripts)


def nonlinear_mean(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr:
    """A g-expectation. Unless motions follow the driver, they are all that are declared."""
    scripts = list(scripts)
    above, times = pull(scripts, "^"), listed(pull(scripts, "_") or [])
    if not above or scripts or cursor.next() not in v.GROUPS:
        raise Unreadable(head, r"write a g-expectation as \mathcal{E}^g_{t,T}[X]")
    driver, *named = listed(above)
    declared = [x for group in p.scope.model.stated(tm.Brownian) for x in group.processes]
    motions = [processes.process(p, x, head) for x in named] or declared
    claim, start, horizon = p.inside(cursor.take()), *(p.expression(x, head) for x in times)
    try:
        value = g_expectation(_function(p, driver, head), claim, start, horizon, motions)
    except ModelError as error:
        raise Unreadable(head, str(error)) from None
    return p.raised(value, cursor.scripts())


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
    "conjugate": _reader(_conjugate),
    "greatest": _reader(_greatest),
    "multiplier": _reader(_multiplier),
}
