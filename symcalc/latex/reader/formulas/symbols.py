"""A letter in a formula: a declared name, or else standard notation."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from sympy import Expr, Symbol

from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, pull, shown, texts, walk
from symcalc.latex.reader.formulas import (
    derivatives,
    differentials,
    elementary,
    expectations,
    jump_sizes,
    lookup,
    operators,
    optima,
    processes,
)
from symcalc.latex.reader.formulas.context import DIFFERENTIALS
from symcalc.latex.reader.scope import Name, name_of
from symcalc.latex.reader.suggestions import undeclared
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.terms import (
    Abbreviation,
    Alias,
    Family,
    Function,
    Left,
    LevyMeasure,
    Path,
    Process,
    fresh,
    substitute,
)

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser


def named(p: Parser, cursor: Cursor) -> Expr:
    head = lookup.letter(p, cursor)
    scripts = cursor.scripts()
    found = lookup.quantity(p, head, scripts)
    if found is None:
        found = _dotted(p, head, scripts)
    if found is None:
        return standard(p, head, scripts, cursor)
    meaning, rest = found
    above = [each.parts[0] for each in rest if each.text == "^"]
    is_function = isinstance(meaning, Function | Abbreviation)
    if above and not is_function and _is_index(above[0]):
        raise undeclared(head, scripts, cursor)
    if isinstance(meaning, Process):
        return processes.value(p, meaning, head, rest, cursor)
    if isinstance(meaning, Family):
        return operators.member(p, meaning, head, rest, cursor)
    if isinstance(meaning, LevyMeasure):
        return p.raised(jump_sizes.mass(p, meaning, head, cursor), rest + cursor.scripts())
    if is_function:
        return _applied(p, meaning, head, rest, cursor)
    if any(each.text != "^" and shown([each], tight=True) not in ("_{+}", "_{-}") for each in rest):
        fault = undeclared(head, scripts, cursor)
        if p.meaning(fault.name) is not None:
            raise Unreadable(head, f"{fault.latex} is not declared as a process or a function")
        raise fault
    if cursor.next() == "()" and _looks_like_arguments(cursor.token.parts[0]):
        raise Unreadable(head, f"{shown([head, *scripts])} is not declared as a function")
    if isinstance(meaning, Symbol):
        p.written.append(meaning)
    elif isinstance(meaning, Alias):
        p.use(meaning, ())
    return p.raised(meaning, rest)


def standard(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr:
    """Notation that needs no declaration."""
    text = head.text
    if text in DIFFERENTIALS and not scripts and p.continues(cursor):
        return differentials.differential(p, head, cursor)
    if text == r"\Delta" and not scripts and p.continues(cursor):
        return differentials.jump(p, head, cursor)
    if text == r"\mathcal{E}":
        read = optima.nonlinear_mean if optima.is_g_expectation(scripts) else processes.exponential
        return read(p, head, scripts, cursor)
    for rule in elementary.standard, expectations.standard:
        if (value := rule(p, head, list(scripts), cursor)) is not None:
            return value
    if not v.is_letter(text):
        raise Unreadable(head, f"{text} lacks its arguments in brackets")
    if text != v.without_font(text) and lookup.filtration(p, head, scripts):
        raise Unreadable(head, f"the filtration {text} is not a number")
    usual = "process" if p.in_process else "variable" if p.averaging else "constant"
    raise undeclared(head, scripts, cursor, usual)


def arguments(p: Parser, function: Any, head: Token, cursor: Cursor) -> tuple[Expr, ...]:
    """Take the arguments of a declared function. Left out, they are its own parameters."""
    count = len(function.parameters)
    if cursor.next() in ("()", "[]") and not differentials.holds_one(p, cursor.token.parts[0]):
        items = listed(cursor.token.parts[0])
        if len(items) == count:
            group = cursor.take()
            return tuple(p.expression(item, group) for item in items)
        raise Unreadable(head, f"{function.name} takes {count} argument(s), not {len(items)}")
    if len(p.shared_arguments) == count:
        if not {*p.shared_arguments} <= {*p.bound.values()}:
            raise Unreadable(head, f"the function {function.name} needs its arguments here")
        return p.shared_arguments
    names = [str(parameter) for parameter in function.parameters]
    if names == ["t"] or (count == 1 and p.in_process):
        return (p.running_time(head),)
    p.bare_functions = p.bare_functions or head
    values = tuple(_parameter(p, name) for name in names)
    if None in values or p.integrating is not None:
        raise Unreadable(head, f"the function {function.name} needs its arguments here")
    p.written += values
    return values


def at_one_point(p: Parser, group: Token, cursor: Cursor) -> Expr | None:
    r"""`(\partial_t f + x \partial_x f)(t, S_t)`: the arguments are those of all in the bracket."""
    if cursor.next() != "()" or len(items := listed(cursor.token.parts[0])) < 2:
        return None
    letters = set(texts(walk(group.parts[0])))
    parameters = {
        tuple(name_of(str(x)) for x in meaning.parameters)
        for name, meaning in p.scope.quantities.items()
        if name.base in letters and isinstance(meaning, Function | Abbreviation)
        if len(meaning.parameters) == len(items)
    }
    if len(parameters) != 1:
        return None
    owner = cursor.take()
    # The point is put in last, so that a derivative in the bracket does not take it for a variable.
    point = {fresh(): p.expression(item, owner) for item in items}
    names = {x: u for x, u in zip(parameters.pop(), point, strict=True) if x is not None}
    now = names.get(Name("t"), p.now)
    with (
        p.setting(bound={**p.bound, **names}, shared_arguments=tuple(point), now=now),
        p.conditions_at(point),
    ):
        value = p.inside(group)
    return p.raised(substitute(value, point), cursor.scripts())


def _dotted(p: Parser, head: Token, scripts: Tokens) -> lookup.Found | None:
    """Newton's dots on a function are primes."""
    if (dots := re.fullmatch(r"\\(d+)ot\{(.*)\}", head.text)) is None:
        return None
    found = lookup.quantity(p, head.as_(dots[2]), scripts + [head.as_("'") for _ in dots[1]])
    return found if found and isinstance(found[0], Function | Abbreviation) else None


