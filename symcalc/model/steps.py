"""Step processes: those that move only at finitely many times in each bounded interval.

Any function of such processes is another, whether or not the function is continuous.
"""

from __future__ import annotations

from collections.abc import Callable

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import zero
from symcalc.calculus import jumps
from symcalc.model import levy, paths, processes
from symcalc.model.context import Context, query
from symcalc.terms import Property, Relation


def switches_at_jumps(ctx: Context, event: Relation, u: Symbol) -> bool:
    """Whether an event varies with `u` only through the present values of step processes."""
    return _reads_only(event, u, lambda x: _is_step(ctx.bare.sure, x, u))


def has_paths(ctx: Context, event: Relation, u: Symbol, kind: str) -> bool:
    """Whether the indicator of an event in step processes, or in their left limits, is regular."""

    def is_left_limit(atom: Expr) -> bool:
        if not isinstance(atom, tm.Left) or atom.time != u or u in tm.free(atom.process):
            return False
        return _is_step(ctx.bare.sure, atom.process(u), u)

    if kind == paths.CAGLAD:
        return _reads_only(event, u, is_left_limit)
    regular = kind in (Property.CADLAG, Property.FINITE_VARIATION)
    return regular and switches_at_jumps(ctx, event, u)


def _reads_only(node: Expr | Relation, u: Symbol, allowed: Callable[[Expr], bool]) -> bool:
    if u not in tm.free(node):
        return True
    if isinstance(node, Relation):
        parts = node.left, node.right
    elif isinstance(node, tm.Record) or node == u:
        return bool(allowed(node))
    else:
        parts = node.args
    return all(_reads_only(part, u, allowed) for part in parts)


@query
def _is_step(ctx: Context, atom: Expr, u: Symbol) -> bool:
    if isinstance(atom, tm.Value) and atom.time == u:
        stated = levy.driver(ctx, atom.process)
        if stated is None:
            return processes.poisson(ctx, atom.process) is not None
        return levy.exists(ctx, stated.against(1))
    if not isinstance(atom, tm.JumpSum) or atom.outside != (0, u) or u in tm.free(atom.body):
        return False
    along, v = ctx.bind(ends="(]")
    quiet = [jumps.arrival(x.process, v) for x, _ in ctx.knowledge.stated(tm.Poisson)]
    for stated, _ in ctx.knowledge.stated(tm.Levy):
        if ctx.attempt(lambda x=stated: levy.exists(ctx, x.against(1))):  # type: ignore[misc]
            quiet.append(levy.arrival(stated.process, v))
    return zero.vanishes(along.assume(*(x.negated for x in quiet)), atom.open(v)[1])
