"""The functions that are evaluated through others."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr, S, exp, gamma, log, pi, sqrt

from symcalc.terms import BivariateNormalCdf, Integral, NormalCdf, NormalPdf, fresh, indicator


def _bivariate(x: Expr, y: Expr, rho: Expr) -> Expr:
    """Plackett's identity: the derivative in the correlation is the density."""
    if rho == 1:
        return NormalCdf(sympy.Min(x, y, evaluate=False))
    if rho == -1:
        return sympy.Max(NormalCdf(x) - NormalCdf(-y), 0, evaluate=False)
    r = fresh("r")
    density = exp((2 * r * x * y - x**2 - y**2) / (2 - 2 * r**2)) / (2 * pi * sqrt(1 - r**2))
    return NormalCdf(x) * NormalCdf(y) + Integral(r, density, r, 0, rho)


def _cases(*branches: Any) -> Expr | None:
    if branches[-1].cond != S.true:
        return None
    total = S.Zero
    earlier: list[Any] = []
    for branch in branches:
        total += indicator(*earlier, branch.cond) * branch.expr
        earlier.append(~branch.cond)
    return total


_MEANINGS: dict[type, Callable[..., Expr | None]] = {
    NormalPdf: lambda x: exp(-(x**2) / 2) / sqrt(2 * pi),
    BivariateNormalCdf: _bivariate,
    sympy.erf: lambda x: 2 * NormalCdf(sqrt(2) * x) - 1,
    sympy.erfc: lambda x: 2 * NormalCdf(-sqrt(2) * x),
    sympy.sinh: lambda x: (exp(x) - exp(-x)) / 2,
    sympy.cosh: lambda x: (exp(x) + exp(-x)) / 2,
    sympy.tanh: lambda x: 1 - 2 / (exp(2 * x) + 1),
    sympy.coth: lambda x: 1 + 2 / (exp(2 * x) - 1),
    sympy.asinh: lambda x: log(x + sqrt(x**2 + 1)),
    sympy.acosh: lambda x: log(x + sqrt(x**2 - 1)),
    sympy.atanh: lambda x: log((1 + x) / (1 - x)) / 2,
    sympy.tan: lambda x: sympy.sin(x) / sympy.cos(x),
    sympy.cot: lambda x: sympy.cos(x) / sympy.sin(x),
    sympy.asin: lambda x: 2 * sympy.atan(x / (1 + sqrt(1 - x**2))),
    sympy.acos: lambda x: pi / 2 - sympy.asin(x),
    sympy.factorial: lambda n: gamma(n + 1),
    sympy.binomial: lambda n, k: gamma(n + 1) / (gamma(k + 1) * gamma(n - k + 1)),
    sympy.sign: lambda x: indicator(x > 0) - indicator(x < 0),
    sympy.Piecewise: _cases,
}


def spelled_out(node: Any) -> Expr | None:
    """The same value in simpler functions, or None if the node is not one that has such a form."""
    meaning = _MEANINGS.get(type(node))
    return None if meaning is None else meaning(*node.args)
