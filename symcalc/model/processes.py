"""What the declarations say directly of one process."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from sympy import Add, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.kernel.fact import Fact
from symcalc.model.context import Context
from symcalc.terms import Has, Named, Process, Property, Relation

_MARTINGALES = (Property.BROWNIAN, Property.MARTINGALE)
_SEMIMARTINGALES = (
    *_MARTINGALES,
    Property.LOCAL_MARTINGALE,
    Property.SUPERMARTINGALE,
    Property.SUBMARTINGALE,
    Property.SEMIMARTINGALE,
)
_VARIATION = (Property.INCREASING, Property.DECREASING, Property.FINITE_VARIATION)
_CADLAG = (Property.CADLAG, Property.CONTINUOUS, *_SEMIMARTINGALES)

IMPLIED_BY: dict[Property, tuple[Property, ...]] = {
    Property.CONTINUOUS: (Property.CONTINUOUS, Property.BROWNIAN),
    Property.CADLAG: _CADLAG,
    Property.LOCALLY_BOUNDED: (Property.LOCALLY_BOUNDED, Property.BOUNDED, *_CADLAG, *_VARIATION),
    Property.NONNEGATIVE: (Property.NONNEGATIVE, Property.POSITIVE),
    Property.FINITE_VARIATION: _VARIATION,
    Property.ADAPTED: (Property.ADAPTED, Property.PREDICTABLE, *_SEMIMARTINGALES),
    Property.SEMIMARTINGALE: _SEMIMARTINGALES,
    Property.MARTINGALE: _MARTINGALES,
    Property.LOCAL_MARTINGALE: (*_MARTINGALES, Property.LOCAL_MARTINGALE),
    Property.SUPERMARTINGALE: (*_MARTINGALES, Property.SUPERMARTINGALE),
    Property.SUBMARTINGALE: (*_MARTINGALES, Property.SUBMARTINGALE),
}


def stated(
    ctx: Context, process: Process, kind: Property, at: Expr
) -> Iterator[tuple[Has, tuple[object, ...]]]:
    """The statements that give a process the property up to the time `at`, with their traces."""
    kinds = IMPLIED_BY.get(kind, (kind,))
    if Property.BROWNIAN in kinds:
        for group, source in ctx.knowledge.stated(tm.Brownian):
            if process in group.processes:
                yield Has(process, Property.BROWNIAN, group.filtration), (source,)
    for counting, source in ctx.knowledge.stated(tm.Poisson):
        if counting.process == process:
            for own in (Property.INCREASING, Property.NONNEGATIVE, Property.SUBMARTINGALE):
                if own in kinds:
                    yield Has(process, own, counting.filtration), (source,)
    for levy, source in ctx.knowledge.stated(tm.Levy):
        if levy.process == process:
            for own in (Property.FINITE_VARIATION, Property.SEMIMARTINGALE, *_direction(levy)):
                if own in kinds:
                    yield Has(process, own, levy.filtration), (source,)
    if isinstance(process, tm.ConditionalDensity) and not tm.is_random(process.point):
        for law, source in ctx.knowledge.stated(tm.EquivalentLaw):
            for own in (Property.MARTINGALE, Property.POSITIVE):
                if own in kinds and law.args == process.args[:2]:
                    yield Has(process, own, law.filtration), (source,)
    for entry in ctx.knowledge.properties.get(process, ()):
        has = entry.statement
        if has.property not in kinds:
            continue
        if has.until == S.Infinity:
            yield has, entry.trace
        else:
            early, trace = ctx.traced(lambda h=has: order.holds(ctx, Relation(at, "<", h.until)))  # type: ignore[misc]
            if early:
                yield has, (*entry.trace, *trace)


def _direction(levy: tm.Levy) -> tuple[Property, ...]:
    if levy.lower.is_nonnegative:
        return Property.INCREASING, Property.NONNEGATIVE
    return (Property.DECREASING,) if levy.upper.is_nonpositive else ()


def is_stated(ctx: Context, value: Expr, u: Symbol, kind: Property) -> bool:
    """Whether `u -> value` is said to have a property, in whatever filtration."""
    return any(ctx.note(*trace) for _, trace in stated(ctx, tm.Path(u, value), kind, u))


def poisson(ctx: Context, process: Process) -> tm.Poisson | None:
    """The declaration of a Poisson process."""
    return ctx.declaration(tm.Poisson, process=process)


def is_pure_jump(ctx: Context, process: Process) -> bool:
    """Whether a process is a declared driver that starts at 0 and is the sum of its jumps."""
    drivers = (*ctx.knowledge.stated(tm.Poisson), *ctx.knowledge.stated(tm.Levy))
    return any(x.process == process and ctx.note(source) for x, source in drivers)


def correlation(ctx: Context, first: Process, second: Process) -> Expr | None:
    """The correlation of two declared Brownian motions, where the declarations fix it.

    Only a hypothesis sets motions apart: a derived group says nothing of the motions outside it.
    """
    groups = [x for x in ctx.knowledge.stated(tm.Brownian) if not isinstance(x[1], Fact)]
    own, other = ([x for x in groups if w in x[0].processes] for w in (first, second))
    if not own or not other:
        return None
    for group, source in own:
        if second in group.processes and ctx.note(source):
            return group.correlations[group.processes.index(first)][group.processes.index(second)]
    tied = {first}
    for _ in groups:
        tied.update(*(x.processes for x, _ in groups if not tied.isdisjoint(x.processes)))
    return S.Zero if second not in tied and ctx.note(own[0][1], other[0][1]) else None


def increment(ctx: Context, process: Process) -> Process | None:
    """X - X(0) as integrals, if X is the solution of an equation."""
    if isinstance(process, tm.Exponential):
        return tm.path(lambda t: tm.integral(process.left, 0, t, against=process.driver))
    if isinstance(process, Named):
        for dynamics, source in ctx.knowledge.stated(tm.Dynamics):
            if dynamics.process == process and ctx.note(source):
                return _as_integrals(dynamics.increment)
    return None


@lru_cache(1 << 10)
def _as_integrals(increment: Process) -> Process:
    """A term that is no plain integral from 0 to the time becomes the integral of 1 against it."""
    u, total = tm.fresh(), []
    for part in Add.make_args(increment(u)):
        scale, node = part.as_independent(u, as_Add=False)
        if isinstance(node, tm.Integral) and node.outside == (0, u):
            v, body, integrator = node.open()
            if u not in tm.free(body) | tm.free(integrator):
                inside = tm.Integral(v, scale * body, integrator, 0, u)
                total.append(part if scale.is_Rational else inside)
                continue
        total.append(part if part == 0 else tm.Integral(u, 1, part, 0, u))
    return tm.Path(u, Add(*total))


@lru_cache(1 << 14)
def reading(atom: Expr) -> tuple[Process, Expr] | None:
    """An atom as the value, or the left limit, of a process at a time."""
    if isinstance(atom, tm.Evaluation | tm.Frozen):
        return read(atom)
    u = tm.fresh()
    if isinstance(atom, tm.Expectation):
        time = atom.field.time
        if atom.field == tm.NOTHING and isinstance(atom.body, tm.Indicator):
            time = atom.body.event.left
        return (tm.Path(u, tm.substitute(atom, {time: u})), time) if time.is_Symbol else None
    if (
        isinstance(atom, tm.Integral | tm.JumpSum | tm.JumpProduct | tm.Extremum)
        and atom.lower == 0
    ):
        return tm.Path(u, atom.func(*atom.args[:-1], u)), atom.upper
    return None


def read(atom: tm.Evaluation | tm.Frozen) -> tuple[Process, Expr]:
    """The process and the time of an atom that has them by its class."""
    if isinstance(atom, tm.Frozen):
        return tm.Path(*atom.open()), atom.point
    return atom.process, atom.time


def subject(atom: Expr) -> Process | tm.Function | None:
    """The process or function of which an atom is a value."""
    if isinstance(atom, tm.Call):
        return atom.function
    found = reading(atom)
    return None if found is None else found[0]
