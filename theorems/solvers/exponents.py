"""The exponent that makes a discounted exponential of a drifting motion a martingale."""

from __future__ import annotations

from sympy import Expr, sqrt

from symcalc.algebra import normal as nf
from symcalc.model.context import Context


def lower_root(ctx: Context, drift: Expr, variance: Expr, growth: Expr) -> Expr:
    """The smaller c with growth + c drift + c^2 variance / 2 = 0."""
    root = sqrt(nf.normal(ctx, drift**2 - 2 * growth * variance))
    return -(drift + root) / variance
