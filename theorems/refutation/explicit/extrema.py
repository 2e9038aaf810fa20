"""The extremum of a smooth path."""

from __future__ import annotations

from sympy import Expr

from symcalc import terms as tm
from symcalc.numeric import Undecided
from theorems.refutation.explicit.derivatives import Slope
from theorems.refutation.explicit.walker import Walker


def at_an_end(walker: Walker, term: tm.Extremum) -> Expr:
    """The extremum of what is monotone as this walker reads it."""
    order, (low, high) = walker.order, map(walker.value, term.outside)

    def value(u: Expr) -> Expr:
        return walker.binding(term.variable, u).value(term.body)

    if order.precedes(high, low):
        return value(low)
    pieces = order.pieces(low, high, lambda u: order.range(Slope(u, walker.budget)(value(u))).signs)
    signs = {sign for piece in pieces for sign in piece.built}
    if len(pieces) > 1 or signs >= {-1, 1}:
        raise Undecided("a path is not shown to be monotone")
    return value(high if term.way in signs else low)
