"""What the declaration of a hitting time says, and the paths of running extrema."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Add, Expr, Symbol, log

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, smt
from symcalc.kernel.citations import PROTTER
from symcalc.kernel.rules import cite
from symcalc.model import measurability, paths
from symcalc.model.context import Context
from symcalc.terms import Extremum, Hitting, Property, Relation

DEBUT = cite(
    "debut",
    "the debut theorem",
    "The first time at which an adapted cadlag process is in an open or a closed set is a stopping "
    "time.",
    PROTTER,
)


def hitting(ctx: Context, time: Expr) -> Hitting | None:
    """The declaration of a hitting time."""
    return ctx.declaration(Hitting, time=time)


def is_seen(ctx: Context, time: Expr, filtration: tm.Filtration) -> bool:
    """Whether a time is a hitting time, or the ruin, of a process adapted to the filtration."""
    if (hit := hitting(ctx, time)) is not None:
        watched = tm.path(hit.gap)
    elif (ruin := ctx.declaration(tm.Ruin, time=time)) is not None:
        watched = ruin.surplus
    else:
        return False
    inner, u = ctx.sure.bind()
    return measurability.adapted(inner, watched(u), u, filtration) and ctx.note(DEBUT)


def logarithmic(ctx: Context, gap: Expr) -> Expr | None:
    """log a - log b, if the normal form is a - b with a and b positive. It has the same sign."""
    parts = Add.make_args(gap)
    for above, below in (parts, parts[::-1]) if len(parts) == 2 else ():
        if ctx.attempt(lambda a=above, b=below: order.positive(ctx, a) and order.positive(ctx, -b)):  # type: ignore[misc]
            return nf.normal(ctx, log(above) - log(-below))
    return None


def bounds(ctx: Context, atom: Expr) -> Iterator[smt.Clause]:
    """An extremum bounds the ends of its path, and a gap is positive until it is closed."""
    if isinstance(atom, Extremum):
        for end in atom.outside:
            if not end.is_infinite and order.at_most(ctx, atom.lower, end):
                value = nf.normal(ctx, atom.open(end)[1])
                yield (Relation(atom.way * value, "<=", atom.way * atom),)
    if not isinstance(atom, tm.Value) or atom.time == 0:
        return
    for stated, source in ctx.knowledge.stated(Hitting):
        early = Relation(0, "<=", atom.time), Relation(atom.time, "<", stated.time)
        if stated.has(atom.process) and all(order.holds(ctx, x) for x in early):
            ctx.note(source)
            gap = nf.normal(ctx, stated.gap(atom.time))
            for form in gap, logarithmic(ctx.sure, gap):
                if form is not None:
                    yield (Relation(0, "<", form),)


def start_bounds(ctx: Context, atom: log) -> Iterator[smt.Clause]:
    """The gap of a hitting time starts positive in logarithms too."""
    for stated, source in ctx.knowledge.stated(Hitting):
        if tm.free(atom) <= tm.free(stated):
            form = logarithmic(ctx.sure, nf.normal(ctx.sure, stated.gap(0)))
            if form is not None and form.has(atom) and ctx.note(source):
                yield (Relation(0, "<", form),)


def extremum(ctx: Context, node: Extremum) -> Expr:
    """The normal form: constants come out, and a monotone path has its extremes at the ends."""

    def build(ctx: Context, lower: Expr, upper: Expr) -> Expr:
        if order.at_most(ctx, upper, lower):
            return nf.normal(ctx, node.open(lower)[1])
        inner, u = ctx.bind(lower, upper) if order.at_most(ctx, lower, upper) else ctx.bind(lower)
        constant, body = nf.normal(inner, node.open(u)[1]).as_independent(u, as_Add=True)
        if body == 0:
            return constant
        for end, way in (lower, -node.way), (upper, node.way):
            inside = not end.is_infinite and order.at_most(ctx, lower, end)
            if inside and paths.monotone(inner.bare, body, u, way):
                return nf.normal(ctx, node.open(end)[1])
        if body.could_extract_minus_sign():
            other = tm.Infimum if node.way > 0 else tm.Supremum
            return constant - nf.atom(ctx, other(u, -body, lower, upper))
        return constant + nf.atom(ctx, node.func(u, body, lower, upper))

    return nf.branch(ctx, node.outside, build)


def is_running(node: Extremum, u: Symbol) -> bool:
    """Whether `u` is the upper end of the range, and occurs nowhere else."""
    return node.upper == u and not any(u in tm.free(part) for part in node.args[:-1])


def has_paths(ctx: Context, node: Extremum, u: Symbol, kind: str) -> bool:
    """A running extremum is monotone, and as continuous as the path that it bounds."""
    if not is_running(node, u) or node.lower.is_infinite:
        return False
    inner, v = ctx.sure.bind(node.lower)
    wanted = Property.CONTINUOUS if kind in (Property.CONTINUOUS, paths.CAGLAD) else Property.CADLAG
    return paths.path_is(inner, node.open(v)[1], v, wanted)
