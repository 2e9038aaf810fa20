"""Antiderivatives on one cell of time."""

from __future__ import annotations

from flint import fmpq

from theorems.refutation.finite.elementary import derivative, log, substitute
from theorems.refutation.finite.forms import (
    ONE,
    ZERO,
    Instant,
    Scalar,
    Undecided,
    instants,
    is_zero,
    quotient,
)
from theorems.refutation.finite.order import by_growth, growth_rate, sign


def primitive(x: Scalar, instant: Instant) -> Scalar:
    """An antiderivative of a polynomial times exponentials, or of one over a linear power."""
    if instant not in instants(x):
        return x * instant.time
    below = ONE if x.denominator is None else quotient(x.denominator)
    if instant in instants(below):
        return _with_pole(quotient(x.numerator), below, instant)
    groups = by_growth(x, instant)
    if groups is None:
        raise Undecided
    total = ZERO
    for growth, row in groups.items():
        if growth:
            factor = _beside_exponential(row, growth_rate(growth, instant), instant)
            total = total + factor * quotient({growth: ONE})
        else:
            total = sum((c * instant.time ** (k + 1) / (k + 1) for k, c in enumerate(row)), total)
    return total / below


def _coefficients(x: Scalar, instant: Instant) -> list[Scalar]:
    groups = by_growth(x, instant)
    if groups is None or set(groups) != {frozenset()} or getattr(x, "denominator", None):
        return _constant(x, instant)
    return groups[frozenset()]


def _constant(x: Scalar, instant: Instant) -> list[Scalar]:
    if instant in instants(x):
        raise Undecided
    return [x]


def _beside_exponential(row: list[Scalar], rate: Scalar, instant: Instant) -> Scalar:
    """The polynomial q for which q' + q * rate has the coefficients `row`."""
    rates = _coefficients(rate, instant)
    if sign(rates[-1]) == 0:
        raise Undecided
    left, result = list(row), ZERO
    for k in reversed(range(len(row) - len(rates) + 1)):
        c = left[k + len(rates) - 1] / rates[-1]
        result = result + c * instant.time**k
        for j, r in enumerate(rates):
            left[k + j] = left[k + j] - c * r
        if k:
            left[k - 1] = left[k - 1] - c * k
    if not all(map(is_zero, left)):
        raise Undecided
    return result


def _with_pole(above: Scalar, below: Scalar, instant: Instant) -> Scalar:
    """Expand the numerator about the only root of the denominator."""
    row = _coefficients(below, instant)
    order, lead = len(row) - 1, row[-1]
    if sign(lead) == 0:
        raise Undecided
    root = -row[-2] / (lead * order)
    gap = instant.time - root
    if not is_zero(below - lead * gap**order):
        raise Undecided
    total = ZERO
    for k in range(len(_coefficients(above, instant))):
        power = k - order + 1
        term = gap**power / power if power else log(gap * fmpq(sign(gap)))
        total = total + substitute(above, instant, root) * term
        above = derivative(above, instant) / (k + 1)
    return total / lead
