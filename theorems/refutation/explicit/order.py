"""The order of times, with ranges cut into pieces on which no comparison changes its answer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Generic, TypeVar

from sympy import Expr, S, Symbol

from symcalc import numeric
from symcalc.numeric import REALS, Budget, Span, Undecided
from symcalc.terms import free, fresh, substitute
from theorems.refutation.explicit.atoms import is_noisy, spread
from theorems.refutation.explicit.expansion import affine, vanishes

T = TypeVar("T")
_NEARBY = Span(-Fraction(1, 2**40), Fraction(1, 2**40))
_FAR = S(10) ** 9


@dataclass(frozen=True)
class Piece(Generic[T]):
    """What was built for a `symbol` that lies strictly between `low` and `high`."""

    symbol: Symbol
    low: Expr
    high: Expr
    built: T


@dataclass(frozen=True)
class _Place:
    """An open range; or, if its ends agree, a point next to them on the given side."""

    rank: int
    low: Expr
    high: Expr
    side: int = 0
    can_split: bool = False


class _Split(Exception):
    def __init__(self, symbol: Symbol, point: Expr) -> None:
        self.symbol, self.point = symbol, point


class Order:
    """Symbols with a place on the real line. An answer holds wherever in its place each one is."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.values: dict[Symbol, Expr] = {}
        self.spans: dict[Symbol, Span] = {}
        self._places: dict[Symbol, _Place] = {}
        self._endless: set[Symbol] = set()
        self._signs: dict[Expr, int | None] = {}

    def near(self, value: Expr) -> Symbol:
        """A symbol for every point in a small neighbourhood of a number."""
        symbol = fresh("near")
        self.values[symbol] = value
        self.spans[symbol] = Span.point(value) + _NEARBY
        return symbol

    def beside(self, point: Expr, side: int) -> Symbol:
        """A symbol just below (-1), just above (1), or on either side of (0) a point."""
        symbol = self._place(point, point, side=side)
        self.spans[symbol] += _NEARBY
        return symbol

    def anchor(self, time: Expr) -> Expr:
        """The point that a symbol is beside, and any other time itself."""
        place = self._places.get(time)
        return place.low if place is not None and place.low == place.high else time

    def late(self, after: Expr = _FAR, *, endless: bool) -> Symbol:
        """A time later than any that is named. An `endless` one may be infinite."""
        return self._place(after, S.Infinity, endless=endless)

    def pieces(
        self, low: Expr, high: Expr, build: Callable[[Symbol], T], *, endless: bool = False
    ) -> list[Piece[T]]:
        """Build something for a point of (low, high), once for each piece that calls for it."""
        symbol = self._place(low, high, endless=endless and high == S.Infinity, can_split=True)
        try:
            return [Piece(symbol, low, high, build(symbol))]
        except _Split as split:
            if split.symbol != symbol:
                raise
            point = split.point
        finally:
            self._places[symbol] = replace(self._places[symbol], can_split=False)
        return self.pieces(low, point, build) + self.pieces(point, high, build, endless=endless)

    def compare(self, left: Expr, right: Expr) -> int | None:
        """The sign of left - right, where either may be infinite. None if it is not settled."""
        if left == right:
            return 0
        if left.is_Rational and right.is_Rational:
            return 1 if left.p * right.q > right.p * left.q else -1
        if (rise := _infinity(left) - _infinity(right)) == 0:
            return self.sign(left - right)
        if self._endless & (free(left) | free(right)):
            raise Undecided("a time may be infinite")
        return 1 if rise > 0 else -1

    def precedes(self, earlier: Expr, later: Expr) -> bool:
        """Whether one time is at most another. It has to be settled."""
        if earlier in self._endless and later == S.Infinity:
            return True
        found = self.compare(earlier, later)
        if found is None:
            raise Undecided("two times cannot be ordered")
        return found <= 0

    def latest(self, *times: Expr) -> Expr:
        last = times[0]
        for time in times[1:]:
            last = last if self.precedes(time, last) else time
        return last

    def sign(self, gap: Expr) -> int | None:
        if gap.is_Rational:
            return numeric.sign(gap)
        if gap not in self._signs:
            self.budget.spend(60)
            self._signs[gap] = self._sign(gap)
        return self._signs[gap]

    def _sign(self, gap: Expr) -> int | None:
        symbols = free(gap)
        if is_noisy(gap) or any(symbol not in self.spans for symbol in symbols):
            return None
        if len(symbols & self._endless) > 1:
            raise Undecided("two times may both be infinite")
        placed = [symbol for symbol in symbols if symbol in self._places]
        if not placed:
            found = self._of_number(substitute(gap, self.values) if symbols else gap)
            if found == 0 and symbols:
                raise Undecided("a point lies on a threshold")
            return found
        symbol = max(placed, key=lambda each: self._places[each].rank)
        line = affine(gap, symbol, self.budget)
        if line is None or (rise := self.sign(line[0])) is None:
            return self._by_range(gap)
        return self.sign(line[1]) if rise == 0 else self._along(symbol, -line[1] / line[0], rise)

    def _of_number(self, number: Expr) -> int:
        try:
            return numeric.sign(number, self.budget)
        except Undecided:
            numeric.enclose(number, budget=self.budget)  # raises unless it is defined
            if vanishes(number, self.budget):
                return 0
            raise

    def _along(self, symbol: Symbol, root: Expr, rise: int) -> int | None:
        place = self._places[symbol]
        if (start := self.compare(place.low, root)) is None:
            return None
        if place.low == place.high:
            if not (start or place.side):
                raise Undecided("a point lies on a threshold")
            return rise * (start or place.side)
        if start >= 0:
            return rise
        end = 1 if place.high == S.Infinity else self.compare(place.high, root)
        if end is None or end <= 0:
            return end if end is None else -rise
        if place.can_split:
            raise _Split(symbol, root)
        raise Undecided("a time that cannot be split is compared with another")

    def _by_range(self, gap: Expr) -> int | None:
        signs = self.range(gap).signs
        return next(iter(signs)) if len(signs) == 1 else None

    def range(self, term: Expr) -> Span:
        """A span that holds the term wherever it is defined."""
        if _infinity(term):
            return REALS
        try:
            return spread(term, self.spans)
        except Undecided:
            return REALS

    def _place(
        self,
        low: Expr,
        high: Expr,
        *,
        side: int = 0,
        endless: bool = False,
        can_split: bool = False,
    ) -> Symbol:
        self.budget.spend(100)
        symbol = fresh()
        self._places[symbol] = _Place(len(self._places), low, high, side, can_split)
        self.spans[symbol] = Span(self.range(low).low, self.range(high).high, True, True)
        if low == high:
            self.spans[symbol] = self.range(low)
        if endless:
            self._endless.add(symbol)
        return symbol


def _infinity(value: Expr) -> int:
    return int(value is S.Infinity) - int(value is S.NegativeInfinity)
