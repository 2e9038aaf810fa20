"""Which terms are measurable, adapted or predictable."""

from __future__ import annotations

from sympy import Add, Basic, Expr, Max, Min, Mul, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, order
from symcalc.algebra import normal as nf
from symcalc.model import filtrations, paths, processes
from symcalc.model.context import Context, query
from symcalc.terms import Field, Filtration, Process, Property, Relation

_PLACEHOLDER = tm.path(tm.Function("#solution", ("t",)))
_BINDS_A_RANGE = (tm.Extremum, tm.Integral, tm.JumpSum, tm.JumpProduct, tm.Sum)


def measurable(ctx: Context, value: Expr, field: Field) -> bool:
    """Whether a variable is known given a sigma-field, whatever events are being supposed."""
    ctx = ctx.bare.sure
    if _known(ctx, value, field):
        return True
    form = ctx.attempt(lambda: nf.normal(ctx, value))
    return form is not None and form != value and bool(_known(ctx, form, field))


def split_known(ctx: Context, product: Expr, field: Field) -> tuple[list[Expr], list[Expr]]:
    """The factors that are measurable together, and the others.

    A factor need only be measurable on the events of the measurable indicators beside it.
    """
    known: list[Expr] = []
    rest = sorted(Mul.make_args(product), key=lambda factor: not isinstance(factor, tm.Indicator))
    progress = True
    while progress:
        progress = False
        for factor in list(rest):
            if _known(ctx, factor, field):
                known.append(factor)
                rest.remove(factor)
                if isinstance(factor, tm.Indicator):
                    ctx, progress = ctx.assume(factor.event), True
    return known, rest


@query
def _known(ctx: Context, value: Basic, field: Field) -> bool:
    """Measurability on the supposed events, which are themselves measurable."""
    if not tm.is_random(value):
        return True
    if isinstance(field.filtration, tm.Enlarged) and value in field.filtration.variables:
        return True
    for stated, source in ctx.knowledge.stated(tm.Measurable):
        if stated.variable == value and filtrations.within(ctx, stated.field, field):
            return ctx.note(source)
    if isinstance(value, Mul):
        return not split_known(ctx, value, field)[1]
    if isinstance(value, tm.RandomTime):
        return _stops(ctx, value, field) and filtrations.by(ctx, value, field.time)
    if isinstance(value, tm.Indicator):
        return _comparison(ctx, (value.event.left, value.event.right), field)
    if isinstance(value, Min):
        return _comparison(ctx, value.args, field)
    if isinstance(value, tm.Expectation | tm.Counterpart):
        return filtrations.within(ctx, value.field, field)
    if isinstance(value, tm.Evaluation | tm.Frozen):
        return _reading(ctx, value, field)
    if isinstance(value, _BINDS_A_RANGE):
        return _range(ctx, value, field)
    if isinstance(value, tm.LevyIntegral):
        return _known(ctx, value.open()[1], field)
    if isinstance(value, tm.Alias):
        return _known(ctx, value.meaning, field)
    if isinstance(value, tm.Call):
        return all(_known(ctx, x, field) for x in value.arguments)
    if isinstance(value, tm.Record) and not isinstance(value, Relation):
        return False
    if all(_known(ctx, part, field) for part in value.args):
        return True
    return isinstance(value, Add) and _known_in_sum(ctx, value, field)


def _known_in_sum(ctx: Context, value: Add, field: Field) -> bool:
    """Terms that are not known alone may add up to a multiple of an initial variable."""
    for variable in (x for x in getattr(field.filtration, "variables", ()) if x.is_Add):
        parts = (x.as_coeff_Mul() for x in tm.ordered(Add.make_args(nf.normal(ctx, variable))))
        scale, lead = next((x for x in parts if isinstance(x[1], tm.Node)), (1, S.One))
        form = nf.normal(ctx, value)
        weight = Add(*(x / lead for x in Add.make_args(form) if not tm.is_random(x / lead)))
        if weight != 0 and tm.is_random(lead):
            return bool(_known(ctx, nf.normal(ctx, form - weight * variable / scale), field))
    return False


