"""Where an integrand has a peak, a kink or a jump, so that quadrature cannot step over it."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy
from sympy import Expr, Symbol

from codegen.vocabulary import operands, plain, unsupported
from symcalc import terms as tm


@lru_cache(1 << 10)
def landmarks(body: Expr, variable: Symbol) -> tuple[Any, ...]:
    """Expressions for such places, and the input functions that may have more of their own.

    A place may be undefined or outside the range for some inputs. It is then ignored.
    """
    found: dict[Any, None] = {}
    seen, stack = set(), [body]
    while stack:
        node = stack.pop()
        if node in seen or variable not in tm.free(node):
            continue
        seen.add(node)
        if isinstance(node, tm.Binder):
            inner, inside = node.open()[:2]
            marks = [*landmarks(inside, variable), *landmarks(inside, inner)]
            found |= {x: None for x in marks if not {inner, variable} & tm.free(x)}
            stack += node.outside
            continue
        if isinstance(node, tm.Call) and tuple(node.arguments) == (variable,):
            found[node.function] = None
        for feature in _features(node, variable):
            found |= dict.fromkeys(_zeros(feature, variable))
        stack += operands(node) or ()
    return tuple(x for x in found if isinstance(x, tm.Function) or unsupported(x) is None)


@lru_cache(1 << 10)
def frequencies(transform: Expr, variable: Symbol) -> tuple[Expr, ...]:
    """Bounds on the imaginary parts of the poles and branch points that polynomials give."""
    found: list[Expr] = []
    for node in dict.fromkeys(tm.subterms(transform)):
        if not node.is_Pow or (node.exp.is_Integer and node.exp > 0):
            continue
        if not {variable} <= tm.free(node.base) <= tm.free(transform):
            continue
        opaque = {x: tm.fresh() for x in node.base.atoms(tm.Node) if variable not in tm.free(x)}
        back = {symbol: x for x, symbol in opaque.items()}
        hidden = tm.substitute(node.base, opaque)
        if tm.contains(hidden, tm.Node):
            continue
        for factor in sympy.Mul.make_args(sympy.factor(hidden)):
            base = factor.as_base_exp()[0]
            if base.is_polynomial(variable) and sympy.degree(base, variable) > 1:
                a, *rest = sympy.Poly(base, variable).all_coeffs()
                sizes = [2 * abs(c / a) ** sympy.Rational(1, k) for k, c in enumerate(rest, 1)]
                if len(rest) == 2:
                    sizes = [sympy.sqrt(rest[1] / a - (rest[0] / a) ** 2 / 4)]
                found += (tm.substitute(size, back) for size in sizes if size != 0)
    return tuple(x for x in dict.fromkeys(found) if unsupported(x) is None)


def _features(node: Any, variable: Symbol) -> list[Expr]:
    """Expressions that vanish where the node changes its character."""
    if isinstance(node, tm.Indicator):
        return [node.event.left - node.event.right]
    if isinstance(node, sympy.Min | sympy.Max):
        return [a - b for k, a in enumerate(node.args) for b in node.args[:k]]
    if isinstance(node, sympy.Abs | tm.NormalCdf):
        return [node.args[0]]
    if isinstance(node, sympy.exp | sympy.Mul):
        exponents = [x.exp for x in sympy.Mul.make_args(node) if isinstance(x, sympy.exp)]
        exponent = sympy.Add(*(x for x in exponents if variable in tm.free(x)))
        if not tm.contains(exponent, (tm.Node, sympy.Min, sympy.Max, sympy.Abs, sympy.floor)):
            return [exponent.diff(variable)]
    if isinstance(node, sympy.Pow) and node.exp.is_negative:
        base = node.base
        if base.is_Add and base.is_polynomial(variable) and not tm.contains(base, tm.Node):
            return [base, base.diff(variable)]
        return [base]
    return []


def _zeros(expression: Expr, x: Symbol) -> list[Expr]:
    """The zeros of a quadratic, possibly of one in a single exponential, logarithm or root."""
    if x not in tm.free(expression):
        return []
    opaque = {node: tm.fresh() for node in expression.atoms(tm.Node) if x not in tm.free(node)}
    hidden = tm.substitute(expression, opaque)
    if tm.contains(hidden, tm.Node):
        return []
    back = {symbol: node for node, symbol in opaque.items()}
    return [plain(tm.substitute(zero, back)) for zero in _solve(hidden, x)]


def _solve(expression: Expr, x: Symbol) -> list[Expr]:
    top = sympy.fraction(sympy.together(expression))[0]
    if x not in top.free_symbols:
        return []
    if top.is_Mul:
        return [zero for factor in top.args for zero in _solve(factor, x)]
    if top.is_polynomial(x):
        return _quadratic(top, x)
    inner = [
        node
        for node in top.atoms(sympy.exp, sympy.log, sympy.Pow)
        if x in node.free_symbols and not (node.is_Pow and node.exp.is_Integer)
    ]
    if len(inner) != 1:
        return []
    (node,), y = inner, tm.fresh()
    outer = top.xreplace({node: y})
    if node == sympy.sqrt(x):
        return [zero**2 for zero in _quadratic(outer.xreplace({x: y**2}), y)]
    if x in outer.free_symbols or (node.is_Pow and x in node.exp.free_symbols):
        return []
    values = [zero for zero in _quadratic(outer, y) if zero != 0 or node.func is sympy.log]
    if node.is_Pow:
        levels = [value ** (1 / node.exp) for value in values]
    else:
        levels = [(sympy.log if node.func is sympy.exp else sympy.exp)(value) for value in values]
    return [zero for level in levels for zero in _solve(node.args[0] - level, x)]


def _quadratic(polynomial: Expr, x: Symbol) -> list[Expr]:
    if not polynomial.is_polynomial(x):
        return []
    slope = polynomial.diff(x)
    curvature = sympy.expand(slope.diff(x))
    if x in curvature.free_symbols:
        return []
    a, b, c = curvature / 2, slope.xreplace({x: 0}), polynomial.xreplace({x: 0})
    if a == 0:
        return [] if b == 0 else [-c / b]
    return [(sign * sympy.sqrt(b**2 - 4 * a * c) - b) / (2 * a) for sign in (1, -1)]
