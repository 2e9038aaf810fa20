"""Integrals of polynomials times exponentials, which is what most typed curves give."""

from __future__ import annotations

from functools import lru_cache

import sympy
from sympy import Add, Expr, Mul, Symbol, exp

from codegen.rewrites import split_exponential
from symcalc import terms as tm

_HIGHEST_DEGREE = 12


def _is_root_power(node: Expr, x: Symbol) -> bool:
    base, exponent = node.as_base_exp()
    return bool(base == x and exponent.is_Rational and not exponent.is_Integer and exponent > -1)


@lru_cache(1 << 10)
def antiderivative(body: Expr, x: Symbol, any_rate: bool = False) -> Expr | None:
    """An antiderivative of a sum of terms c x^k exp(a x + b) with rational a, else None.

    If a = 0, k may be a fraction above -1. With `any_rate`, a may be any expression, and the
    result is undefined where it is zero.
    """
    for node in tm.subterms(body):
        whole_power = node.is_Pow and node.exp.is_Integer and 0 < node.exp <= _HIGHEST_DEGREE
        whole_power = whole_power or _is_root_power(node, x)
        simple = node.is_Atom or node.is_Add or node.is_Mul or whole_power or isinstance(node, exp)
        if isinstance(node, tm.Node) or (x in tm.free(node) and not simple):
            return None
    parts = []
    for term in Add.make_args(sympy.expand(body)):
        constant, varying = term.as_independent(x, as_Add=False)
        exponent, power = split_exponential(varying)
        rate = exponent.diff(x)
        usable = rate.is_Rational or (any_rate and x not in tm.free(rate))
        if rate == 0 and _is_root_power(power, x):
            parts.append(constant * exp(exponent) * power * x / (power.as_base_exp()[1] + 1))
            continue
        if not usable or not power.is_polynomial(x):
            return None
        if rate == 0:
            parts.append(constant * exp(exponent) * power * x / (sympy.degree(power, x) + 1))
        sign = 1
        while rate != 0 and power != 0:  # by parts
            parts.append(Mul(sign, constant, power / rate, exp(exponent)))
            sign, power = -sign, power.diff(x) / rate
    return Add(*parts)
