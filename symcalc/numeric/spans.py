"""Intervals of reals with rational or infinite ends, each end open or closed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any

from flint import arb, ctx, fmpq

from symcalc.numeric.budget import Undecided

End = Any  # a Fraction, or the float inf or -inf
_BITS = 64
_WIDEST = 2048  # ends beyond 2**_WIDEST, or below its inverse, are rounded outwards


@dataclass(frozen=True)
class Span:
    """A set that holds every value of a term. The values themselves are finite."""

    low: End
    high: End
    low_open: bool = False
    high_open: bool = False

    @staticmethod
    def point(value: Any) -> Span:
        exact = Fraction(int(value.numerator), int(value.denominator))
        return Span(exact, exact)

    @staticmethod
    def around(ball: arb) -> Span:
        if not ball.is_finite():
            raise Undecided("a value is not finite")
        return Span(_below(ball.lower()), -_below(-ball.upper()))

    @property
    def is_bounded(self) -> bool:
        return -inf < self.low and self.high < inf

    @property
    def signs(self) -> frozenset[int]:
        """The signs that a value may have."""
        above = self.low > 0 or (self.low == 0 and self.low_open)
        below = self.high < 0 or (self.high == 0 and self.high_open)
        possible = {-1: self.low < 0, 0: not above and not below, 1: self.high > 0}
        return frozenset(sign for sign, may in possible.items() if may)

    @property
    def ends(self) -> tuple[tuple[End, bool], tuple[End, bool]]:
        return (self.low, self.low_open), (self.high, self.high_open)

    def ball(self) -> arb:
        return _ball(self.low).union(_ball(self.high)) if self.is_bounded else arb.nan()

    def __neg__(self) -> Span:
        return Span(-self.high, -self.low, self.high_open, self.low_open)

    def __add__(self, other: Span) -> Span:
        return Span(
            -inf if -inf in (self.low, other.low) else self.low + other.low,
            inf if inf in (self.high, other.high) else self.high + other.high,
            self.low_open or other.low_open,
            self.high_open or other.high_open,
        )

    def __mul__(self, other: Span) -> Span:
        return _hull([_corner(*a, *b) for a in self.ends for b in other.ends])

    def __or__(self, other: Span) -> Span:
        return _hull([*self.ends, *other.ends])

    def __abs__(self) -> Span:
        if self.low >= 0:
            return self
        return (
            -self
            if self.high <= 0
            else _hull([(Fraction(0), False), (-self.low, self.low_open), self.ends[1]])
        )

    def __pow__(self, count: int) -> Span:
        if count < 0:
            return self.inverse() ** -count
        if count == 0:
            return Span.point(1)
        base = self if count % 2 else abs(self)
        return Span(base.low**count, base.high**count, base.low_open, base.high_open)

    def inverse(self) -> Span:
        if 0 in self.signs:
            raise Undecided("a denominator may be zero")
        if self.high <= 0:
            return -(-self).inverse()
        return Span(
            Fraction(0) if self.high == inf else 1 / self.high,
            inf if self.low == 0 else 1 / self.low,
            self.high_open or self.high == inf,
            self.low_open,
        )

    def maximum(self, other: Span) -> Span:
        low = max(self.ends[0], other.ends[0])
        high = _hull([self.ends[1], other.ends[1]]).ends[1]
        return Span(low[0], high[0], low[1], high[1])

    def mapped(self, function: Callable[[arb], arb], image: Span, start: End = -inf) -> Span:
        """The image under a strictly increasing function from (start, oo) onto the open `image`."""
        low, high = (image.low, True), (image.high, True)
        with ctx.workprec(max(_BITS, ctx.prec)):
            if self.low > start and (value := function(_ball(self.low))).is_finite():
                low = max(low, (Span.around(value).low, self.low_open))
            if self.high < inf and (value := function(_ball(self.high))).is_finite():
                end = Span.around(value).high
                high = (end, self.high_open) if end < image.high else high
        return Span(low[0], high[0], low[1], high[1])


REALS = Span(-inf, inf, True, True)


def _corner(a: End, a_open: bool, b: End, b_open: bool) -> tuple[End, bool]:
    if a == 0 or b == 0:
        return Fraction(0), (a != 0 or a_open) and (b != 0 or b_open)
    if inf in (abs(a), abs(b)):
        return (inf if (a > 0) == (b > 0) else -inf), True
    return a * b, a_open or b_open


def _hull(ends: list[tuple[End, bool]]) -> Span:
    low, low_open = min(ends)
    high, high_open = max(ends, key=lambda end: (end[0], not end[1]))
    return Span(low, high, low_open, high_open)


def _ball(value: Fraction) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


def _below(exact: arb) -> End:
    """A rational of moderate size, or -inf, that is at most the number."""
    mantissa, exponent = map(int, exact.man_exp())
    size = exponent + mantissa.bit_length()
    if size > _WIDEST:
        return Fraction(2) ** _WIDEST if mantissa > 0 else -inf
    if size < -_WIDEST:
        return Fraction(0) if mantissa > 0 else -(Fraction(2) ** -_WIDEST)
    return mantissa * Fraction(2) ** exponent
