"""The limit of a function at the end of a range."""

from __future__ import annotations

from sympy import Expr

from symcalc.terms.base import Node
from symcalc.terms.binding import Binder


class Limit(Binder, Node):
    """The finite limit of `body` as `variable` comes to `point` from `side`: "below" or "above"."""

    text = "lim({body}, {variable} -> {point} from {side})"
    body: Expr
    point: Expr
    side: str
