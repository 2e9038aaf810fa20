"""Derivatives: of a declared function in its arguments, and of any expression in a symbol."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, pull, shown, texts
from symcalc.latex.reader.formulas import lookup, symbols
from symcalc.latex.reader.formulas.context import DIFFERENTIALS
from symcalc.latex.reader.nodes import nodes
from symcalc.latex.reader.scope import name_of, written_name
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

_PARTIAL = r"\partial"
_TIMES = ("t", "s", "u", "T", r"\tau")
_LAWS = (tm.Dynamics, tm.Cox, tm.Poisson, tm.Levy, tm.LevyDensity, tm.Ruin, tm.Brownian, tm.Density)


def partial(p: Parser, cursor: Cursor) -> Expr:
    r"""`\partial_x`, once or several times, and what it applies to."""
    head, variables = cursor.token, []
    while cursor.accept(_PARTIAL):
        scripts = cursor.scripts()
        below, above = pull(scripts, "_"), pull(scripts, "^")
        if below is None or scripts:
            raise Unreadable(head, r"\partial needs its variable as a subscript")
        own = _variables(below, head)
        order = len(own) if above is None else _order(above, head)
        variables += own * order if len(own) == 1 else _of_order(own, order, head)
    return _applied(p, head, variables, cursor, style="subscript")


def is_derivative(p: Parser, fraction: Token) -> bool:
    above, below = fraction.parts
    if texts(below[:1]) == [_PARTIAL]:
        # With a subscript on the sign, the denominator is a derivative of its own.
        return not {"_", "^"} & set(texts(below[1:2]))
    return p.is_differential(below, 0) and len(below) > 1 and p.is_differential(above, 0)


def quotient(p: Parser, cursor: Cursor) -> Expr:
    """Leibniz's notation."""
    fraction = cursor.take()
    top = Cursor(fraction.parts[0], fraction)
    sign = top.take()
    if sign.text not in (_PARTIAL, *DIFFERENTIALS):
        raise Unreadable(fraction, r"the numerator of this derivative lacks its \partial")
    order = _order(top.take().parts[0], sign) if top.next() == "^" else 1
    below = [token for token in fraction.parts[1] if token.text not in (_PARTIAL, *DIFFERENTIALS)]
    variables = _of_order(_variables(below, fraction), order, fraction)
    style = "partial" if sign.text == _PARTIAL else "total"
    if not top.next():
        return _applied(p, fraction, variables, cursor, style)
    if _is_function(lookup.whole(p, top.tokens[top.at :])) and cursor.next() == "()":
        top, style = Cursor([*top.tokens[top.at :], cursor.take()], fraction), "subscript"
    start = top.at
    value = _of_function(p, fraction, variables, top, style)
    if value is None or top.next():
        value = _of_expression(p, p.expression(top.tokens[start:], fraction), variables, style)
    return p.raised(value, cursor.scripts())


def marked_slots(function: Any, head: Token, scripts: Tokens, cursor: Cursor) -> list[int]:
    """Take the scripts that mark a derivative, as in f', f^{(3)} and v_{xx}."""
    slots: list[int] = []
    count = len(function.parameters)
    for script in list(scripts):
        content = script.parts[0] if script.parts else []
        if script.text == "_":
            letters = [each for each in content if each.text not in (",", "_")]
            if not all(v.is_letter(each.text) or each.text.isdigit() for each in letters):
                continue
            found = [_slot(function, name) for name in _variables(content, head)]
            if None in found or (count == 1 and not v.is_letter(content[0].text)):
                continue
            if count == 1 and shown(content) in _TIMES:
                if cursor.next() == "()" and len(cursor.token.parts[0]) == 1:
                    raise Unreadable(head, f"write the derivative as {function.name}'(t)")
                continue
            slots += found  # type: ignore[arg-type]
        elif script.text == "'" or texts(content) == ["()"]:
            if count != 1:
                raise Unreadable(script, f"say in which argument {function.name} is derived")
            slots += [0] * (_order(content[0].parts[0], script) if content else 1)
        else:
            continue
        scripts.remove(script)
    return slots


def in_slots(function: Any, slots: list[int], values: tuple[Expr, ...]) -> Expr:
    """A declared or defined function, derived in some arguments and then evaluated."""
    if not slots:
        return function(*values)
    if isinstance(function, tm.Function):
        return tm.Call(function, [slots.count(k) for k in range(len(values))], values)
    points = [tm.fresh() for _ in values]
    body = function(*points)
    for slot in slots:
        body = tm.Derivative(points[slot], body, points[slot])
    return tm.substitute(body, dict(zip(points, values, strict=True)))


