"""The first time at which a surplus is negative."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, smt, zero
from symcalc.calculus import ito, jumps
from symcalc.kernel.rules import cite
from symcalc.model import paths, processes
from symcalc.model.context import Context, query
from symcalc.terms import Relation, Ruin

NO_CREEPING = cite(
    "no_creeping",
    "ruin comes by a jump",
    """A Levy process of finite variation with a positive drift first becomes negative by a jump.
    So does a process with finitely many jumps that does not move down between them at 0.""",
    "A. Kyprianou, Fluctuations of Levy Processes with Applications",
)


def declared(ctx: Context, time: Expr) -> Ruin | None:
    return ctx.declaration(Ruin, time=time)


@query
def _parts(ctx: Context, stated: Ruin) -> tuple[object, ...]:
    """The processes of which the surplus is a function."""
    along, u = ctx.bind()
    atoms = zero.outer_atoms(nf.normal(along, stated.surplus(u)))
    return tuple(map(processes.subject, atoms))


def bounds(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    """The surplus is not negative before ruin, nor is its left limit at ruin."""
    process, time = processes.reading(atom) or (None, None)
    if process is None or time is None or time.is_infinite:
        return
    for stated, source in ctx.knowledge.stated(Ruin):
        if process not in (_parts(ctx.knowledge.root, stated) or ()):
            continue
        if atom not in (process(time), process.left(time)) or not order.is_finite(ctx, time):
            continue
        is_left = isinstance(atom, tm.Left)
        early = Relation(0, "<=", time), Relation(time, "<=" if is_left else "<", stated.time)
        if all(order.holds(ctx, x) for x in early):
            value = nf.normal(ctx, (stated.surplus.left if is_left else stated.surplus)(time))
            if value.has(atom) and ctx.note(source):
                yield (Relation(0, "<=", value),)


def comes_by_a_jump(ctx: Context, stated: Ruin) -> bool:
    """Whether the surplus is negative at the time of ruin, if there is one."""
    along, u = ctx.sure.focus([stated]).bind()
    surplus = nf.normal(along.bare, stated.surplus(u))
    found = ito.change(along.bare, surplus, u)
    if set(found.flow) - {ito.CLOCK}:
        return False
    rate = found.flow.get(ito.CLOCK, tm.term(0))
    drivers = [x for x, _ in ctx.knowledge.stated(tm.Levy) if found.jump.has(x.process)]
    slopes = [surplus.coeff(x.process(u)) for x in drivers]
    rest = surplus - rate * u - sum(c * x.process(u) for c, x in zip(slopes, drivers, strict=True))
    if not any(tm.is_random(x) or u in tm.free(x) for x in (rate, *slopes, rest.expand())):
        if order.positive(along, rate):
            return ctx.note(NO_CREEPING)
    return jumps.is_rare(along, found.jump, u) and (
        (rate == 0 or _rises_at_zero(along, surplus, rate, u)) and ctx.note(NO_CREEPING)
    )


def _rises_at_zero(ctx: Context, surplus: Expr, rate: Expr, u: Symbol) -> bool:
    at_zero = ctx.assume(Relation(0, "<=", surplus), Relation(surplus, "<=", 0))
    return paths.path_is(ctx, rate, u, tm.Property.CADLAG) and order.positive(at_zero, rate)
