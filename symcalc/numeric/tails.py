"""Bounds on the tail of an integral or a series, from a log-quadratic majorant of its terms."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import inf
from typing import Any

import sympy
from flint import arb
from sympy import Expr, Symbol

from symcalc.numeric.budget import Undecided
from symcalc.numeric.functions import spelled_out
from symcalc.numeric.ranges import Known, span
from symcalc.numeric.spans import Span
from symcalc.terms import Indicator, NormalCdf, free

Majorant = tuple[Any, ...]  # (a, b, c): the absolute value is at most exp(a + b y + c y**2)


def tail(body: Expr, x: Symbol, start: int, known: Known, *, series: bool = False) -> arb:
    """A bound on the integral of |body| over [start, oo), or on its sum over the integers there."""
    majorant = _Tail(x, start, known, series).majorant(body)
    if majorant is None:
        return arb(0)
    level, slope, bend = majorant
    if bend > 0 or slope >= 0:
        raise Undecided("the terms are not shown to decay")
    return Span.point(level).ball().exp() * Span.point(int(series) - 1 / slope).ball()


class _Tail:
    """Majorants at x = start + y for y >= 0. None stands for a term that vanishes there."""

    def __init__(self, x: Symbol, start: int, known: Known, series: bool) -> None:
        self.x, self.start, self.series = x, start, series
        self.known = {**known, x: Span(Fraction(start), inf, False, True)}

    def majorant(self, term: Expr) -> Majorant | None:
        if self.x not in free(term):
            return self._constant(term)
        if term == self.x:
            return self._logarithm(Span.point(self.start)), Fraction(1, self.start), Fraction(0)
        if term.is_Add or isinstance(term, sympy.Max | sympy.Min | sympy.Abs):
            parts = [part for part in map(self.majorant, term.args) if part is not None]
            if not parts:
                return None
            largest = tuple(map(max, zip(*parts, strict=True)))
            return _product([largest, self._constant(sympy.Integer(len(parts)))])
        if term.is_Mul:
            if any(isinstance(f, Indicator) and self._constant(f) is None for f in term.args):
                return None
            return _product(map(self.majorant, term.args))
        if isinstance(term, sympy.exp):
            return self._exponential(term.args[0])
        if term.is_Pow:
            return self._power(term)
        if isinstance(term, NormalCdf) and span(term.args[0], self.known).high <= 0:
            try:
                return self._exponential(-(term.args[0] ** 2) / 2)
            except Undecided:
                return self._constant(term)
        if isinstance(term, sympy.log) and span(term.args[0], self.known).low >= 1:
            return self.majorant(term.args[0])
        meaning = spelled_out(term)
        return self._constant(term) if meaning is None else self.majorant(meaning)

    def _power(self, term: Expr) -> Majorant | None:
        base, exponent = term.args
        if self.x in free(exponent):
            return self._exponential(exponent * sympy.log(base))
        if (
            self.series
            and exponent == -1
            and base in (sympy.factorial(self.x), sympy.gamma(self.x + 1))
        ):
            level = Span.around(arb(self.start + 1).lgamma()).low
            return -level, -Span.around(arb(self.start + 1).log()).low, Fraction(0)
        if not (exponent.is_Rational and exponent > 0):
            return self._constant(term)
        span(term, self.known)  # raises unless the power is defined
        inner = self.majorant(base)
        return inner and tuple(Span.point(exponent).low * part for part in inner)

    def _exponential(self, exponent: Expr) -> Majorant:
        y = sympy.Dummy("y", real=True)
        known = {**self.known, y: Span(Fraction(0), inf, False, True)}
        bounds = [Fraction(0)] * 3
        for part in sympy.Add.make_args(sympy.expand(exponent.xreplace({self.x: self.start + y}))):
            factor, power = part.as_coeff_exponent(y)
            if not power.is_Integer or power < 0:
                factor, power = part, 0
            high = span(factor, known).high
            if high == inf or (power > 2 and high > 0):
                raise Undecided("an exponent grows too fast")
            if power <= 2:
                bounds[int(power)] += high
        return tuple(bounds)

    def _constant(self, term: Expr) -> Majorant | None:
        size = abs(span(term, self.known))
        return None if size.high == 0 else (self._logarithm(size), Fraction(0), Fraction(0))

    @staticmethod
    def _logarithm(size: Span) -> Fraction:
        if not size.is_bounded:
            raise Undecided("a factor is not shown to be bounded")
        return Span.around(Span.point(size.high).ball().log()).high


def _product(factors: Iterable[Majorant | None]) -> Majorant | None:
    parts = list(factors)
    present = [part for part in parts if part is not None]
    return tuple(map(sum, zip(*present, strict=True))) if len(present) == len(parts) else None
