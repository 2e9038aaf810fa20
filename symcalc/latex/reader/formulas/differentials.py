"""Differentials and jumps: the operators d and Delta."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Max, Min, Mul, Pow, Symbol

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, shown, texts
from symcalc.latex.reader.formulas import elementary, lookup
from symcalc.latex.reader.nodes import nodes
from symcalc.latex.reader.suggestions import Undeclared
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser


def differential(p: Parser, head: Token, cursor: Cursor) -> Expr:
    start = cursor.at
    if v.is_letter(cursor.next()):
        found = lookup.quantity(p, lookup.letter(p, cursor), cursor.scripts())
        if found is not None and isinstance(found[0], Symbol) and is_clock(p, found[0]):
            return p.raised(tm.d(found[0], found[0]), found[1])
        cursor.at = start
    first = len(p.written)
    value = _operand(p, head, cursor)
    if tm.contains(value, tm.Differential):
        raise Unreadable(head, "a differential has no differential")
    return tm.d(value, clock(p, value, first, head))


def jump(p: Parser, head: Token, cursor: Cursor) -> Expr:
    first = len(p.written)
    value = _operand(p, head, cursor)
    if isinstance(value, tm.Value) and not value.time.has(Min, Max):
        return value.process.jump(value.time)
    if isinstance(value, tm.Value) and cursor.tokens[cursor.at - 1].text != "()":
        raise Unreadable(head, r"write the jump of a stopped process as \Delta(X_{t \wedge \tau})")
    if not tm.is_random(value) and not tm.contains(value, tm.Indicator):
        raise Undeclared([head], "constant")
    time = clock(p, value, first, head)
    return value - tm.Left(tm.Path(time, value), time)


def clock(p: Parser, value: Expr, first: int, head: Token) -> Symbol:
    """The time in which an expression varies. Its symbols were written from `first` on."""
    symbols = tm.free(value)
    written = {x for x in p.written[first:] if is_clock(p, x)}
    if tm.contains(value, tm.Alias) or not written:
        written |= symbols & {tm.TIME}
    for preferred in p.integrating, p.now, p.t:
        if preferred in written:
            return preferred
    written &= symbols
    if len(written) > 1:
        written &= read_at(value) or written
    if len(written) != 1:
        raise Unreadable(head, f"it is not clear in which time this {shown([head])} is taken")
    return written.pop()


def read_at(value: Expr, kinds: Any = (tm.Evaluation,)) -> frozenset[Symbol]:
    """The symbols in the times at which processes are read."""
    times = (node.time for node in nodes(value, (tm.Process,)) if isinstance(node, kinds))
    return frozenset().union(*map(tm.free, times)) & tm.free(value)


def holds_one(p: Parser, tokens: Tokens) -> bool:
    """Whether the tokens have a differential that no integral takes."""
    if r"\int" in texts(tokens):
        return False
    return any(
        p.is_differential(tokens, k)
        or (token.text in v.GROUPS and holds_one(p, token.parts[0]))
        or (token.text == r"\frac" and holds_one(p, token.parts[0]) > holds_one(p, token.parts[1]))
        for k, token in enumerate(tokens)
    )


def is_form(value: Expr) -> bool:
    """Whether an expression is zero, or a sum in which each term has a differential as a factor."""
    if isinstance(value, Add):
        return all(map(is_form, value.args))
    if isinstance(value, Mul):
        forms = [each for each in value.args if tm.contains(each, tm.Differential)]
        return bool(forms) and all(map(is_form, forms))
    if isinstance(value, Pow):
        return bool(value.exp.is_Integer and 1 < value.exp <= 4 and is_form(value.base))
    return isinstance(value, tm.Differential) or value == 0


def times(value: Expr) -> set[Symbol]:
    """The times of the differentials in an expression."""
    if isinstance(value, tm.Differential):
        return {value.time}
    return set().union(*(times(x) for x in value.args if tm.contains(x, tm.Differential)))


def is_clock(p: Parser, symbol: Symbol) -> bool:
    return symbol is not None and symbol in (*p.scope.model.time_symbols, p.now, *p.bound.values())


def _operand(p: Parser, head: Token, cursor: Cursor) -> Expr:
    start, powers = cursor.at, len(p.powers)
    is_function = cursor.next() in elementary.COMMANDS
    value = p.factor(cursor)
    own = cursor.tokens[start : cursor.at]
    for script in p.powers[powers:]:
        if script in own and not is_function and shown(script.parts[0]) in ("2", "3", "4"):
            raise Unreadable(
                script, f"brackets must show whether the power or {shown([head])} is taken first"
            )
    return value
