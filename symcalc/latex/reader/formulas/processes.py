"""Processes in a formula: their times, brackets, exponentials and projections."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sympy import Expr, Min, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, pull, shown, split, texts
from symcalc.latex.reader.formulas import differentials, fields, lookup
from symcalc.latex.reader.scope import written_name
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

_KINDS = {"o": "optional", "p": "predictable"}


def is_left_limit(tokens: Tokens) -> bool:
    last = tokens[-1:]
    return texts(last) == ["-"] or shown(last, tight=True) in ("^{-}", "_{-}")


def moment(p: Parser, tokens: Tokens, owner: Token) -> tuple[Expr, bool]:
    """A time, and whether the limit from the left is taken there."""
    is_left = is_left_limit(tokens)
    if is_left:
        tokens = tokens[:-1]
        if {r"\wedge", r"\vee"} & set(texts(tokens)):
            raise Unreadable(owner, r"write the left limit at a minimum as (t \wedge \tau)-")
    if not tokens and is_left:
        return p.running_time(owner), True
    with p.setting(now=p.now if r"\cdot" in texts(tokens) else None):
        time = p.expression(tokens, owner)
    if time.is_number and time.is_extended_negative:
        raise Unreadable(owner, "a time cannot be negative")
    return time, is_left


def value(
    p: Parser, process: Any, head: Token, scripts: Tokens, cursor: Cursor, time: Any = None
) -> Expr:
    """A process at the time in its subscript or brackets, or else at `time` or the running time."""
    scripts = list(scripts)
    written = pull(scripts, "_")
    in_brackets = written is None and cursor.next() == "()"
    if in_brackets and time is None and not differentials.holds_one(p, cursor.token.parts[0]):
        written = cursor.take().parts[0]
        scripts += cursor.scripts()
    if written is None:
        time, is_left = p.running_time(head) if time is None else time, False
    else:
        time, is_left = moment(p, written, head)
        if in_brackets and not _is_plausible_time(p, time):
            raise Unreadable(head, f"({shown(written)}) may be a time or a factor: use a subscript")
    if scripts and scripts[0].text == "^":
        stop = lookup.whole(p, scripts[0].parts[0])
        if isinstance(stop, tm.RandomTime):
            scripts.pop(0)
            u = tm.fresh()
            process = tm.Path(u, process(Min(u, stop)))
        elif stop in p.scope.model.time_symbols:
            raise Unreadable(scripts[0], f"the superscript {stop} may be a power or a stopping")
    p.use(process, (time,))
    return p.raised(process.left(time) if is_left else process(time), scripts)


def read(p: Parser, tokens: Tokens, owner: Token, time: Any = None) -> tuple[tm.Process, Any]:
    """The process that tokens describe, and the time in which they are written, if any.

    That is `time` if it occurs, and otherwise t.
    """
    if texts(tokens) == ["()"] and r"\mapsto" in texts(tokens[0].parts[0]):
        tokens = tokens[0].parts[0]
    u = tm.fresh()
    pieces = split(tokens, [r"\mapsto"])[0]
    if len(pieces) == 2:
        with p.binding({written_name(pieces[0], owner)[0]: u}), p.setting(now=None):
            return tm.Path(u, p.expression(pieces[1], owner)), None
    if len(pieces := split(tokens, [r"\bullet"])[0]) == 2:
        integrand, driver = (read(p, piece, owner)[0] for piece in pieces)
        return tm.Path(u, tm.integral(integrand, 0, u, driver)), None
    first = len(p.written)
    with p.binding({}, u), p.setting(now=u, in_process=True, integrating=None):
        body = p.expression(tokens, owner)
    if tm.contains(body, tm.Differential):
        raise Unreadable(owner, "a process is expected here, not a differential")
    symbols = tm.free(body)
    clock = next((x for x in (time, p.t) if x in p.written[first:] and x in symbols), None)
    if clock is None and p.t in symbols and u not in symbols:
        clock = p.t
    if clock is None and u not in symbols and differentials.read_at(body):
        if time is not None:
            raise Unreadable(owner, f"{shown(tokens)} does not vary with time: write it in t")
        clock = differentials.clock(p, body, first, owner)
    if isinstance(clock, Symbol):
        body = tm.substitute(body, {clock: u})
    return tm.Path(u, body), None if u in symbols else clock


def process(p: Parser, tokens: Tokens, owner: Token) -> tm.Process:
    return read(p, tokens, owner, p.t)[0]


def refuse_dot_integral(sign: Token, factors: list[Expr]) -> None:
    if not Mul(*factors[:-1]).is_number:
        raise Unreadable(sign, r"H \cdot X may be a product or an integral: write H \bullet X")


def is_process_group(p: Parser, group: Token, scripts: Tokens) -> bool:
    """Whether brackets hold a process that is then read at a time."""
    if any(each.text == "_" and texts(each.parts[0]) not in (["+"], ["-"]) for each in scripts):
        return True
    signs = texts(group.parts[0])
    if group.text == "[]":
        return "," in signs or _is_one_process(p, group.parts[0])
    return r"\mapsto" in signs or r"\bullet" in signs or _projection_marks(p, scripts) is not None


def grouped(p: Parser, group: Token, scripts: Tokens, cursor: Cursor) -> Expr:
    """A quadratic covariation, a dual projection, or any process in round brackets."""
    if group.text == "[]":
        first, second, time = _pair(p, listed(group.parts[0]), group, scripts)
        mark = next((each for each in scripts if shown([each], tight=True) == "^{c}"), None)
        kind = tm.Covariation if mark is None else tm.ContinuousCovariation
        rest = [each for each in scripts if each is not mark]
        return value(p, kind(first, second), group, rest, cursor, time)
    inner = read(p, group.parts[0], group, _subscript(p, scripts))[0]
    if (marks := _projection_marks(p, scripts)) is not None:
        pull(scripts, "^")
        inner = tm.DualProjection(inner, *marks)
    return value(p, inner, group, scripts, cursor)


def bracket(p: Parser, cursor: Cursor) -> Expr:
    """The predictable bracket."""
    group, scripts = cursor.take(), cursor.scripts()
    items = listed(group.parts[0])
    if not scripts and len(items) <= 2 and all(differentials.holds_one(p, x) for x in items):
        return p.expression(items[0], group) * p.expression(items[-1], group)
    marked = [
        shown(item[-1:], tight=True) == "^{c}"
        and item[0].text != "[]"
        and not lookup.whole(p, item)
        for item in items
    ]
    if any(marked):
        items = [item[:-1] if mark else item for item, mark in zip(items, marked, strict=True)]
    first, second, time = _pair(p, items, group, scripts)
    above = next((each for each in scripts if each.text == "^"), None)
    setting = None if above is None else _setting(p, listed(above.parts[0]))
    if setting is not None:
        scripts.remove(above)  # type: ignore[arg-type]
    if any(marked) and setting is None:
        return value(p, tm.ContinuousCovariation(first, second), group, scripts, cursor, time)
    if any(marked):
        raise Unreadable(group, "write the bracket of continuous parts as [X, Y]^c")
    made = tm.Bracket(first, second, *(setting or (tm.F, tm.P)))
    return value(p, made, group, scripts, cursor, time)


def exponential(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr:
    if cursor.next() not in v.GROUPS:
        raise Unreadable(head, "the stochastic exponential needs its process in brackets")
    group = cursor.take()
    scripts = scripts + cursor.scripts()
    driver, time = read(p, group.parts[0], group, _subscript(p, scripts))
    return value(p, tm.Exponential(driver), head, scripts, cursor, time)


def projection(p: Parser, cursor: Cursor) -> Expr:
    cursor.accept(v.EMPTY)
    head = cursor.take()
    items = listed(head.parts[0])
    setting = _setting(p, items[1:]) if len(items) > 1 else (tm.F, tm.P)
    if shown(items[0]) not in _KINDS or setting is None:
        raise Unreadable(head, "this superscript stands on nothing")
    if cursor.next() in v.GROUPS:
        group, scripts = cursor.take(), cursor.scripts()
        inner, time = read(p, group.parts[0], group, _subscript(p, scripts))
    else:
        found = lookup.quantity(p, lookup.letter(p, cursor), cursor.scripts())
        if found is None or not isinstance(found[0], tm.Process):
            raise Unreadable(head, "a projection needs a process")
        (inner, scripts), time = found, None
    made = tm.Projection(inner, _KINDS[shown(items[0])], *setting)
    return value(p, made, head, scripts, cursor, time)


def _is_one_process(p: Parser, tokens: Tokens) -> bool:
    """Whether tokens are a single process without a time, named or built."""
    if isinstance(lookup.whole(p, tokens), tm.Process):
        return True
    signs = [text for text in texts(tokens) if text not in ("^", v.EMPTY)]
    if signs == ["()"]:
        return tokens[0].text != "()" or is_process_group(p, tokens[0], tokens[1:])
    if signs == ["[]"]:
        return is_process_group(p, tokens[0], [])
    return signs in (["<>"], [r"\mathcal{E}", "()"])


def _is_plausible_time(p: Parser, time: Expr) -> bool:
    known = {*p.scope.model.time_symbols, *p.bound.values(), p.now}
    if time.is_Atom or tm.contains(time, tm.RandomTime):
        return True
    return time.is_number or not known.isdisjoint(tm.free(time))


def _subscript(p: Parser, scripts: Tokens) -> Any:
    """The time in the subscript, for a look ahead. None if there is none."""
    for script in scripts:
        if script.text == "_":
            with p.trial():
                time = moment(p, script.parts[0], script)[0]
            return time if time in (p.t, p.integrating) else S.NaN
    return None


def _pair(p: Parser, items: list[Tokens], group: Token, scripts: Tokens) -> tuple[Any, Any, Any]:
    """The two processes of a bracket, and the time written inside it."""
    if len(items) > 2:
        raise Unreadable(group, "a bracket holds one or two processes")
    hint = _subscript(p, scripts)
    read_items = [read(p, item, group, hint) for item in items]
    times = {time for _, time in read_items} - {None}
    if len(times) > 1:
        raise Unreadable(group, "the processes in a bracket are written in different times")
    return read_items[0][0], read_items[-1][0], next(iter(times), None)


def _setting(p: Parser, items: list[Tokens]) -> tuple[Any, Any] | None:
    """The filtration and the measure that a superscript names, if that is all it does."""
    filtration, measure = None, None
    for item in items:
        if filtration is None and (found := fields.filtration_of(p, item)) is not None:
            filtration = found
        elif measure is None and lookup.whole(p, item) is None:
            if (measure := lookup.whole(p, item, lookup.measure)) is None:
                return None
        else:
            return None
    return filtration or tm.F, measure or tm.P


def _projection_marks(p: Parser, scripts: Tokens) -> tuple[Any, ...] | None:
    items = next((listed(each.parts[0]) for each in scripts if each.text == "^"), [])
    if len(items) < 2 or shown(items[0]) not in _KINDS:
        return None
    setting = _setting(p, items[1:])
    return None if setting is None else (_KINDS[shown(items[0])], *setting)
