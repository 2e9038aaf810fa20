"""Relations, events, indicators and definitions by cases."""

from __future__ import annotations

import operator
import re
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Mul, S

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, pull, shown, split, texts
from symcalc.latex.reader.formulas import lookup
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

_LETTERS = {"1", "I", r"\chi", "ind", "Ind"}
_INTERVALS = ("()", "[]", "(]", "[)")
_SIGNS = {*v.RELATIONS, r"\in", r"\notin"}
_TESTS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
_MOST_THRESHOLDS = 5


def relations(p: Parser, tokens: Tokens, owner: Token) -> list[tm.Relation]:
    r"""A chain such as `0 < x \le 1`, or `x \in (0, 1]`."""
    pieces, signs = split(tokens, _SIGNS)
    if not signs:
        raise Unreadable((tokens or [owner])[0], f"'{shown(tokens)}' is not a relation")
    if texts(signs) == [r"\in"]:
        return within(p, p.expression(pieces[0], signs[0]), pieces[1], signs[0])
    if unknown := next((sign for sign in signs if sign.text not in v.RELATIONS), None):
        raise Unreadable(unknown, f"{unknown.text} is not understood here")
    members = [p.expression(piece, signs[0]) for piece in pieces]
    return [
        tm.Relation(left, v.RELATIONS[sign.text], right)
        for (left, right), sign in zip(pairwise(members), signs, strict=True)
    ]


def interval(p: Parser, tokens: Tokens, owner: Token) -> tuple[Expr, Expr, str]:
    """The ends of an interval, and its brackets."""
    text = shown(tokens, tight=True)
    if text in (r"\mathbb{R}", r"\mathbb{R}_{+}"):
        return (S.Zero, S.Infinity, "[)") if "+" in text else (-S.Infinity, S.Infinity, "()")
    if texts(tokens) == ["[]"] and texts(tokens[0].parts[0]) == ["[]"]:
        tokens = tokens[0].parts[0]  # a stochastic interval
    ends = listed(tokens[0].parts[0]) if len(tokens) == 1 and tokens[0].text in _INTERVALS else []
    if len(ends) != 2:
        raise Unreadable(owner, f"{text} is not an interval")
    return p.expression(ends[0], owner), p.expression(ends[1], owner), tokens[0].text


def within(p: Parser, value: Expr, tokens: Tokens, owner: Token) -> list[tm.Relation]:
    lower, upper, ends = interval(p, tokens, owner)
    bounds = [
        tm.Relation(lower, "<" if ends[0] == "(" else "<=", value),
        tm.Relation(value, "<" if ends[1] == ")" else "<=", upper),
    ]
    may_be_infinite = tm.contains(value, tm.RandomTime)
    needed = lower != -S.Infinity, upper != S.Infinity or (may_be_infinite and ends[1] == ")")
    return [bound for bound, keep in zip(bounds, needed, strict=True) if keep]


def is_event(tokens: Tokens) -> bool:
    return any(
        token.text in _SIGNS or (token.text in v.GROUPS and _is_set(token)) for token in tokens
    )


def event(p: Parser, tokens: Tokens, owner: Token) -> Expr:
    """The indicator of an event."""
    tokens = [_connective(token) for token in tokens]
    pieces, signs = split(tokens, (",", ";", r"\cap", r"\cup"))
    if signs:
        unions = texts(signs).count(r"\cup")
        if 0 < unions < len(signs):
            raise Unreadable(signs[0], "brackets must show how these events are joined")
        parts = [event(p, piece, owner) for piece in pieces]
        return 1 - Mul(*(1 - part for part in parts)) if unions else Mul(*parts)
    is_set = bool(tokens) and tokens[0].text in v.GROUPS and is_event(tokens[0].parts[0])
    if is_set and (rest := shown(tokens[1:], tight=True)) in ("", "^{c}", r"^{\complement}"):
        inner = event(p, tokens[0].parts[0], tokens[0])
        return 1 - inner if rest else inner
    if r"\notin" in texts(tokens):
        return 1 - event(p, [t.as_(r"\in") if t.text == r"\notin" else t for t in tokens], owner)
    return tm.indicator(*relations(p, tokens, owner))


