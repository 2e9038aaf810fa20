"""The arithmetic of the reference: balls on FLINT's numbers, which are faster than mpmath's.

An exported module does not use it. These numbers differ from floats in one way: NaN equals
itself, and `<=` and `>=` hold for it. So the runtime tests for NaN with `defined`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from operator import methodcaller
from typing import Any

import mpmath
import numpy as np
from flint import arb, arf, ctx

from codegen.runtime.precise import Precise, mp_function

_GUARD_BITS = 24


def _normal(x: Any) -> Any:
    return (-x / arb(2).sqrt()).erfc() / 2


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: methodcaller(name)
        for name in "exp expm1 log log1p sqrt floor sin cos tanh erf gamma".split()  # noqa: SIM905
    },
    "ncdf": _normal,
    "loggamma": methodcaller("lgamma"),
    "besseli": lambda order, x: x.bessel_i(order),
    "besselk": lambda order, x: x.bessel_k(order),
    "hyp1f1": lambda a, b, x: x.hypgeom_1f1(a, b),
}


def _from_any(x: Any) -> Any:
    if isinstance(x, mpmath.mpf):
        sign, mantissa, exponent, _ = x._mpf_
        return arf((-mantissa if sign else mantissa, exponent)) if mantissa else arf(float(x))
    return x if isinstance(x, arf) else arf(int(x) if isinstance(x, bool) else x)


def _to_mpmath(x: Any) -> Any:
    if isinstance(x, arf) and x.is_finite():
        return mpmath.mpf(tuple(map(int, x.man_exp())))
    return mpmath.mpf(float(x))


@cache
def _function(name: str, count: int) -> Any:
    """FLINT's function where it gives every bit, and else mpmath's."""
    own = _FUNCTIONS.get(name)

    def real(*arguments: Any) -> Any:
        bits = ctx.prec
        if own is not None:
            ctx.prec = bits + _GUARD_BITS
            value = own(*map(arb, arguments))
            ctx.prec = bits
            if value.is_finite() and value.rel_accuracy_bits() >= bits:
                return +arf(value.mid().man_exp())
        return _from_any(mp_function(name, count)(*map(_to_mpmath, arguments)))

    return np.frompyfunc(real, count, 1)


class Flint(Precise):
    """Like `Precise`, but only inside `working`."""

    @classmethod
    @contextmanager
    def working(cls, bits: int, rough: bool = False) -> Iterator[Precise]:
        with ctx.workprec(bits), super().working(bits, rough) as f:
            yield f

    @staticmethod
    def array(values: Any) -> Any:
        return np.frompyfunc(_from_any, 1, 1)(np.atleast_1d(values))

    def handed_out(self, values: Any) -> Any:
        return np.frompyfunc(_to_mpmath, 1, 1)(values)

    def raw(self, name: str, *arguments: Any) -> Any:
        if name == "divide":
            return (arguments[0] + self.array(0)) / arguments[1]
        return _function(name, len(arguments))(*arguments)
