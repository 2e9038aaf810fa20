"""Exact numbers and exact functions of time.

A scalar is a rational, one of the three `Extreme` values, or a `Form`: a quotient of polynomials
in instants, exponentials, logarithms and a few other functions. A form that cancels to a rational
becomes one, so a difference that is the rational 0 is certainly zero. The converse is not promised.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import count
from math import floor, lcm
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

Scalar: TypeAlias = Any
Monomial: TypeAlias = "frozenset[tuple[Atom, Any]]"
Polynomial: TypeAlias = "dict[Monomial, fmpq]"

ZERO, ONE = fmpq(0), fmpq(1)
UNIT: Monomial = frozenset()
_MOST_PRODUCTS = 600
_MOST_DEGREE = 200


class Undecided(Exception):
    """The value is not defined, or is beyond exact evaluation."""


class Extreme:
    """Plus or minus infinity, or (with sign 0) a value that is undefined or unknown."""

    def __init__(self, sign: int, text: str) -> None:
        self.sign, self._text = sign, text

    def __add__(self, other: Scalar) -> Extreme:
        return UNKNOWN if isinstance(other, Extreme) and other is not self else self

    def __mul__(self, other: Scalar) -> Extreme:
        if isinstance(other, Form):
            return UNKNOWN
        sign = other.sign if isinstance(other, Extreme) else (other > 0) - (other < 0)
        return (UNKNOWN, INFINITY, MINUS_INFINITY)[self.sign * sign]

    def __neg__(self) -> Extreme:
        return self * -1

    def __sub__(self, other: Scalar) -> Extreme:
        return self + -other

    def __rsub__(self, other: Scalar) -> Extreme:
        return -self + other

    def __truediv__(self, other: Scalar) -> Extreme:
        return UNKNOWN if isinstance(other, Extreme) else self * other

    def __rtruediv__(self, other: Scalar) -> Scalar:
        return ZERO if self.sign else self

    __radd__, __rmul__ = __add__, __mul__

    def __repr__(self) -> str:
        return self._text


INFINITY, MINUS_INFINITY, UNKNOWN = Extreme(1, "oo"), Extreme(-1, "-oo"), Extreme(0, "undefined")


class Atom:
    """The function called `name`, at `argument`. Only "exp" takes exponents other than 1, 2, ..."""

    def __init__(self, name: str, argument: Scalar) -> None:
        self.name, self.argument = name, argument
        self.instants: frozenset[Instant] = instants(argument)
        self.key = f"{name}({_key(argument)})"
        self._hash = hash(self.key)
        inner = argument.atom if name == "exp" and isinstance(argument, Form) else None
        is_root = inner is not None and inner.name == "log" and isinstance(inner.argument, fmpq)
        self.radicand = argument.atom.argument if is_root else None

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atom) and self.key == other.key


class Instant(Atom):
    """Any time strictly between `lower` and `upper`, which may hold older instants."""

    _serials = count()

    def __init__(self, lower: Scalar, upper: Scalar) -> None:
        self.lower, self.upper, self.serial = lower, upper, next(self._serials)
        self.name, self.radicand, self.key = "instant", None, f"@{self.serial:012}"
        self._hash = self.serial
        self.instants = frozenset([self])
        self.time = lone(self)


class Form:
    """`numerator / denominator`, in lowest terms. Whoever divides has checked the divisor."""

    def __init__(self, numerator: Polynomial, denominator: Polynomial | None = None) -> None:
        self.numerator, self.denominator = numerator, denominator

    @cached_property
    def atom(self) -> Atom | None:
        """The atom, if the form is nothing more."""
        if self.denominator is None and len(self.numerator) == 1:
            [(monomial, coefficient)] = self.numerator.items()
            if coefficient == 1 and [power for _, power in monomial] == [1]:
                return next(iter(monomial))[0]
        return None

    @cached_property
    def instants(self) -> frozenset[Instant]:
        monomials = (*self.numerator, *(self.denominator or ()))
        return frozenset().union(*(atom.instants for each in monomials for atom, _ in each))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Form)
            and self.numerator == other.numerator
            and self.denominator == other.denominator
        )

    def __add__(self, other: Scalar) -> Scalar:
        if isinstance(other, Extreme):
            return NotImplemented
        if not isinstance(other, Form) and other == 0:
            return self
        top, bottom = parts(other)
        if bottom == self.denominator:
            return quotient(_sum(self.numerator, top), bottom)
        crossed = _sum(_times(self.numerator, bottom), _times(top, self.denominator))
        return quotient(crossed, _times(self.denominator or {UNIT: ONE}, bottom))

    def __mul__(self, other: Scalar) -> Scalar:
        if isinstance(other, Extreme):
            return NotImplemented
        if not isinstance(other, Form):
            scaled = {monomial: c * other for monomial, c in self.numerator.items()}
            return ZERO if other == 0 else Form(scaled, self.denominator)
        below = _times(self.denominator, other.denominator) if self.denominator else None
        return quotient(_times(self.numerator, other.numerator), below or other.denominator)

    def __neg__(self) -> Scalar:
        return self * -1

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (ONE / other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        return quotient(self.denominator or {UNIT: ONE}, self.numerator) * other

    def __pow__(self, exponent: int) -> Scalar:
        result = ONE
        for _ in range(abs(exponent)):
            result = self * result
        return result if exponent >= 0 else ONE / result

    __radd__, __rmul__ = __add__, __mul__


def instants(x: Scalar) -> frozenset[Instant]:
    """The instants on which a scalar depends."""
    return x.instants if isinstance(x, Form) else frozenset()


def is_zero(x: Scalar) -> bool:
    """Whether a scalar is certainly 0."""
    return isinstance(x, fmpq) and x == 0


def parts(x: Scalar) -> tuple[Polynomial, Polynomial | None]:
    """The numerator of a finite scalar, and its denominator if it has one."""
    if isinstance(x, Form):
        return x.numerator, x.denominator
    return ({} if x == 0 else {UNIT: fmpq(x)}), None


def lone(atom: Atom, exponent: Any = 1) -> Scalar:
    """A power of an atom."""
    return quotient(_collect([([(atom, exponent)], ONE)]))


def quotient(numerator: Polynomial, denominator: Polynomial | None = None) -> Scalar:
    """The scalar with these parts."""
    if not numerator:
        return ZERO
    if denominator is not None and not _is_unit(denominator):
        ring = _Ring(numerator, denominator)
        top, bottom = ring.images
        common = top.gcd(bottom)
        bottom = bottom / common
        lead = bottom.leading_coefficient()
        numerator, denominator = ring.preimage(top / common / lead), ring.preimage(bottom / lead)
        if not denominator:
            raise Undecided
        if not _is_unit(denominator):
            return Form(numerator, denominator)
    if denominator is not None:
        [(monomial, c)] = denominator.items()
        numerator = _times(numerator, _collect([([(a, -k) for a, k in monomial], 1 / c)]))
    return numerator[UNIT] if len(numerator) == 1 and UNIT in numerator else Form(numerator)


def factors(polynomial: Polynomial) -> tuple[fmpq, list[tuple[Scalar, int]]]:
    """A rational and powers of irreducible factors, whose product has the polynomial's sign."""
    ring = _Ring(polynomial)
    content, found = ring.images[0].factor()
    return content, [(quotient(ring.preimage(each)), int(power)) for each, power in found]


