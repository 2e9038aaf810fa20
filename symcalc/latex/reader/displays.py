"""The steps of one display, with their places and labels."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Protocol

from sympy import Symbol

from symcalc.latex.reader import claims, restrictions
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.chains import Chain, chains
from symcalc.latex.reader.clauses import SIGNS
from symcalc.latex.reader.cursor import Tokens, shown, split
from symcalc.latex.reader.document import BEGIN, END, Display
from symcalc.latex.reader.layout import laid_out
from symcalc.latex.reader.paper import Step
from symcalc.latex.reader.scope import Scope
from symcalc.latex.reader.stream import Stream
from symcalc.latex.reader.tokens import DECLARATION, Token, Unreadable, plain
from symcalc.model.model import Model
from symcalc.terms import Relation


class Declarations(Protocol):
    """The declarations so far, which a comment between two rows can add to."""

    scope: Scope

    def snapshot(self) -> Model: ...

    def declare(self, comment: Token) -> list[Step]: ...

    def hinted(self, step: Step) -> Step: ...


@dataclass
class Rows:
    """A display without its labels and comments. `ends` are the places of its row breaks."""

    tokens: Tokens = field(default_factory=list)
    comments: Tokens = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    labels: dict[int, str] = field(default_factory=dict)
    label_of_all: str | None = None

    def label(self, tokens: Tokens) -> str | None:
        first, last = (bisect_left(self.ends, at) for at in (tokens[0].first, tokens[-1].last))
        found = (self.labels[row] for row in range(first, last + 1) if row in self.labels)
        return next(found, self.label_of_all)


def rows_of(display: Display) -> Rows:
    rows, depth = Rows(), 0
    unnumbered: set[int] = set()
    tagged: set[int] = set()
    filled: set[int] = set()
    stream = Stream(display.tokens)
    while (token := stream.take()) is not None:
        row = len(rows.ends)
        token.first = token.last = len(rows.tokens)
        if token.text == DECLARATION:
            rows.comments.append(token)
        elif token.text == r"\label" and stream.accept("{"):
            rows.labels.setdefault(row, plain(_until_brace(stream)))
        elif token.text in (r"\nonumber", r"\notag"):
            unnumbered.add(row)
        else:
            depth += (token.text in ("{", BEGIN)) - (token.text in ("}", END))
            filled.add(row)
            if token.text == r"\tag":
                tagged.add(row)
            if token.text == v.ROW and depth == 0:
                rows.ends.append(len(rows.tokens))
            rows.tokens.append(token)
    numbered = tagged if display.environment.endswith("*") else (filled - unnumbered) | tagged
    if len(rows.labels) == 1 and (display.is_one_formula or len(numbered) <= 1):
        (rows.label_of_all,) = rows.labels.values()
    return rows


def steps_of(display: Display, rows: Rows, declared: Declarations) -> Iterator[Step]:
    """The steps, and those of the comments between the rows. The comments are used up."""
    try:
        if display.fault is not None:
            raise display.fault
        found = chains(laid_out(rows.tokens), is_one_line=display.environment.startswith("mult"))
    except Unreadable as fault:
        yield from _all_unread(display, rows, fault, declared.snapshot())
        return
    steps: list[Step] = []
    earlier: set[Symbol] = set()
    doubt: Unreadable | None = None
    for chain in found:
        first = len(steps)
        steps += _chain_steps(chain, rows, declared)
        own = [(x.claim, x.model) for x in steps[first:] if isinstance(x.claim, Relation)]
        if any(restrictions.may_be_a_condition(x, earlier, model) for x, model in own):
            advice = r"write \text{for} before it, declare it, or give it a display of its own"
            doubt = Unreadable(chain.tokens[0], f"this may be a condition or a claim: {advice}")
        elif chain.is_definition and (unread := [x.unread for x in steps[first:] if x.unread]):
            doubt = Unreadable(chain.tokens[0], unread[0].reason, unread[0].suggestion)
        if chain is not found[-1]:
            earlier.update(*(restrictions.mentioned(claim) for claim, _ in own))
    for step in steps:
        if doubt is not None and step.claim is not None:
            step = replace(step, claim=None, nonzero=(), unread=doubt.unread)
        yield step


def _chain_steps(chain: Chain, rows: Rows, declared: Declarations) -> Iterator[Step]:
    members, signs = split(chain.tokens, SIGNS)
    restriction: restrictions.Restriction | None = None
    read: dict[int, claims.Member] = {}
    for k, sign in enumerate(signs):
        while rows.comments and rows.comments[0].first <= sign.first:
            yield from declared.declare(rows.comments.pop(0))
            restriction, read = None, {}
        text = shown([*members[k], sign, *members[k + 1]])
        place = sign.source.name, sign.line, sign.column, rows.label(members[k + 1] or [sign]), text
        try:
            restriction = restriction or restrictions.restriction(declared.scope, chain.conditions)
            for n in k, k + 1:
                read[n] = read.get(n) or claims.member(restriction.scope, members[n], sign)
            left, right = read[k], read[k + 1]
            claim = claims.relation(left, sign, right, defines=chain.is_definition and k == 0)
            claim = restriction.applied(claim, sign)
        except Unreadable as fault:
            yield declared.hinted(Step(*place, declared.snapshot(), unread=fault.unread))
            continue
        nonzero = dict.fromkeys(map(restriction.guarded, (*left.nonzero, *right.nonzero)))
        model = restriction.scope.model if chain.conditions else declared.snapshot()
        yield declared.hinted(Step(*place, model, claim, nonzero=tuple(nonzero)))


def _all_unread(display: Display, rows: Rows, fault: Unreadable, model: Model) -> Iterator[Step]:
    """A display that cannot be cut into members is one unread step for each of its labels."""
    text = plain(
        token.as_(f"{token.text}{{{token.note}}}") if token.text in (BEGIN, END) else token
        for token in rows.tokens
    )
    starts = [0, *(end + 1 for end in rows.ends)]
    for row, label in rows.labels.items() or [(0, None)]:
        at = (rows.tokens[starts[row] :] or [display.start])[0]
        yield Step(at.source.name, at.line, at.column, label, text, model, unread=fault.unread)


def _until_brace(stream: Stream) -> Iterator[Token]:
    while (token := stream.take()) is not None and token.text != "}":
        yield token