def _applied(p: Parser, head: Token, variables: list[Tokens], cursor: Cursor, style: str) -> Expr:
    start = cursor.at
    value = _of_function(p, head, variables, cursor, style)
    if value is None:
        cursor.at = start
        is_group = cursor.next() in v.GROUPS
        value = _of_expression(p, p.factor(cursor), variables, style)
        if not is_group and p.continues(cursor) and not p.at_differential(cursor):
            raise Unreadable(head, "brackets must show what this derivative applies to")
    elif cursor.next() == "^":
        raise Unreadable(head, "brackets must show whether the power or the derivative comes first")
    return value


def _of_function(
    p: Parser, head: Token, variables: list[Tokens], cursor: Cursor, style: str
) -> Expr | None:
    """The derivative of the function at the cursor in its arguments, if that is what is meant."""
    if not v.is_letter(cursor.next()):
        return None
    letter = lookup.letter(p, cursor)
    function, rest = lookup.quantity(p, letter, cursor.scripts()) or (None, [])
    if rest or not _is_function(function):
        return None
    values = symbols.arguments(p, function, letter, cursor)
    slots = []
    for name in variables:
        meaning = lookup.whole(p, name)
        slot = _slot(function, name)
        if slot is None and meaning is not None:
            held = [k for k, x in enumerate(values) if getattr(x, "process", x) == meaning]
            slot = held[0] if len(held) == 1 else None
        if slot is None:
            return None
        elsewhere = [
            x for k, x in enumerate(values) if meaning in tm.free(x) and (k, x) != (slot, meaning)
        ]
        if style == "total" and elsewhere:
            return None
        is_whole = style == "partial" or _slot(function, name) is None
        if is_whole and not all(map(tm.is_random, elsewhere)):
            raise Unreadable(
                head, rf"write \partial_{{{shown(name)}}} for the argument, or d for the whole"
            )
        slots.append(slot)
    p.use(function, values)
    return in_slots(function, slots, values)


def _of_expression(p: Parser, body: Expr, variables: list[Tokens], style: str) -> Expr:
    for name in reversed(variables):
        with p.setting(now=None):
            point = p.expression(name, name[0])
        variable = point
        if isinstance(point, tm.Value):
            variable = tm.fresh()
            body = tm.substitute(tm.unfold(body), {point: variable})
        if not isinstance(variable, Symbol) or _is_hidden(p, body, point):
            raise Unreadable(name[0], f"the formula does not show how it depends on {shown(name)}")
        if style != "total" and _moves_a_process(body, point):
            raise Unreadable(name[0], "it is not clear whether the processes are held fixed")
        body = tm.Derivative(variable, body, point)
    return body


def _moves_a_process(body: Expr, time: Expr) -> bool:
    """Whether the formula is a function of the time and of a process at that time."""
    parts = nodes(body, (tm.Expectation, tm.Evaluation, tm.Abbreviation))
    states = (x for x in parts if isinstance(x, tm.Evaluation) and x != body and tm.is_random(x))
    return any(time in tm.free(state.time) for state in states)


def _is_hidden(p: Parser, body: Expr, point: Expr) -> bool:
    """Whether a random part of the formula may depend on the variable through a declaration."""
    if not tm.contains(body, (tm.Named, tm.RandomTime, tm.Variable)):
        return False
    laws = (each for each in p.scope.model.hypotheses if isinstance(each, _LAWS))
    return isinstance(point, tm.Value) or any(point in tm.free(law) for law in laws)


def _variables(tokens: Tokens, head: Token) -> list[Tokens]:
    """The names in `xx`, `x_1 x_2`, `t,x`, `x^2` or `12`."""
    cursor = Cursor([each for each in tokens if each.text != ","], head)
    names: list[Tokens] = []
    while cursor.next() or not names:
        letter, scripts = cursor.take(), cursor.scripts()
        if not v.is_letter(letter.text) and not letter.text.isdigit():
            raise Unreadable(letter, "a derivative is taken in a variable")
        above = pull(scripts, "^")
        names += [[letter, *scripts]] * (1 if above is None else _order(above, head))
    return names


def _order(tokens: Tokens, head: Token) -> int:
    text = "".join(texts(tokens))
    if not (text.isascii() and text.isdigit() and len(text) < 3 and int(text) > 0):
        raise Unreadable(head, "the order of a derivative must be a small number")
    return int(text)


def _of_order(variables: list[Tokens], order: int, head: Token) -> list[Tokens]:
    if len(variables) != order:
        raise Unreadable(head, "the order of this derivative does not match its variables")
    return variables


def _slot(function: Any, name: Tokens) -> int | None:
    names = [name_of(str(parameter)) for parameter in function.parameters]
    if name[0].text.isdigit():
        return {str(k + 1): k for k in range(len(names))}.get(shown(name))
    written = written_name(name, name[0])[0]
    return names.index(written) if written in names else None


def _is_function(meaning: Any) -> bool:
    return isinstance(meaning, tm.Function | tm.Abbreviation)
