"""An expectation from a proposed martingale that ends in its body."""

from __future__ import annotations

from collections.abc import Callable

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import order, zero
from symcalc.calculus import drift
from symcalc.errors import Refusal
from symcalc.kernel.citations import KARATZAS_SHREVE
from symcalc.kernel.rules import rewrite
from symcalc.model import filtrations
from symcalc.model.context import Context
from symcalc.terms import NOTHING, Expectation, Filtration, Measure
from theorems.rules import shapes
from theorems.rules.dependence import outright
from theorems.rules.martingales import require_true, true_up_to

Proposer = Callable[[Context, Expr, Symbol, Filtration, Measure], Expr | None]


@rewrite(Expectation, "the Feynman-Kac method", KARATZAS_SHREVE)
def feynman_kac(ctx: Context, node: Expectation, propose: Proposer) -> Expr | None:
    """If M has no drift between t and T, is uniformly integrable there, and M_T = X, then
    E[X | F_t] = E[M_t | F_t].

    `propose` gets the body and a time that runs from t to T, and guesses M at that time.
    """
    inner, now = ctx.fixed.bare, node.field.time
    end = shapes.latest(inner, shapes.times_in(inner, node.body))
    if end is None or not order.at_most(inner, now, end):
        return None
    along, u = inner.bind(now, end)
    filtration = tm.F if node.field == NOTHING else node.field.filtration
    value = ctx.traced(lambda: propose(along, node.body, u, filtration, node.measure))[0]
    if value is None or not filtrations.determined(along, filtration(u), node.measure):
        return None

    def check() -> drift.Decomposition:
        if not zero.vanishes(inner, tm.substitute(value, {u: end}) - node.body):
            raise Refusal(f"the proposed martingale does not end in {node.body}")
        found = drift.decompose(along, value, u, filtration, node.measure)
        if not found.drift.vanishes(along):
            raise Refusal("the proposed martingale has a drift")
        return found

    owed = true_up_to(tm.Path(u, value), end, filtration, node.measure)
    require_true(along, value, u, outright(ctx, check), owed)
    return Expectation(tm.substitute(value, {u: now}), *node.args[1:])