def _stops(ctx: Context, time: Expr, field: Field) -> bool:
    if isinstance(time, Min | Max):
        return all(_stops(ctx, x, field) for x in time.args)
    return isinstance(time, tm.RandomTime) and filtrations.is_stopping_time(
        ctx, time, field.filtration
    )


def _comparison(ctx: Context, members: tuple[Expr, ...], field: Field) -> bool:
    """A stopping time can be compared with a known time that has passed."""
    known = [x for x in members if _known(ctx, x, field)]
    if len(known) == len(members):
        return True
    return all(x in known or _stops(ctx, x, field) for x in members) and any(
        filtrations.by(ctx, x, field.time) for x in known
    )


def _reading(ctx: Context, value: Expr, field: Field) -> bool:
    process, time = processes.read(value)
    if not _known(ctx, time, field):
        return False
    if isinstance(value, tm.Frozen):
        # The point need not be a time, nor the body a process.
        anywhere, x = ctx.sure.bind(0 if order.nonnegative(ctx, time) else S.NegativeInfinity)
        is_fixed = field.time != filtrations.SOME_TIME
        if is_fixed and ctx.attempt(lambda: _known(anywhere, process(x), field)):
            return True
        if not order.nonnegative(ctx, time):
            return False
    if time == 0 and isinstance(process, tm.Named) and processes.increment(ctx, process):
        return True
    if tm.is_random(time):
        if not filtrations.by(ctx, time, field.time):
            return False
        time = order.ceiling(ctx, time) if field.time == filtrations.SOME_TIME else field.time
    return _history(ctx.sure, process, time, field)


@query
def _history(ctx: Context, process: Process, time: Expr, field: Field) -> bool:
    """Whether the whole path of a process up to a deterministic time is known."""
    for has, trace in processes.stated(ctx, process, Property.ADAPTED, time):
        if filtrations.within(ctx, has.filtration(time), field):
            return ctx.note(*trace)
    for stated, source in ctx.knowledge.stated(tm.Generated):
        if process in stated.processes and filtrations.within(ctx, stated.filtration(time), field):
            return ctx.note(source)
    if isinstance(process, tm.Member) and not tm.is_random(process.point):
        return any(
            stated.family == process.family
            and filtrations.within(ctx, stated.filtration(time), field)
            and ctx.note(source)
            for stated, source in ctx.knowledge.stated(tm.OptionalFamily)
        )
    if isinstance(process, tm.Projection | tm.DualProjection | tm.Bracket) or (
        isinstance(process, tm.ConditionalDensity) and not tm.is_random(process.point)
    ):
        return filtrations.within(ctx, process.filtration(time), field)
    if isinstance(process, tm.Covariation | tm.ContinuousCovariation | tm.LocalTime):
        return all(_history(ctx, part, time, field) for part in process.args)
    if isinstance(process, tm.Defined):
        return _history(ctx, process.meaning, time, field)
    if isinstance(process, tm.Path):
        inner, u = ctx.bind(0, time)
        return _finite(ctx, time, field) and measurable(inner, process(u), field)
    if (increment := processes.increment(ctx, process)) is not None:
        # A strong solution is a functional of its coefficients and drivers.
        given = tm.substitute(increment, {process: _PLACEHOLDER})
        return _is_causal(ctx, process) and _history(ctx, given, time, field)
    return False


@query
def _is_causal(ctx: Context, process: Process) -> bool:
    """Whether the equation of a process reads no value of it that is still to come."""
    along, now = ctx.bind()

    def is_past(ctx: Context, node: Basic) -> bool:
        if isinstance(node, tm.Expectation) or not node.has(process):
            return True
        if isinstance(node, tm.Evaluation):
            if not isinstance(node.process, tm.Path):
                times = (b.variable for b in ctx.bound)
                return any(
                    order.at_most(ctx, node.time, x) and order.at_most(ctx, x, now) for x in times
                )
            inner, u = ctx.bind(0, node.time)
            return is_past(inner, node.process(u))
        if isinstance(node, _BINDS_A_RANGE):
            ordered = order.at_most(ctx, *node.outside)
            inner, u = ctx.bind(*(node.outside if ordered else (0, Max(*node.outside))))
            return all(is_past(inner, part) for part in (*node.open(u)[1:], *node.outside))
        events = indicators.split(node)[0] if isinstance(node, Mul) else []
        inner = ctx.assume(*(x for x in events if not x.has(process)))
        return all(is_past(inner, part) for part in node.args)

    increment = processes.increment(ctx, process)
    return increment is not None and is_past(along, increment(now))


