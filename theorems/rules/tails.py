"""The mean of the extremum of a path, from its law."""

from __future__ import annotations

from sympy import Expr, S

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import rewrite
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import Expectation, Relation


@rewrite(Expectation, "the tail formula", KALLENBERG)
def tail_formula(ctx: Context, node: Expectation) -> Expr | None:
    """If X >= a for an F-measurable a, then E[X | F] is a plus the integral over x > 0 of
    P(X > a + x | F).

    X is the supremum of a path and a its start, or likewise for an infimum.
    """
    bound = node.body
    if not isinstance(bound, tm.Extremum):
        return None
    start, x = bound.open(bound.lower)[1], tm.fresh()
    order.require(ctx.sure, Relation(bound.lower, "<=", bound.upper))
    judge.require(ctx.fixed, tm.Measurable(start, node.field))
    beyond = tm.indicator(Relation(x, "<", bound.way * (bound - start)))
    tail = tm.Integral(x, Expectation(beyond, *node.args[1:]), x, 0, S.Infinity)
    return start + bound.way * tail
