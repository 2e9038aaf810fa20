"""Evaluation at one point to a requested number of digits, or of the limit there."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

import mpmath
import numpy as np

from codegen.runtime.hypotheses import Hypothesis, InputError, Term, first_violation
from codegen.runtime.precise import Precise

ROUGH_DIGITS = 12  # all that can be asked where an input function gives doubles


class ConvergenceError(ArithmeticError):
    """A formula has no value at a point, or none that could be computed to the accuracy asked."""


def starting_bits(inputs: Mapping[str, Any], digits: int) -> int:
    """Enough for the digits, and for a sum of the inputs to lose none of them."""
    sizes = [
        x.numerator.bit_length() - x.denominator.bit_length()
        for x in inputs.values()
        if isinstance(x, Fraction) and x
    ]
    spread = min(max(sizes, default=0) - min(sizes, default=0), 2200)
    return 16 * ((digits * 9 // 2 + 32 + max(spread - 16, 0)) // 16)


def require(hypotheses: Sequence[Hypothesis], inputs: Mapping[str, Any], digits: int) -> None:
    """Raise unless the point meets the hypotheses."""
    with mpmath.workprec(starting_bits(inputs, digits)), np.errstate(all="ignore"):
        if violation := first_violation(Precise(), hypotheses, inputs):
            raise InputError(violation[1])


def settle(term: Term, inputs: Mapping[str, Any], digits: int, rough: bool, bits: int = 0) -> Any:
    """Raise the precision until the error bound allows the digits. None if there is no value."""
    patience = 1 if bits else 4
    bits += starting_bits(inputs, digits)
    before, failures = mpmath.inf, 0
    while True:
        with mpmath.workprec(bits), np.errstate(all="ignore"):
            f = Precise(rough)
            ball = term.at(f, inputs)
            value, error = ball.value.item(), ball.error.item()
            wanted = abs(value) * mpmath.mpf(10) ** -digits
            if mpmath.isfinite(value) and error <= wanted:
                return value
            if abs(value) <= error < mpmath.mpf(10) ** (-330 - digits):
                return mpmath.mpf(0)
            failures += not error < before / 16
        if (
            failures > (1 if f.iterated else patience)
            or bits > (1500 if f.iterated else 60_000) + 9 * digits
        ):
            if f.trouble or mpmath.isfinite(error):
                raise ConvergenceError(f.trouble or f"the value does not settle to {digits} digits")
            return None
        before = error if mpmath.isfinite(error) else mpmath.inf
        lacking = mpmath.mag(error) - mpmath.mag(wanted) if error * 2 < abs(value) else bits
        bits += 16 * (min(bits, lacking * 3 // 2) // 16 + 1)


def neighbours(
    inputs: Mapping[str, Any], hypotheses: Sequence[Hypothesis], size: Fraction, digits: int
) -> Iterator[dict[str, Any]]:
    """Admissible points ever closer to the given one, on opposite sides where there are two."""
    whole = {name for h in hypotheses if h.op == "integer" for name in h.difference.names}
    moving = [name for name, x in inputs.items() if isinstance(x, Fraction) and name not in whole]
    inequalities = [h for h in hypotheses if h.op != "="]
    draw = random.Random(0)
    for attempt in range(200):
        # Most edges are at zero, with the domain on the positive side.
        signs = {
            name: draw.choice((1, -1)) if inputs[name] or attempt % 2 else 1 for name in moving
        }
        steps = {name: signs[name] * draw.randint(1000, 9999) for name in moving}
        for side in 1, -1:
            moved = {name: side * size * steps[name] * (inputs[name] or 1) for name in moving}
            point = {**inputs, **{name: inputs[name] + moved[name] for name in moving}}
            try:
                require(inequalities, point, digits)
            except InputError:
                continue
            yield point
            size /= 1000


def value_at(
    term: Term,
    inputs: Mapping[str, Any],
    hypotheses: Sequence[Hypothesis],
    digits: int,
    rough: bool = False,
) -> Any:
    """The value of a term, or its limit at a removable singularity."""
    value = settle(term, inputs, digits, rough)
    if value is not None:
        return value
    for closeness in 2 * digits + 10, 2 * digits + 700:
        points = neighbours(inputs, hypotheses, Fraction(1, 10**closeness), closeness)
        tried = (settle(term, p, digits + 1, rough, 4 * closeness) for p in islice(points, 6))
        values = list(islice((value for value in tried if value is not None), 3))
        if len(values) < 3:
            break
        with mpmath.workdps(digits + 10):
            if max(values) - min(values) <= abs(values[2]) * mpmath.mpf(10) ** -digits:
                return values[2]
            if max(map(abs, values)) < mpmath.mpf(10) ** -330:
                return mpmath.mpf(0)
            if abs(values[2]) * 2 > abs(values[0]):
                break
    raise ConvergenceError("the formula has neither a value nor a limit")
