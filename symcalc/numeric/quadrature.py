"""Rigorous Lebesgue integrals, on arb's adaptive Gauss-Legendre quadrature."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import sympy
from flint import acb, arb
from sympy import Symbol

from symcalc.numeric.budget import Undecided
from symcalc.numeric.ranges import span
from symcalc.numeric.spans import Span
from symcalc.numeric.tails import tail
from symcalc.terms import Integral, free, fresh, substitute

Values = Mapping[Symbol, Any]
Compiled = Callable[[Values], Any]

NAN = arb.nan()
_EVALUATIONS = 4000
_FARTHEST = 2**14


def spans_of(values: Values) -> dict[Symbol, Span]:
    """The spans of real balls."""
    if any(isinstance(value, acb) for value in values.values()):
        raise Undecided("a tail cannot be bounded for a complex parameter")
    return {symbol: Span.around(value) for symbol, value in values.items()}


def integrate(term: Integral, body: Compiled, a: Any, b: Any, values: Values, goal: int) -> Any:
    """Enclose the integral of the term's compiled body from `a` to `b`."""
    if not (a.is_finite() and b.is_finite()):
        return NAN
    x, tolerance = term.variable, arb(2) ** -goal
    values = {symbol: values[symbol] for symbol in free(term)}
    if any(isinstance(v, acb) or v.rad() > 2**-12 * (1 + abs(v)) for v in (a, b, *values.values())):
        # An outer quadrature wants only a bound. The straight path keeps the result analytic.
        cuts = [a + (b - a) * arb(k / 8, 1 / 8) for k in (1, 3, 5, 7)]
        return sum(body({**values, x: cut}) for cut in cuts) * (b - a) / 4
    whole = Span.around(a) | Span.around(b)
    failures: list[BaseException] = []

    def integrand(z: acb, analytic: bool) -> acb:
        if failures:
            return acb(0)
        try:
            if analytic:
                return acb(body({**values, x: z}))
            value = body({**values, x: z.real})
            return acb(value if value.is_finite() else _near_edge(term, z.real, whole, values))
        except BaseException as failure:  # an exception must not cross the C library
            failures.append(failure)
            return acb(0)

    result = acb.integral(
        integrand,
        a,
        b,
        rel_tol=tolerance,
        abs_tol=tolerance,
        eval_limit=_EVALUATIONS,
        depth_limit=2 * goal + 16,
    )
    if failures:
        raise failures[0]
    return result.real


def _near_edge(term: Integral, piece: arb, whole: Span, values: Values) -> arb:
    """Bound an integrand that may be undefined at an end of its range, like sqrt(x) at 0."""
    part = Span.around(piece)
    if part.low > whole.low and part.high < whole.high:
        return NAN
    low, high = max(part.ends[0], (whole.low, True)), min(part.high, whole.high)
    inside = Span(low[0], high, low[1], high == whole.high)
    try:
        return span(term.body, {**spans_of(values), term.variable: inside}).ball()
    except Undecided:
        return NAN


def half_line(term: Integral, body: Compiled, a: Any, values: Values, goal: int) -> Any:
    """Enclose the integral from `a` to infinity: quadrature, and a bound on the rest."""
    known = spans_of({symbol: values[symbol] for symbol in free(term)})
    if not a.is_finite():
        return NAN
    cuts, end = [a], 4
    while (end := 2 * end) <= _FARTHEST:
        if not a < end:
            continue
        cuts.append(arb(end))
        try:
            rest = tail(term.body, term.variable, end, known)
        except Undecided:
            continue
        if rest < arb(2) ** -goal:
            pieces = (integrate(term, body, *piece, values, goal) for piece in pairwise(cuts))
            return sum(pieces) + rest.union(-rest)
    return _by_inversion(term, body, a, values, goal)


def _by_inversion(term: Integral, body: Compiled, a: arb, values: Values, goal: int) -> Any:
    """A tail that decays like a power: x = 1/s turns it into a bounded integrand near s = 0."""
    s, cut = fresh("s"), (abs(a) + 1).upper()
    inverted = Integral(
        s, sympy.together(substitute(term.body, {term.variable: 1 / s}) / s**2), s, 0, 1
    )

    def far(point: Values) -> Any:
        x = 1 / point[inverted.variable]
        return body({**values, term.variable: x}) * x * x

    end = (1 / cut).lower()
    near = integrate(term, body, a, 1 / end, values, goal)
    return near + integrate(inverted, far, arb(0), end, values, goal)
