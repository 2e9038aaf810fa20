"""A bound on the rounding error of a graph in plain doubles, itself as a graph.

Each node's error is `relative * |value| + absolute`, in roundings, to first order. Most of it is
known in advance, and the rest reads a few magnitudes while the code runs. Guards add to the bound
where first order might not be enough, or where a value might overflow or underflow.
"""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from codegen.graph import Graph, Monomial, Node, number, reachable, single

FAST_CALLS = frozenset(["exp", "log", "sqrt", "ncdf", "abs", "min", "max", "positive"])
MAGNITUDES = frozenset(["most", "least", "top", "bottom", "slope"])
_ZERO = number(0)
_FIRST_ORDER = Fraction(1, 10**8)  # keeps the error of an argument below 1e-3
_LARGE_FACTOR = Fraction(1, 10**80)
_SMALL_DIVISOR = Fraction(1, 10**25)
_SMALL_RESULT = Fraction(1, 10**100)


class _Error(NamedTuple):
    fixed: Fraction = Fraction(0)  # the part of the relative error that is known in advance
    relative: Monomial = _ZERO
    absolute: Monomial = _ZERO


def error_bound(graph: Graph, root: Node) -> Node:
    """The node for the relative error of `root`."""
    return _Analysis(graph).total(root)


class _Analysis:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.errors: dict[Node, _Error] = {}
        self.guards: dict[Node, Fraction] = {}

    def total(self, root: Node) -> Node:
        for node in list(reachable([root])):
            rule = {"leaf": self._leaf, "sum": self._sum, "product": self._product}
            self.errors[node] = rule.get(node.kind, self._call)(node)
        error = self.errors[root]
        absolute = self.add(error.absolute, number(_SMALL_RESULT))
        scale = self.read("bottom" if root.sign > 0 else "least", root).raised(-1)
        guards = [single(x).times(number(weight)) for x, weight in self.guards.items()]
        parts = number(error.fixed), error.relative, absolute.times(scale), *guards
        return self.graph.node(self.add(*parts))

    def add(self, *terms: Monomial) -> Monomial:
        return self.graph.add(terms)

    def read(self, name: str, node: Node) -> Monomial:
        return self.graph.call(name, single(node), sign=1)

    def size(self, node: Node, power: int = 1) -> Monomial:
        """An upper bound on |node| ** power."""
        if node is self.graph.one:
            return number(1)
        if node.kind == "product":
            return reduce(Monomial.times, (self.size(x, k * power) for x, k in node.parts.items()))
        if node.kind == "sum" and len(node.parts) == 1:
            ((x, coefficient),) = node.parts.items()
            return self.size(x, power).times(number(abs(coefficient) ** power))
        names = ("top", "bottom") if node.sign > 0 else ("most", "least")
        return self.read(names[power < 0], node).raised(power)

    def guard(self, quantity: Monomial, weight: Fraction) -> None:
        if quantity.powers:
            node = self.graph.node(Monomial(Fraction(1), quantity.powers))
            self.guards[node] = max(
                self.guards.get(node, Fraction(0)), weight * quantity.coefficient
            )

    def whole(self, monomial: Monomial) -> Monomial:
        """The same value, computed once and not factored further."""
        if not monomial.powers:
            return monomial
        bare = self.graph.node(Monomial(Fraction(1), monomial.powers))
        return single(bare).times(number(monomial.coefficient))

    def absolute(self, node: Node, extra: int = 0) -> Monomial:
        error = self.errors[node]
        relative = self.add(number(error.fixed + extra), error.relative)
        return self.add(error.absolute, relative.times(self.size(node)))

    def relative(self, node: Node) -> Monomial:
        """The part of the relative error that is not known in advance."""
        error = self.errors[node]
        total = self.whole(self.add(error.relative, error.absolute.times(self.size(node, -1))))
        self.guard(total, _FIRST_ORDER)
        return total

    def _leaf(self, node: Node) -> _Error:
        return _Error(Fraction(node.name == "_f.pi"))

    def _sum(self, node: Node) -> _Error:
        parts, count = node.parts, len(node.parts)
        errors = [self.errors[x] for x in parts]
        scalings = [_scaling(x is self.graph.one, c) for x, c in parts.items()]
        if count == 2 and not any(scalings) and all(error == _Error() for error in errors):
            return _Error(Fraction(1))
        signs = {x.sign * (1 if c > 0 else -1) for x, c in parts.items()}
        steady = not any(error.relative.coefficient for error in errors)
        if count == 1 or (steady and signs in ({1}, {-1})):
            fixed = max(error.fixed + k for error, k in zip(errors, scalings, strict=True))
            scaled = (self.errors[x].absolute.times(number(abs(c))) for x, c in parts.items())
            return _Error(fixed + count - 1, errors[0].relative, self.add(*scaled))
        terms = (
            self.absolute(x, count - 1 + k).times(number(abs(c)))
            for (x, c), k in zip(parts.items(), scalings, strict=True)
        )
        return _Error(absolute=self.add(*terms))

    def _product(self, node: Node) -> _Error:
        fixed, relative, absolute = Fraction(0), [], []
        for x, k in node.parts.items():
            error = self.errors[x]
            fixed += abs(k) * (error.fixed + 1)
            if k < 0:
                relative.append(self.relative(x).times(number(-k)))
                self.guard(self.size(x, -1), _SMALL_DIVISOR)
                continue
            relative.append(error.relative.times(number(k)))
            if error.absolute.coefficient:
                others = (
                    self.size(y, j - (y is x)) for y, j in node.parts.items() if j != (y is x)
                )
                absolute.append(reduce(Monomial.times, others, error.absolute.times(number(k))))
        return _Error(fixed, self.add(*relative), self.add(*absolute))

    def _call(self, node: Node) -> _Error:
        x = node.arguments[0]
        fixed = self.errors[x].fixed
        if node.name == "abs":
            return self.errors[x]
        if node.name in ("min", "max"):
            return _Error(absolute=self.add(*map(self.absolute, node.arguments)))
        if node.name == "positive":
            self.relative(x)
            return _Error()
        if node.name == "sqrt":
            return _Error(fixed / 2 + 1, self.relative(x).times(number(Fraction(1, 2))))
        if node.name == "log":
            return _Error(Fraction(2), absolute=self.add(number(fixed), self.relative(x)))
        shift = self.whole(self.absolute(x, 3 if node.name == "ncdf" else 0))
        if self.errors[x].relative.coefficient or self.errors[x].absolute.coefficient:
            self.guard(shift, _FIRST_ORDER)
        if node.name == "ncdf":
            return _Error(Fraction(8), absolute=shift.times(self.read("slope", x)))
        if x.sign >= 0:
            self.guard(self.read("top", node), _LARGE_FACTOR)
        return _Error(Fraction(2), shift)


def _scaling(is_constant: bool, coefficient: Fraction) -> int:
    """The roundings that a coefficient costs."""
    inexact = Fraction(float(coefficient)) != coefficient
    power_of_two = abs(coefficient.numerator).bit_count() == 1 and not inexact
    return inexact + (not is_constant and not power_of_two)
