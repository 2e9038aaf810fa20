"""Sums and products, over an index or over jump times."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Integer, Mul, S

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, pull, split, texts
from symcalc.latex.reader.orders import end_of_set
from symcalc.latex.reader.scope import Name
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

_INDEX_LETTERS = set("ijklmn")
_WRITTEN_OUT = 1000
_FORMS = r"write the range as i=1 with an upper limit, as 1 \le i \le n, or as 0 < u \le t"


@dataclass(frozen=True)
class _Range:
    """The values of an index. A limit is tokens, to be moved inwards by 1 if it is strict."""

    index: Token
    lower: Tokens
    upper: Tokens
    strict_lower: bool = False
    strict_upper: bool = False


def big_operator(p: Parser, cursor: Cursor) -> Expr:
    head = cursor.take()
    scripts = cursor.scripts()
    below, above = pull(scripts, "_"), pull(scripts, "^")
    if below is None or scripts:
        raise Unreadable(head, _FORMS)
    ranges = _counted(head, below, above) if above is not None else _chained(head, below)
    if above is None and ranges[0].index.text not in _INDEX_LETTERS and len(ranges) == 1:
        return _over_jumps(p, head, ranges[0], cursor)
    return _over_index(p, head, ranges, cursor)


def _counted(head: Token, below: Tokens, above: Tokens) -> list[_Range]:
    pieces = split(below, "=")[0]
    if len(pieces) != 2:
        raise Unreadable(head, _FORMS)
    return [_Range(_index(item, head), pieces[1], above) for item in listed(pieces[0])]


def _chained(head: Token, below: Tokens) -> list[_Range]:
    if texts(below[1:]) == [r"\in", "(]"] and len(ends := listed(below[2].parts[0])) == 2:
        return [_Range(_index(below[:1], head), ends[0], ends[1], strict_lower=True)]
    pieces, between = split(below, v.RELATIONS)
    signs = texts(between)
    if signs in ([r"\ge"], [">"]):
        end = [head.as_(r"\infty")]
        return [_Range(_index(pieces[0], head), pieces[1], end, signs == [">"])]
    if not signs or set(signs) - {"<", r"\le"}:
        raise Unreadable(head, _FORMS)
    if len(signs) == 1:
        index = _index(pieces[0], head)
        if index.text in _INDEX_LETTERS:
            raise Unreadable(head, "say where this index starts")
        return [_Range(index, [head.as_("0")], pieces[1], True, signs == ["<"])]
    return [
        _Range(_index(item, head), pieces[k - 1], pieces[-1], signs[k - 1] == "<", signs[-1] == "<")
        for k in range(1, len(signs))
        for item in listed(pieces[k])
    ]


def _index(tokens: Tokens, head: Token) -> Token:
    if len(tokens) != 1 or not v.is_letter(tokens[0].text):
        raise Unreadable(head, _FORMS)
    return tokens[0]


def _body(p: Parser, cursor: Cursor, *, whole: bool) -> Expr:
    """One term. Unless `whole`, it ends before a differential."""
    return Mul(*p.product(cursor, None if whole else lambda _: p.at_differential(cursor)))


def _over_jumps(p: Parser, head: Token, span: _Range, cursor: Cursor) -> Expr:
    lower, upper = (p.expression(end, head) for end in (span.lower, span.upper))
    u = tm.fresh()
    with p.binding({Name(span.index.text): u}), p.setting(now=u, in_process=False):
        body = _body(p, cursor, whole=False)
    has_jumps = tm.contains(tm.unfold(body), tm.Left)
    if not has_jumps and not tm.is_random(body) and not tm.contains(body, tm.Indicator):
        raise Unreadable(head, f"this term has no jumps; for an index, {_FORMS.partition(',')[0]}")
    if not span.strict_lower and not (lower == 0 and has_jumps):
        raise Unreadable(head, r"a sum over times leaves out its lower limit: write a < u \le b")
    upper = upper if lower == 0 else end_of_set(lower, upper, p.scope.model)
    kind = tm.JumpSum if head.text == r"\sum" else tm.JumpProduct
    if span.strict_upper and upper != S.Infinity:
        w = tm.fresh()
        return tm.Left(tm.Path(w, kind(u, body, lower, w)), upper)
    return kind(u, body, lower, upper)


def _over_index(p: Parser, head: Token, ranges: list[_Range], cursor: Cursor) -> Expr:
    span, *inner = ranges
    lower = p.expression(span.lower, head) + int(span.strict_lower)
    upper = p.expression(span.upper, head) - int(span.strict_upper)
    start = cursor.at

    def term(value: Any) -> Expr:
        cursor.at = start
        indices = p.indices | {span.index.text}
        with p.setting(indices=indices), p.binding({Name(span.index.text): value}):
            if inner:
                return _over_index(p, head, inner, cursor)
            return _body(p, cursor, whole=value.is_Integer and head.text == r"\sum")

    first, last = tm.unfold(lower), tm.unfold(upper)
    if first.is_Integer and last.is_Integer and last - first < _WRITTEN_OUT:
        terms = [term(Integer(k)) for k in range(first, last + 1)]
        if not terms:
            _pass_term(p, cursor, head)
        return Add(*terms) if head.text == r"\sum" else Mul(*terms)
    if head.text != r"\sum":
        raise Unreadable(head, "a product over an index needs numbers as its limits")
    if any(end.is_Rational and not end.is_Integer for end in (first, last)):
        raise Unreadable(head, "the limits of a sum must be whole numbers")
    k = tm.fresh("k")
    return tm.Sum(k, term(k), lower, upper)


def _pass_term(p: Parser, cursor: Cursor, head: Token) -> None:
    """An empty range has no value of the index with which its term could be read."""
    if not p.indices:
        raise Unreadable(head, "this range is empty")
    while p.continues(cursor) or cursor.next() in (r"\cdot", r"\times", "/"):
        if head.text != r"\sum" and p.at_differential(cursor):
            return
        cursor.take()