def at_indicator(p: Parser, cursor: Cursor) -> bool:
    text = cursor.next()
    if text == "1":
        doubled = cursor.next(1) in ("1", "I", "l", r"\mathrm{l}", r"\mathrm{I}")
        return cursor.next(1 + doubled) == "_" and (
            cursor.next(1) != "1" or not cursor.tokens[cursor.at + 1].spaced
        )
    if not v.is_letter(text) or v.without_font(text) not in _LETTERS:
        return False
    ahead = Cursor(cursor.tokens, cursor.owner)
    ahead.at = cursor.at + 1
    scripts = ahead.scripts()
    content = scripts[0].parts[0] if texts(scripts[:1]) == ["_"] else []
    if is_event(content):
        return True
    if lookup.quantity(p, cursor.token, scripts) is not None:
        return False
    if ahead.next() in v.GROUPS and not scripts:
        return is_event(ahead.token.parts[0])
    return v.without_font(text) == "1" or (len(content) == 1 and content[0].text in _INTERVALS)


def indicator(p: Parser, cursor: Cursor) -> Expr:
    head = cursor.take()
    if head.text == "1" and cursor.next() != "_":
        cursor.take()
    scripts = cursor.scripts()
    below = pull(scripts, "_")
    if below is None and cursor.next() in v.GROUPS:
        value = event(p, cursor.take().parts[0], head)
    elif below is None:
        raise Unreadable(head, "this indicator lacks its event")
    elif not is_event(below) and cursor.next() == "()":
        value = tm.indicator(*within(p, p.inside(cursor.take()), below, head))
    else:
        value = event(p, below, head)
    return p.raised(value, scripts + cursor.scripts())


def cases(p: Parser, table: Token) -> Expr:
    """A sum of values times indicators, in which the first case that holds counts."""
    rows = [row for row in split(table.parts[0], [v.ROW])[0] if row]
    terms, conditions = [], []
    unmet: Expr = S.One
    for row in rows:
        written, condition = _case(row, table)
        holds = S.One if condition is None else event(p, condition, table)
        if condition is None and row is not rows[-1]:
            raise Unreadable(row[0], "only the last case can be the one for all others")
        conditions.append(holds)
        first = len(p.denominators)
        met = Mul(*{*Mul.make_args(unmet), *Mul.make_args(holds)})
        terms.append(Mul(met, *p.factors(written, table)))
        p.denominators[first:] = [met * each + 1 - met for each in p.denominators[first:]]
        unmet *= tm.Indicator(holds.event.negated) if isinstance(holds, tm.Indicator) else 1 - holds
    if not _exhaustive(conditions):
        raise Unreadable(table, r"these cases may leave a gap: end with \text{otherwise}")
    return Add(*terms)


def _is_set(group: Token) -> bool:
    return r"\mid" not in texts(group.parts[0]) and is_event(group.parts[0])


def _connective(token: Token) -> Token:
    if token.text == v.TEXT and token.note.strip(", ") in ("and", "or"):
        return token.as_(r"\cap" if "and" in token.note else r"\cup")
    return token


def _case(row: Tokens, table: Token) -> tuple[Tokens, Tokens | None]:
    """The value and the condition of a row. The condition is None for 'otherwise'."""
    end = next((k for k, token in enumerate(row) if token.text in ("&", v.TEXT, v.GAP)), None)
    if end is None:
        raise Unreadable(row[0], "this case has no condition")
    value, condition = row[:end], [each for each in row[end:] if each.text not in ("&", v.GAP)]
    for tokens in value, condition:
        while tokens and tokens[-1].text in (",", ".", ";"):
            tokens.pop()
    while condition and condition[0].text == ",":
        condition.pop(0)
    words = condition[0].note.lower().strip(" ,.;") if texts(condition[:1]) == [v.TEXT] else ""
    if len(condition) == 1 and re.fullmatch("otherwise|else|elsewhere|if not", words):
        return value, None
    return value, condition[1:] if words in ("if", "for", "when", "on") else condition


def _exhaustive(conditions: list[Expr]) -> bool:
    """Whether one condition holds in each order of the terms that the conditions compare."""
    if S.One in conditions:
        return True
    atoms = {atom for each in conditions for atom in _indicators(each)}
    compared = tm.ordered(x for atom in atoms for x in (atom.event.left, atom.event.right))
    if len(compared) > _MOST_THRESHOLDS:
        return False
    numbers = sorted(x for x in compared if x.is_Rational)
    for ranks in product(range(len(compared)), repeat=len(compared)):
        rank: dict[Any, int] = dict(zip(compared, ranks, strict=True))
        if any(rank[a] >= rank[b] for a, b in pairwise(numbers)):
            continue
        rising = {atom: atom.event.ascending for atom in atoms}
        truth = {a: S(int(_TESTS[r.op](rank[r.left], rank[r.right]))) for a, r in rising.items()}
        if not any(each.xreplace(truth) == 1 for each in conditions):
            return False
    return True


def _indicators(value: Expr) -> set[tm.Indicator]:
    if isinstance(value, tm.Indicator):
        return {value}
    return set().union(*map(_indicators, value.args))
