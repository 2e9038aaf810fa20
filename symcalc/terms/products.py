"""Sympy's products, built quickly where it is plain that no factors combine."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cmp_to_key, lru_cache

from sympy import Basic, Expr, Mul, Pow, S

in_order = cmp_to_key(lru_cache(1 << 16)(Basic.compare))


def product(*factors: Expr) -> Expr:
    """The same term as `Mul(*factors)`."""
    number, kept = S.One, {}
    for factor in factors:
        for part in factor.args if factor.is_Mul else (factor,):
            if part.is_Rational:
                number *= part
            elif (kind := _kind(part)) is None or kind in kept:
                return Mul(*factors)
            else:
                kept[kind] = part
    if number is S.Zero or len(kept) < 2:
        return Mul(*factors)
    parts = sorted(kept.values(), key=in_order)
    return Mul._from_args(parts if number is S.One else [number, *parts], True)


@lru_cache(1 << 15)
def _kind(factor: Expr) -> Hashable | None:
    """Factors of different kinds stand side by side. One of no kind is left to sympy."""
    base, exponent = factor.as_base_exp()
    if base.is_Number or base.is_Mul or base in (S.ImaginaryUnit, S.ComplexInfinity):
        return None
    if exponent is not S.One and Pow(base, exponent) != factor:
        return None
    return base, exponent.as_coeff_Mul()[1]
