"""Single jumps: splitting a differential by which random time or Poisson process fires."""

from __future__ import annotations

from typing import TypeAlias

from sympy import Add, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, limits, powers, rational, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import ito, jumps
from symcalc.model import levy, measurability, paths, processes
from symcalc.model.context import Context
from symcalc.terms import Filtration, Process, Property, Relation

# A trigger is a Poisson process, or a time at which an indicator switches.
Trigger: TypeAlias = Process | Expr


def triggers(ctx: Context, jump: Expr, u: Symbol) -> list[Trigger]:
    thresholds = (indicators.threshold(event, u) for event in indicators.events_of(jump))
    times = [threshold.right for threshold in thresholds if threshold is not None]
    counters = [
        left.process
        for left in jumps.left_limits(jump)
        if jump.has(left.process(u)) and processes.poisson(ctx, left.process)
    ]
    return list(dict.fromkeys((*times, *counters)))


def counter(trigger: Trigger) -> Process:
    """The process that jumps by 1 when the trigger fires."""
    if isinstance(trigger, Process):
        return trigger
    return tm.path(lambda u: tm.indicator(Relation(trigger, "<=", u)))


def size(ctx: Context, jump: Expr, u: Symbol, trigger: Trigger) -> Expr:
    """By how much more the process jumps if this trigger alone fires than if none does."""
    ctx = ito.after_start(ctx, u)
    others = (x for x in triggers(ctx, jump, u) if x != trigger)
    quiet = ctx.assume(
        *(
            jumps.arrival(x, u).negated if isinstance(x, Process) else Relation(x, "!=", u)
            for x in others
        )
    )
    if isinstance(trigger, Process):
        alive, fires, rests = S.One, jumps.arrival(trigger, u), jumps.arrival(trigger, u).negated
    else:
        alive = tm.indicator(Relation(u, "<=", trigger))
        fires, rests = Relation(trigger, "=", u), Relation(u, "<", trigger)
    with_it, without = (
        jumps.with_jumps(case, nf.normal(case, jump)) for case in map(quiet.assume, (fires, rests))
    )
    return alive * (with_it - without)


def just_before(ctx: Context, value: Expr, u: Symbol, filtration: Filtration | None = None) -> Expr:
    """The term with left limits for its atoms, except those predictable in the filtration."""

    def keep(atom: Expr) -> bool:
        if filtration is None:
            return not isinstance(atom, tm.Indicator) and not paths.right_continuous(ctx, atom, u)
        return bool(measurability.predictable(ctx, atom, u, filtration))

    form = nf.normal(ctx, limits.left_limit(ctx, nf.normal(ctx, value), u, keep))
    shorter = nf.normal(ctx, rational.cancelled(form))
    return shorter if len(Add.make_args(shorter)) < len(Add.make_args(form)) else form


def pieces(ctx: Context, found: ito.Change) -> tuple[dict[Process, Expr], Expr]:
    """A differential as integrands against drivers and counters, and the jump left over."""
    u = found.time
    integrands: dict[Process, Expr] = {}
    for driver, coefficient in found.flow.items():
        if not paths.path_is(ctx.sure, driver(u), u, Property.CONTINUOUS):
            coefficient = just_before(ctx, coefficient, u)
        integrands[driver] = coefficient
    rest = found.jump - Add(*(x * driver.jump(u) for driver, x in integrands.items()))
    late = ito.after_start(ctx, u)
    rest = jumps.with_jumps(late, nf.normal(late, rest))
    moving = dict.fromkeys(x.process for x in jumps.left_limits(rest))
    for process in (x for x in moving if levy.driver(ctx, x)):
        size_of_jump = tm.fresh()
        moved = zero.replaced(rest, process(u), process.left(u) + size_of_jump)
        if powers.is_smooth(moved, size_of_jump):
            slope = nf.normal(late, moved.diff(size_of_jump))
            if slope != 0 and size_of_jump not in tm.free(slope):
                integrands[process] = just_before(late, slope, u)
                rest = nf.normal(late, rest - integrands[process] * process.jump(u))
    for trigger in triggers(ctx, rest, u):
        if (weight := just_before(late, size(ctx, rest, u, trigger), u)) != 0:
            integrands[counter(trigger)] = weight
            rest = nf.normal(late, rest - weight * counter(trigger).jump(u))
    return integrands, S.Zero if zero.vanishes(late, rest) else rest


def as_term(ctx: Context, found: ito.Change, lower: Expr, upper: Expr) -> Expr:
    """The increment over (lower, upper] of the process with this differential."""
    u = found.time
    integrands, rest = pieces(ctx, found)
    total = [tm.Integral(u, x, driver(u), lower, upper) for driver, x in integrands.items()]
    return Add(*total, tm.JumpSum(u, rest, lower, upper) if rest != 0 else 0)
