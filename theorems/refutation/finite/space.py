"""A finite filtered probability space, and the scopes in which terms are evaluated on it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any, TypeVar

from sympy import Basic, Symbol

from theorems.refutation.finite.forms import ZERO, Scalar, Undecided
from theorems.refutation.finite.order import compare
from theorems.refutation.finite.vectors import Vector

T = TypeVar("T")


@dataclass(frozen=True)
class Space:
    """`size` outcomes, all of positive probability, in continuous time.

    Filtrations change, and random times are finite, only at the positive `dates`. `meanings` gives

    - a symbol its rational value;
    - a function its polynomial, as a mapping from exponents to coefficients;
    - a measure its weights, and a variable or a random time its values, by outcome;
    - a filtration its partitions: one from time 0, then one from each date;
    - a process its `Trajectory`.
    """

    size: int
    dates: tuple[Scalar, ...]
    meanings: Mapping[Basic, Any]

    def __getitem__(self, name: Basic) -> Any:
        if name not in self.meanings:
            raise Undecided
        return self.meanings[name]

    def constant(self, x: Scalar) -> Vector:
        return (x,) * self.size

    def period(self, time: Scalar, *, before: bool = False) -> int:
        """How many dates have passed at a time, or strictly before it."""
        if compare(time, ZERO) < 0:
            raise Undecided
        return sum(compare(time, date) >= before for date in self.dates)


class Exhausted(Exception):
    """The work that was allowed has been done."""


class Meter:
    """Counts work, so that a search ends at the same point on every machine."""

    def __init__(self, allowed: float = inf) -> None:
        self.allowed, self.spent = allowed, 0

    def spend(self, work: int) -> None:
        self.spent += work
        if self.spent > self.allowed:
            raise Exhausted


class Scope:
    """A space with the values of some bound variables, and what has been computed from them."""

    def __init__(self, space: Space, meter: Meter | None = None) -> None:
        self.space, self.meter = space, meter or Meter()
        self._parent: Scope | None = None
        self._variable: Symbol | None = None
        self._value: Scalar = None
        self._memory: dict[Any, Any] = {}

    @property
    def is_outermost(self) -> bool:
        return self._parent is None

    def binding(self, variable: Symbol, value: Scalar) -> Scope:
        inner = Scope(self.space, self.meter)
        inner._parent, inner._variable, inner._value = self, variable, value
        return inner

    def giving(self, name: Basic, meaning: Any) -> Scope:
        """The outermost scope of a space in which one more name has a meaning."""
        space = Space(self.space.size, self.space.dates, {**self.space.meanings, name: meaning})
        other = Scope(space, self.meter)
        other._memory = dict(self._memory)
        return other

    def symbol(self, symbol: Symbol) -> Scalar:
        if self._parent is None:
            return self.space[symbol]
        return self._value if self._variable == symbol else self._parent.symbol(symbol)

    def recall(self, key: Any, symbols: frozenset[Symbol], compute: Callable[[Scope], T]) -> T:
        """Compute once, in the outermost scope that binds all the symbols as this one does."""
        scope = self
        while scope._parent is not None and scope._variable not in symbols:
            scope = scope._parent
        found = scope._memory.get(key)
        if found is None:
            found = scope._memory[key] = compute(scope)
        return found
