"""Means of supermartingales and submartingales."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

from sympy import Add, Expr, Mul

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, zero
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.rules import judgement
from symcalc.model import filtrations, growth, judge, measurability, processes
from symcalc.model.context import Context
from symcalc.terms import Expectation, Property, Relation
from theorems.rules import shapes

_WAYS = {Property.SUBMARTINGALE: 1, Property.SUPERMARTINGALE: -1}


@judgement(Relation, "the submartingale property", REVUZ_YOR)
def submartingale_mean(ctx: Context, claim: Relation) -> bool | None:
    """If X is a submartingale, s <= t, and A is bounded, nonnegative and known at s, then
    A (X_t - X_s) has a nonnegative mean given anything that is known at s."""
    claim = claim.ascending
    if claim.op != "<=" or ctx.pathwise(claim):
        return None
    inner = ctx.fixed.bare
    for body, mean in zero.as_one_mean(ctx.bare, claim.right - claim.left):
        form = nf.normal(inner, body)
        starts = dict.fromkeys((mean.field.time, *shapes.times_in(inner, form)))
        for value, start in product(_values(form), starts):
            if ctx.attempt(partial(_gains, inner, form, value, start, mean)):
                return True
    return None


def _values(form: Expr) -> Iterator[tm.Value]:
    atoms = (x for x in zero.outer_atoms(form) if isinstance(x, tm.Value))
    return (x for x in atoms if not tm.is_random(x.time) and not x.time.is_infinite)


def _gains(ctx: Context, form: Expr, value: tm.Value, start: Expr, mean: Expectation) -> bool:
    """Whether the form is at least such a multiple of an increment."""
    weight = Add(*(x / value for x in Add.make_args(form) if value in Mul.make_args(x)))
    if start == value.time or not order.at_most(ctx, start, value.time):
        return False
    for kind, way in _WAYS.items():
        for has, trace in processes.stated(ctx, value.process, kind, value.time):
            past = has.filtration(start)
            if (
                has.measure == mean.measure
                and filtrations.within(ctx, mean.field, past)
                and measurability.measurable(ctx, weight, past)
                and order.nonnegative(ctx, way * weight)
                and growth.bounded(ctx, weight)
            ):
                rest = form - weight * (value - value.process(start))
                return ctx.note(*trace) and judge.follows(ctx, Relation(0, "<=", rest))
    return False
