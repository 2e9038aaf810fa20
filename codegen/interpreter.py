"""Evaluate a term as it stands, with no rewriting and no generated text.

This is the reference that generated code is checked against.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
import sympy
from flint import arf
from sympy import Expr, Symbol

from codegen.antiderivatives import antiderivative
from codegen.formula import Formula
from codegen.landmarks import frequencies, landmarks
from codegen.rewrites import NormalMass
from codegen.runtime.balls import Arithmetic, Ball, finite
from codegen.runtime.bivariate import bivariate_ncdf
from codegen.runtime.curves import Bound, Curve
from codegen.runtime.functions import exp_tail, normal_mass
from codegen.runtime.hypotheses import Hypothesis, Term
from codegen.runtime.laplace import inverse_laplace
from codegen.runtime.quadrature import integral
from codegen.runtime.roots import zero_between
from codegen.runtime.series import summation
from codegen.vocabulary import is_gate, plain, special
from symcalc import terms as tm
from symcalc.terms.laplace import InverseLaplace

_MOST_SCOPES = 16
_MOST_STAIRS = 2001
_METHODS = {
    sympy.exp: "exp",
    sympy.log: "log",
    sympy.Abs: "abs",
    sympy.floor: "floor",
    tm.NormalCdf: "ncdf",
}


class Scope:
    """The values of the inputs, or of one bound variable, and of the terms that need no more."""

    def __init__(self, f: Arithmetic, values: Mapping[Any, Any], outer: Scope | None = None):
        self.f, self.outer, self.depth = f, outer, f.depth
        self.own, self.values = frozenset(values), dict(values)
        self._inner: dict[Any, Scope] = {}

    def __call__(self, node: Any) -> Any:
        if self.outer is not None and self.own.isdisjoint(tm.free(node)):
            return self.outer(node)
        if node not in self.values:
            depth, self.f.depth = self.f.depth, self.depth
            try:
                self.values[node] = self._compute(node)
            finally:
                self.f.depth = depth
        return self.values[node]

    def _compute(self, node: Any) -> Ball:
        f = self.f
        if node.is_Atom:
            return self._constant(node)
        if node.is_Add:
            return reduce(operator.add, map(self, node.args))
        if node.is_Mul:
            return self._product(node.args)
        if node.is_Pow:
            return self._power(self(node.base), node.exp)
        if isinstance(node, tm.Binder):
            return self._binder(node)
        if isinstance(node, tm.Indicator):
            event = node.event.ascending
            gap = self(event.right) - self(event.left)
            holds = f.positive({"<": gap, "<=": -gap}.get(event.op) or f.abs(gap))
            return holds if event.op in ("<", "!=") else 1 - holds
        if isinstance(node, tm.Call):
            orders = [int(order) for order in node.orders]
            return self(node.function).derivative(f, orders, *map(self, node.arguments))
        if named := special(node):
            return f.special(named[0], *map(self, named[1]))
        arguments = [self(x) for x in node.args]
        if isinstance(node, sympy.Min | sympy.Max):
            return reduce(f.min if isinstance(node, sympy.Min) else f.max, arguments)
        if isinstance(node, tm.Exprel):
            return exp_tail(f, 1, *arguments)
        if isinstance(node, NormalMass):
            return normal_mass(f, *arguments)
        if isinstance(node, tm.BivariateNormalCdf):
            return bivariate_ncdf(f, *arguments)
        return getattr(f, _METHODS[node.func])(*arguments)

    def _constant(self, node: Any) -> Ball:
        if node.is_Rational:
            return self.f.number(Fraction(node.p, node.q))
        if node is sympy.pi:
            return self.f.pi
        if node is sympy.E:
            return self.f.exp(self.f.number(1))
        return self.f.number(math.inf if node > 0 else -math.inf)

    def _product(self, factors: Sequence[Any]) -> Ball:
        gates = [self(x) for x in factors if is_gate(x)]
        rest = [self(x) for x in factors if not is_gate(x)] or [self.f.number(1)]
        return reduce(lambda x, gate: self.f.when(gate, x), gates, reduce(operator.mul, rest))

    def _power(self, base: Ball, exponent: Any) -> Ball:
        if not (exponent.is_Rational and exponent.q <= 2):
            return self.f.power(base, self(exponent))
        result = (self.f.sqrt(base) if exponent.q == 2 else base) ** abs(exponent.p)
        return result if exponent.p > 0 else 1 / result

    def _body(self, bound: Symbol, term: Expr) -> Callable[[Ball], Ball]:
        """A term as a function of its bound variable: one object while its other values last."""
        if self.outer is not None and self.own.isdisjoint(tm.free(term) - {bound}):
            return self.outer._body(bound, term)

        def body(variable: Ball) -> Ball:
            # Integrals over one range mostly have the same nodes, and parts in common.
            key = bound, variable.value.shape, tuple(map(_hashable, variable.value.flat))
            if key not in self._inner:
                if len(self._inner) > _MOST_SCOPES:
                    del self._inner[next(iter(self._inner))]
                self._inner[key] = Scope(self.f, {bound: variable}, self)
            return self._inner[key](term)

        return self.values.setdefault((bound, term), body)

    def _binder(self, node: Any) -> Ball:
        body = self._body(node.variable, node.body)
        if isinstance(node, InverseLaplace):
            waves = [self(x) for x in frequencies(node.body, node.variable)]
            return inverse_laplace(self.f, body, self(node.time), waves)
        limits = self(node.lower), self(node.upper)
        if isinstance(node, tm.Integral):
            if (value := self._by_antiderivative(node, *limits)) is not None:
                return value
            marks = [self(x) for x in landmarks(node.body, node.variable)]
            return integral(self.f, body, *limits, marks)
        return (summation if isinstance(node, tm.Sum) else zero_between)(self.f, body, *limits)

    def _by_antiderivative(self, node: Any, lower: Ball, upper: Ball) -> Ball | None:
        """An integral of typed curves in closed form, which spares a nested quadrature."""
        f, x = self.f, node.variable
        curves = {function: self(function) for function in node.body.atoms(tm.Function)}
        calls = {call: curves[call.function] for call in node.body.atoms(tm.Call)}
        if not any(isinstance(curve, TypedCurve) for curve in curves.values()):
            return None
        bodies = {}
        for call, curve in calls.items():
            if tuple(call.arguments) != (x,) or any(call.orders):
                return None
            if isinstance(curve, TypedCurve):
                bodies[call] = tm.substitute(curve.body, {curve.variables[0]: x})
            elif isinstance(curve.source, Fraction):
                bodies[call] = sympy.Rational(curve.source)
        ends = np.concatenate([lower.value.ravel(), upper.value.ravel()])
        primitive = antiderivative(tm.substitute(node.body, bodies), x)
        if primitive is None or not finite(ends).all():
            return None
        grid = f.array(np.linspace(0, 1, 65)) * np.ptp(ends, keepdims=True) + ends.min(
            keepdims=True
        )
        for curve in curves.values():
            if curve.bounds:
                curve(f, f.rounded(grid, 0, 4))
        value = Scope(f, {x: upper}, self)(primitive) - Scope(f, {x: lower}, self)(primitive)
        return f.where((upper.value == lower.value) & (upper.error + lower.error == 0), 0, value)


def _hashable(number: Any) -> Any:
    if isinstance(number, arf):
        return number.man_exp() if number.is_finite() else str(number)
    return number


class TypedCurve(Curve):
    """An input function that is given by an expression in `variables`."""

    def __init__(
        self, name: str, body: Expr, variables: Sequence[Symbol], bounds: Sequence[Bound] = ()
    ) -> None:
        super().__init__(name, self.on_arrays, bounds)
        self.body, self.variables = plain(body), variables

    def on_arrays(self, *points: Any) -> Any:
        """The same function as a vectorised callable."""
        from codegen.runtime.double import Double

        f = Double()
        return self._values(f, [f.number(x) for x in points]).value

    def _values(self, f: Arithmetic, points: Sequence[Ball]) -> Ball:
        return Scope(f, dict(zip(self.variables, points, strict=True)))(self.body)

    def derivative(self, f: Arithmetic, orders: Sequence[int], *arguments: Any) -> Ball:
        if not any(orders):
            return self(f, *arguments)
        body = self.body
        for variable, order in zip(self.variables, orders, strict=True):
            for _ in range(order):
                body = derivative(body, variable)
        return TypedCurve(self.name, body, self.variables)(f, *arguments)

    def breaks(self, f: Arithmetic, low: Any, high: Any) -> list[Any]:
        u, scope = self.variables[0], Scope(f, {})
        places = list(landmarks(self.body, u))
        start, end = (float(np.clip(x.astype(float), -1e3, 1e3).max()) for x in (-low, high))
        for stair in tm.ordered(self.body.atoms(sympy.floor)):
            slope, height = stair.args[0].diff(u), tm.substitute(stair.args[0], {u: 0})
            if slope.is_number and height.is_number and abs(slope) * (end + start) < _MOST_STAIRS:
                first, last = sorted(int(height + slope * x) for x in (-start, end))
                places += ((k - height) / slope for k in range(first, last + 1) if slope)
        return [scope(x).value for x in places]


def derivative(expression: Expr, variable: Symbol) -> Expr:
    """The derivative, away from the places where an indicator switches.

    A case that holds at a single value of the variable is dropped: there the result is a limit.
    """
    gates: dict[Any, Any] = {}
    for node in expression.atoms(tm.Indicator):
        if variable in tm.free(node) and tm.free(node) <= tm.free(expression):
            gates[node] = {"=": sympy.S.Zero, "!=": sympy.S.One}.get(node.event.op, tm.fresh())
    slope = tm.substitute(expression, gates).diff(variable)
    return plain(tm.substitute(slope, {x: node for node, x in gates.items() if x.is_Symbol}))


def term_of(formula: Formula, expression: Expr) -> Term:
    """An expression in a formula's inputs, as something that the runtime can evaluate."""
    inputs = formula.inputs_of(expression)
    return Term(
        [x.name for x in inputs],
        lambda f, *values: Scope(f, dict(zip(inputs, values, strict=True)))(expression),
    )


def hypotheses_of(formula: Formula) -> list[Hypothesis]:
    return [Hypothesis(text, op, term_of(formula, x)) for text, op, x in formula.tests]


def fixed_of(formula: Formula) -> list[tuple[str, Term]]:
    return [(x.name, term_of(formula, value)) for x, value in formula.fixed]


def bounds_of(formula: Formula, function: tm.Function) -> list[Bound]:
    ranges = (x for x in formula.ranges if x.function == function)
    return [(str(x), x.op, Fraction(x.number.p, x.number.q)) for x in ranges]
