"""Values and one-sided limits of processes, in the normal form."""

from __future__ import annotations

from collections.abc import Callable

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, order
from symcalc.algebra import normal as nf
from symcalc.calculus import jumps, tanaka
from symcalc.model import paths, processes, steps
from symcalc.model.context import Context
from symcalc.terms import Indicator, Left, Path, Process, Property, Relation, Value

_FROM_ZERO = (tm.Covariation, tm.ContinuousCovariation, tm.Bracket, tm.DualProjection, tm.LocalTime)
_FROM_THE_LEFT = {"<": "<=", "<=": "<=", ">": ">", ">=": ">"}
_FROM_THE_RIGHT = {"<": "<", "<=": "<", ">": ">=", ">=": ">="}


def evaluation(ctx: Context, node: tm.Evaluation | tm.Frozen) -> Expr:
    if isinstance(node, tm.Frozen):
        return nf.branch(ctx, [node.point], lambda c, time: _frozen(c, node, time))
    read = _left if isinstance(node, Left) else _value
    return nf.branch(ctx, [node.time], lambda c, time: read(c, tm.unfold(node.process), time))


def _frozen(ctx: Context, node: tm.Frozen, point: Expr) -> Expr:
    if not tm.is_random(point):
        return nf.normal(ctx, node.open(point)[1])
    inner, u = ctx.bind(0 if isinstance(point, tm.RandomTime) else S.NegativeInfinity)
    result = tm.substitute(nf.normal(inner, node.open(u)[1]), {u: point})
    return nf.atom(ctx, result) if result == node else nf.normal(ctx, result)


def normal_process(ctx: Context, process: Process) -> Process:
    """A process with each of its parts in normal form."""
    if isinstance(process, Path):
        inner, u = ctx.sure.focus([process]).bind()
        return Path(u, nf.normal(inner, process(u)))
    parts = [normal_process(ctx, x) if isinstance(x, Process) else x for x in process.args]
    if isinstance(process, tm.Covariation | tm.ContinuousCovariation | tm.Bracket):
        parts[:2] = (tm.ordered(parts[:2]) * 2)[:2]
    return process.func(*parts)


def _value(ctx: Context, process: Process, time: Expr) -> Expr:
    if isinstance(process, Path):
        value = process(time)
        is_unknown_limit = isinstance(value, Value) and value.process == process
        return nf.atom(ctx, value) if is_unknown_limit else nf.normal(ctx, value)
    process = normal_process(ctx, process)
    if isinstance(process, tm.DualProjection) and isinstance(
        raw := process.process(tm.fresh()), Indicator
    ):
        if raw.event.op == "<" and isinstance(raw.event.right, tm.RandomTime):
            default = tm.path(lambda u: tm.indicator(Relation(raw.event.right, "<=", u)))
            if process.process == tm.path(lambda u: Indicator(Relation(u, "<", raw.event.right))):
                return -_value(ctx, process.func(default, *process.args[1:]), time)
    if time == 0 and (start := _start(ctx, process)) is not None:
        return start
    if isinstance(process, tm.LocalTime):
        return tanaka.local_time(ctx, process, time)
    return nf.atom(ctx, Value(process, time))


def _start(ctx: Context, process: Process) -> Expr | None:
    if isinstance(process, tm.Exponential):
        return S.One
    if isinstance(process, _FROM_ZERO) or processes.is_pure_jump(ctx, process):
        return S.Zero
    for _, trace in processes.stated(ctx, process, Property.BROWNIAN, S.Zero):
        ctx.note(*trace)
        return S.Zero
    return None


def _since(ctx: Context, process: Process, time: Expr) -> Expr:
    """An integral is not looked at before its start, where its integrand may have poles."""
    node = process(tm.fresh())
    start = node.lower if isinstance(node, tm.Integral) else S.Zero
    is_past = (
        start != 0 and not tm.is_random(start) and order.holds(ctx, Relation(start, "<", time))
    )
    return start if is_past and order.nonnegative(ctx, start) else S.Zero


def _left(ctx: Context, process: Process, time: Expr) -> Expr:
    if time == 0:
        return nf.normal(ctx, process(time))
    inner, u = ctx.bind(_since(ctx, process, time), time) if not tm.is_random(time) else ctx.bind()
    value = nf.normal(inner, process(u))
    limit = left_limit(inner, value, u)
    if _may_switch_at_zero(ctx, value, u, time):
        started = Relation(0, "<", time)
        late = _left(ctx.assume(started), process, time)
        return nf.normal(ctx, Indicator(started) * late + Indicator(started.negated) * process(0))
    if not (isinstance(limit, Left) and limit.time == u and u not in tm.free(limit.process)):
        return nf.normal(ctx, tm.substitute(limit, {u: time}))
    if jumps.never_jumps_at(ctx, limit.process, time):
        return nf.normal(ctx, limit.process(time))
    return nf.atom(ctx, Left(limit.process, time))


def _may_switch_at_zero(ctx: Context, value: Expr, u: Symbol, time: Expr) -> bool:
    """At time 0 the left limit is the value, also of an indicator that switches then."""
    found = (indicators.threshold(event, u) for event in indicators.events_of(value))
    levels = [x.right for x in found if x is not None and not isinstance(x.right, tm.RandomTime)]
    return any(not order.nonzero(ctx, x) for x in levels) and not order.positive(ctx, time)


def left_limit(
    ctx: Context, value: Expr, u: Symbol, keep: Callable[[Expr], bool] = lambda _: False
) -> Expr:
    """The left limit of `u -> value`, taken factor by factor. Atoms to `keep` stay as they are."""

    def of_atom(atom: Expr) -> Expr:
        if paths.left_continuous(ctx.bare, atom, u) or keep(atom):
            return atom
        if isinstance(atom, Indicator) and steps.switches_at_jumps(ctx, atom.event, u):
            return Indicator(tm.map_parts(atom.event, lambda x: left_limit(ctx, x, u, keep)))
        return Left(Path(u, atom), u)

    return _limit(value, u, _FROM_THE_LEFT, of_atom)


def right_limit(value: Expr, u: Symbol) -> Expr:
    """The term with its left limits and its indicators of `u` made right-continuous.

    It differs from `value` at countably many times at most.
    """

    def of_atom(atom: Expr) -> Expr:
        if isinstance(atom, tm.LevyIntegral):
            y, body = atom.open()
            return atom.func(y, _limit(body, u, _FROM_THE_RIGHT, of_atom), atom.against)
        if isinstance(atom, Indicator):
            return Indicator(tm.map_parts(atom.event, lambda x: right_limit(x, u)))
        is_left = isinstance(atom, Left) and atom.time == u and u not in tm.free(atom.process)
        return atom.process(u) if is_left else atom

    return _limit(value, u, _FROM_THE_RIGHT, of_atom)


def _limit(value: Expr, u: Symbol, ops: dict[str, str], of_atom: Callable[[Expr], Expr]) -> Expr:
    if u not in tm.free(value) or value == u:
        return value
    if isinstance(value, Indicator):
        threshold = indicators.threshold(value.event, u)
        if threshold is None:
            return of_atom(value)
        if threshold.op not in ops:
            return S.Zero if threshold.op == "=" else S.One
        return Indicator(Relation(u, ops[threshold.op], threshold.right).ascending)
    if isinstance(value, tm.Call):
        arguments = [_limit(x, u, ops, of_atom) for x in value.arguments]
        return tm.Call(value.function, value.orders, arguments)
    if isinstance(value, paths.CONTINUOUS):
        return tm.map_parts(value, lambda part: _limit(part, u, ops, of_atom))
    return of_atom(value)
