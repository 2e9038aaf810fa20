"""Integrals: their limits, their variable, and where they end."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, pull, shown, texts, walk
from symcalc.latex.reader.formulas import differentials, jump_sizes, lookup, processes
from symcalc.latex.reader.orders import end_of_set
from symcalc.latex.reader.scope import Name, name_of, written_name
from symcalc.latex.reader.suggestions import Undeclared
from symcalc.latex.reader.tokens import Token, Unreadable

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

_LINES = {
    r"\mathbb{R}": (S.NegativeInfinity, S.Infinity),
    r"\mathbb{R}_{+}": (S.Zero, S.Infinity),
    r"\mathbb{R}^{+}": (S.Zero, S.Infinity),
}


def integral(p: Parser, cursor: Cursor) -> Expr:
    head = cursor.take()
    scripts = cursor.scripts()
    found = _find_differential(p, cursor.tokens, cursor.at)
    if found is not None and jump_sizes.closing(p, cursor.tokens, found[1]):
        return jump_sizes.integral(p, head, scripts, cursor, found[1])
    lower, upper, ends = _limits(p, head, scripts)
    if found is None:
        hint = r"; d is declared, so write \mathrm{d}" if p.meaning(Name("d")) is not None else ""
        raise Unreadable(head, f"this integral has no differential{hint}")
    name = _variable(p, found[0], cursor.tokens[cursor.at : found[1]], (lower, upper))
    u = tm.fresh()
    with p.binding({} if name is None else {name: u}, u), p.setting(now=u, integrating=u):
        form = _form(p, cursor, u)
    if not differentials.is_form(form) or differentials.times(form) - {u}:
        raise Unreadable(head, "each term of this integral needs a differential of its variable")
    parts = _integrands(form, u)
    if ends != "(]" and any(integrator != u for _, integrator in parts):
        if ends != "()":
            raise Unreadable(head, "an integral against a process runs over (a, b] or (a, b)")
        if upper != S.Infinity:
            w = tm.fresh()
            running = Add(*(tm.Integral(u, *part, lower, w) for part in parts))
            return tm.Left(tm.Path(w, running), upper)
    return Add(*(tm.Integral(u, *part, lower, upper) for part in parts))


def _limits(p: Parser, head: Token, scripts: Tokens) -> tuple[Expr, Expr, str]:
    """The limits, and the brackets of the interval."""
    below, above = pull(scripts, "_"), pull(scripts, "^")
    if scripts:
        raise Unreadable(scripts[0], "an integral has two limits")
    ends = "(]"
    if below is None and above is None and p.in_process:
        return S.Zero, p.running_time(head), ends
    if below is not None and above is None:
        if (line := _LINES.get(shown(below, tight=True))) is not None:
            return *line, ends
        if len(below) == 1 and below[0].text in ("()", "[]", "(]", "[)"):
            items = listed(below[0].parts[0])
            if len(items) == 2:
                lower, upper = (p.expression(item, head) for item in items)
                return lower, end_of_set(lower, upper, p.scope.model), below[0].text
    if below is None or above is None:
        raise Unreadable(head, "this integral needs its two limits")
    if texts(below[-1:]) == ["+"]:
        below = below[:-1]
    if texts(below[1:2]) == ["="]:
        below = below[2:]
    if texts(above[-1:]) == ["-"] or (processes.is_left_limit(above) and _is_time(p, above[:-1])):
        ends, above = ends[0] + ")", above[:-1]
    return p.expression(below, head), p.expression(above, head), ends


def _is_time(p: Parser, tokens: Tokens) -> bool:
    meaning = lookup.whole(p, tokens)
    return isinstance(meaning, tm.RandomTime) or differentials.is_clock(p, meaning)


def _find_differential(p: Parser, tokens: Tokens, at: int) -> tuple[Cursor, int] | None:
    """A cursor after the first d that no inner integral takes, and the place of its token."""
    inner, passed = 0, at
    for k in range(at, len(tokens)):
        token = tokens[k]
        cursor = None
        if k < passed:
            continue
        if token.text == r"\int":
            inner += 1
        elif (measure := jump_sizes.closing(p, tokens, k)) is not None:
            cursor, passed = Cursor(measure[1], token), measure[2]
        elif p.is_differential(tokens, k):
            cursor = Cursor(tokens, token)
            cursor.at = k + 1
        elif token.text in v.GROUPS or (token.text == r"\frac" and not _is_quotient(p, token)):
            cursor = (_find_differential(p, token.parts[0], 0) or (None,))[0]
        if cursor is not None:
            if not inner:
                return cursor, k
            inner -= 1
    return None


def _is_quotient(p: Parser, fraction: Token) -> bool:
    return p.is_differential(fraction.parts[1], 0)


def _variable(p: Parser, cursor: Cursor, body: Tokens, limits: tuple[Expr, ...]) -> Name | None:
    """The name that the differential at the cursor binds. None if its process has no time."""
    start = cursor.at
    if v.is_letter(cursor.next()) and cursor.next() not in ("e", r"\mathrm{e}"):
        head, scripts = lookup.letter(p, cursor), cursor.scripts()
        found = lookup.quantity(p, head, scripts)
        if _is_variable(head, scripts, found, cursor, body):
            return written_name([head, *(s for s in scripts if s.text != "^")], head)[0]
        is_process = isinstance(found[0], tm.Process) if found else r"\sum" in texts(body)
        if is_process and (time := _lone_time(found[1] if found else scripts, cursor)):
            return written_name(time, head)[0]
        cursor.at = start
    now, first, head = tm.fresh(), len(p.written), cursor.token
    try:
        with p.trial(), p.setting(now=now, integrating=None):
            value = p.factor(cursor)
    except Undeclared as fault:
        if fault.kind not in ("constant", "time") or fault.token is head:
            raise
        name, cursor.at = fault.name, start
        with p.trial(), p.binding({name: now}), p.setting(now=now):
            value = p.factor(cursor)
        if not _read_at(value) or now in _read_at(value):
            return name
        raise
    written = set(p.written[first:]) & tm.free(value)
    if now in written:
        return None
    for narrower in _read_at(value), written - set().union(*map(tm.free, limits)), {p.t}:
        if len(written) > 1 and written & narrower:
            written &= narrower
    if len(written) != 1:
        raise Unreadable(head, "it is not clear which variable this integral runs over")
    symbol = written.pop()
    return next((name for name, x in p.bound.items() if x == symbol), None) or name_of(symbol.name)


def _lone_time(scripts: Tokens, cursor: Cursor) -> Tokens | None:
    """The time of a process, if it is a single letter."""
    marks = [each for each in scripts if each.text == "_"]
    if cursor.next() == "()" and len(cursor.token.parts[0]) == 1:
        marks = [cursor.token]
    time = listed(marks[0].parts[0])[-1] if marks else []
    return time if len(time) == 1 and v.is_letter(time[0].text) else None


def _is_variable(head: Token, scripts: Tokens, found: Any, cursor: Cursor, body: Tokens) -> bool:
    """Whether the letter after d is the variable itself."""
    if found is not None and isinstance(found[0], Symbol) and "_" not in texts(found[1]):
        return True
    below = [script.parts[0] for script in scripts if script.text == "_"]
    if found is None and below:
        return all(text.isdigit() for text in texts(below[0]))
    if scripts and found is not None:
        return False
    is_small = head.text.lstrip("\\").islower() and not head.text.endswith("}")
    if found is None:
        return is_small or (cursor.next() != "()" and head.text in texts(walk(body)))
    if cursor.next() == "()":
        return False
    if not isinstance(found[0], tm.Process):
        return is_small
    subscripts = (token.parts[0] for token in walk(body) if token.text == "_")
    if any(head.text in texts(subscript) for subscript in subscripts):
        return True
    if is_small and head.text in texts(walk(body)):
        raise Unreadable(head, f"{head.text} may be the process or the variable of integration")
    return False


def _read_at(value: Expr) -> frozenset[Symbol]:
    return differentials.read_at(value, (tm.Evaluation, tm.Field))


def _form(p: Parser, cursor: Cursor, u: Symbol) -> Expr:
    """The integrand with its differential, after which the integral ends."""

    def has_differential(factors: list[Expr]) -> bool:
        return any(tm.contains(each, tm.Differential) for each in factors)

    terms: list[Expr] = []
    while True:
        sign = cursor.accept("+", "-")
        starts_with_it = p.at_differential(cursor)
        factors = p.product(cursor, has_differential)
        if sign is not None and sign.text == "-":
            factors.insert(0, S.NegativeOne)
        if has_differential(factors) or cursor.next() not in ("+", "-"):
            break
        terms.append(Mul(*factors))
    if terms and isinstance(factors[-1], tm.Differential):
        factors = [Add(*terms, Mul(*factors[:-1])), factors[-1]]
    elif terms:
        raise Unreadable(cursor.token, "put the integrand in brackets")
    return Mul(*factors, *_trailing(p, cursor, u, starts_with_it))


def _trailing(p: Parser, cursor: Cursor, u: Symbol, is_open: bool) -> list[Expr]:
    """Factors after the differential that still belong: `dW_u dW_u`, `dS_u/S_u`, `du f(u)`."""
    factors: list[Expr] = []
    kept, end = 0, cursor.at
    while True:
        divides = cursor.next() == "/"
        is_differential = p.at_differential(cursor)
        if not (divides or is_differential or (is_open and p.continues(cursor))):
            break
        sign = cursor.accept("/")
        try:
            factor = p.factor(cursor)
        except Unreadable:
            break
        is_outer = tm.contains(factor, tm.Differential) and differentials.times(factor) != {u}
        if is_outer or factor == tm.d(u, u):
            break
        factors.append(factor if sign is None else p.reciprocal(factor, sign))
        if u in tm.free(factor):
            kept, end = len(factors), cursor.at
    cursor.at = end
    return factors[:kept]


def _integrands(form: Expr, u: Symbol) -> list[tuple[Expr, Expr]]:
    """Each integrand with its integrator."""
    others = [each for each in Mul.make_args(form) if not isinstance(each, tm.Differential)]
    drivers = [each for each in Mul.make_args(form) if isinstance(each, tm.Differential)]
    if len(drivers) == 1 and not any(tm.contains(each, tm.Differential) for each in others):
        return [(Mul(*others), drivers[0].process(u))]
    parts = []
    for summand in Add.make_args(tm.integrated(form, u)):
        if summand != 0:
            count, node = summand.as_coeff_Mul()
            _, body, integrator = node.open(u)
            parts.append((count * body, integrator))
    return parts
