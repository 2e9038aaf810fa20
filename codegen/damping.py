"""Divide the fastest-growing exponential out of each sum that is a divisor or under a logarithm.

log(a + b exp(x)) becomes x + log(a exp(-x) + b) where x is usually positive. The two are equal
in any case. The second does not overflow, and its x can cancel exactly against other terms.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from sympy import Add, Expr, Mul, S, exp, log

from codegen.rewrites import distributed
from symcalc import terms as tm


def damped(expression: Expr, usually_positive: Callable[[Expr], bool]) -> Expr:
    """An equal expression. Parts with nothing to divide out stay as they are."""

    @cache
    def grows(node: Any) -> bool:
        if isinstance(node, exp):
            return usually_positive(node.exp)
        return (node.is_Add or node.is_Mul) and any(map(grows, node.args))

    @cache
    def concerned(node: Any) -> bool:
        if isinstance(node, tm.Node):
            return False
        if isinstance(node, log) or (node.is_Pow and not node.exp.is_positive):
            inside = tm.subterms(node.args[0])
            if any(x.is_Add and grows(x) for x in inside):
                return True
        return any(map(concerned, node.args))

    @cache
    def split(node: Any) -> tuple[Expr, Expr]:
        """(a, rest) with node = exp(a) * rest."""
        if isinstance(node, exp):
            return visit(node.exp), S.One
        if node.is_Mul:
            parts = [split(x) for x in node.args]
            return distributed(Add(*(a for a, _ in parts))), Mul(*(x for _, x in parts))
        if node.is_Pow and node.exp.is_Rational:
            exponent, rest = split(node.base)
            return exponent * node.exp, rest**node.exp
        if node.is_Add and grows(node):
            parts = [split(x) for x in node.args]
            for top, _ in parts:
                if all(a == top or usually_positive(top - a) for a, _ in parts):
                    return top, distributed(Add(*(exp(distributed(a - top)) * x for a, x in parts)))
        if isinstance(node, log) and concerned(node):
            exponent, rest = split(node.args[0])
            return S.Zero, exponent + log(rest)
        return S.Zero, tm.map_parts(node, visit) if concerned(node) else node

    def visit(node: Any) -> Expr:
        if not concerned(node):
            return node
        if node.is_Add:
            return Add(*map(visit, node.args))
        logarithm = next((x for x in Mul.make_args(node) if isinstance(x, log)), None)
        if logarithm is not None and concerned(logarithm):
            factor = visit(node / logarithm)
            return Add(*(factor * x for x in Add.make_args(split(logarithm)[1])))
        if isinstance(node, exp):
            return exp(visit(node.exp), evaluate=False)
        exponent, rest = split(node)
        return exp(exponent) * rest

    return visit(expression)
