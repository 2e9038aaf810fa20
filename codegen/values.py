"""Read a value that was typed as text. It is parsed, and never run."""

from __future__ import annotations

import ast
import operator
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy
from sympy import Expr, Symbol

from codegen.vocabulary import plain, unsupported
from symcalc import terms as tm
from symcalc.errors import SymcalcError

_LONGEST = 4000
_MOST_BITS = 20_000
_ARITHMETIC: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_ORDERS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=", ast.NotEq: "!="}
_CONSTANTS = {"pi": sympy.pi, "e": sympy.E}
_FUNCTIONS: dict[str, Any] = {
    **{
        name: getattr(sympy, name)
        for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
    },
    **dict.fromkeys(["min", "minimum"], sympy.Min),
    **dict.fromkeys(["max", "maximum"], sympy.Max),
    "ln": sympy.log,
    "abs": sympy.Abs,
    "erf": sympy.erf,
    "floor": sympy.floor,
    "where": lambda gate, first, second: gate * first + (1 - gate) * second,
}


def parse_value(name: str, text: str, variables: Mapping[str, Symbol]) -> Expr:
    """A number or an arithmetic expression in `variables`. Decimals are exact."""
    source = text.strip().replace("^", "**").replace("−", "-")
    try:
        if len(source) > _LONGEST:
            raise ValueError(f"it has more than {_LONGEST} characters")
        value = plain(_Reader(source, variables).read(ast.parse(source, mode="eval").body))
        if unsupported(value) is not None:
            raise ValueError("it has no real value")
    except (SyntaxError, RecursionError, MemoryError, TypeError):
        kind = f"or an expression in {', '.join(variables)}" if variables else "such as 0.05"
        raise SymcalcError(f"cannot read {name}={text[:60]}: give a number {kind}") from None
    except ValueError as error:
        raise SymcalcError(f"cannot read {name}={text[:60]}: {error}") from None
    return value


class _Reader:
    def __init__(self, source: str, variables: Mapping[str, Symbol]) -> None:
        self.source, self.variables = source, variables

    def read(self, node: ast.AST) -> Any:
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                return self._number(node, value)
            case ast.Name(id=name):
                known = {**_CONSTANTS, **self.variables}
                if name in known:
                    return known[name]
                if not self.variables:
                    raise ValueError(f"'{name}' is not a number")
                raise ValueError(f"'{name}' is unknown; use {', '.join(self.variables)}")
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return self.read(operand) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.BinOp(op=ast.Pow(), left=left, right=right):
                return _power(self.read(left), self.read(right))
            case ast.BinOp(op=op, left=left, right=right) if type(op) in _ARITHMETIC:
                return _ARITHMETIC[type(op)](self.read(left), self.read(right))
            case ast.Compare(ops=ops) if all(type(op) in _ORDERS for op in ops):
                sides = pairwise(map(self.read, [node.left, *node.comparators]))
                links = zip(ops, sides, strict=True)
                return tm.indicator(*(tm.Relation(a, _ORDERS[type(op)], b) for op, (a, b) in links))
            case ast.IfExp(test=ast.Compare() as test, body=body, orelse=other):
                return _FUNCTIONS["where"](*map(self.read, (test, body, other)))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if arguments:
                if name not in _FUNCTIONS:
                    raise ValueError(f"'{name}' is not one of {', '.join(sorted(_FUNCTIONS))}")
                return _FUNCTIONS[name](*map(self.read, arguments))
        raise SyntaxError

    def _number(self, node: ast.AST, value: float) -> Expr:
        text = value if isinstance(value, int) else ast.get_source_segment(self.source, node)
        decimal = Decimal(text or 0)
        if abs(decimal.adjusted()) * 4 > _MOST_BITS:
            raise ValueError("its exponent is too large")
        return sympy.Rational(Fraction(decimal))


def _power(base: Expr, exponent: Expr) -> Expr:
    size = max([1, *(max(abs(x.p), x.q).bit_length() for x in base.atoms(sympy.Rational))])
    if any(abs(x) * size > _MOST_BITS for x in exponent.atoms(sympy.Rational)):
        raise ValueError("its exponent is too large")
    return base**exponent
