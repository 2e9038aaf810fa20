"""Sums of monomials, and a sufficient test for zero."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Add, Expr, Mul, S, Symbol, exp

from symcalc.numeric import Budget
from symcalc.terms import Binder, Indicator, Node, contains, free

Monomials = dict[tuple[Expr, Expr], Expr]
"""(factor, exponent) -> coefficient, for the sum of coefficient * factor * exp(exponent)."""

_HIGHEST_POWER = 16
_PLAIN = (S.One, S.Zero)


def monomials(term: Expr, varies: Callable[[Expr], bool], budget: Budget) -> Monomials:
    """Multiply out the parts that vary. Factors and exponents vary; coefficients do not."""
    budget.spend(10)
    if not varies(term):
        return {_PLAIN: term} if term != 0 else {}
    if term.is_Add:
        parts = (monomials(part, varies, budget) for part in term.args)
        return _collected([item for part in parts for item in part.items()])
    if term.is_Mul:
        fixed = Mul(*(part for part in term.args if not varies(part)))
        return _product(
            fixed, [monomials(p, varies, budget) for p in term.args if varies(p)], budget
        )
    if term.is_Pow and term.exp.is_Integer and 1 < term.exp <= _HIGHEST_POWER:
        if isinstance(term.base, Indicator):
            return {(term.base, S.Zero): S.One}
        return _product(S.One, [monomials(term.base, varies, budget)] * int(term.exp), budget)
    if isinstance(term, exp) or term is S.Exp1:
        inside = monomials(term.as_base_exp()[1], varies, budget)
        scale = S.One if varies(S.Exp1) else exponential(inside.pop(_PLAIN, S.Zero))
        for key in [key for key in inside if _is_plain_logarithm(*key) and inside[key].is_Integer]:
            scale *= key[0].args[0] ** inside.pop(key)
        return {(S.One, summed(inside)): scale}
    return {(term, S.Zero): S.One}


def _is_plain_logarithm(factor: Expr, exponent: Expr) -> bool:
    return isinstance(factor, sympy.log) and factor.args[0].is_Rational and exponent == 0


def exponential(exponent: Expr) -> Expr:
    """`exp`, without sympy's slow search for simplifications where there is no logarithm."""
    is_plain = not exponent.is_Number and not contains(exponent, sympy.log)
    return exp(exponent, evaluate=not is_plain)


def summed(parts: Monomials) -> Expr:
    return Add(*(c * factor * exponential(exponent) for (factor, exponent), c in parts.items()))


def factors(product: Expr) -> list[Expr]:
    """The factors of a monomial, each as often as its natural power says. Indicators come once."""
    found = []
    for part in Mul.make_args(product):
        base, count = part.as_base_exp()
        if not (part.is_Pow and count.is_Integer and 1 < count <= _HIGHEST_POWER):
            base, count = part, 1
        found += [base] * (1 if isinstance(base, Indicator) else int(count))
    return [part for part in found if part != 1]


def affine(term: Expr, x: Symbol, budget: Budget) -> tuple[Expr, Expr] | None:
    """The slope and the intercept, if the term is of degree at most 1 in `x`."""
    parts = monomials(term, lambda part: x in free(part), budget)
    slope, intercept = parts.pop((x, S.Zero), S.Zero), parts.pop(_PLAIN, S.Zero)
    return None if parts else (slope, intercept)


def vanishes(term: Expr, budget: Budget) -> bool:
    """Whether multiplying out shows the term to be zero wherever it is defined."""
    if term.is_Number:
        return bool(term == 0)
    if not monomials(term, lambda part: not part.is_Rational, budget):
        return True
    if not any(part.exp.is_negative for part in _powers(term)):
        return False
    budget.spend(100 * sum(1 for _ in _powers(term)) + 2000)
    numerator = term.as_numer_denom()[0]
    return not monomials(numerator, lambda part: not part.is_Rational, budget)


def _powers(term: Any) -> Any:
    if term.is_Pow:
        yield term
    if not isinstance(term, Binder | Node | sympy.Function):
        for part in term.args:
            yield from _powers(part)


def _product(scale: Expr, parts: list[Monomials], budget: Budget) -> Monomials:
    result: Monomials = {_PLAIN: scale}
    for part in parts:
        budget.spend(60 * len(result) * len(part))
        result = _collected(
            [((f * g, e + d), a * b) for (f, e), a in result.items() for (g, d), b in part.items()]
        )
    return result


def _collected(items: list[tuple[tuple[Expr, Expr], Expr]]) -> Monomials:
    groups: dict[tuple[Expr, Expr], list[Expr]] = {}
    for (factor, exponent), coefficient in items:
        number, factor = factor.as_coeff_Mul()
        groups.setdefault((factor, exponent), []).append(number * coefficient)
    sums = {key: Add(*parts) for key, parts in groups.items()}
    return {key: value for key, value in sums.items() if value != 0}
