"""Expectations of time integrals that end at a random time."""

from __future__ import annotations

from sympy import Expr, Min, S

from symcalc import terms as tm
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import rewrite
from symcalc.model.context import Context
from symcalc.terms import Expectation, Integral, Relation
from theorems.rules import shapes
from theorems.rules.conditioning import fubini


@rewrite(Expectation, "Fubini's theorem up to a random time", KALLENBERG)
def stopped_fubini(ctx: Context, node: Expectation) -> Expr | None:
    """The mean of the integral of X from 0 to tau is the integral over all times u of the mean of
    X_u 1{u < tau}, if that is nonnegative or absolutely integrable."""
    for inside, others in shapes.one_factor(node.body, Integral):
        times = inside.upper.args if isinstance(inside.upper, Min) else (inside.upper,)
        if (
            inside.is_lebesgue
            and inside.lower == 0
            and all(isinstance(x, tm.RandomTime) for x in times)
        ):
            u, body, _ = inside.open()
            alive = tm.indicator(*(Relation(u, "<", time) for time in times))
            whole = others * Integral(u, alive * body, u, 0, S.Infinity)
            return fubini.check(ctx, Expectation(whole, *node.args[1:]))
    return None
