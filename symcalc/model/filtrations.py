"""How filtrations, random times and measures stand to each other."""

from __future__ import annotations

from sympy import Expr, S

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.kernel import citations
from symcalc.model import measurability, passages, paths, ruin
from symcalc.model.context import Context, query
from symcalc.terms import TRIVIAL, Enlarged, Field, Filtration, Measure, Property, RandomTime

# As the time of a sigma-field: some finite deterministic time, as late as need be.
SOME_TIME = tm.real("#some time")


@query
def includes(ctx: Context, larger: Filtration, smaller: Filtration) -> bool:
    if smaller in (larger, TRIVIAL):
        return True
    if isinstance(smaller, Enlarged):
        return (
            includes(ctx, larger, smaller.base)
            and all(is_stopping_time(ctx, time, larger) for time in smaller.times)
            and all(measurability.measurable(ctx, x, larger(0)) for x in smaller.variables)
        ) or _stated_inclusion(ctx, larger, smaller)
    if isinstance(larger, Enlarged) and includes(ctx, larger.base, smaller):
        return True
    return _stated_inclusion(ctx, larger, smaller)


def _stated_inclusion(ctx: Context, larger: Filtration, smaller: Filtration) -> bool:
    return any(
        stated.larger == larger and includes(ctx, stated.smaller, smaller) and ctx.note(source)
        for stated, source in ctx.knowledge.stated(tm.Contains)
    )


def same(ctx: Context, first: Filtration, second: Filtration) -> bool:
    return bool(ctx.attempt(lambda: includes(ctx, first, second) and includes(ctx, second, first)))


@query
def is_stopping_time(ctx: Context, time: RandomTime, filtration: Filtration) -> bool:
    if isinstance(filtration, Enlarged) and (
        time in (*filtration.times, *filtration.variables)
        or is_stopping_time(ctx, time, filtration.base)
    ):
        return True
    if ctx.attempt(lambda: passages.is_seen(ctx, time, filtration)):
        return True
    if ctx.attempt(lambda: ruin.is_seen(ctx, time, filtration)):
        return True
    for stated, source in ctx.knowledge.stated(tm.StoppingTime):
        if stated.time == time and includes(ctx, filtration, stated.filtration):
            return ctx.note(source)
    return any(
        stated.larger == filtration
        and is_stopping_time(ctx, time, stated.smaller)
        and ctx.note(source)
        for stated, source in ctx.knowledge.stated(tm.Contains)
    )


@query
def is_trivial(ctx: Context, field: Field) -> bool:
    filtration = field.filtration
    if filtration == TRIVIAL:
        return True
    if field.time != 0:
        return False
    if isinstance(filtration, Enlarged):
        # Right-continuity can add events at 0, but not for a Cox time: it is immersed.
        return (
            not filtration.variables
            and is_trivial(ctx, filtration.base(0))
            and (filtration.base == TRIVIAL or all(cox(ctx, x) for x in filtration.times))
            and all(_trivial_hazard(ctx, time, filtration) for time in filtration.times)
        )
    return any(
        includes(ctx, stated.filtration, filtration) and ctx.note(source)
        for stated, source in ctx.knowledge.stated(tm.TrivialStart)
    )


def _trivial_hazard(ctx: Context, time: RandomTime, filtration: Enlarged) -> bool:
    stated = cox(ctx, time)
    if stated is None:
        return len(filtration.times) == 1
    return includes(ctx, stated.filtration, filtration.base) and is_trivial(
        ctx, stated.filtration(0)
    )


@query
def within(ctx: Context, smaller: Field, larger: Field) -> bool:
    """Whether one sigma-field is contained in another."""
    if includes(ctx, larger.filtration, smaller.filtration) and by(ctx, smaller.time, larger.time):
        return True
    return is_trivial(ctx, smaller)


def by(ctx: Context, time: Expr, deadline: Expr) -> bool:
    """Whether a time has come by a deadline, which may be infinite or `SOME_TIME`."""
    if deadline in (time, S.Infinity):
        return True
    if deadline == SOME_TIME:
        return order.ceiling(ctx, time) is not None
    return time != SOME_TIME and order.at_most(ctx, time, deadline)


@query
def immersed(ctx: Context, smaller: Filtration, larger: Filtration, measure: Measure) -> bool:
    if smaller == TRIVIAL or same(ctx, smaller, larger):
        return True
    if not includes(ctx, larger, smaller):
        return False
    for stated, source in ctx.knowledge.stated(tm.Immersed):
        if (
            stated.measure == measure
            and same(ctx, stated.smaller, smaller)
            and (
                includes(ctx, stated.larger, larger)
                or immersed(ctx, stated.larger, larger, measure)
            )
        ):
            return ctx.note(source)
    return False


def cox(ctx: Context, time: Expr) -> tm.Cox | None:
    """The declaration of a Cox time."""
    for stated, source in ctx.knowledge.stated(tm.Cox):
        if stated.time == time and ctx.note(source):
            return stated
    return None


@query
def blind_to(ctx: Context, time: RandomTime) -> Filtration | None:
    """The largest filtration known to be independent of the barrier of a Cox time."""
    stated = cox(ctx, time)
    if stated is None:
        return None
    blind = stated.filtration
    for other, source in ctx.knowledge.stated(tm.Cox):
        if other.time != time and includes(ctx, blind, other.filtration):
            ctx.note(source)
            blind = Enlarged("", blind, [other.time])
    return blind


@query
def avoided(ctx: Context, time: RandomTime) -> tuple[Filtration, ...] | None:
    """Filtrations whose finite stopping times the time never equals."""
    found = [
        stated.filtration
        for stated, source in ctx.knowledge.stated(tm.Avoids)
        if stated.time == time and ctx.note(source)
    ]
    stated = cox(ctx, time)
    if stated is not None and paths.process_is(ctx, stated.hazard, Property.CONTINUOUS):
        ctx.note(citations.NO_COMMON_JUMPS)
        found.append(blind_to(ctx, time) or stated.filtration)
    return tuple(found) or None


def density(ctx: Context, measure: Measure) -> tm.Density | None:
    """The declaration of a measure."""
    for stated, source in ctx.knowledge.stated(tm.Density):
        if stated.measure == measure and ctx.note(source):
            return stated
    return None


@query
def determined(ctx: Context, node: Expr | Field, measure: Measure) -> bool:
    """Whether a variable or a sigma-field lies where the measure is known to be equivalent to P."""
    stated = density(ctx, measure)
    if stated is None:
        return measure == tm.P
    known = stated.filtration(SOME_TIME)
    inside = (
        within(ctx, node, known)
        if isinstance(node, Field)
        else measurability.measurable(ctx, node, known)
    )
    return inside and determined(ctx, node, stated.base)
