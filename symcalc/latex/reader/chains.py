"""Join the rows of a display into chains of members with relation signs between them."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise

from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.clauses import GAPS, OPERATORS, SIGNS, Clause, Role, clauses
from symcalc.latex.reader.cursor import Tokens, split, texts
from symcalc.latex.reader.layout import SPLIT

_UNCLEAR_ROW = "it is not clear whether this row goes on from the one above"


@dataclass
class Chain:
    """`conditions` restrict it. `hangs` says that its first row starts with an alignment mark,
    and `is_indented` that space follows."""

    tokens: Tokens
    is_definition: bool = False
    hangs: bool = False
    is_indented: bool = False
    is_closed: bool = False
    conditions: list[Tokens] = field(default_factory=list)

    @property
    def has_sign(self) -> bool:
        return any(token.text in SIGNS for token in self.tokens)

    def join(self, tokens: Tokens, doubt: str | None = None) -> None:
        """A doubt stays in the member, and makes the steps beside it unread."""
        if doubt is not None:
            self.tokens.append(tokens[0].as_(v.FAULT, note=doubt))
        elif tokens[0].text == self.tokens[-1].text and tokens[0].text in _REPEATED:
            tokens = tokens[1:]
        self.tokens += tokens


# Some typists end a row with a sign and start the next with it again.
_REPEATED = {*v.RELATIONS, "+", r"\times", r"\cdot"}


def chains(tokens: Tokens, *, is_one_line: bool = False) -> list[Chain]:
    """The chains of a display. In one long line that is only broken, rows mean nothing."""
    content = [token for token in tokens if token.text not in (",", ".", ";", *GAPS)]
    if texts(content) == ["cases"]:
        tokens = content[0].parts[0]
    if texts(tokens[:1]) == [r"\Rightarrow"]:
        tokens = tokens[1:]
    rows, breaks = split(tokens, [v.ROW])
    parsed = [
        (row, found, is_one_line or (k > 0 and breaks[k - 1].note == SPLIT))
        for k, row in enumerate(rows)
        if (found := clauses(row))
    ]
    result: list[Chain] = []
    had_columns = False
    for k, (row, found, is_broken) in enumerate(parsed):
        following = parsed[k + 1][1][0].tokens[0].text if k + 1 < len(parsed) else ""
        touched: list[Chain] = []
        leading: list[Tokens] = []
        for clause in found:
            if clause.role is Role.CONDITION:
                _restrict(clause, found, touched or ([] if len(found) > 1 else result), leading)
                continue
            is_first = clause is found[0] and bool(result)
            goes_on = is_first and _goes_on(result[-1], clause, row, following, is_broken)
            if goes_on is None or (goes_on and had_columns):
                result[-1].join(clause.tokens, _UNCLEAR_ROW)
            elif goes_on:
                result[-1].join(clause.tokens)
            else:
                is_definition = clause.role is Role.DEFINITION
                hangs = row[0].text == "&" and clause is found[0]
                result.append(
                    Chain(
                        clause.tokens,
                        is_definition,
                        hangs,
                        _is_indented(row),
                        conditions=leading[:],
                    )
                )
            result[-1].is_closed = clause.is_closed
            touched.append(result[-1])
        if leading and not touched:
            result.append(Chain([leading[0][0].as_(v.FAULT, note="this restricts nothing")]))
        had_columns = any(clause.in_column for clause in found)
    return _without_strays(result)


def _restrict(
    clause: Clause, row: list[Clause], before: list[Chain], leading: list[Tokens]
) -> None:
    """Give a condition to the chains before it, back to the last other condition."""
    at = next(k for k, each in enumerate(row) if each is clause)
    while at and row[at - 1].role is Role.CONDITION:
        at -= 1
    count = 0
    while count < at and row[at - count - 1].role is not Role.CONDITION:
        count += 1
    for chain in before[-count:]:
        chain.conditions.append(clause.tokens)
    if not before:
        leading.append(clause.tokens)


def _goes_on(
    above: Chain, clause: Clause, row: Tokens, following: str, is_broken: bool
) -> bool | None:
    """Whether a row continues the chain above. None if the layout does not tell."""
    first, hangs = clause.tokens[0].text, row[0].text == "&"
    if first in SIGNS or first in OPERATORS - {"-"}:
        return True
    if above.is_closed or clause.role is Role.DEFINITION or row[0].text == v.TEXT:
        return None if first == "-" and hangs and not above.hangs else False
    if above.tokens[-1].text in {*SIGNS, *OPERATORS}:
        return True
    if not above.has_sign:
        return first == "-" or hangs or is_broken or not clause.has_sign or None
    if clause.has_sign:
        if is_broken or (hangs and not above.hangs):
            return True if first == "-" else None
        return None if first == "-" and (hangs or "&" not in texts(row)) else False
    if is_broken or (hangs and not above.hangs):
        return True
    if first == "-" and hangs and _is_indented(row) and not above.is_indented:
        return True
    if following in SIGNS:
        return None if first == "-" or (hangs and _is_indented(row)) else False
    return True if first == "-" or _is_indented(row) else None


def _is_indented(row: Tokens) -> bool:
    return v.GAP in texts(row[:3])


def _without_strays(found: list[Chain]) -> list[Chain]:
    """Nothing may be lost. A piece without a relation spoils a member beside it, and words
    between two chains spoil both, since they may say how the two are related."""
    for before, after in pairwise(found):
        words = [x for x in (before.tokens[-1], after.tokens[0]) if x.text == v.TEXT]
        if words and not (before.has_sign and _ends_in_term(before.tokens)):
            before.tokens.append(words[0])
            after.tokens.insert(0, words[0])
    result: list[Chain] = []
    strays: Tokens = []
    for chain in found:
        if chain.has_sign:
            chain.tokens[:0] = strays
            result.append(chain)
            strays = []
        else:
            first = chain.tokens[0]
            stray = first.as_(v.FAULT, note="this piece belongs to no relation")
            is_explained = first.text in (v.TEXT, v.FAULT)
            (result[-1].tokens if result else strays).append(first if is_explained else stray)
    return result


def _ends_in_term(tokens: Tokens) -> bool:
    """Whether the last token is a term of its own, as in `+ \\text{a martingale}`."""
    return tokens[-1].text == v.TEXT and tokens[-2].text in {*SIGNS, *OPERATORS}
