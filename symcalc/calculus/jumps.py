"""The jump of a process at a time, where its construction or a supposed event tells it."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Add, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import zero
from symcalc.calculus import evolutions
from symcalc.kernel import citations
from symcalc.model import filtrations, levy, measurability, processes
from symcalc.model.context import Context, query
from symcalc.terms import Process, Relation

MAX_ROUNDS = 6


def arrival(process: Process, time: Expr) -> Relation:
    """The event that a Poisson process jumps at that time."""
    return Relation(process.left(time), "<", process(time))


def _arrivals(ctx: Context, time: Expr) -> Iterator[tuple[Process, Relation, object]]:
    """Each Poisson and Levy process, the event that it jumps at that time, and its declaration."""
    for kind, event in (tm.Poisson, arrival), (tm.Levy, levy.arrival):
        for stated, source in ctx.knowledge.stated(kind):
            yield stated.process, event(stated.process, time), source


def stillness(ctx: Context, time: Expr) -> list[Relation]:
    """The events that no Poisson or Levy process jumps at that time."""
    return [fires.negated for _, fires, _ in _arrivals(ctx, time)]


def is_rare(ctx: Context, jump: Expr, u: Symbol) -> bool:
    """Whether a term vanishes but at the jumps of Poisson and compound Poisson processes."""
    quiet = [arrival(x.process, u) for x, _ in ctx.knowledge.stated(tm.Poisson)]
    for stated, _ in ctx.knowledge.stated(tm.Levy):
        if jump.has(stated.process) and levy.exists(ctx, stated.against(1)):
            quiet.append(levy.arrival(stated.process, u))
    late = ctx.bare.assume(Relation(ctx.range(u).lower, "<", u))
    return zero.vanishes(late.assume(*(x.negated for x in quiet)), jump)


def left_limits(form: Expr) -> list[tm.Left]:
    return [atom for atom in zero.outer_atoms(form) if isinstance(atom, tm.Left)]


def never_jumps_at(ctx: Context, process: Process, time: Expr) -> bool:
    """Whether the time is a random one that avoids the stopping times of the process."""
    if not isinstance(time, tm.RandomTime):
        return False
    inner, u = ctx.sure.bind()
    return any(
        measurability.adapted(inner, process(u), u, filtration)
        for filtration in filtrations.avoided(ctx.bare.sure, time) or ()
    )


def jump_of(ctx: Context, process: Process, time: Expr) -> Expr | None:
    """The jump in terms of left limits and of the jumps of simpler processes."""
    for given in ctx.given:
        if given.op == "=" and time in (given.left, given.right):
            other = given.left if given.right == time else given.right
            if ctx.attempt(lambda x=other: never_jumps_at(ctx, process, x)):  # type: ignore[misc]
                return S.Zero
    if time == 0:
        return S.Zero
    if processes.poisson(ctx, process):
        return _poisson_jump(ctx, process, time)
    if levy.driver(ctx, process):
        return _levy_jump(ctx, process, time)
    if isinstance(process, tm.Covariation):
        return process.first.jump(time) * process.second.jump(time)
    if (increment := processes.increment(ctx, process)) is not None:
        parts = (x.as_coeff_Mul() for x in Add.make_args(increment(time)) if x != 0)
        return Add(*(scale * jump_of_integral(node, time) for scale, node in parts))
    if process in ctx.knowledge.evolutions:
        return _assumed_jump(ctx, process, time)
    u = tm.fresh()
    node = process(u)
    if not isinstance(node, tm.Integral | tm.JumpSum | tm.JumpProduct) or node.upper != u:
        return None
    if any(u in tm.free(part) for part in node.args[:-1]):
        return None
    body = node.open(time)[1]
    if isinstance(node, tm.Integral):
        return jump_of_integral(node, time)
    started = tm.indicator(Relation(0, "<", time))
    return started * (body if isinstance(node, tm.JumpSum) else process.left(time) * (body - 1))


@query
def _assumed_jump(ctx: Context, process: Process, time: Expr) -> Expr | None:
    meaning = evolutions.assumed(ctx, process)
    return None if meaning is None else with_jumps(ctx, nf.normal(ctx, meaning.jump(time)))


def jump_of_integral(node: tm.Integral, time: Expr) -> Expr:
    return node.open(time)[1] * tm.Path(*node.open()[::2]).jump(time)


def _poisson_jump(ctx: Context, process: Process, time: Expr) -> Expr | None:
    if arrival(process, time) in ctx.given:
        return S.One
    if arrival(process, time).negated.ascending in ctx.given:
        return S.Zero
    return S.Zero if _another_jumps(ctx, process, time) else None


def _levy_jump(ctx: Context, process: Process, time: Expr) -> Expr | None:
    still = levy.arrival(process, time).negated
    if still in ctx.given or still.mirrored in ctx.given or _another_jumps(ctx, process, time):
        return S.Zero
    return None


def _another_jumps(ctx: Context, process: Process, time: Expr) -> bool:
    """Whether a driver that is independent of this one is supposed to jump at that time."""
    for other, fires, source in _arrivals(ctx, time):
        if other != process and (fires in ctx.given or fires.mirrored in ctx.given):
            return ctx.note(source, citations.NO_COMMON_JUMPS)
    return False


def with_jumps(ctx: Context, form: Expr) -> Expr:
    """Where a normal form holds both X(t) and X(t-), write X(t) as X(t-) plus the jump."""
    for _ in range(MAX_ROUNDS):
        before = form
        for left in left_limits(form):
            value = left.process(left.time)
            if not form.has(value):
                continue
            jump = ctx.attempt(lambda x=left: jump_of(ctx, x.process, x.time))  # type: ignore[misc]
            if jump is not None and not (jump := nf.normal(ctx, jump)).has(value):
                form = zero.replaced(form, value, left + jump)
        if form == before:
            break
        form = nf.normal(ctx, form)
    return form
