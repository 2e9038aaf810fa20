"""The last time at which a continuous path is at a level, or at its running maximum."""

from __future__ import annotations

from sympy import Expr, S

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.rules import rewrite
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import (
    Expectation,
    Has,
    Indicator,
    LastZero,
    Process,
    Property,
    Relation,
    Supremum,
)
from theorems.rules.pitman import pitman
from theorems.rules.reflection import cameron_martin, reflection
from theorems.rules.suprema import long_run, stopping_at_level

_LAWS = (stopping_at_level, long_run, pitman, cameron_martin, reflection)


def _last_zero(ctx: Context, time: Expr) -> LastZero | None:
    for stated, source in ctx.knowledge.stated(tm.LastPassage):
        if stated.time == time and ctx.note(source):
            return stated.value
    return time if isinstance(time, LastZero) else None


def _at_its_maximum(last: LastZero) -> Process | None:
    """X, if the zeros are the times at which X is equal to its running maximum."""
    u, gap = last.open()
    for top in zero.outer_atoms(gap):
        if isinstance(top, Supremum):
            process = tm.Path(*top.open())
            running = top.outside == (0, u) and u not in tm.free(process)
            if running and top - process(u) in (gap, -gap):
                return process
    return None


@rewrite(Expectation, "the last zero of a continuous path", REVUZ_YOR)
def last_passage(ctx: Context, node: Expectation) -> Expr | None:
    """A continuous path has a zero after t if it takes both signs from t on, and only if zero lies
    between its bounds from t on. It is at its running maximum after t if it goes on to exceed the
    maximum so far, and only if its later supremum is no less. Where the two events have one
    conditional probability, that is the probability that the last such time comes after t."""
    now, event = node.field.time, getattr(node.body, "event", None)
    if event is None or (event.left, event.op) != (now, "<") or now.is_infinite:
        return None
    if (last := _last_zero(ctx, event.right)) is None:
        return None
    inner = ctx.fixed.using(_LAWS)
    if not last.horizon.is_infinite:
        order.require(inner, Relation(now, "<", last.horizon))
    process = _at_its_maximum(last)
    path = tm.Path(*last.open()) if process is None else process
    judge.require(inner.bare, Has(path, Property.CONTINUOUS))
    chance = _crosses if process is None else _exceeds
    least, most = (chance(inner, node, path, last.horizon, op) for op in ("<", "<="))
    if tm.contains(least, Expectation) or not zero.vanishes(inner.bare, most - least):
        raise Refusal(f"the law of the later extremes of {path} is not known, or has an atom")
    return least


def _beyond(
    ctx: Context, node: Expectation, level: Expr, op: str, path: Process, end: Expr
) -> Expr:
    """The conditional probability of `level op` the supremum of a path from now on."""
    if end.is_infinite:
        limit = nf.normal(ctx, path(end) - level)
        if not tm.is_random(limit) and not limit.has(end) and order.positive(ctx, limit):
            return S.One
    u = tm.fresh()
    top = Supremum(u, path(u), node.field.time, end)
    return nf.normal(ctx, Expectation(Indicator(Relation(level, op, top)), *node.args[1:]))


def _crosses(ctx: Context, node: Expectation, gap: Process, end: Expr, op: str) -> Expr:
    mirror = tm.path(lambda u: -gap(u))
    return sum(_beyond(ctx, node, S.Zero, op, path, end) for path in (gap, mirror)) - 1


def _exceeds(ctx: Context, node: Expectation, path: Process, end: Expr, op: str) -> Expr:
    record = tm.running_maximum(path)(node.field.time)
    judge.require(ctx, tm.Measurable(record, node.field))
    lowest = S.Zero if order.positive(ctx, record) else S.NegativeInfinity
    anywhere, level = ctx.bind(lowest, ends="()", pathwise=False)
    chance = _beyond(anywhere, node, level, op, path, end)
    return nf.normal(ctx.bare, tm.substitute(chance, {level: record}))


@rewrite(Supremum, "no record after the last", REVUZ_YOR)
def after_last_maximum(ctx: Context, node: Supremum) -> Expr | None:
    """After the last time at which a continuous path is at its running maximum, that maximum stays
    as it is."""
    for given in ctx.given:
        last = _last_zero(ctx, given.left) if given.op in ("<", "<=") else None
        process = None if last is None else _at_its_maximum(last)
        if last is None or process is None or given.right.is_infinite:
            continue
        if (tm.Path(*node.open()), *node.outside) == (process, 0, last.horizon):
            judge.require(ctx.bare, Has(process, Property.CONTINUOUS))
            order.require(ctx, Relation(given.right, "<=", last.horizon))
            return tm.running_maximum(process)(given.right)
    return None
