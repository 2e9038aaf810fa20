"""What all terms share: named fields, display, and real symbols.

Terms are immutable sympy trees. Constants and deterministic times are plain real symbols;
their signs and order live in the model, never in sympy's assumptions.
"""

from __future__ import annotations

import inspect
from collections.abc import Iterable
from functools import cache
from typing import Any, ClassVar
from weakref import WeakValueDictionary

import sympy
from sympy import Basic, Dummy, Expr, Symbol, Tuple
from sympy.core.symbol import Str

from symcalc.errors import ModelError

_NODES: WeakValueDictionary[Any, Any] = WeakValueDictionary()


@cache
def real(name: str) -> Symbol:
    """The real symbol of that name."""
    return Symbol(name, real=True)


def fresh(name: str = "u") -> Dummy:
    """A real symbol that occurs nowhere else."""
    return Dummy(name, real=True)


def require_plain(symbol: Symbol) -> None:
    """A symbol that stands for any value must not tell sympy more than that it is real."""
    if not symbol.assumptions0.items() <= real("").assumptions0.items():
        raise ModelError(f"{symbol} carries assumptions of sympy; declare it in the model instead")


def term(value: object) -> Any:
    """Convert a Python number to a term. A float means the decimal it prints as."""
    if isinstance(value, Basic):
        return value
    if isinstance(value, float) and abs(value) < float("inf"):
        return sympy.Rational(repr(value))
    try:
        return sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise ModelError(f"{value!r} is not a number or a term") from None


def ordered(terms: Iterable[Any]) -> list[Any]:
    """The distinct terms, in an order that does not change from run to run."""
    distinct = set(terms)
    return sorted(distinct, key=sympy.default_sort_key) if len(distinct) > 1 else list(distinct)


_word = cache(Str)


def _argument(value: object) -> Basic:
    if isinstance(value, Basic):
        return value
    if isinstance(value, str):
        return _word(str(value))
    if isinstance(value, tuple | list):
        return Tuple(*map(_argument, value))
    return term(value)


class Record(Basic):
    """A node whose annotated attributes are its arguments, in order.

    `text` is the format string for its plain-text form.
    """

    text: ClassVar[str] = ""
    fields: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        notes = inspect.get_annotations(cls)
        own = [name for name, note in notes.items() if "ClassVar" not in str(note)]
        inherited = (name for base in cls.__bases__ for name in getattr(base, "fields", ()))
        cls.fields = tuple(dict.fromkeys((*inherited, *own)))

    def __new__(cls, *args: Any) -> Any:
        if len(args) != len(cls.fields):
            raise TypeError(f"{cls.__name__} takes ({', '.join(cls.fields)})")
        key = cls, *map(_argument, args)
        if (node := _NODES.get(key)) is None:
            node = _NODES[key] = Basic.__new__(*key)
            for name, value in zip(cls.fields, node._args, strict=True):
                node.__dict__[name] = value.name if isinstance(value, Str) else value
        return node

    # Equal nodes are one object.
    __eq__ = object.__eq__
    __ne__ = object.__ne__
    __hash__ = object.__hash__

    def _sympystr(self, printer: Any) -> str:
        shown = {name: printer._print(a) for name, a in zip(self.fields, self.args, strict=True)}
        return self.text.format(**shown)

    def _latex(self, printer: Any) -> str:
        from symcalc.latex.printer import to_latex

        return to_latex(self)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex(None)}$"


class Node(Record, Expr):
    """A real-valued term: it mixes with any sympy expression."""

    is_commutative = True
    is_real = True
    is_number = False

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        raise ModelError(f"{self} has no derivative in {symbol}")

    def _eval_evalf(self, precision: int) -> None:
        return None

    def __lt__(self, other: Any) -> Any:
        """Whether a mean or an integral is finite is for the model to say, not for sympy."""
        if other is sympy.oo:
            return sympy.StrictLessThan(self, other, evaluate=False)
        return super().__lt__(other)
