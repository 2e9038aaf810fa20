"""Terms compiled to functions on balls.

A real ball (`arb`) encloses a real value, and is not finite where the term may be undefined. A
complex ball (`acb`) is passed only by the quadrature, to bound an integrand around its path: there
the result is finite only if the term is analytic on the whole ball.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from operator import add, methodcaller, mul
from typing import Any

import sympy
from flint import acb, arb, fmpq
from sympy import Expr, S

from symcalc.numeric.budget import Budget, Undecided
from symcalc.numeric.functions import spelled_out
from symcalc.numeric.quadrature import NAN, Compiled, Quadrature, Values, spans_of
from symcalc.numeric.ranges import ALLOWED_SIGNS, exprel, normal_cdf, span
from symcalc.numeric.spans import Span
from symcalc.numeric.tails import tail
from symcalc.terms import Exprel, Indicator, Integral, NormalCdf, Sum, free, substitute, subterms

_LONGEST_SUM = 4096


def _logarithm(x: Any) -> Any:
    return x.log() if x.real > 0 else NAN


def _arctangent(x: Any) -> Any:
    return x.atan() if abs(x.imag) < 1 or not x.real.contains(0) else NAN


def _absolute(x: Any) -> Any:
    return _maximum(x, -x)


def _maximum(x: Any, y: Any) -> Any:
    gap = (x - y).real
    if gap > 0 or gap < 0:
        return x if gap > 0 else y
    return x.max(y) if isinstance(x - y, arb) else NAN


def _power(x: Any, y: Any) -> Any:
    if isinstance(y, arb) and y.is_exact() and y.is_integer() and abs(y) < 2**32:
        count = int(y.unique_fmpz())
        result = arb(1)
        for bit in bin(abs(count))[2:]:
            result = result * result * x if bit == "1" else result * result
        return result if count >= 0 else 1 / result
    if x.real > 0:
        return x**y
    return arb(0) if isinstance(x * y, arb) and x.is_zero() and y > 0 else NAN


_FUNCTIONS: dict[type, Callable[..., Any]] = {
    sympy.exp: methodcaller("exp"),
    sympy.log: _logarithm,
    sympy.sin: methodcaller("sin"),
    sympy.cos: methodcaller("cos"),
    sympy.atan: _arctangent,
    sympy.gamma: methodcaller("gamma"),
    sympy.Abs: _absolute,
    sympy.Max: lambda *xs: reduce(_maximum, xs),
    sympy.Min: lambda *xs: -reduce(_maximum, (-x for x in xs)),
    sympy.Pow: _power,
    NormalCdf: normal_cdf,
    Exprel: exprel,
}


class Compiler:
    """Compiles at the working precision. Integrals and series aim at `goal` bits."""

    def __init__(self, goal: int, budget: Budget) -> None:
        self.goal, self.budget = goal, budget
        self._done: dict[Expr, Compiled] = {}

    def compile(self, term: Expr) -> Compiled:
        if term not in self._done:
            self.budget.spend(8)
            function = self._build(term)
            if free(term):
                self._done[term] = function
            else:
                constant = function({})
                self._done[term] = lambda _: constant
        return self._done[term]

    def _build(self, term: Expr) -> Compiled:
        if term.is_Rational:
            return lambda _: arb(fmpq(term.p, term.q))
        if term in (S.Exp1, S.Pi):
            return lambda _: arb.const_e() if term == S.Exp1 else arb.pi()
        if term.is_Symbol:
            return lambda values: values[term]
        if isinstance(term, Indicator):
            return self._indicator(term)
        if isinstance(term, Integral) and term.is_lebesgue:
            return self._integral(term)
        if isinstance(term, Sum):
            return self._sum(term)
        if (meaning := spelled_out(term)) is not None:
            return self.compile(meaning)
        if not (term.is_Add or term.is_Mul or type(term) in _FUNCTIONS):
            raise Undecided(f"{term} is not a real number that can be evaluated")
        parts = [self.compile(part) for part in term.args]
        if term.is_Add:
            return lambda values: reduce(add, [part(values) for part in parts])
        if term.is_Mul:
            gates = [k for k, part in enumerate(term.args) if isinstance(part, Indicator)]
            return lambda values: _product([part(values) for part in parts], gates)
        function = _FUNCTIONS[type(term)]

        def call(values: Values) -> Any:
            arguments = [part(values) for part in parts]
            return function(*arguments) if all(x.is_finite() for x in arguments) else NAN

        return call

    def _indicator(self, term: Indicator) -> Compiled:
        left, right = self.compile(term.event.left), self.compile(term.event.right)
        allowed = ALLOWED_SIGNS[term.event.op]
        try:
            exact = span(term, {})
        except Undecided:
            exact = None

        def call(values: Values) -> Any:
            if exact is not None and exact.low == exact.high:
                return exact.ball()
            gap = left(values) - right(values)
            if not gap.is_finite():
                return NAN
            if gap.real > 0 or gap.real < 0:
                return arb(int((1 if gap.real > 0 else -1) in allowed))
            if isinstance(gap, acb):
                return NAN
            return arb(int(0 in allowed)) if gap.is_zero() else arb(0).union(arb(1))

        return call

    def _integral(self, term: Integral) -> Compiled:
        x, body, lower, upper = term.variable, term.body, term.lower, term.upper
        if lower == S.Infinity or upper == S.NegativeInfinity:
            if lower == upper:
                raise Undecided("an integral has equal infinite limits")
            return self.compile(-Integral(x, body, x, upper, lower))
        if lower == S.NegativeInfinity:
            middle = S.Zero if upper == S.Infinity else upper
            below = Integral(x, substitute(body, {x: -x}), x, -middle, S.Infinity)
            return self.compile(
                below if middle == upper else below + Integral(x, body, x, 0, upper)
            )
        rule, start = (
            Quadrature(term, self._counted(body), self.goal, self.budget),
            self.compile(lower),
        )
        if upper == S.Infinity:
            return lambda values: rule.beyond(start(values), values)
        end = self.compile(upper)
        return lambda values: rule.between(start(values), end(values), values)

    def _sum(self, term: Sum) -> Compiled:
        if not term.lower.is_Integer or not (term.upper.is_Integer or term.upper == S.Infinity):
            raise Undecided("the limits of a sum are not integers")
        if term.upper < term.lower - 1:
            raise Undecided("the limits of a sum are reversed")
        summand, first = self._counted(term.body), int(term.lower)

        def partial(values: Values, stop: int) -> Any:
            terms = (summand({**values, term.variable: arb(n)}) for n in range(first, stop))
            return sum(terms, arb(0))

        def series(values: Values) -> Any:
            stop = max(first, 8)
            while (stop := 2 * stop) <= _LONGEST_SUM:
                self.budget.spend(2000)
                try:
                    rest = tail(term.body, term.variable, stop, spans_of(values), series=True)
                except Undecided:
                    continue
                if rest < Span.point(Fraction(1, 2**self.goal)).ball():
                    return partial(values, stop) + rest.union(-rest)
            raise Undecided("a series is not shown to converge")

        if term.upper == S.Infinity:
            return series
        return lambda values: partial(values, int(term.upper) + 1)

    def _counted(self, body: Expr) -> Compiled:
        function, cost = self.compile(body), 8 + sum(1 for _ in subterms(body))

        def call(values: Values) -> Any:
            self.budget.spend(cost)
            return function(values)

        return call


def _product(factors: list[Any], gates: list[int]) -> Any:
    """The zero of an indicator absorbs even an undefined factor."""
    return arb(0) if any(factors[k].is_zero() for k in gates) else reduce(mul, factors)
