"""Declared smooth functions, their derivatives, and names for expressions."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from sympy import Add, Basic, Expr, S, Symbol, Tuple

from symcalc.errors import ModelError
from symcalc.terms.base import Node, Record, fresh
from symcalc.terms.binding import Binder, contains, map_parts, substitute
from symcalc.terms.processes import Defined, Path


class Function(Record):
    """A smooth deterministic function. `parameters` name its arguments, for display."""

    text = "{name}"
    name: str
    parameters: Tuple

    def __call__(self, *arguments: Any) -> Expr:
        _check_arity(self.name, len(self.parameters), arguments)
        return Call(self, (0,) * len(arguments), arguments)


class Call(Node):
    """A partial derivative of a declared function, of the given `orders`, at `arguments`."""

    function: Function
    orders: Tuple
    arguments: Tuple

    def partial(self, index: int) -> Expr:
        """The derivative in one more argument, at the same point."""
        orders = [order + int(k == index) for k, order in enumerate(self.orders)]
        return Call(self.function, orders, self.arguments)

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        return Add(*(self.partial(k) * x.diff(symbol) for k, x in enumerate(self.arguments)))

    def _substitute(self, mapping: Mapping[Any, Any]) -> Expr | None:
        """A function may be replaced by anything that can be called on terms."""
        if self.function not in mapping:
            return None
        points = [fresh() for _ in self.arguments]
        body = mapping[self.function](*points)
        for point, order in zip(points, self.orders, strict=True):
            body = unfold(body).diff(point, order) if order else body
        values = (substitute(x, mapping) for x in self.arguments)
        return substitute(body, dict(zip(points, values, strict=True)))

    def _sympystr(self, printer: Any) -> str:
        pairs = zip(self.function.parameters, self.orders, strict=True)
        marks = "".join(str(name) * int(order) for name, order in pairs)
        arguments = ", ".join(map(printer._print, self.arguments))
        return f"{self.function.name}{'_' if marks else ''}{marks}({arguments})"


class Lambda(Binder):
    """One parameter of an `Abbreviation`."""

    text = "({variable} -> {body})"
    body: Basic


class Abbreviation(Record):
    """A name for an expression: `template` is that expression under a `Lambda` per parameter."""

    text = "{name}"
    name: str
    parameters: Tuple
    template: Basic

    def __call__(self, *arguments: Any) -> Expr:
        _check_arity(self.name, len(self.parameters), arguments)
        return Alias(self, arguments)


class Alias(Node):
    """A use of an `Abbreviation`. It gives up the name when a substitution changes the meaning."""

    abbreviation: Abbreviation
    arguments: Tuple

    @property
    def meaning(self) -> Expr:
        body = self.abbreviation.template
        for argument in self.arguments:
            is_limit = argument == S.Infinity and isinstance(body.body, Expr)
            body = Path(*body.open())(argument) if is_limit else body.open(argument)[1]
        return body

    def _substitute(self, mapping: Mapping[Any, Any]) -> Expr | None:
        template = self.abbreviation.template
        if substitute(template, mapping) == template:
            return None
        return substitute(self.meaning, mapping)

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        return self.meaning.diff(symbol)

    def _sympystr(self, printer: Any) -> str:
        arguments = ", ".join(map(printer._print, self.arguments))
        return self.abbreviation.name + (f"({arguments})" if arguments else "")


class Derivative(Binder, Node):
    """The derivative of `body` in `variable`, at `point`."""

    text = "(d/d{variable} {body} at {point})"
    body: Expr
    point: Expr


def abbreviation(name: str, parameters: tuple[Symbol, ...], body: Any) -> Abbreviation:
    """Name `body` as a function of `parameters`, of which there may be none."""
    for parameter in reversed(parameters):
        body = Lambda(parameter, body)
    return Abbreviation(name, [parameter.name for parameter in parameters], body)


@lru_cache(1 << 14)
def unfold(node: Any) -> Any:
    """Replace every defined name by its meaning."""
    if isinstance(node, Alias | Defined):
        return unfold(node.meaning)
    return map_parts(node, unfold) if contains(node, (Alias, Defined)) else node


def _check_arity(name: str, count: int, arguments: tuple[Any, ...]) -> None:
    if len(arguments) != count:
        raise ModelError(f"{name} takes {count} argument(s), not {len(arguments)}")
