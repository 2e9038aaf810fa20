"""Assumed equations in which a process is a sum of integrals that read the process itself.

Such an equation cannot eliminate the process, and it is not said to have only one solution. It
still tells how the process moves.
"""

from __future__ import annotations

from sympy import Add, Expr, S

from symcalc import terms as tm
from symcalc.algebra import equations, zero
from symcalc.algebra import normal as nf
from symcalc.model import processes
from symcalc.model.context import Context


def read(ctx: Context, statement: tm.Statement) -> tuple[tm.Process, tm.Process] | None:
    """The process on the left of such an equation, and what it equals at all times."""
    if not isinstance(statement, tm.ForAll) or statement.outside != (0, S.Infinity):
        return None
    if not isinstance(statement.body, tm.Relation) or tm.contains(statement, tm.Differential):
        return None
    inner, ((u, _, _),), relation = equations.quantified(ctx, statement)
    if not tm.contains(relation.right, tm.Integral):
        return None
    fixed, moving = nf.normal(inner, relation.left).as_independent(u, as_Add=True)
    scale, atom = moving.as_coeff_Mul()
    process = tm.Path(u, atom)
    if isinstance(process, tm.Named):
        is_driver = processes.is_pure_jump(ctx, process) or processes.correlation(
            ctx, process, process
        )
        if is_driver or processes.increment(ctx, process) is not None:
            return None
    elif not isinstance(atom, tm.Expectation) or atom.field.time != u:
        return None
    value = Add(*(x / scale for x in Add.make_args(nf.normal(inner, relation.right) - fixed)))
    readers = [x for x in zero.outer_atoms(value) if u in tm.free(x) and _reads(x, process)]
    if not readers or not all(_only_in_integrand(x, process, u) for x in readers):
        return None
    return process, tm.Path(u, value)


def _reads(term: Expr, process: tm.Process) -> bool:
    if isinstance(process, tm.Named):
        return bool(term.has(process))
    means = (x for x in tm.subterms(term) if isinstance(x, tm.Expectation))
    return any(process(x.field.time) == x for x in means)


def _only_in_integrand(atom: Expr, process: tm.Process, u: Expr) -> bool:
    return (
        isinstance(atom, tm.Integral)
        and atom.outside == (0, u)
        and u not in tm.free(atom.body) | tm.free(atom.integrator)
        and not _reads(atom.integrator, process)
    )


def assumed(ctx: Context, process: tm.Process) -> tm.Process | None:
    """What an assumed equation says that a process equals."""
    entry = ctx.knowledge.evolutions.get(process)
    return entry.statement if entry is not None and ctx.note(*entry.trace) else None


def at(ctx: Context, atom: Expr, u: Expr) -> Expr | None:
    """The same for the value of a process at a bound variable that is a time."""
    if not ctx.knowledge.evolutions or not isinstance(atom, tm.Value | tm.Expectation):
        return None
    meaning = assumed(ctx, tm.Path(u, atom))
    return None if meaning is None else meaning(u)
