"""Expectations, probabilities and moments, with their measures and conditions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sympy import Expr, S

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, shown, split, texts
from symcalc.latex.reader.formulas import (
    differentials,
    elementary,
    events,
    fields,
    lookup,
    operators,
)
from symcalc.latex.reader.nodes import nodes
from symcalc.latex.reader.scope import spelling
from symcalc.latex.reader.suggestions import Undeclared
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

_MOMENTS = {"Var": 1, "var": 1, "Cov": 2, "cov": 2}


class _Law:
    """Expectation under a measure, given a sigma-field and an event."""

    def __init__(self, p: Parser, head: Token, measure: tm.Measure, field: tm.Field) -> None:
        self.p, self.head = p, head
        self.measure, self.field = measure, field
        self.event: Expr = S.One

    def condition(self, group: Token) -> Tokens:
        """Take in what follows the bar, and give what precedes it."""
        p, tokens = self.p, group.parts[0]
        bar = _bar(p, tokens)
        if bar is None:
            return tokens
        if self.field != tm.NOTHING:
            raise Unreadable(tokens[bar], "this expectation is conditioned twice")
        generators = []
        for item in listed(tokens[bar + 1 :]):
            if events.is_event(item) and not fields.at_field(p, item):
                self.event *= _possible(p, events.event(p, item, tokens[bar]), tokens[bar])
            else:
                generators += [tokens[bar].as_(","), *item]
        if generators:
            self.field = fields.field(p, generators[1:], tokens[bar])
        return tokens[:bar]

    def mean(self, value: Expr) -> Expr:
        if self.event == 1:
            return tm.E(value, self.field, self.measure)
        chance = tm.E(self.event, self.field, self.measure)
        return tm.E(value * self.event, self.field, self.measure) * self.p.reciprocal(
            chance, self.head
        )


def standard(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr | None:
    """The value of an operator of probability, or None if the letter names none."""
    letter, name = v.without_font(head.text), elementary.operator_name(head.text)
    has_group = cursor.next() in v.GROUPS
    if name in ("barrier", "before") and cursor.next() == "()" and not scripts:
        return p.raised(_construction(p, name, cursor.take()), cursor.scripts())
    if name in operators.READERS and cursor.next() == "()":
        return operators.READERS[name](p, head, scripts, cursor)
    if has_group and (name in _MOMENTS or head.text == r"\mathbb{V}"):
        law = _law(p, head, tm.P, scripts)
        items = listed(law.condition(cursor.take()))
        if len(items) != _MOMENTS.get(name, 1):
            raise Unreadable(head, f"{name} takes {_MOMENTS.get(name, 1)} argument(s)")
        values = [p.expression(item, head) for item in items]
        x, y = values[0], values[-1]
        return p.raised(law.mean(x * y) - law.mean(x) * law.mean(y), cursor.scripts())
    if (accent := letter.replace("E", "P")) != letter and letter in ("E", accent.replace("P", "E")):
        if head.text == "E" and not has_group:
            return None
        found = lookup.measure(p, head.as_(accent), [] if letter == "E" else scripts)
        if found is not None:
            law = _law(p, head, found[0], scripts if letter == "E" else found[1])
            return _expectation(p, law, cursor)
    found = (tm.P, scripts) if name in ("Pr", "Prob") else lookup.measure(p, head, scripts)
    if found is None or not has_group or not events.is_event(cursor.token.parts[0]):
        if found is not None and head.text != letter:
            raise Unreadable(head, f"{head.text} needs an event in brackets")
        return None
    law = _law(p, head, found[0], found[1], is_measure=True)
    return p.raised(_probability(p, law, law.condition(cursor.take())), cursor.scripts())


def measure(p: Parser, tokens: Tokens, owner: Token) -> tm.Measure:
    """The measure that tokens name."""
    found = lookup.whole(p, tokens, lookup.measure)
    if found is not None:
        return found
    if tokens and v.is_letter(tokens[0].text) and set(texts(tokens[1:])) <= v.SCRIPTS:
        raise Undeclared(tokens, "measure", ": density L")
    raise Unreadable((tokens or [owner])[0], f"'{shown(tokens)}' is not a declared measure")


def _law(
    p: Parser, head: Token, under: tm.Measure, scripts: Tokens, *, is_measure: bool = False
) -> _Law:
    """Read the scripts of an operator: a measure, or the time of the only filtration."""
    field = tm.NOTHING
    for script in scripts:
        content = script.parts[0] if script.parts else [script]
        if script.text == "_" and _is_time(p, content) and field == tm.NOTHING:
            if any(name.sup == spelling(content) for name in p.scope.measures):
                raise Unreadable(script, "this subscript may name a time or a measure")
            if len(p.scope.model.filtrations) > 1:
                raise Unreadable(script, "there are several filtrations: name the sigma-field")
            field = tm.F(p.inside(script))
        elif is_measure:
            raise Undeclared([head, script], "measure", ": density L")
        elif under != tm.P:
            raise Unreadable(script, "this expectation has two measures")
        elif len(marked := _marked_measures(p, script)) == 1:
            under = marked[0]
        else:
            under = measure(p, content, script)
    return _Law(p, head, under, field)


def _marked_measures(p: Parser, script: Token) -> list[tm.Measure]:
    """E^* goes with P^*, and E^T with Q^T."""
    if script.text != "^" or lookup.whole(p, script.parts[0], lookup.measure) is not None:
        return []
    mark = spelling(script.parts[0])
    return [each for name, each in p.scope.measures.items() if name.sup == mark]


def _is_time(p: Parser, tokens: Tokens) -> bool:
    return texts(tokens) == ["0"] or differentials.is_clock(p, lookup.whole(p, tokens))


def _expectation(p: Parser, law: _Law, cursor: Cursor) -> Expr:
    if not elementary.at_arguments(cursor) or _is_bracket(cursor.token):
        return law.mean(elementary.operand(p, law.head, cursor)[0])
    group, scripts = cursor.take(), cursor.scripts()
    tokens = law.condition(group)
    body, *restrictions = split(tokens, ";")[0]
    with p.setting(averaging=True):
        value = p.expression(body, group)
    for restriction in restrictions:
        value *= events.event(p, restriction, group)
    is_loose = group.text == "()" and tokens is group.parts[0]
    if is_loose and value.is_Add and not scripts and cursor.next() == "()":
        raise Unreadable(group, "brackets must show whether the next factor is inside the mean")
    if is_loose and scripts:
        if shown(scripts, tight=True) in ("^{+}", "^{-}"):
            return law.mean(p.raised(value, scripts))
        if value.is_Add or r"\int" in texts(tokens):
            raise Unreadable(scripts[0], "brackets must show whether the power is inside the mean")
    return p.raised(law.mean(value), scripts)


def _is_bracket(group: Token) -> bool:
    signs = set(texts(group.parts[0]))
    return group.text == "[]" and "," in signs and not signs & {"|", r"\mid", ";"}


def _probability(p: Parser, law: _Law, tokens: Tokens) -> Expr:
    pieces = split(tokens, [r"\in"])[0]
    if len(pieces) == 2 and p.is_differential(pieces[1], 0):
        u = lookup.whole(p, pieces[1][1:])
        if u is None or u != p.integrating:
            raise Unreadable(law.head, "the law of a variable is read only under an integral")
        value = p.expression(pieces[0], law.head)
        distribution = law.mean(tm.indicator(tm.Relation(value, "<=", u)))
        if u in tm.free(value) | tm.free(law.field) | tm.free(law.event):
            raise Unreadable(law.head, "this law depends on the variable of integration")
        return tm.d(distribution, u)
    return law.mean(events.event(p, tokens, law.head))


def _bar(p: Parser, tokens: Tokens) -> int | None:
    """The place of the bar that conditions, among those of absolute values."""
    signs = texts(tokens)
    if r"\mid" in signs:
        return signs.index(r"\mid")
    bars = [k for k, sign in enumerate(signs) if sign == "|"]
    if len(bars) % 2 == 0:
        return None
    open_ended = {"+", "-", *v.RELATIONS}
    places = [k for k in bars[::2] if 0 < k < len(tokens) - 1 and signs[k - 1] not in open_ended]
    places = [k for k in places if signs[k + 1] not in {*v.SCRIPTS, *v.RELATIONS}]
    if len(places) > 1:
        places = [k for k in places if fields.at_field(p, tokens[k + 1 :])]
    if len(places) != 1:
        raise Unreadable(tokens[bars[0]], r"it is not clear which bar conditions: write \mid")
    return places[0]


def _possible(p: Parser, event: Expr, bar: Token) -> Expr:
    """Refuse to condition on an equality, unless it is one of counts."""
    counts = {law.process for law in p.scope.model.stated(tm.Poisson)}
    equalities = (x for x in nodes(event) if isinstance(x, tm.Relation) and x.op == "=")
    if any(counts.isdisjoint(nodes(each)) for each in equalities):
        raise Unreadable(bar, "this event may have probability 0: condition on the variable")
    return event


def _construction(p: Parser, name: str, group: Token) -> Any:
    items = listed(group.parts[0])
    count = 1 if name == "barrier" else 3
    time = lookup.whole(p, items[count // 2]) if len(items) == count else None
    if not isinstance(time, tm.RandomTime):
        form = r"\tau" if name == "barrier" else r"X, \tau, \mathcal{F}_t"
        raise Unreadable(group, f"write {name}({form})")
    if name == "before":
        return tm.Counterpart(p.expression(items[0], group), time, fields.field(p, items[2], group))
    if not any(law.time == time for law in p.scope.model.stated(tm.Cox)):
        raise Unreadable(group, f"{time} is not declared as a Cox time")
    return tm.Barrier(time)
