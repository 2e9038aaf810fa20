"""Special functions that stay whole, because sympy would fold them into cancelling forms."""

from __future__ import annotations

from typing import Any

import mpmath
import sympy
from sympy import Expr, S, exp, pi, sqrt


class _RealFunction(sympy.Function):
    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_is_finite(self) -> bool:
        return True

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        from symcalc.latex.printer import to_latex

        return to_latex(self) if exp is None else f"{to_latex(self)}^{{{exp}}}"


class NormalCdf(_RealFunction):
    """The standard normal distribution function."""

    nargs = 1

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        return {S.Zero: S.Half, S.Infinity: S.One, S.NegativeInfinity: S.Zero}.get(x)

    def fdiff(self, argindex: int = 1) -> Expr:
        return NormalPdf(self.args[0])

    def _eval_mpmath(self) -> tuple[Any, Any]:
        return mpmath.ncdf, self.args


class NormalPdf(_RealFunction):
    """The standard normal density."""

    nargs = 1

    @property
    def meaning(self) -> Expr:
        return exp(-(self.args[0] ** 2) / 2) / sqrt(2 * pi)

    def fdiff(self, argindex: int = 1) -> Expr:
        return -self.args[0] * self

    def _eval_mpmath(self) -> tuple[Any, Any]:
        return mpmath.npdf, self.args


class BivariateNormalCdf(_RealFunction):
    """P(X <= x, Y <= y) for standard normals with correlation rho: arguments (x, y, rho)."""

    nargs = 3

    def fdiff(self, argindex: int = 1) -> Expr:
        x, y, rho = self.args
        if argindex == 2:
            x, y = y, x
        spread = sqrt(1 - rho**2)
        z = (y - rho * x) / spread
        return NormalPdf(x) * (NormalPdf(z) / spread if argindex == 3 else NormalCdf(z))


class Exprel(_RealFunction):
    """(exp(x) - 1) / x, and 1 at x = 0."""

    nargs = 1

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        return S.One if x == 0 else None

    def fdiff(self, argindex: int = 1) -> Expr:
        x = self.args[0]
        return sympy.Piecewise((S.Half, sympy.Eq(x, 0)), ((exp(x) - self) / x, True))

    def _eval_mpmath(self) -> tuple[Any, Any]:
        return (lambda x: mpmath.expm1(x) / x if x else mpmath.mpf(1)), self.args


class Kummer(_RealFunction):
    """The confluent hypergeometric function 1F1(a; b; x): arguments (a, b, x), with b > 0."""

    nargs = 3

    @classmethod
    def eval(cls, a: Expr, b: Expr, x: Expr) -> Expr | None:
        return S.One if 0 in (a, x) else None

    def _eval_mpmath(self) -> tuple[Any, Any]:
        return mpmath.hyp1f1, self.args
