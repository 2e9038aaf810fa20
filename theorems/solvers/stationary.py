"""Where a derivative of two terms vanishes."""

from __future__ import annotations

from sympy import Expr, S, Symbol, exp, log

from symcalc import terms as tm
from theorems.rules.dependence import collected


def stationary_point(slope: Expr, x: Symbol) -> Expr | None:
    """A guess at the zero of a f(x) + b g(x), if f / g is a power, exponential or logarithm."""
    parts = collected(slope, [x])
    if len(parts) == 1:
        return S.One if log(x) in parts else None
    if len(parts) != 2:
        return None
    (f, a), (g, b) = sorted(parts.items(), key=lambda item: item[0] == 1)
    ratio, level = f / g, -b / a
    if ratio == log(x):
        return exp(level)
    rate = (ratio.diff(x) / ratio).expand()
    if x not in tm.free(rate):
        return log(level) / rate
    power = (x * rate).expand()
    return None if x in tm.free(power) else exp(log(level) / power)
