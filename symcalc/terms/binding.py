"""Bound variables, and substitution that never captures one.

A bound variable is named after the height of its binder, so terms that differ only in the names
of bound variables are equal. Code never looks at that name: `open` swaps it for a fresh symbol.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, ClassVar

from sympy import Add, Basic, Expr, Float, Max, Min, Mul, Pow, Symbol, exp, log
from sympy.core.numbers import ComplexInfinity, ImaginaryUnit, Infinity, NegativeInfinity

from symcalc.errors import ModelError
from symcalc.terms.base import Record, fresh, real, term
from symcalc.terms.products import in_order, product

_CACHE = 1 << 16
_PLAIN = (Add, Mul, Pow, exp)
_INFINITIES = (Infinity, NegativeInfinity, ComplexInfinity)
_SPECIAL_EXPONENTS = (log, ImaginaryUnit, Float, *_INFINITIES)


class Binder(Record):
    """A node that binds `variable` in its next `scope` arguments."""

    scope: ClassVar[int] = 1
    variable: Symbol

    def __new__(cls, variable: Symbol, *parts: Any) -> Any:
        if not isinstance(variable, Symbol):
            raise ModelError(f"cannot bind {variable}: it is not a symbol")
        closed = _closed(variable, *map(term, parts[: cls.scope]))
        return super().__new__(cls, *closed, *parts[cls.scope :])

    def open(self, value: Any = None) -> tuple[Any, ...]:
        """A fresh symbol (or `value`), then the scoped arguments written in it."""
        value = fresh() if value is None else term(value)
        inside = self.args[1 : 1 + self.scope]
        return value, *(_put(part, self.variable, value) for part in inside)

    @property
    def outside(self) -> tuple[Any, ...]:
        """The arguments in which the variable is not bound."""
        return self.args[1 + self.scope :]

    @property
    def free_symbols(self) -> set[Symbol]:
        return set(free(self))

    def _eval_subs(self, old: Basic, new: Basic) -> Basic:
        return substitute(self, {old: new})

    def _xreplace(self, rule: Mapping[Basic, Basic]) -> tuple[Basic, bool]:
        if self in rule:
            return rule[self], True
        result = map_parts(self, lambda part: part.xreplace(rule))
        return result, result is not self

    def _sympystr(self, printer: Any) -> str:
        name = "uvwxyz"[(_height(self) - 1) % 6]
        while any(symbol.name == name for symbol in free(self)):
            name += "'"
        parts = (*self.open(real(name)), *self.outside)
        return self.text.format(**dict(zip(self.fields, map(printer._print, parts), strict=True)))


@lru_cache(_CACHE)
def _closed(variable: Symbol, *inside: Basic) -> tuple[Basic, ...]:
    """The name that a binder gives its variable, then the scoped arguments written in it."""
    level = 1 + max(map(_height, inside))
    taken = frozenset().union(*map(free, inside)) - {variable}
    while (bound := real(f"#{level}")) in taken:
        level += 1
    return bound, *(_put(part, variable, bound) for part in inside)


@lru_cache(_CACHE)
def _put(node: Basic, symbol: Symbol, value: Basic) -> Any:
    """Substitution for one symbol, which is frequent enough to remember."""
    if node is symbol or node == symbol:
        return value
    if symbol not in free(node) or symbol == value:
        return node
    if type(node) in _PLAIN and value.is_Symbol and value not in free(node):
        return _renamed(node, [_put(part, symbol, value) for part in node.args])
    return _rebuilt(node, {symbol: value}, lambda part: _put(part, symbol, value))


def _renamed(node: Any, parts: list[Any]) -> Any:
    """A new name cancels nothing, so sympy need not look for that. Only the order may change."""
    if any(
        type(new) is not type(old) and not old.is_Symbol
        for new, old in zip(parts, node.args, strict=True)
    ):
        return node.func(*parts)
    if node.is_Add or node.is_Mul:
        number = parts[:1] if parts[0].is_Number else []
        return node._new_rawargs(*number, *sorted(parts[len(number) :], key=in_order))
    return node.func(*parts, evaluate=False)


def _rebuilt(node: Any, mapping: Mapping[Any, Any], visit: Callable[[Any], Any]) -> Any:
    """One level of a substitution. A binder is opened only if its variable could be disturbed."""
    if (special := getattr(node, "_substitute", None)) is not None:
        result = special(mapping)
        if result is not None:
            return result
    if isinstance(node, Binder) and all(
        old.is_Symbol
        and old != node.variable
        and not _height(new)
        and node.variable not in free(new)
        for old, new in mapping.items()
    ):
        return node.func(node.variable, *map(visit, node.args[1:]))
    return map_parts(node, visit)


@lru_cache(_CACHE)
def _height(node: Basic) -> int:
    below = max(map(_height, node.args), default=0)
    return max(below, int(node.variable.name[1:])) if isinstance(node, Binder) else below


@lru_cache(_CACHE)
def free(node: Basic) -> frozenset[Symbol]:
    """The free symbols of a term."""
    if isinstance(node, Symbol):
        return frozenset([node])
    if isinstance(node, Binder):
        inside = frozenset().union(*map(free, node.args[1 : 1 + node.scope]))
        return (inside - {node.variable}).union(*map(free, node.outside))
    return frozenset().union(*map(free, node.args))


def subterms(node: Basic) -> Iterator[Any]:
    """Every node of a term, outermost first. Those under a binder may hold its variable."""
    stack = [node]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(reversed(node.args))


@lru_cache(_CACHE)
def contains(node: Basic, kind: type | tuple[type, ...]) -> bool:
    """Whether a node of that class occurs in the term."""
    return isinstance(node, kind) or any(contains(part, kind) for part in node.args)


def is_infinite(value: Basic) -> bool:
    """Sympy's answer. It takes long to find, and is never yes for a term without an infinity."""
    return contains(value, _INFINITIES) and bool(value.is_infinite)


