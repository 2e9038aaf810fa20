"""Elementary and special functions."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Abs, Expr, Mul, S

from symcalc.latex.reader import limits
from symcalc.latex.reader import vocabulary as v
from symcalc.latex.reader.cursor import Cursor, Tokens, listed, pull, texts
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.terms import BivariateNormalCdf, Exprel, Kummer, NormalCdf, NormalPdf, Relation

if TYPE_CHECKING:
    from symcalc.latex.reader.formulas.parser import Parser

_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth")
_UNARY: dict[str, Callable[..., Expr]] = {
    **{name: getattr(sympy, name) for name in (*_TRIGONOMETRIC, "exp", "log", "erf", "erfc")},
    **{
        prefix + name: getattr(sympy, f"a{name}")
        for name in _TRIGONOMETRIC
        for prefix in ("arc", "ar", "a")
    },
    "ln": sympy.log,
    "sgn": sympy.sign,
    "sign": sympy.sign,
    "exprel": Exprel,
    "normcdf": NormalCdf,
    "normpdf": NormalPdf,
}
_NORMAL = {
    **dict.fromkeys((r"\Phi", "N", r"\mathcal{N}", r"\mathrm{N}"), NormalCdf),
    r"\varphi": NormalPdf,
}
_SPECIAL = {
    r"\mathrm{\Gamma}": sympy.gamma,
    r"\mathrm{kummer}": Kummer,
    r"\mathrm{besseli}": sympy.besseli,
}
_EXTREMES = {"max": sympy.Max, "min": sympy.Min}
COMMANDS = frozenset(f"\\{name}" for name in (*_UNARY, *_EXTREMES, "Pr"))
ENCLOSING = frozenset({r"\sqrt", r"\binom", "||", "floor", "ceiling"})
_LARGEST_EXPONENT = 10**9


def operator_name(text: str) -> str:
    r"""`\ln` and `\mathrm{ln}` are both ln."""
    return text[8:-1] if text.startswith(r"\mathrm{") else text[1:]


def standard(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr | None:
    """The value of a constant or a function, or None if the letter names none."""
    text, name = head.text, operator_name(head.text)
    kinds = texts(scripts)
    if text in ("e", r"\mathrm{e}") and set(kinds) <= {"^"}:
        exponent = p.inside(scripts[0]) if scripts else S.One
        return p.raised(_call(p, sympy.exp, exponent, head), scripts[1:])
    if text in (r"\pi", r"\mathrm{\pi}") and set(kinds) <= {"^"}:
        return p.raised(S.Pi, scripts)
    if name in _EXTREMES and not scripts and cursor.next() in v.GROUPS:
        return p.raised(_EXTREMES[name](*_arguments(p, cursor.take())), cursor.scripts())
    if text in _SPECIAL and cursor.next() in v.GROUPS:
        special, arguments = _SPECIAL[text], _arguments(p, cursor.take())
        if len(arguments) not in special.nargs:
            raise Unreadable(head, f"{name} takes {min(special.nargs)} argument(s)")
        return p.raised(special(*arguments), scripts + cursor.scripts())
    if (text in _NORMAL or name == "normcdf") and cursor.next() in v.GROUPS:
        return _normal(p, head, scripts, cursor)
    if name not in _UNARY:
        return None
    base = pull(scripts, "_") if name == "log" else None
    if any(each.parts and texts(each.parts[0]) == ["-", "1"] for each in scripts):
        raise Unreadable(head, f"{text}^{{-1}} may be an inverse or a reciprocal")
    argument, after = operand(p, head, cursor)
    if after and _UNARY[name] is sympy.log and argument.is_Add:
        raise Unreadable(head, "brackets must show whether the power is inside the logarithm")
    value = _call(p, _UNARY[name], argument, head)
    if base is not None:
        value *= p.reciprocal(_call(p, sympy.log, p.expression(base, head), head), head)
    return p.raised(value, scripts + after)


def operand(p: Parser, head: Token, cursor: Cursor) -> tuple[Expr, Tokens]:
    """What a function applies to, with or without brackets, and any scripts after the brackets."""
    if at_arguments(cursor):
        return p.inside(cursor.take()), cursor.scripts()
    factors = [p.factor(cursor)]
    is_multiple = factors[0].is_Rational and operator_name(head.text) in _TRIGONOMETRIC
    if is_multiple and p.continues(cursor) and _is_plain_factor(p, cursor):
        factors.append(p.factor(cursor))
    if cursor.next() == "/" or (p.continues(cursor) and _is_plain_factor(p, cursor)):
        raise Unreadable(head, f"brackets must show what {head.text} applies to")
    return Mul(*factors), []


def at_arguments(cursor: Cursor) -> bool:
    """Whether the brackets that come hold an argument, and no process that is read at a time."""
    if cursor.next() not in v.GROUPS:
        return False
    return cursor.next(1) != "_" and (cursor.next(1), cursor.next(2)) != ("^", "_")


def enclosed(p: Parser, token: Token) -> Expr:
    if token.text == r"\sqrt":
        index = p.inside(token) if token.parts[0] else S(2)
        return p.power(p.inside(token, 1), p.reciprocal(index, token), token)
    if token.text == r"\binom":
        return sympy.binomial(*(_small(p.inside(token, k), token) for k in (0, 1)))
    if token.text == "||":
        return absolute(p.inside(token))
    return getattr(sympy, token.text)(p.inside(token))


def absolute(value: Expr) -> Expr:
    """sympy takes a root or a logarithm for complex, and would split it into parts."""
    result = Abs(value)
    is_split = result.has(sympy.re, sympy.im, sympy.arg, sympy.atan2, sympy.conjugate)
    return Abs(value, evaluate=False) if is_split else result


def factorial(value: Expr, sign: Token, cursor: Cursor) -> Expr:
    if cursor.next() in ("!", "="):
        raise Unreadable(sign, r"write \ne for 'not equal'; a double factorial is not read")
    return sympy.factorial(_small(value, sign))


def _small(value: Expr, token: Token) -> Expr:
    if value.is_number and abs(value) > limits.DIGITS // 3:
        raise Unreadable(token, f"this number has more than {limits.DIGITS:,} digits")
    return value


def _is_plain_factor(p: Parser, cursor: Cursor) -> bool:
    """A differential, an integral or another function surely ends an argument."""
    text = cursor.next()
    return not (text in COMMANDS or text == r"\int" or p.at_differential(cursor))


def _call(p: Parser, function: Any, argument: Expr, head: Token) -> Expr:
    is_number = argument.is_number and argument.is_finite
    if is_number and function is not sympy.log and abs(argument.evalf(5)) > _LARGEST_EXPONENT:
        raise Unreadable(head, f"the argument of {head.text} is too large")
    value = function(argument)
    if argument.is_number and (value.is_extended_real is False or value is S.NaN):
        raise Unreadable(head, f"{head.text} has no real value at {argument}")
    if function is sympy.log and not argument.is_positive:
        p.restricted(value, Relation(argument, ">", 0))
    return value


def _arguments(p: Parser, group: Token) -> list[Expr]:
    return [p.expression(item, group) for item in listed(group.parts[0])]


def _normal(p: Parser, head: Token, scripts: Tokens, cursor: Cursor) -> Expr | None:
    function = _NORMAL.get(head.text, NormalCdf)
    count = len(listed(cursor.token.parts[0]))
    below = pull(scripts, "_")
    if function is NormalCdf and count == 3 and texts(below or []) in ([], ["2"]):
        return p.raised(
            BivariateNormalCdf(*_arguments(p, cursor.take())), scripts + cursor.scripts()
        )
    powers = [each for each in scripts if each.text == "^"]
    if below is not None or count != 1:
        return None
    if any(texts(each.parts[0]) == ["-", "1"] for each in powers):
        raise Unreadable(head, "the inverse of the normal distribution function is not read")
    x = sympy.Dummy(real=True)
    shape = function(x).diff(x, len(scripts) - len(powers))
    return p.raised(shape.xreplace({x: p.inside(cursor.take())}), powers + cursor.scripts())
