"""A bound on the rounding error of a graph in plain doubles, itself as a graph.

To first order, a node's error in roundings is `(fixed + relative) * size + absolute`. `size` is
the magnitude of the value, or for a `loose` node what it would be if no terms cancelled. `fixed`
is known in advance, and the rest reads a few magnitudes while the code runs. Guards add to the
bound where first order might not be enough, or where a value might overflow or underflow.
"""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from codegen.graph import Graph, Monomial, Node, number, reachable, single
from codegen.runtime.fast import NCDF_ROUNDINGS

WEIGHTED_NCDF = "({} * _f.ncdf({}))"
FAST_CALLS = frozenset(
    ["exp", "log", "sqrt", "ncdf", "abs", "min", "max", "positive", WEIGHTED_NCDF]
)
READS = frozenset(["most", "least", "top", "bottom", "below", "slope"])
_ZERO, _ONE = number(0), number(1)
_FIRST_ORDER = Fraction(1, 10**8)  # keeps the error of an argument below 1e-3
_LARGE_FACTOR = Fraction(1, 10**120)
_SMALL_DIVISOR = Fraction(1, 10**25)
_SMALL_RESULT = Fraction(1, 10**100)


class _Error(NamedTuple):
    fixed: Fraction = Fraction(0)
    relative: Monomial = _ZERO
    absolute: Monomial = _ZERO
    loose: Monomial | None = None  # the size, where that is more than the magnitude

    @property
    def is_fixed(self) -> bool:
        return not (self.relative.coefficient or self.absolute.coefficient or self.loose)


def error_bound(graph: Graph, root: Node) -> Node:
    """The node for the relative error of `root`."""
    return _Analysis(graph, root).total()


