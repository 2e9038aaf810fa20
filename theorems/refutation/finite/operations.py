"""What sympy's own operations mean for the scalars of one outcome."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

import sympy
from flint import fmpq

from symcalc import terms as tm
from theorems.refutation.finite.elementary import PI, apply, exp, log, whole_power
from theorems.refutation.finite.forms import INFINITY, ONE, ZERO, Extreme, Scalar, Undecided
from theorems.refutation.finite.order import compare, same, sign

SIGNS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
_HALF = fmpq(1, 2)


def related(a: Scalar, op: str, b: Scalar) -> bool:
    if op not in SIGNS:
        raise Undecided
    return compare(a, b) in SIGNS[op]


def _power(base: Scalar, exponent: Scalar) -> Scalar:
    if base is INFINITY and sign(exponent) != 0:
        return INFINITY if sign(exponent) > 0 else ZERO
    if isinstance(base, Extreme):
        raise Undecided
    if isinstance(exponent, fmpq) and exponent.q == 1:
        if exponent < 0 and sign(base) == 0:
            raise Undecided
        return whole_power(base, int(exponent.p))
    if sign(base) == 0 and sign(exponent) > 0:
        return ZERO
    return exp(exponent * _logarithm(base))


def _logarithm(x: Scalar) -> Scalar:
    if sign(x) <= 0:
        raise Undecided
    return log(x)


def _extremum(side: int) -> Callable[..., Scalar]:
    return lambda *xs: reduce(lambda a, b: b if compare(b, a) == side else a, xs)


def _floor(x: Scalar) -> Scalar:
    if not isinstance(x, fmpq):
        raise Undecided
    return fmpq(x.floor())


OPERATIONS: dict[type, Callable[..., Scalar]] = {
    sympy.Pow: _power,
    sympy.exp: exp,
    sympy.log: _logarithm,
    sympy.Abs: lambda x: -x if sign(x) < 0 else x,
    sympy.sign: lambda x: fmpq(sign(x)),
    sympy.Min: _extremum(-1),
    sympy.Max: _extremum(1),
    sympy.floor: _floor,
    sympy.ceiling: lambda x: -_floor(-x),
    sympy.sinh: lambda x: (exp(x) - exp(-x)) / 2,
    sympy.cosh: lambda x: (exp(x) + exp(-x)) / 2,
    sympy.tanh: lambda x: 1 - 2 / (exp(x * 2) + 1),
    sympy.sin: lambda x: apply("sin", x),
    sympy.cos: lambda x: apply("cos", x),
    sympy.atan: lambda x: apply("atan", x),
    sympy.erf: lambda x: apply("erf", x),
    tm.NormalCdf: lambda x: (1 + apply("erf", x * _power(_HALF, _HALF))) / 2,
    tm.NormalPdf: lambda x: exp(-(x * x + log(PI * 2)) / 2),
    tm.Exprel: lambda x: ONE if same(x, ZERO) else (exp(x) - 1) * _power(x, -ONE),
}
