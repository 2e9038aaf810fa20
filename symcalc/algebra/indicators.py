"""Indicators in the normal form, and the functions that are defined by cases."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import sympy
from sympy import Abs, Add, Expr, Max, Min, Mul, Piecewise, Pow, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import expectations, order, smt
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.model.context import Context, query
from symcalc.terms import Indicator, Relation
from symcalc.terms.products import product


def _event(factor: Expr) -> Relation | None:
    if isinstance(factor, Pow) and factor.exp.is_positive:
        factor = factor.base
    return factor.event if isinstance(factor, Indicator) else None


def split(value: Expr) -> tuple[list[Relation], Expr]:
    """The events of the indicator factors of a product, and the rest of it."""
    factors = Mul.make_args(value)
    events = [event for event in map(_event, factors) if event is not None]
    if not events:
        return [], value
    return events, product(*(factor for factor in factors if _event(factor) is None))


def events_of(form: Expr) -> list[Relation]:
    """The events of all the indicator factors in a normal form."""
    return list(dict.fromkeys(e for part in Add.make_args(form) for e in split(part)[0]))


def decide(form: Expr, event: Relation, flag: Expr) -> Expr:
    """A normal form with one of its indicator factors set to 0 or 1."""
    return Add(
        *(
            product(*(flag if x == Indicator(event) else x for x in Mul.make_args(part)))
            for part in Add.make_args(form)
        )
    )


def indicator(ctx: Context, event: Relation) -> Expr:
    event = event.ascending
    if (known := _supposed(ctx, event)) is not None:
        return known
    op = event.op
    if op in ("<", "<=") and (joint := _against_extremes(event)) is not None:
        return nf.normal(ctx, joint)
    return nf.branch(
        ctx, (event.left, event.right), lambda c, left, right: _canonical(c, left, op, right)
    )


def _against_extremes(event: Relation) -> Expr | None:
    """To lie below a minimum is to lie below each member, and so on."""
    left, op, right = event.left, event.op, event.right
    if isinstance(right, Min):
        return tm.indicator(*(Relation(left, op, x) for x in right.args))
    if isinstance(left, Max):
        return tm.indicator(*(Relation(x, op, right) for x in left.args))
    if isinstance(left, Min) or isinstance(right, Max):
        return 1 - Indicator(event.negated)
    return None


def _supposed(ctx: Context, event: Relation) -> Expr | None:
    if event in ctx.given:
        return S.One
    return S.Zero if event.negated.ascending in ctx.given else None


@lru_cache(1 << 14)
def read_at_random_times(event: Relation) -> tuple[Expr, ...]:
    """The parts of an event that depend on a random time other than as a polynomial."""
    if not tm.contains(event, tm.RandomTime):
        return ()
    factors = (
        x for side in event.args[::2] for part in Add.make_args(side) for x in Mul.make_args(part)
    )
    inverted = (x.base for x in factors if x.is_Pow and x.exp.is_negative)
    inner = (x for x in smt.atoms(event) if not isinstance(x, tm.RandomTime | Min | Max))
    return tuple(x for x in (*inverted, *inner) if expectations.random_times(x))


def _canonical(ctx: Context, left: Expr, op: str, right: Expr) -> Expr:
    """Positive terms go to the right of the sign, negative ones to the left."""
    event = Relation(left, op, right)
    for sure, flag in (event, S.One), (event.negated, S.Zero):
        if order.holds(ctx, sure):
            # A strict relation that holds at all finite times may fail at infinity.
            for value in read_at_random_times(sure) if sure.op in ("<", ">", "!=") else ():
                if not order.is_finite(ctx, value):
                    time = tm.ordered(expectations.random_times(value))[0]
                    raise Refusal(needs=Relation(time, "<", S.Infinity))
            return flag
    if tm.is_infinite(left) or tm.is_infinite(right):
        return Indicator(event)
    gap = (right - left).primitive()[1]
    if op in ("=", "!=") and gap.could_extract_minus_sign():
        gap = -gap
    below = Add(*(-part for part in Add.make_args(gap) if part.as_coeff_Mul()[0] < 0))
    return Indicator(Relation(below, op, gap + below))


def reduce(ctx: Context, events: Sequence[Relation]) -> tuple[Relation, ...] | None:
    """The events less those that the others imply, or None if they exclude each other."""
    kept = _reduce(ctx.bare, sympy.Tuple(*tm.ordered(events)))
    if kept is None:
        return tuple(events)
    return None if isinstance(kept, str) else kept


@query
def _reduce(ctx: Context, events: sympy.Tuple) -> tuple[Relation, ...] | str:
    kept = list(events)
    for event in events:
        others = ctx.assume(*(x for x in kept if x != event))
        if order.holds(others, event.negated):
            return "empty"
        if order.holds(others, event):
            kept.remove(event)
    return tuple(kept)


def by_cases(value: Expr) -> Expr:
    """A minimum, maximum, modulus, sign or piecewise term, written with indicators."""
    if isinstance(value, Piecewise):
        total, remaining = S.Zero, S.One
        for piece, condition in value.args:
            flag = tm.indicator(condition)
            total += remaining * flag * piece
            remaining *= 1 - flag
        if value.args[-1][1] != S.true:
            raise Refusal(f"{value} has no value outside its cases")
        return total
    if isinstance(value, Abs | sympy.sign):
        x = value.args[0]
        size = x if isinstance(value, Abs) else S.One
        below = Relation(x, "<=" if isinstance(value, Abs) else "<", 0)
        return size * Indicator(Relation(0, "<", x)) - size * Indicator(below)
    # A tie goes with the random member, so that a stopped process is right-continuous termwise.
    first, *others = sorted(value.args, key=lambda x: (tm.is_random(x), not tm.free(x)))
    rest = value.func(*others)
    low, high = (first, rest) if isinstance(value, Min) else (rest, first)
    return (
        Indicator(Relation(first, "<", rest)) * low + Indicator(Relation(rest, "<=", first)) * high
    )


@lru_cache(1 << 14)
def threshold(event: Relation, u: Symbol) -> Relation | None:
    """The event as `u op level`, if it is one."""
    level, slope = (event.left - event.right).as_independent(u, as_Add=True)
    slope, variable = slope.as_coeff_Mul()
    if variable != u or level.is_infinite:
        return None
    return Relation(u, event.op if slope > 0 else event.mirrored.op, -level / slope)


def is_threshold(factor: Expr, u: Symbol) -> bool:
    return isinstance(factor, Indicator) and threshold(factor.event, u) is not None