def _parameter(p: Parser, text: str) -> Symbol | None:
    name = name_of(text)
    meaning = None if name is None else p.meaning(name)
    return meaning if isinstance(meaning, Symbol) else None


def _applied(p: Parser, function: Any, head: Token, scripts: Tokens, cursor: Cursor) -> Expr:
    scripts = list(scripts)
    slots = derivatives.marked_slots(function, head, scripts, cursor)
    time = pull(scripts, "_")
    if time is None and cursor.next() == "()" and len(function.parameters) == 1:
        inside = cursor.token.parts[0]
        time = cursor.take().parts[0] if processes.is_left_limit(inside) else None
    if time is not None:
        if len(function.parameters) != 1:
            raise Unreadable(head, f"{shown(time)} names no argument of {function.name}")
        moment, is_left = processes.moment(p, time, head)
        u = fresh()
        values: tuple[Expr, ...] = (moment,)
        if is_left and isinstance(function, Abbreviation) and not slots:
            return p.raised(Left(Path(u, function(u)), moment), scripts + cursor.scripts())
    else:
        values = arguments(p, function, head, cursor)
    if any(texts(each.parts[0]) == ["-", "1"] for each in scripts if each.text == "^"):
        raise Unreadable(head, f"{function.name}^{{-1}} may be an inverse or a reciprocal")
    p.use(function, values)
    return p.raised(derivatives.in_slots(function, slots, values), scripts + cursor.scripts())


def _is_index(tokens: Tokens) -> bool:
    """Whether a superscript is surely no power, as in W^1, W^{(2)} and S^*."""
    signs = texts(tokens)
    if signs == ["()"]:
        return len(tokens[0].parts[0]) == 1
    return signs in (["0"], ["1"], ["*"])


def _looks_like_arguments(tokens: Tokens) -> bool:
    return len(tokens) == 1 and v.is_letter(tokens[0].text)