def sorted_terms(polynomial: Polynomial) -> list[tuple[list[tuple[Atom, Any]], fmpq]]:
    """The terms, in an order that does not change from run to run."""
    terms = [(sorted(m, key=lambda pair: pair[0].key), c) for m, c in polynomial.items()]
    return sorted(terms, key=lambda term: [(atom.key, power) for atom, power in term[0]])


def _key(x: Scalar) -> str:
    if not isinstance(x, Form):
        return str(x)
    return " / ".join(
        "+".join(f"{c}" + "".join(f"*{a.key}^{k}" for a, k in m) for m, c in sorted_terms(part))
        for part in (x.numerator, x.denominator or {})
    )


def _is_unit(polynomial: Polynomial) -> bool:
    return len(polynomial) == 1 and all(atom.name == "exp" for atom, _ in next(iter(polynomial)))


def _sum(first: Polynomial, second: Polynomial) -> Polynomial:
    total = dict(first)
    for monomial, c in second.items():
        _add_term(total, monomial, c)
    return total


def _add_term(total: Polynomial, monomial: Monomial, c: fmpq) -> None:
    if monomial in total:
        c = c + total.pop(monomial)
    if c != 0:
        total[monomial] = c


def _times(first: Polynomial, second: Polynomial | None) -> Polynomial:
    if second is None:
        return first
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise Undecided
    return _collect(((*m, *n), a * b) for m, a in first.items() for n, b in second.items())


def _collect(terms: Iterable[tuple[Iterable[tuple[Atom, Any]], fmpq]]) -> Polynomial:
    """Add up products of powers. Whole powers of the root of a rational join the coefficient."""
    total: Polynomial = {}
    for pairs, c in terms:
        powers: dict[Atom, Any] = {}
        for atom, power in pairs:
            powers[atom] = powers.get(atom, 0) + power
        for atom, power in powers.items():
            if atom.radicand is not None and (whole := floor(power)):
                if abs(whole) > _MOST_DEGREE:
                    raise Undecided
                c, powers[atom] = c * atom.radicand**whole, power - whole
        _add_term(total, frozenset(pair for pair in powers.items() if pair[1]), c)
    return total


class _Ring:
    """Polynomials as flint knows them, all multiplied by one positive product of exponentials."""

    def __init__(self, *polynomials: Polynomial) -> None:
        rows = [[(dict(m), c) for m, c in polynomial.items()] for polynomial in polynomials]
        every = [powers for row in rows for powers, _ in row]
        self._axes = []
        for atom in sorted({atom for powers in every for atom in powers}, key=lambda a: a.key):
            found = [powers.get(atom, 0) for powers in every]
            least = min(found) if atom.name == "exp" else 0
            scale = lcm(*(power.denominator for power in found))
            if (max(found) - least) * scale > _MOST_DEGREE:
                raise Undecided
            self._axes.append((atom, least, scale))
        context = fmpq_mpoly_ctx.get(("x", len(self._axes)), "lex")
        self.images = [context.from_dict({self._degrees(p): c for p, c in row}) for row in rows]

    def _degrees(self, powers: dict[Atom, Any]) -> tuple[int, ...]:
        return tuple(int((powers.get(a, 0) - least) * scale) for a, least, scale in self._axes)

    def preimage(self, image: Any) -> Polynomial:
        return _collect(
            (
                [
                    (atom, int(degree) if scale == 1 else Fraction(int(degree), scale))
                    for (atom, _, scale), degree in zip(self._axes, degrees, strict=True)
                ],
                c,
            )
            for degrees, c in image.terms()
        )
