"""Find where a formula divides by zero, and a form that stays accurate near each such place.

Near x = a, every subexpression is written e = e(a) + (x - a) slope(e), with slopes that involve
no subtraction of nearly equal numbers. A numerator that vanishes at a is then divided exactly.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import sympy
from sympy import Add, Expr, Mul, S, Symbol, exp, log

from codegen.formula import Formula
from codegen.rewrites import exponential_form
from codegen.vocabulary import gated, operands
from symcalc import terms as tm

_HIGHEST_ORDER = 6


class ExpTail(sympy.Function):
    """Of (k, x): exp(x) less its first k Taylor terms, over x ** k."""

    @classmethod
    def eval(cls, order: Expr, x: Expr) -> Expr | None:
        return sympy.Rational(1, math.factorial(order)) if x == 0 else None


class LogTail(sympy.Function):
    """Of (k, x): log(1 + x) less its terms below x ** k, over x ** k."""

    @classmethod
    def eval(cls, order: Expr, x: Expr) -> Expr | None:
        return -((-1) ** order) / order if x == 0 else None


class _NotRemovable(Exception):
    pass


def singular_places(formula: Formula, expression: Expr) -> list[tuple[Symbol, Expr]]:
    """Each (input, value) at which a factor of some denominator vanishes."""
    places: dict[tuple[Symbol, Expr], None] = {}
    for base in _denominators(exponential_form(expression)):
        if tm.free(base) <= set(formula.inputs) and (found := list(formula.solutions(base))):
            places[found[0]] = None
    return list(places)


def _denominators(expression: Expr) -> Iterator[Expr]:
    for node in dict.fromkeys(tm.subterms(expression)):
        if node.is_Pow and node.exp.is_negative:
            yield node.base
        elif isinstance(node, tm.Exprel):
            yield from Mul.make_args(node.args[0])


def near_form(
    expression: Expr, variable: Symbol, place: Expr, vanishes: Callable[[Expr], bool]
) -> Expr | None:
    """An equal expression that does not divide by `variable - place`, if there is one.

    `vanishes` tells whether an expression is zero throughout.
    """
    expansion = _Expansion(variable, place, vanishes)
    try:
        result = expansion.regular(exponential_form(expression))
    except _NotRemovable:
        return None
    return tm.substitute(result, {expansion.step: variable - place}) if expansion.divided else None


class _Expansion:
    def __init__(self, variable: Symbol, place: Expr, vanishes: Callable[[Expr], bool]) -> None:
        self.step = tm.fresh()
        self.start = {variable: place, self.step: S.Zero}
        self.vanishes = cache(vanishes)
        self.divided = False
        self.laurent = cache(self._laurent)
        self.slope = cache(self._slope)
        self.value = cache(self._value)

    def moves(self, node: Any) -> bool:
        return not tm.free(node).isdisjoint(self.start)

    def regular(self, node: Expr) -> Expr:
        """The node with its pole divided out."""
        order, top = self.laurent(node)
        if order > _HIGHEST_ORDER:
            raise _NotRemovable
        for _ in range(order):
            if not self.is_zero(top):
                raise _NotRemovable
            top, self.divided = self.slope(top), True
        return top

    def is_zero(self, node: Expr) -> bool:
        return self.value(node) == 0 or self.vanishes(self.value(node))

    def _laurent(self, node: Any) -> tuple[int, Expr]:
        """(k, top) with node = top / step ** k, where top is defined at the place."""
        if not self.moves(node) or not node.args or isinstance(node, tm.Node):
            return 0, node
        if node.is_Add or node.is_Mul:
            groups: dict[Expr, list[Expr]] = {}
            for term in Add.make_args(node):
                gate, rest = gated(term)
                groups.setdefault(gate, []).append(rest)
            parts = [(0, g * self.regular(Add(*rests))) for g, rests in groups.items() if g != 1]
            if node.is_Mul and not parts:
                factors = [self.laurent(x) for x in node.args]
                return sum(k for k, _ in factors), Mul(*(top for _, top in factors))
            parts += [self.laurent(x) for x in groups.get(S.One, [])]
            order = max(k for k, _ in parts)
            return order, Add(*(top * self.step ** (order - k) for k, top in parts))
        if node.is_Pow and node.exp.is_Integer:
            order, top = self.laurent(node.base)
            while node.exp < 0 and self.is_zero(top):
                order, top = order - 1, self.slope(top)
                if order < -_HIGHEST_ORDER:
                    raise _NotRemovable
            order *= int(node.exp)
            return max(order, 0), top**node.exp * self.step ** max(-order, 0)
        if isinstance(node, tm.Exprel):
            return 0, ExpTail(1, self.regular(node.args[0]))
        if operands(node) != node.args:
            return 0, node
        return 0, node.func(*map(self.regular, node.args))

    def _value(self, node: Any) -> Expr:
        value = tm.substitute(node, self.start)
        if value.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, sympy.I):
            raise _NotRemovable
        return value

    def _slope(self, node: Any) -> Expr:
        if not self.moves(node):
            return S.Zero
        if node.is_Symbol:
            return S.One
        if node.is_Add:
            return Add(*map(self.slope, node.args))
        if node.is_Mul:
            factors = sorted(node.args, key=lambda x: (self.moves(x), self.value(x) != 0))
            first, rest = factors[0], Mul(*factors[1:])
            later = self.value(first) * self.slope(rest) if self.value(first) != 0 else 0
            return self.slope(first) * rest + later
        if isinstance(node, ExpTail | LogTail) and self.is_zero(node.args[1]):
            return node.func(node.args[0] + 1, node.args[1]) * self.slope(node.args[1])
        if node.is_Pow and node.exp.is_Rational and node.exp.q <= 2:
            return self._power_slope(node.base, node.exp)
        if isinstance(node, exp):
            rate = self.slope(node.exp)
            return self.value(node) * rate * ExpTail(1, self.step * rate)
        if isinstance(node, log) and not self.is_zero(node.args[0]):
            rate = self.slope(node.args[0]) / self.value(node.args[0])
            return rate * LogTail(1, self.step * rate)
        raise _NotRemovable

    def _power_slope(self, base: Expr, exponent: Any) -> Expr:
        slope, start = self.slope(base), self.value(base)
        if (exponent.q == 2 or exponent < 0) and self.is_zero(base):
            raise _NotRemovable
        if exponent.q == 2:
            base, start = sympy.sqrt(base), sympy.sqrt(start)
            slope /= base + start
        count = abs(exponent.p)
        slope *= Add(*(base**k * start ** (count - 1 - k) for k in range(count)))
        return slope if exponent > 0 else -slope * base**-count * start**-count
