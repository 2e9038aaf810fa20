"""Variables that are known to take every real value, or every positive one."""

from __future__ import annotations

from sympy import Add, Expr, Mul, S, exp

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, zero
from symcalc.calculus import ito
from symcalc.model import filtrations, paths, processes
from symcalc.model.context import Context
from symcalc.terms import Property, Relation


def is_broken(ctx: Context, relation: Relation) -> bool:
    """Whether a relation in normal form bounds such a variable inside its range."""
    relation = relation.ascending
    if relation.op == "!=" or relation.left.is_infinite or relation.right.is_infinite:
        return False
    if isinstance(relation.left, tm.RandomTime) and isinstance(relation.right, tm.RandomTime):
        early, late = (filtrations.cox(ctx, x) for x in (relation.left, relation.right))
        is_apart = early and late and early != late and early.filtration == late.filtration
        return bool(is_apart) and lower_end(ctx, relation.right) is not None
    parts = Add.make_args(relation.right - relation.left)
    moving = [x for x in parts if _varies(x)]
    if len(moving) != 1:
        return False
    variable = Mul(*(x for x in Mul.make_args(moving[0]) if _varies(x)))
    slope, offset = moving[0] / variable, Add(*parts) - moving[0]
    lowest = lower_end(ctx, variable)
    if lowest is None or not order.nonzero(ctx, slope):
        return False
    if lowest.is_infinite or relation.op == "=":
        return True
    return order.positive(ctx, -slope) or order.positive(ctx, -offset)


def _varies(value: Expr) -> bool:
    """Whether a term is random, other than through the starts of processes."""
    atoms = (x for x in zero.outer_atoms(value) if isinstance(x, tm.Record) and tm.is_random(x))
    return any(not isinstance(x, tm.Value) or x.time != 0 for x in atoms)


def lower_end(ctx: Context, value: Expr) -> Expr | None:
    """-oo for a normal variable and 0 for a lognormal one, with a positive variance and whatever
    is known at time 0. Also 0 for a Cox time with a positive intensity."""
    if isinstance(value, tm.RandomTime):
        cox, (along, u) = filtrations.cox(ctx, value), ctx.sure.bind(ends="(]")
        rate = cox and ctx.attempt(lambda: ito.derivative(along, cox.hazard(u), u))
        return S.Zero if rate is not None and order.positive(along, rate) else None
    if isinstance(value, exp):
        inside = Mul(*(x for x in Mul.make_args(value.args[0]) if _varies(x)))
        is_normal = lower_end(ctx, inside) == S.NegativeInfinity
        return S.Zero if is_normal and order.nonzero(ctx, value.args[0] / inside) else None
    if not isinstance(value, tm.Value) or tm.is_random(value.time) or value.time.is_infinite:
        return None
    is_motion = processes.correlation(ctx, value.process, value.process) is not None
    if not (is_motion or processes.increment(ctx, value.process)):
        return None
    if not order.positive(ctx, value.time):
        return None
    return S.NegativeInfinity if is_motion else _of_solution(ctx.sure, value.process, value.time)


def _of_solution(ctx: Context, process: tm.Process, time: Expr) -> Expr | None:
    """A linear equation with deterministic coefficients, and Brownian noise that never stops."""
    along, u = ctx.bind(0, time)
    found, x = ito.change(along, process(u), u), tm.fresh()
    noises = set(found.flow) - {ito.CLOCK}
    if found.jump != 0 or any(processes.correlation(ctx, w, w) is None for w in noises):
        return None
    offsets, slopes = {}, {}
    for driver, weight in found.flow.items():
        offsets[driver], varying = zero.replaced(weight, process(u), x).as_independent(
            x, as_Add=True
        )
        slopes[driver] = Add(*(part / x for part in Add.make_args(varying)))
    for part in *offsets.values(), *slopes.values():
        if tm.is_random(part) or x in tm.free(part):
            return None
        if not paths.path_is(along, part, u, Property.LOCALLY_BOUNDED):
            return None
    if all(slopes[w] == 0 for w in noises):
        lowest, weights = S.NegativeInfinity, offsets
    elif all(part == 0 for part in offsets.values()) and order.positive(ctx, process(0)):
        lowest, weights = S.Zero, slopes
    else:
        return None
    variance = ito.covariation(along, weights, weights, u).get(ito.CLOCK, S.Zero)
    return lowest if order.positive(along, nf.normal(along, variance)) else None
