"""Evaluation at one point to a requested number of digits, or of the limit there."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

import mpmath
import numpy as np

from codegen.runtime.hypotheses import Hypothesis, InputError, Term, first_violation
from codegen.runtime.precise import ConvergenceError, Precise
from codegen.runtime.roots import NO_ROOT

ROUGH_DIGITS = 12  # all that can be asked where an input function gives doubles


def starting_bits(inputs: Mapping[str, Any], digits: int) -> int:
    """Enough for the digits, and for a sum of the inputs to lose none of them."""
    sizes = [
        x.numerator.bit_length() - x.denominator.bit_length()
        for x in inputs.values()
        if isinstance(x, Fraction) and x
    ]
    spread = min(max(sizes, default=0) - min(sizes, default=0), 2200)
    return 16 * ((digits * 9 // 2 + 32 + max(spread - 16, 0)) // 16)


def require(
    hypotheses: Sequence[Hypothesis],
    inputs: Mapping[str, Any],
    digits: int,
    kind: type[Precise] = Precise,
) -> None:
    """Raise unless the point meets the hypotheses."""
    with kind.working(starting_bits(inputs, digits)) as f:
        if violation := first_violation(f, hypotheses, inputs):
            raise InputError(violation[1])


def allowed(value: Any, error: Any, digits: int) -> Any:
    """The value if its error allows the digits, 0 if it is lost far below any double, else None."""
    if mpmath.isfinite(value) and error * 10**digits <= abs(value):
        return value
    return mpmath.mpf(0) if abs(value) <= error and error * 10 ** (330 + digits) < 1 else None


def settle_together(
    term: Term,
    points: Mapping[str, Any],
    inputs_at: Callable[[dict[str, Any]], Mapping[str, Any]],
    digits: int,
    kind: type[Precise] = Precise,
) -> list[Any]:
    """The values of a closed form at arrays of doubles. None where a point needs `value_at`."""
    columns = np.array(np.broadcast_arrays(np.ones(1), *points.values()), dtype=float)
    needs = digits * 9 // 2 + 32 + np.ptp(np.frexp(columns)[1], axis=0)
    found: list[Any] = [None] * len(needs)
    pending = np.isfinite(columns).all(axis=0)
    for bits in 192, 448, 1280:
        if len(chosen := np.flatnonzero(pending & (needs <= bits))):
            with kind.working(bits) as f:
                ball = term.at(f, inputs_at(dict(zip(points, columns[1:, chosen], strict=True))))
                parts = (f.handed_out(x) for x in (ball.value, ball.error))
                for k, value, error in np.broadcast(chosen, *parts):
                    found[k] = allowed(value, error, digits)
                    pending[k] = found[k] is None and (bits == 192 or mpmath.isfinite(error))
    return found


def settle(
    term: Term,
    inputs: Mapping[str, Any],
    digits: int,
    rough: bool,
    kind: type[Precise],
    bits: int = 0,
) -> Any:
    """Raise the precision until the error bound allows the digits. None if there is no value."""
    patience = 1 if bits else 4
    bits += starting_bits(inputs, digits)
    before, failures = mpmath.inf, 0
    while True:
        with kind.working(bits, rough) as f:
            ball = term.at(f, inputs)
            value, error = (f.handed_out(x).item() for x in (ball.value, ball.error))
            if (found := allowed(value, error, digits)) is not None:
                return found
            wanted = abs(value) * mpmath.mpf(10) ** -digits
            failures += not error < before / 16
        if (
            failures > (1 if f.iterated else patience)
            or bits > (1500 if f.iterated else 60_000) + 9 * digits
        ):
            if f.trouble or mpmath.isfinite(error):
                raise ConvergenceError(f.trouble or f"the value does not settle to {digits} digits")
            return None
        before = error if mpmath.isfinite(error) else mpmath.inf
        more = bits
        if error * 2 < abs(value):
            lacking = mpmath.mag(error) - mpmath.mag(wanted)
            more = int(min(bits, lacking) * f.effort)
        bits += 16 * (more // 16 + 1)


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
    kind: type[Precise] = Precise,
) -> Any:
    """The value of a term, or its limit at a removable singularity."""
    reasons = ["the formula has neither a value nor a limit"]

    def attempt(point: Mapping[str, Any], digits: int, bits: int = 0) -> Any:
        try:
            return settle(term, point, digits, rough, kind, bits)
        except ConvergenceError as error:
            if str(error) != NO_ROOT:  # A root may have just reached an end of its bracket.
                raise
            reasons.append(NO_ROOT)
            return None

    if (value := attempt(inputs, digits)) is not None:
        return value
    for closeness in 2 * digits + 10, 2 * digits + 700:
        points = neighbours(inputs, hypotheses, Fraction(1, 10**closeness), closeness)
        tried = (attempt(p, digits + 1, 4 * closeness) for p in islice(points, 6))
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
    raise ConvergenceError(reasons[-1])