def map_parts(node: Any, change: Callable[[Any], Any]) -> Any:
    """Rebuild a node from its changed arguments, opening it first if it is a binder."""
    if isinstance(node, Binder):
        variable, *inside = node.open()
        old = [*inside, *node.outside]
        new = [change(part) for part in old]
        return node if new == old else node.func(variable, *new)
    parts = tuple(change(part) for part in node.args)
    if parts == node.args:
        return node
    if type(node) is Mul and all(isinstance(part, Expr) for part in parts):
        return product(*parts)
    if type(node) is exp and _stays_an_exponent(*parts):
        return exp(*parts, evaluate=False)
    if isinstance(node, Min | Max) and sum(part.is_Number for part in parts) < 2:
        # Sympy takes milliseconds to compare members, and the model knows better.
        return node.func(*parts, evaluate=any(map(is_infinite, parts)))
    return node.func(*parts)


def _stays_an_exponent(value: Basic) -> bool:
    """Whether sympy would leave exp(value) as it is, which takes it long to find out."""
    return not contains(value, _SPECIAL_EXPONENTS) and all(map(free, Add.make_args(value)))


def substitute(node: Any, mapping: Mapping[Any, Any]) -> Any:
    """Replace symbols, processes, filtrations or any other closed subterms, all at once.

    A node may take over by defining `_substitute(mapping)`; it returns None to decline.
    """
    mapping = {old: term(new) for old, new in mapping.items()}
    symbols = frozenset(mapping) if all(isinstance(k, Symbol) for k in mapping) else None
    if symbols is not None and len(symbols) == 1:
        return _put(term(node), *next(iter(mapping.items())))

    def visit(part: Any) -> Any:
        if part in mapping:
            return mapping[part]
        if not part.args or (symbols is not None and symbols.isdisjoint(free(part))):
            return part
        return _rebuilt(part, mapping, visit)

    return visit(term(node))
