"""A number that is defined by an equation with no closed-form solution."""

from __future__ import annotations

from sympy import Expr, S, Symbol

from symcalc.terms.base import Node
from symcalc.terms.binding import Binder, free, substitute


class Root(Binder, Node):
    """The only zero of `body` strictly between `lower` and `upper`. The body changes sign there."""

    text = "root({body}, {lower} < {variable} < {upper})"
    body: Expr
    lower: Expr
    upper: Expr

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        """The implicit function theorem."""
        x, body = self.open()
        if symbol not in free(body):
            return S.Zero
        return substitute(-body.diff(symbol) / body.diff(x), {x: self})
