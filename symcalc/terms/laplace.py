"""A function of time that is known by its Laplace transform."""

from __future__ import annotations

from sympy import Expr, S, Symbol

from symcalc.terms.base import Node
from symcalc.terms.binding import Binder, free


class InverseLaplace(Binder, Node):
    """f(time) for time > 0, where f is right-continuous and has the Laplace transform `body`.

    The transform is asked for at all large real values of the variable, which determines f. To be
    evaluated, `body` must be that transform at every positive value, and f must be smooth.
    """

    text = "inverse_laplace({body}, {variable} -> {time})"
    body: Expr
    time: Expr

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        """Under the transform for a parameter. For the time, T f'(T) has the transform -(q F)'."""
        q, body = self.open()
        slope = S.Zero
        if symbol in free(body):
            slope += InverseLaplace(q, body.diff(symbol), self.time)
        if symbol in free(self.time):
            scaled = InverseLaplace(q, -(q * body).diff(q), self.time)
            slope += scaled * self.time.diff(symbol) / self.time
        return slope
