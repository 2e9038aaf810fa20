"""Rigorous Lebesgue integrals, on arb's adaptive Gauss-Legendre quadrature."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import sympy
from flint import acb, arb
from sympy import Expr, Symbol

from symcalc.numeric.budget import Budget, Undecided
from symcalc.numeric.ranges import span
from symcalc.numeric.spans import Span
from symcalc.numeric.tails import tail
from symcalc.terms import Integral, free, fresh, substitute, subterms

Values = Mapping[Symbol, Any]
Compiled = Callable[[Values], Any]

NAN = arb.nan()
_EVALUATIONS = 4000
_CUTS = [2**k for k in range(3, 15)]


def spans_of(values: Values) -> dict[Symbol, Span]:
    """The spans of real balls."""
    if any(isinstance(value, acb) for value in values.values()):
        raise Undecided("a tail cannot be bounded for a complex parameter")
    return {symbol: Span.around(value) for symbol, value in values.items()}


@dataclass(frozen=True)
class Quadrature:
    """An integral, its compiled `body`, and the number of bits to aim at."""

    term: Integral
    body: Compiled
    goal: int
    budget: Budget

    def between(self, a: Any, b: Any, values: Values) -> Any:
        """Over a finite range. The body may be singular at an end if it vanishes fast there."""
        if not (a.is_finite() and b.is_finite()):
            return NAN
        x, values = self.term.variable, {symbol: values[symbol] for symbol in free(self.term)}
        if any(
            isinstance(v, acb) or v.rad() > 2**-12 * (1 + abs(v)) for v in (a, b, *values.values())
        ):
            # An outer quadrature wants only a bound. The straight path keeps the result analytic.
            cuts = [a + (b - a) * arb(k / 8, 1 / 8) for k in (1, 3, 5, 7)]
            return sum(self.body({**values, x: cut}) for cut in cuts) * (b - a) / 4
        whole, ends, error = Span.around(a) | Span.around(b), [a, b], arb(0)
        for k, (end, other) in enumerate([(a, b), (b, a)]):
            edge = end.union(end + (other - end) / 2**20)
            if not self._enclosure(edge, whole, values).is_finite():
                inwards = 1 if end < other else -1
                ends[k], rest = self._short_of(
                    self.term.outside[k], inwards, end, abs(b - a), values
                )
                error += rest
        return self._adaptive(ends[0], ends[1], values) + error

    def beyond(self, a: Any, values: Values) -> Any:
        """The integral from `a` to infinity: quadrature, and a bound on the rest."""
        values = {symbol: values[symbol] for symbol in free(self.term)}
        known = spans_of(values)
        if not a.is_finite():
            return NAN
        for end, rest in self._small_tails(self.term.body, self.term.variable, known):
            if a < end:
                cuts = [a, *(arb(cut) for cut in _CUTS if a < cut <= end)]
                first = self.between(cuts[0], cuts[1], values)
                return (
                    first
                    + sum(self._adaptive(*piece, values) for piece in pairwise(cuts[1:]))
                    + rest
                )
        return self._inverted(a, values)

    def _small_tails(
        self, body: Expr, x: Symbol, known: dict[Symbol, Span]
    ) -> Iterator[tuple[int, arb]]:
        """Points beyond which the integral is negligible, each with a ball that holds it."""
        for end in _CUTS:
            self.budget.spend(100 * sum(1 for _ in subterms(body)))
            with suppress(Undecided):
                if (rest := tail(body, x, end, known)) < arb(2) ** -self.goal:
                    yield end, rest.union(-rest)

    def _short_of(
        self, limit: Expr, inwards: int, end: arb, length: arb, values: Values
    ) -> tuple[arb, arb]:
        """A point near a singular limit, and the integral between them: x = limit + 1/y."""
        if limit.is_infinite:
            raise Undecided("an integrand is undefined inside its range")
        y = sympy.Dummy("y", positive=True)
        body = substitute(self.term.body, {self.term.variable: limit + inwards / y}) / y**2
        for far, rest in self._small_tails(body, y, spans_of(values)):
            if length * far > 4:
                return end + arb(inwards) / far, rest
        raise Undecided("an integrand is not shown to be integrable at an end of its range")

    def _inverted(self, a: arb, values: Values) -> arb:
        """A tail that decays like a power: x = 1/s turns it into a bounded integrand near s = 0."""
        s, x, end = fresh("s"), self.term.variable, (1 / (abs(a) + 1).upper()).lower()
        inverted = Integral(
            s, sympy.together(substitute(self.term.body, {x: 1 / s}) / s**2), s, 0, sympy.oo
        )

        def far(point: Values) -> Any:
            far = 1 / point[inverted.variable]
            return self.body({**values, x: far}) * far * far

        rest = replace(self, term=inverted, body=far).between(arb(0), end, values)
        return self.between(a, 1 / end, values) + rest

    def _adaptive(self, a: arb, b: arb, values: Values) -> arb:
        whole, tolerance = Span.around(a) | Span.around(b), arb(2) ** -self.goal
        failures: list[BaseException] = []

        def integrand(z: acb, analytic: bool) -> acb:
            if failures:
                return acb(0)
            try:
                if analytic:
                    return acb(self.body({**values, self.term.variable: z}))
                return acb(self._enclosure(z.real, whole, values))
            except BaseException as failure:  # an exception must not cross the C library
                failures.append(failure)
                return acb(0)

        limits = {"eval_limit": _EVALUATIONS, "depth_limit": 2 * self.goal + 16}
        result = acb.integral(integrand, a, b, rel_tol=tolerance, abs_tol=tolerance, **limits)
        if failures:
            raise failures[0]
        return result.real

    def _enclosure(self, piece: arb, whole: Span, values: Values) -> arb:
        """The body on a real ball. It may be undefined at an end of the range."""
        value = self.body({**values, self.term.variable: piece})
        if value.is_finite():
            return value
        part = Span.around(piece)
        if part.low > whole.low and part.high < whole.high:
            return NAN
        self.budget.spend(30 * sum(1 for _ in subterms(self.term)))
        low, high = max(part.ends[0], (whole.low, True)), min(part.high, whole.high)
        inside = Span(low[0], high, low[1], high == whole.high)
        with suppress(Undecided):
            return span(self.term.body, {**spans_of(values), self.term.variable: inside}).ball()
        return NAN
