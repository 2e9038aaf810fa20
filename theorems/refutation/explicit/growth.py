"""Integrability, read off an explicit form."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import Any

import sympy
from sympy import Expr, S

from symcalc.numeric import REALS, Span, Undecided
from symcalc.terms import Indicator, Integral, NormalCdf, free
from theorems.refutation.explicit.atoms import Noise, spread

_BOUNDED = (Indicator, NormalCdf, sympy.sin, sympy.cos, sympy.atan)


class Growth(IntEnum):
    BOUNDED = 0
    LINEAR = 1  # every exponential moment is finite
    MOMENTS = 2  # every moment is finite


def growth(
    term: Expr,
    varies: Callable[[Expr], bool],
    known: Mapping[Any, Span],
    inner: frozenset[Any] = frozenset(),
) -> Growth:
    """How large a term is in the noise that varies, uniformly in the `inner` bound times.

    An integral over an infinite range is judged by its integrand alone.
    """

    def of(part: Expr) -> Growth:
        return growth(part, varies, known, inner)

    if isinstance(term, _BOUNDED) or term.is_Symbol or not (varies(term) or inner & free(term)):
        return Growth.BOUNDED
    if term.is_Add or isinstance(term, sympy.Abs):
        return max(map(of, term.args))
    if term.is_Mul:
        return Growth(min(sum(map(of, term.args)), Growth.MOMENTS))
    if isinstance(term, Noise | Integral):
        if {term.lower, term.upper} & {S.Infinity, S.NegativeInfinity}:
            growth(term.body, varies, {**known, term.variable: REALS}, inner)
            return Growth.MOMENTS
        times = spread(term.lower, known) | spread(term.upper, known)
        inside = growth(term.body, varies, {**known, term.variable: times}, inner | {term.variable})
        return Growth(min(inside + (isinstance(term, Noise) and varies(term)), Growth.MOMENTS))
    if term.is_Pow and term.exp.is_Rational and term.exp > 0:
        return of(term.base) if term.exp <= 1 else Growth(min(2 * of(term.base), Growth.MOMENTS))
    if isinstance(term, sympy.exp) and (inside := of(term.args[0])) <= Growth.LINEAR:
        return Growth(2 * inside)
    if isinstance(term, sympy.log) and spread(term.args[0], known).low > 0:
        return of(term.args[0])
    if spread(term, known).is_bounded:
        return Growth.BOUNDED
    raise Undecided("a variable is not shown to be integrable")