class _Analysis:
    def __init__(self, graph: Graph, root: Node) -> None:
        self.graph, self.root = graph, root
        self.scaling = {root}  # the nodes whose relative error matters, not just the absolute
        self.errors: dict[Node, _Error] = {}
        self.guards: dict[Node, Fraction] = {}

    def total(self) -> Node:
        rules = {"leaf": self._leaf, "sum": self._sum, "product": self._product, "call": self._call}
        root, order = self.root, list(reachable([self.root]))
        for node in reversed(order):
            if node in self.scaling and (node.kind == "product" or len(node.parts) == 1):
                self.scaling.update(node.parts)
            if node.kind == "product":
                self.scaling.update(x for x, k in node.parts.items() if k < 0)
            self.scaling.update(node.arguments)
        for node in order:
            self.errors[node] = rules[node.kind](node)
        fixed, varying = self.relative(root, number(_SMALL_RESULT * (root.name != "exp")))
        guards = [single(x).times(number(weight)) for x, weight in self.guards.items()]
        return self.graph.node(self.add(number(fixed), varying, *guards))

    def add(self, *terms: Monomial) -> Monomial:
        return self.graph.add(terms)

    def read(self, name: str, node: Node) -> Monomial:
        return self.graph.call(name, single(node), sign=1)

    def magnitude(self, node: Node, power: int = 1) -> Monomial:
        """An upper bound on |node| ** power."""
        if node is self.graph.one or (power > 0 and self._fades(node)):
            return _ONE
        if node.kind == "product":
            factors = (self.magnitude(x, k * power) for x, k in node.parts.items())
            return reduce(Monomial.times, factors)
        if len(node.parts) == 1 and all(node.parts.values()):
            ((x, coefficient),) = node.parts.items()
            return self.magnitude(x, power).times(number(abs(coefficient) ** power))
        names = ("top", "bottom") if node.sign > 0 else ("most", "least")
        return self.read(names[power < 0], node).raised(power)

    def _fades(self, node: Node) -> bool:
        """Whether the node is an exponential below 1 of which only the absolute error matters."""
        if node.name != "exp" or node in self.scaling:
            return False
        return node.arguments[0].sign < 0 and self.errors[node.arguments[0]].is_fixed

    def size(self, node: Node, power: int = 1) -> Monomial:
        loose = self.errors[node].loose
        return loose.raised(power) if loose and power > 0 else self.magnitude(node, power)

    def whole(self, monomial: Monomial) -> Monomial:
        """The same value, computed once and not factored further."""
        if not monomial.powers:
            return monomial
        bare = self.graph.node(Monomial(Fraction(1), monomial.powers))
        return single(bare).times(number(monomial.coefficient))

    def guard(self, quantity: Monomial, weight: Fraction) -> None:
        for node in self.whole(quantity).powers:
            self.guards[node] = max(
                self.guards.get(node, weight * 0), weight * quantity.coefficient
            )

    def absolute(self, node: Node, extra: int = 0) -> Monomial:
        error = self.errors[node]
        relative = self.add(number(error.fixed + extra), error.relative)
        return self.add(error.absolute, relative.times(self.size(node)))

    def relative(self, node: Node, floor: Monomial = _ZERO) -> tuple[Fraction, Monomial]:
        """The error relative to the value: the part known in advance, and the rest."""
        error, inverse = self.errors[node], self.magnitude(node, -1)
        if floor.coefficient:
            inverse = self.read("bottom" if node.sign > 0 else "least", node).raised(-1)
        if error.loose:
            return Fraction(0), self.add(self.absolute(node), floor).times(inverse)
        return error.fixed, self.add(error.relative, self.add(error.absolute, floor).times(inverse))

    def argument(self, node: Node) -> tuple[Fraction, Monomial]:
        """The relative error of an argument, which has to be small."""
        fixed, varying = self.relative(node)
        self.guard(varying, _FIRST_ORDER)
        return fixed, self.whole(varying)

    def shift(self, node: Node, extra: int = 0) -> Monomial:
        """The absolute error of an argument, which has to be small."""
        shift = self.whole(self.absolute(node, extra))
        if not self.errors[node].is_fixed:
            self.guard(shift, _FIRST_ORDER)
        return shift

    def _leaf(self, node: Node) -> _Error:
        return _Error(Fraction(node.text == "_f.pi"))

    def _sum(self, node: Node) -> _Error:
        one, count = self.graph.one, len(node.parts)
        errors = {x: self.errors[x] for x in node.parts}
        scalings = {x: _scaling(x is one, c) for x, c in node.parts.items()}
        if count == 1:
            ((x, c),) = node.parts.items()
            factor, (fixed, relative, absolute, loose) = number(abs(c)), errors[x]
            return _Error(
                fixed + scalings[x], relative, absolute.times(factor), loose and loose.times(factor)
            )
        if (
            count == 2
            and not any(scalings.values())
            and all(e == _Error() for e in errors.values())
        ):
            return _Error(Fraction(1))
        sizes: list[Monomial] = []
        absolute_parts: list[Monomial] = []
        for x, c in node.parts.items():
            size = (errors[x].loose or self.magnitude(x)).times(number(abs(c)))
            sizes.append(size)
            absolute_parts += (
                errors[x].absolute.times(number(abs(c))),
                errors[x].relative.times(size),
            )
        signs = {x.sign * (1 if c > 0 else -1) for x, c in node.parts.items()}
        tight = signs in ({1}, {-1}) and not any(error.loose for error in errors.values())
        fixed = max(errors[x].fixed + scalings[x] for x in node.parts) + count - 1
        return _Error(fixed, _ZERO, self.add(*absolute_parts), None if tight else self.add(*sizes))

    def _product(self, node: Node) -> _Error:
        fixed, relative, absolute = Fraction(-1), [], []
        sizes = {x: self.size(x, k) for x, k in node.parts.items()}
        for x, k in node.parts.items():
            error = self.errors[x]
            known, varying = self.argument(x) if k < 0 else (error.fixed, error.relative)
            fixed += abs(k) * (known + 1)
            relative.append(varying.times(number(abs(k))))
            if k < 0:
                self.guard(self.magnitude(x, -1), _SMALL_DIVISOR)
            elif error.absolute.coefficient:
                others = [size for y, size in sizes.items() if y is not x] + [self.size(x)] * (
                    k - 1
                )
                absolute.append(reduce(Monomial.times, others, error.absolute.times(number(k))))
        fixed += all(k < 0 for k in node.parts.values())
        is_loose = any(k > 0 and self.errors[x].loose for x, k in node.parts.items())
        loose = reduce(Monomial.times, sizes.values()) if is_loose else None
        return _Error(fixed, self.add(*relative), self.add(*absolute), loose)

    def _call(self, node: Node) -> _Error:
        x = node.arguments[-1]
        if node.name == "abs":
            return self.errors[x]
        if node.name in ("min", "max"):
            return _Error(absolute=self.add(*map(self.absolute, node.arguments)))
        if node.name == "exp":
            if self._fades(node):
                return _Error(Fraction(2), absolute=number(self.errors[x].fixed * 3 / 8))
            if x.sign >= 0 and node is not self.root:
                self.guard(self.read("top", node), _LARGE_FACTOR)
            return _Error(Fraction(2), self.shift(x))
        if node.name == "ncdf":
            absolute = self.shift(x, 3).times(self.read("slope", x))
            return _Error(Fraction(NCDF_ROUNDINGS), absolute=absolute)
        if node.name == WEIGHTED_NCDF:
            # The density is at most N(x) (1 + max(-x, 0)).
            tail = self.graph.call("below", single(node).times(single(x)), sign=1)
            absolute = self.shift(x, 3).times(self.add(self.magnitude(node), tail))
            weight = self.errors[node.arguments[0]]
            return _Error(weight.fixed + NCDF_ROUNDINGS + 1, weight.relative, absolute)
        fixed, varying = self.argument(x)
        if node.name == "sqrt" and node not in self.scaling and not self.errors[x].is_fixed:
            half = self.magnitude(node, -1).times(number(Fraction(1, 2)))
            return _Error(Fraction(1), absolute=self.whole(self.absolute(x).times(half)))
        if node.name == "sqrt":
            return _Error(fixed / 2 + 1, varying.times(number(Fraction(1, 2))))
        if node.name == "log":
            return _Error(Fraction(2), absolute=self.add(number(fixed), varying))
        return _Error()


def _scaling(is_constant: bool, coefficient: Fraction) -> int:
    """The roundings that a coefficient costs."""
    inexact = Fraction(float(coefficient)) != coefficient
    power_of_two = abs(coefficient.numerator).bit_count() == 1 and not inexact
    return inexact + (not is_constant and not power_of_two)