def _finite(ctx: Context, time: Expr, field: Field) -> bool:
    return field.time != filtrations.SOME_TIME or filtrations.by(ctx, time, field.time)


def _range(ctx: Context, node: tm.Binder, field: Field) -> bool:
    lower, upper = node.outside
    if not all(_known(ctx, x, field) and _finite(ctx, x, field) for x in node.outside):
        return False
    if not order.at_most(ctx, lower, upper):
        lower, upper = S.NegativeInfinity, Max(lower, upper)
    if tm.is_random(upper) and field.time == filtrations.SOME_TIME:
        upper = order.ceiling(ctx, upper)
    elif upper is not None and filtrations.by(ctx, upper, field.time) and tm.is_random(upper):
        upper = field.time
    if upper is None:
        return False
    inner, u = ctx.bind(lower, upper)
    return all(_known(inner, part, field) for part in node.open(u)[1:])


def adapted(ctx: Context, value: Expr, u: Symbol, filtration: Filtration) -> bool:
    """Whether `u -> value` is adapted, on the range of the bound variable `u`."""
    for has, trace in processes.stated(ctx, tm.Path(u, value), Property.ADAPTED, u):
        if filtrations.includes(ctx, filtration, has.filtration):
            return ctx.note(*trace)
    return measurable(ctx, value, filtration(u))


@query
def predictable(ctx: Context, value: Expr, u: Symbol, filtration: Filtration) -> bool:
    """Whether `u -> value` is predictable, on the range of the bound variable `u`."""
    ctx = ctx.bare.sure
    if not tm.is_random(value):
        return True
    for has, trace in processes.stated(ctx, tm.Path(u, value), Property.PREDICTABLE, u):
        if filtrations.includes(ctx, filtration, has.filtration):
            return ctx.note(*trace)
    if paths.left_continuous(ctx, value, u):
        return adapted(ctx, value, u, filtration)
    if isinstance(value, Mul):
        rest = [x for x in value.args if not predictable(ctx, x, u, filtration)]
        events = [x for x in value.args if x not in rest and indicators.is_threshold(x, u)]
        group = Mul(*rest, *(x for x in events if paths.left_continuous(ctx, x, u)))
        return not rest or (group != value and bool(predictable(ctx, group, u, filtration)))
    if isinstance(value, tm.Value) and value.time == u and u not in tm.free(value.process):
        return _predictable_process(ctx, value.process, u, filtration)
    if isinstance(value, tm.Integral | tm.JumpSum | tm.JumpProduct):
        if value.upper != u or any(u in tm.free(part) for part in value.args[:-1]):
            return False
        inner, v = ctx.bind(value.lower, u)
        return adapted(ctx, value, u, filtration) and all(
            predictable(inner, part, v, filtration) for part in value.open(v)[1:]
        )
    if isinstance(value, tm.Indicator):
        parts = (value.event.left, value.event.right)
    elif isinstance(value, tm.Call):
        parts = value.arguments
    elif isinstance(value, tm.LevyIntegral):
        parts = value.open()[1:]
    elif isinstance(value, tm.Record) or not all(isinstance(x, Expr) for x in value.args):
        return False
    else:
        parts = value.args
    return all(predictable(ctx, part, u, filtration) for part in parts)


def _predictable_process(ctx: Context, process: Process, u: Symbol, filtration: Filtration) -> bool:
    if isinstance(process, tm.Bracket) or (
        isinstance(process, tm.Projection | tm.DualProjection) and process.kind == "predictable"
    ):
        return filtrations.includes(ctx, filtration, process.filtration)
    if isinstance(process, tm.Exponential):
        return predictable(ctx, process.driver(u), u, filtration)
    return False
