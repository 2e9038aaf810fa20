"""Rewriting a term bottom-up while settling its comparisons and doing its integrals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, Self

import sympy
from sympy import Add, Expr, Mul, S, Symbol, exp

from symcalc.numeric import ALLOWED_SIGNS, Undecided, spelled_out
from symcalc.terms import (
    Exprel,
    Indicator,
    Integral,
    NormalCdf,
    Relation,
    Sum,
    free,
    fresh,
)
from theorems.refutation.explicit.atoms import Noise, State, is_noisy
from theorems.refutation.explicit.expansion import exponential
from theorems.refutation.explicit.integration import against_source, against_time
from theorems.refutation.explicit.order import Order

_TOTAL = (sympy.sin, sympy.cos, sympy.atan, NormalCdf, Exprel)
_INFINITIES = (S.Infinity, S.NegativeInfinity)
_LONGEST_SUM = 64
_LARGEST_BITS = 4096


class Walker:
    """Takes an explicit form to an explicit form, with some symbols bound to other terms."""

    def __init__(self, order: Order) -> None:
        self.order = order
        self.budget = order.budget
        self.bound: Mapping[Any, Expr] = {}
        self._values: dict[Any, Expr] = {}

    def within(self, bound: Mapping[Any, Expr]) -> Self:
        """This walker with just these symbols bound."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), bound=bound)
        return other

    def binding(self, symbol: Symbol, value: Expr) -> Self:
        return self.within({**self.bound, symbol: value})

    def plain(self) -> Self:
        return self.within({})

    def changed(self, **attributes: Any) -> Self:
        """A walker that differs in some attributes, and so remembers no values."""
        other = self.within(self.bound)
        vars(other).update(attributes, _values={})
        return other

    def at(self, form: Expr, symbol: Symbol, value: Expr) -> Expr:
        """An explicit form with one symbol replaced."""
        return (
            Walker(self.order).binding(symbol, value).value(form) if symbol in free(form) else form
        )

    def value(self, term: Expr) -> Expr:
        """The explicit form, which is finite."""
        result = self.extended(term)
        if result in _INFINITIES:
            raise Undecided("a value is infinite")
        return result

    def extended(self, term: Expr) -> Expr:
        """The explicit form, or an infinity."""
        if term.is_Symbol:
            return self.bound.get(term, term)
        if term.is_Rational or term in (S.Exp1, S.Pi, *_INFINITIES):
            return term
        key = term, frozenset((s, self.bound[s]) for s in free(term) if s in self.bound)
        if key not in self._values:
            self.budget.spend(60)
            self._values[key] = self._walk(term)
        return self._values[key]

    def _walk(self, term: Any) -> Expr:
        if term.is_Add:
            return Add(*map(self.value, term.args))
        if term.is_Mul:
            if any(_is_gate(part) and self.value(part) == 0 for part in term.args):
                return S.Zero
            return Mul(*map(self.value, term.args))
        if term.is_Pow:
            return self.power(self.value(term.base), self.value(term.exp))
        if isinstance(term, exp):
            return exponential(self.value(term.args[0]))
        if isinstance(term, _TOTAL):
            return term.func(self.value(term.args[0]))
        if isinstance(term, sympy.log):
            return self.log(self.value(term.args[0]))
        if isinstance(term, sympy.factorial | sympy.gamma):
            return self._gamma(self.value(term.args[0]) + int(isinstance(term, sympy.factorial)))
        if isinstance(term, sympy.Abs):
            inside = self.value(term.args[0])
            return self.maximum(inside, -inside)
        if isinstance(term, sympy.Max):
            return reduce(self.maximum, map(self.extended, term.args))
        if isinstance(term, sympy.Min):
            return -reduce(self.maximum, (-self.extended(part) for part in term.args))
        if isinstance(term, Indicator):
            event = term.event
            return self.event(self.extended(event.left), event.op, self.extended(event.right))
        if isinstance(term, Integral) and term.is_lebesgue:
            low, high = map(self.extended, term.outside)
            return self.lebesgue(
                low, high, lambda u: self.binding(term.variable, u).value(term.body)
            )
        if isinstance(term, Sum):
            return self._sum(term)
        meaning = spelled_out(term)
        return self.leaf(term) if meaning is None else self.value(meaning)

    def leaf(self, term: Any) -> Expr:
        """The value of a node that is not a deterministic operation."""
        if isinstance(term, State):
            return State(term.process, self.value(term.time), term.floor)
        if not isinstance(term, Noise):
            raise Undecided(f"a term of kind {type(term).__name__} cannot be computed")
        source = term.source.func(*term.source.args[:2], self.value(term.source.origin))

        def build(u: Symbol) -> Expr:
            return self.binding(term.variable, u).value(term.body)

        low, high = self.value(term.lower), self.value(term.upper)
        if self.order.precedes(high, low):
            return S.Zero
        pieces = self.order.pieces(low, high, build)
        return Add(
            *(against_source(self, p.built, p.symbol, source, p.low, p.high) for p in pieces)
        )

    def lebesgue(self, low: Expr, high: Expr, build: Callable[[Symbol], Expr]) -> Expr:
        """The integral of what `build` makes of a point."""
        side = self.order.compare(high, low)
        if side is None:
            u = fresh()
            return against_time(self, build(u), u, low, high)
        if side <= 0:
            return -self.lebesgue(high, low, build) if side else S.Zero
        pieces = self.order.pieces(low, high, build)
        return Add(*(against_time(self, p.built, p.symbol, p.low, p.high) for p in pieces))

    def event(self, left: Expr, op: str, right: Expr) -> Expr:
        """The indicator of a relation."""
        side = self.order.compare(left, right)
        if side is None:
            return Indicator(Relation(left - right, op, 0))
        return S.One if side in ALLOWED_SIGNS[op] else S.Zero

    def maximum(self, left: Expr, right: Expr) -> Expr:
        side = self.order.compare(left, right)
        if side is None:
            return right + (left - right) * Indicator(Relation(left - right, ">", 0))
        return left if side > 0 else right

    def power(self, base: Expr, exponent: Expr) -> Expr:
        if exponent.is_Rational and abs(exponent) * _bits(base) > _LARGEST_BITS:
            raise Undecided("a power is too large")
        if exponent.is_Integer and exponent >= 0:
            return base**exponent
        scale, growth = _without_exponentials(base)
        if growth != 0:
            return self.power(scale, exponent) * exponential(growth * exponent)
        side = self.order.sign(base)
        if side == 1 and not exponent.is_Rational:
            return exponential(exponent * self.log(base))
        if side == 0 and self.order.sign(exponent) == 1:
            return S.Zero
        is_open = is_noisy(exponent) or self.order.sign(exponent) is None
        if side in (1, None) or (side == -1 and exponent.is_Integer) or is_open:
            return base**exponent
        raise Undecided("a power is undefined")

    def log(self, argument: Expr) -> Expr:
        scale, growth = _without_exponentials(argument)
        if self.order.sign(scale) not in (1, None):
            raise Undecided("a logarithm is undefined")
        return sympy.log(scale) + growth

    def _gamma(self, argument: Expr) -> Expr:
        if self.order.sign(argument) not in (1, None) or (argument.is_Number and argument > 200):
            raise Undecided("the gamma function is taken at moderate positive numbers only")
        return sympy.gamma(argument)

    def _sum(self, term: Sum) -> Expr:
        low, high = map(self.extended, term.outside)
        if low.is_Integer and high.is_Integer and -1 <= high - low < _LONGEST_SUM:
            indices = map(sympy.Integer, range(low, high + 1))
            return Add(*(self.binding(term.variable, n).value(term.body) for n in indices))
        n = fresh("n")
        return Sum(n, self.binding(term.variable, n).value(term.body), low, high)


def _bits(base: Expr) -> int:
    number = base.as_coeff_Mul(rational=True)[0]
    return max(number.p.bit_length(), number.q.bit_length())


def _is_gate(term: Expr) -> bool:
    """Whether a factor is an indicator, or the complement of one."""
    return isinstance(term, Indicator) or (term.is_Add and isinstance(1 - term, Indicator))


def _without_exponentials(term: Expr) -> tuple[Expr, Expr]:
    """(a, b) such that the term is a * exp(b)."""
    parts = Mul.make_args(term)
    growth = Add(*(part.args[0] for part in parts if isinstance(part, exp)))
    return Mul(*(part for part in parts if not isinstance(part, exp))), growth
