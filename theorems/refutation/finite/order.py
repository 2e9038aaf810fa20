"""Signs, comparisons and limits of exact scalars, and the cutting of time into cells.

The sign of a function of an instant must be the same on the instant's whole range. Where it
changes, `Split` asks whoever made the instant to cut the range there and start again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import TypeVar

from flint import fmpq

from theorems.refutation.finite.elementary import derivative, enclosure, substitute
from theorems.refutation.finite.forms import (
    INFINITY,
    ONE,
    UNKNOWN,
    ZERO,
    Extreme,
    Form,
    Instant,
    Monomial,
    Scalar,
    Undecided,
    factors,
    instants,
    is_zero,
    parts,
    quotient,
)

T = TypeVar("T")
_PRECISIONS = (96, 768)
_MOST_SPLITS = 24
_MOST_DERIVATIVES = 3


class Split(Exception):
    """Something changes at `point`, which lies strictly inside the range of `instant`."""

    def __init__(self, instant: Instant, point: Scalar) -> None:
        self.instant, self.point = instant, point


def compare(a: Scalar, b: Scalar) -> int:
    """The sign of `a - b`. An infinity is equal to itself."""
    if isinstance(a, fmpq):
        if isinstance(b, fmpq):
            return 1 if a > b else -1 if a < b else 0
        return -compare(b, a)
    if a is UNKNOWN or b is UNKNOWN:
        raise Undecided
    if a is b:
        return 0
    if isinstance(a, Extreme) or isinstance(b, Extreme):
        return a.sign if isinstance(a, Extreme) else -b.sign
    if isinstance(b, fmpq) and isinstance(a.atom, Instant):
        return _side(a.atom, b)
    return sign(a - b)


def _side(instant: Instant, point: Scalar) -> int:
    if compare(instant.lower, point) >= 0:
        return 1
    if compare(instant.upper, point) <= 0:
        return -1
    raise Split(instant, point)


def sign(x: Scalar, depth: int = _MOST_DERIVATIVES) -> int:
    """-1, 0 or 1, for certain."""
    if not isinstance(x, Form):
        return compare(x, ZERO)
    if not x.instants:
        for bits in _PRECISIONS:
            ball = enclosure(x, bits)
            if ball > 0 or ball < 0:
                return 1 if ball > 0 else -1
        raise Undecided
    if x.denominator is not None:
        return sign(quotient(x.numerator), depth) * sign(quotient(x.denominator), depth)
    if all(atom.name == "exp" for monomial in x.numerator for atom, _ in monomial):
        signs = {sign(c) for c in x.numerator.values()}
        if len(signs) == 1:
            return signs.pop()
    if (found := _linear_sign(x)) is not None:
        return found
    content, pieces = factors(x.numerator)
    result = sign(content)
    for piece, power in pieces:
        found = _linear_sign(piece) if instants(piece) else sign(piece)
        result *= (_monotone_sign(piece, depth) if found is None else found) ** power
    return result


def _innermost(x: Form) -> Instant:
    return max(x.instants, key=lambda instant: instant.serial)


def _linear_sign(x: Form) -> int | None:
    instant = _innermost(x)
    groups = by_growth(x, instant)
    if groups is None or set(groups) != {frozenset()} or len(groups[frozenset()]) != 2:
        return None
    level, slope = groups[frozenset()]
    direction = sign(slope)
    return direction * _side(instant, -level / slope)


def _monotone_sign(x: Form, depth: int) -> int:
    if x.atom is not None and x.atom.name == "log":
        return compare(x.atom.argument, ONE)
    instant = _innermost(x)
    direction = sign(derivative(x, instant), depth - 1) if depth else 0
    if direction:
        if direction * sign(limit(x, instant, instant.lower), depth - 1) >= 0:
            return direction
        if direction * sign(limit(x, instant, instant.upper), depth - 1) <= 0:
            return -direction
    raise Undecided


def by_growth(x: Scalar, instant: Instant) -> dict[Monomial, list[Scalar]] | None:
    """The numerator as a sum of exponentials in the instant times polynomials in it, if it is one.

    Each polynomial is the list of its coefficients, lowest first.
    """
    groups: dict[Monomial, list[Scalar]] = {}
    for monomial, c in parts(x)[0].items():
        varying = {atom: k for atom, k in monomial if instant in atom.instants}
        rest = monomial - set(varying.items())
        degree = int(varying.pop(instant, 0))
        if any(atom.name != "exp" for atom in varying):
            return None
        row = groups.setdefault(frozenset(varying.items()), [])
        row.extend([ZERO] * (degree + 1 - len(row)))
        row[degree] = row[degree] + quotient({rest: c})
    return groups


def growth_rate(growth: Monomial, instant: Instant) -> Scalar:
    """The logarithmic derivative of a product of exponentials."""
    value = quotient({growth: ONE})
    return derivative(value, instant) / value


def limit(x: Scalar, instant: Instant, end: Scalar) -> Scalar:
    """The limit at an end of the instant's range."""
    if instant not in instants(x):
        return x
    if end is not INFINITY:
        return substitute(x, instant, end, sign)
    below = ONE if x.denominator is None else quotient(x.denominator)
    groups = by_growth(x, instant)
    if groups is None or instant in instants(below):
        raise Undecided
    polynomial = groups.pop(frozenset(), [ZERO])
    for growth in groups:
        rate = growth_rate(growth, instant)
        if instant in instants(rate) or sign(rate) >= 0:
            raise Undecided
    lead = polynomial[-1] / below
    return lead if len(polynomial) == 1 else INFINITY * fmpq(sign(lead))


def same(a: Scalar, b: Scalar) -> bool:
    """Whether two scalars are certainly equal."""
    return a is not UNKNOWN and (a is b or a == b or is_zero(a - b))


def cells(
    lower: Scalar, upper: Scalar, cuts: Iterable[Scalar], compute: Callable[[Instant], T]
) -> Iterator[tuple[Instant, T]]:
    """Cut (lower, upper), at `cuts` and wherever `compute` asks, and compute on each cell."""
    inner = [cut for cut in cuts if compare(lower, cut) < 0 and compare(cut, upper) < 0]
    waiting = list(pairwise([lower, *inner, upper]))[::-1] if compare(lower, upper) < 0 else []
    splits = 0
    while waiting:
        instant = Instant(*waiting.pop())
        try:
            result = compute(instant)
        except Split as split:
            if split.instant is not instant:
                raise
            if (splits := splits + 1) > _MOST_SPLITS:
                raise Undecided from None
            waiting += [(split.point, instant.upper), (instant.lower, split.point)]
        else:
            yield instant, result
