"""The range of a term, by interval arithmetic. It is exact on rational terms at a point."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from math import inf
from operator import add, mul
from typing import Any

import sympy
from flint import arb
from sympy import Expr, S

from symcalc.numeric.budget import Undecided
from symcalc.numeric.functions import spelled_out
from symcalc.numeric.spans import REALS, Span
from symcalc.terms import Exprel, Indicator, Integral, NormalCdf

Known = Mapping[Any, Span]
Leaf = Callable[[Any, Known], Span]

ALLOWED_SIGNS = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
_POSITIVE = Span(Fraction(0), inf, True, True)
_UNIT = Span(Fraction(0), Fraction(1))
_ZERO = Span.point(0)
_EXACT_POWERS = 256


def normal_cdf(x: Any) -> Any:
    """The normal distribution function of a real or complex ball."""
    return (-x / arb(2).sqrt()).erfc() / 2


def exprel(x: Any) -> Any:
    """(exp(x) - 1) / x of a real or complex ball."""
    return x.hypgeom_1f1(1, 2) if x.contains(0) else x.expm1() / x


_INCREASING: dict[type, tuple[Callable[[arb], arb], Span]] = {
    sympy.exp: (arb.exp, _POSITIVE),
    Exprel: (exprel, _POSITIVE),
    NormalCdf: (normal_cdf, _UNIT),
    sympy.atan: (arb.atan, Span(Fraction(-11, 7), Fraction(11, 7))),
}


def _unknown(node: Any, known: Known) -> Span:
    raise Undecided(f"a term of kind {type(node).__name__} has no known range")


def span(term: Expr, known: Known, leaf: Leaf = _unknown) -> Span:
    """A span that holds the term wherever its symbols lie in their `known` spans.

    `leaf` gives the span of any other node. Raises `Undecided` unless the term is shown to be
    defined at all those points.
    """
    if term.is_Rational:
        return Span.point(term)
    if term in known:
        return known[term]

    def of(part: Expr) -> Span:
        return span(part, known, leaf)

    if term.is_Add:
        return reduce(add, map(of, term.args))
    if term.is_Mul:
        if any(isinstance(part, Indicator) and of(part) == _ZERO for part in term.args):
            return _ZERO
        return reduce(mul, map(of, term.args))
    if term.is_Pow:
        return _power(of(term.base), of(term.exp))
    if type(term) in _INCREASING:
        return of(term.args[0]).mapped(*_INCREASING[type(term)])
    if term in (S.Exp1, S.Pi):
        return Span.around(arb.const_e() if term == S.Exp1 else arb.pi())
    if isinstance(term, sympy.log):
        return _logarithm(of(term.args[0]))
    if isinstance(term, sympy.sin | sympy.cos):
        return _wave(type(term).__name__, of(term.args[0]))
    if isinstance(term, sympy.Abs):
        return abs(of(term.args[0]))
    if isinstance(term, sympy.Max):
        return reduce(Span.maximum, map(of, term.args))
    if isinstance(term, sympy.Min):
        return -reduce(Span.maximum, (-of(part) for part in term.args))
    if isinstance(term, Indicator):
        signs = (of(term.event.left) + -of(term.event.right)).signs
        allowed = ALLOWED_SIGNS[term.event.op]
        return Span.point(1) if signs <= allowed else _UNIT if signs & allowed else _ZERO
    if isinstance(term, Integral) and term.is_lebesgue:
        lower, upper = of(term.lower), of(term.upper)
        inside = span(term.body, {**known, term.variable: lower | upper}, leaf)
        return inside * (upper + -lower)
    meaning = spelled_out(term)
    return leaf(term, known) if meaning is None else of(meaning)


def _power(base: Span, exponent: Span) -> Span:
    count = exponent.low
    if count == exponent.high and count.denominator == 1 and abs(count) <= _EXACT_POWERS:
        return base ** int(count)
    if base.signs <= {0, 1} and 0 in base.signs and exponent.signs == {1}:
        inside = Span(base.low, base.high, True, base.high_open)
        return _ZERO if base.high == 0 else _ZERO | _power(inside, exponent)
    return (_logarithm(base) * exponent).mapped(arb.exp, _POSITIVE)


def _logarithm(argument: Span) -> Span:
    if argument.signs != {1}:
        raise Undecided("a logarithm or a root of what may not be positive")
    return argument.mapped(arb.log, REALS, start=0)


def _wave(name: str, argument: Span) -> Span:
    if not argument.is_bounded:
        return Span(Fraction(-1), Fraction(1))
    values = Span.around(getattr(argument.ball(), name)())
    return Span(max(values.low, Fraction(-1)), min(values.high, Fraction(1)))
