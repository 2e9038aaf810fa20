"""Filtrations and the sigma-fields that one conditions on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sympy import Expr, Min, S

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, shown, split, texts
from symcalc.latex.reader.formulas import lookup
from symcalc.latex.reader.suggestions import Undeclared
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser


def filtration_of(p: Parser, tokens: Tokens) -> tm.Filtration | None:
    """The filtration that tokens name or join, or None if they start with none."""
    while texts(tokens) == ["()"]:
        tokens = tokens[0].parts[0]
    first = split(tokens, [r"\vee"])[0][0]
    if first is not tokens and len(first) < len(tokens) and filtration_of(p, first) is not None:
        return joined(p, tokens, tokens[0])
    return lookup.whole(p, tokens, lookup.filtration)


def filtration(p: Parser, tokens: Tokens, owner: Token) -> tm.Filtration:
    found = filtration_of(p, tokens)
    if found is None:
        raise _unknown(tokens, owner)
    return found


def joined(p: Parser, tokens: Tokens, owner: Token) -> tm.Filtration:
    r"""The join of filtrations, random times and `\sigma(...)`, without a name."""
    parts, times, variables = [], [], []
    for piece in split(tokens, [r"\vee"])[0]:
        if _is_generated(piece):
            for value in _generators(p, piece[1]):
                is_stopped = tm.TIME in tm.free(value) and _stopped(value, tm.TIME) is not None
                if tm.TIME in tm.free(value) and not is_stopped:
                    raise Unreadable(piece[0], "an initial enlargement cannot depend on t")
                times += [_stopped(value, tm.TIME)] if is_stopped else []
                variables += [] if is_stopped else [value]
        elif isinstance(time := lookup.whole(p, piece), tm.RandomTime):
            times.append(time)
        else:
            untimed = [each for each in piece if shown([each], tight=True) != "_{t}"]
            parts.append(filtration(p, untimed, owner))
    return _join(parts, times, variables, owner)


def at_field(p: Parser, tokens: Tokens) -> bool:
    """Whether tokens start with a sigma-field."""
    if not tokens:
        return False
    if tokens[0].text == "()":
        return at_field(p, tokens[0].parts[0])
    if not v.is_letter(tokens[0].text):
        return False
    cursor = Cursor(tokens, tokens[0])
    head, scripts = cursor.take(), cursor.scripts()
    if _is_generated(tokens[:2]):
        return True
    if lookup.quantity(p, head, scripts) is not None:
        return False
    return head.text.startswith(r"\mathcal") or lookup.filtration(p, head, scripts) is not None


def field(p: Parser, tokens: Tokens, owner: Token) -> tm.Field:
    """The sigma-field that sigma-fields and random variables generate together."""
    while texts(tokens) == ["()"]:
        tokens = tokens[0].parts[0]
    fields, variables = [], []
    for item in listed(tokens):
        for piece in split(item, [r"\vee"])[0] if at_field(p, item) else [item]:
            if _is_generated(piece):
                variables += _generators(p, piece[1])
            elif at_field(p, piece):
                fields.append(_at_time(p, piece, owner))
            else:
                variables.append(_generator(p, piece, owner))
    if len(fields) == 1 and not variables:
        return fields[0]
    if len({each.time for each in fields}) > 1:
        raise Unreadable(owner, "sigma-fields at different times cannot be joined")
    time = fields[0].time if fields else S.Zero
    stopped = {x: tau for x in variables if fields and (tau := _stopped(x, time)) is not None}
    initial = [x for x in variables if x not in stopped]
    made = _join([each.filtration for each in fields], [*stopped.values()], initial, owner)
    twins = (g for g in p.scope.model.filtrations.values() if g.args[1:] == made.args[1:] != ())
    return next(twins, made)(time)


def _at_time(p: Parser, tokens: Tokens, owner: Token) -> tm.Field:
    cursor = Cursor(tokens, owner)
    head, scripts = cursor.take(), cursor.scripts()
    if head.text == "()":
        found: Any = joined(p, head.parts[0], head), scripts
    elif (found := lookup.filtration(p, head, scripts)) is None or "^" in texts(found[1]):
        raise _unknown([head, *(each for each in scripts if each.text == "^")], owner)
    times = [*found[1], *filter(None, [cursor.accept("()")])]
    cursor.finish()
    if texts(times) not in (["_"], ["()"]):
        raise Unreadable(head, f"the filtration {shown([head])} needs its time here")
    if texts(times[0].parts[0][-1:]) in (["-"], ["^"]):
        raise Unreadable(head, "the sigma-field strictly before a time is not read")
    with p.setting(now=p.now if p.in_process else None):
        time = p.inside(times[0])
    if tm.is_random(time):
        raise Unreadable(head, "a sigma-field is read only at a deterministic time")
    return found[0](time)


def _unknown(tokens: Tokens, owner: Token) -> Unreadable:
    if tokens and v.is_letter(tokens[0].text) and set(texts(tokens[1:])) <= {"^"}:
        if v.without_font(tokens[0].text).startswith(r"\tau"):
            return Undeclared(tokens, "random time")
        return Undeclared(tokens, "filtration", r" \supset \mathcal{F}")
    return Unreadable((tokens or [owner])[0], f"'{shown(tokens)}' is not a declared filtration")


def _is_generated(tokens: Tokens) -> bool:
    return texts(tokens) in ([r"\sigma", "()"], [r"\sigma", "{}"])


def _generators(p: Parser, group: Token) -> list[Expr]:
    return [_generator(p, item, group) for item in listed(group.parts[0])]


def _generator(p: Parser, tokens: Tokens, owner: Token) -> Expr:
    with p.setting(now=None):
        value = p.expression(tokens, owner)
    if not tm.is_random(value):
        raise Unreadable(tokens[0], f"{shown(tokens)} is not random, so it generates nothing")
    return value


def _stopped(value: Expr, time: Expr) -> tm.RandomTime | None:
    """The random time of which the value is the minimum with `time`."""
    others = set(value.args) - {time} if isinstance(value, Min) and time in value.args else set()
    return next((x for x in others if len(others) == 1 and isinstance(x, tm.RandomTime)), None)


def _join(
    parts: Sequence[tm.Filtration], times: list[Any], variables: list[Any], owner: Token
) -> tm.Filtration:
    if len(parts) == 1 and not times and not variables:
        return parts[0]
    bases = {part.base if isinstance(part, tm.Enlarged) else part for part in parts} - {tm.TRIVIAL}
    if len(bases) > 1:
        raise Unreadable(owner, "only enlargements of one filtration can be joined")
    for part in parts:
        if isinstance(part, tm.Enlarged):
            times, variables = [*times, *part.times], [*variables, *part.variables]
    return tm.Enlarged("", bases.pop() if bases else tm.TRIVIAL, times, variables)
