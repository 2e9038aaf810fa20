"""Regularity and monotonicity of paths.

Each question is about `u -> value` on the range of the bound variable `u`.
"""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Abs, Add, Expr, Max, Min, Mul, Pow, S, Symbol, exp, log

from symcalc import terms as tm
from symcalc.algebra import indicators, limits, order, powers
from symcalc.algebra import normal as nf
from symcalc.calculus import evolutions
from symcalc.errors import Refusal
from symcalc.kernel import citations
from symcalc.model import filtrations, growth, measurability, passages, processes, steps
from symcalc.model.context import Context, query
from symcalc.terms import Process, Property

# Infinitely differentiable on the whole line.
ENTIRE = (
    exp,
    sympy.sin,
    sympy.cos,
    sympy.sinh,
    sympy.cosh,
    sympy.tanh,
    sympy.atan,
    sympy.erf,
    sympy.erfc,
    tm.NormalCdf,
    tm.NormalPdf,
    tm.Exprel,
)
CONTINUOUS = (Add, Mul, Pow, log, Min, Max, Abs, tm.BivariateNormalCdf, *ENTIRE)
_INCREASING = (exp, log, sympy.sinh, sympy.tanh, sympy.atan, tm.NormalCdf, Min, Max)
_ACCUMULATED = (tm.Integral, tm.JumpSum, tm.JumpProduct)
CAGLAD = "caglad"


def process_is(ctx: Context, process: Process, kind: Property) -> bool:
    """Whether a process has a property of paths, at all times."""
    inner, u = ctx.sure.focus([process]).bind()
    return path_is(inner, process(u), u, kind)


@query
def path_is(ctx: Context, value: Expr, u: Symbol, kind: Property) -> bool:
    """Continuous, cadlag, locally bounded, of finite variation, increasing or decreasing."""
    if processes.is_stated(ctx, value, u, kind) or _by_form(ctx.bare, value, u, kind):
        return True
    form = nf.normal(ctx, value)
    return form != value and (
        processes.is_stated(ctx, form, u, kind) or _by_form(ctx.bare, form, u, kind)
    )


def _by_form(ctx: Context, value: Expr, u: Symbol, kind: Property) -> bool:
    if kind in (Property.INCREASING, Property.DECREASING):
        return monotone(ctx, value, u, 1 if kind == Property.INCREASING else -1)
    smooth = kind == Property.FINITE_VARIATION
    return bool(
        ctx.attempt(
            lambda: built_from(ctx, value, u, kind) and stays_defined(ctx, value, u, smooth)
        )
    )


def left_continuous(ctx: Context, value: Expr, u: Symbol) -> bool:
    """Whether the path is left-continuous wherever it is defined."""
    return built_from(ctx, value, u, CAGLAD)


def right_continuous(ctx: Context, value: Expr, u: Symbol) -> bool:
    """Whether the path is right-continuous wherever it is defined."""
    return built_from(ctx, value, u, Property.CADLAG)


@query
def stays_defined(ctx: Context, value: Expr, u: Symbol, smooth: bool = False) -> bool:
    """Whether the path and its one-sided limits keep clear of poles and, if `smooth`, of cusps."""
    return all(order.holds(*condition) for condition in _conditions(ctx, value, u, smooth))


def require_defined(ctx: Context, value: Expr, u: Symbol, smooth: bool) -> None:
    """As `stays_defined`, but a denominator that is not explicit may be left as an obligation."""
    for inner, condition in _conditions(ctx, value, u, smooth):
        if not order.holds(inner, condition):
            explicit = not tm.contains(condition, (tm.Process, tm.Call, tm.Expectation))
            if condition.op != "!=" or explicit:
                raise Refusal(needs=ctx.quantify(condition))
            inner.oblige_nonzero(condition.left)


def _conditions(
    ctx: Context, value: Expr, u: Symbol, smooth: bool
) -> Iterator[tuple[Context, tm.Relation]]:
    if powers.has_singularities(value, u):
        sides = [value, limits.left_limit(ctx, value, u), limits.right_limit(value, u)]
        for side in dict.fromkeys(sides):
            yield from powers.domain(ctx, side, u, smooth)


@query
def built_from(ctx: Context, value: Expr, u: Symbol, kind: str) -> bool:
    """Whether the term is a continuous function of paths that have the property."""
    if u not in tm.free(value) or value == u:
        return True
    if processes.is_stated(
        ctx, value, u, Property.CONTINUOUS if kind == CAGLAD else Property(kind)
    ):
        return True
    if kind in (Property.CONTINUOUS, CAGLAD, Property.FINITE_VARIATION):
        meaning = evolutions.at(ctx, value, u)
        if meaning is not None and built_from(ctx, meaning, u, kind):
            return True
    if isinstance(value, tm.Indicator):
        return _indicator(value, u, kind) or steps.has_paths(ctx, value.event, u, kind)
    if isinstance(value, tm.Evaluation):
        return _evaluation(ctx, value, u, kind)
    if isinstance(value, _ACCUMULATED):
        return _accumulated(ctx, value, u, kind)
    if isinstance(value, tm.Extremum):
        return passages.has_paths(ctx, value, u, kind)
    if isinstance(value, tm.Expectation):
        return _expectation(ctx, value, u, kind)
    if isinstance(value, tm.Frozen):
        process = tm.Path(*value.open())
        return u not in tm.free(process) and _retimed(ctx, process, value.point, u, kind)
    if isinstance(value, tm.Call):
        return all(built_from(ctx, x, u, kind) for x in value.arguments)
    if isinstance(value, Pow) and u in tm.free(value.exp) and kind != Property.LOCALLY_BOUNDED:
        # A power of zero jumps as its exponent leaves zero.
        if not (order.positive(ctx, value.base) or order.positive(ctx, value.exp)):
            return False
    if isinstance(value, CONTINUOUS):
        return all(built_from(ctx, part, u, kind) for part in value.args)
    return False


def _indicator(value: tm.Indicator, u: Symbol, kind: str) -> bool:
    if kind == Property.LOCALLY_BOUNDED:
        return True
    threshold = indicators.threshold(value.event, u)
    if threshold is None:
        return False
    closed_on = {Property.CADLAG: ("<", ">="), CAGLAD: ("<=", ">")}
    return kind == Property.FINITE_VARIATION or threshold.op in closed_on.get(kind, ())


def _evaluation(ctx: Context, value: tm.Evaluation, u: Symbol, kind: str) -> bool:
    process = value.process
    if u in tm.free(process):
        return False
    if value.time != u:
        stopped = isinstance(value, tm.Value) or kind == Property.LOCALLY_BOUNDED
        return stopped and _retimed(ctx, process, value.time, u, kind)
    if isinstance(value, tm.Left):
        wanted = Property.CONTINUOUS if kind == Property.CADLAG else kind
        if kind in (CAGLAD, Property.LOCALLY_BOUNDED):
            wanted = Property.CADLAG
        return path_is(ctx.sure, process(u), u, Property(wanted))
    continuous = kind in (Property.CONTINUOUS, CAGLAD)
    if isinstance(process, tm.Defined):
        return built_from(ctx, process.meaning(u), u, kind)
    if isinstance(process, tm.ContinuousCovariation | tm.LocalTime):
        return True
    if isinstance(process, tm.Covariation | tm.Bracket):
        pair = process.first, process.second
        ctx = ctx.sure
        return not continuous or any(built_from(ctx, x(u), u, Property.CONTINUOUS) for x in pair)
    if isinstance(process, tm.DualProjection):
        return not continuous or _no_projected_jumps(ctx.sure, process, u)
    if isinstance(process, tm.Projection):
        return process.kind == "optional" and _expectation(
            ctx, tm.Expectation(process.process(u), process.filtration(u), process.measure), u, kind
        )
    if (increment := processes.increment(ctx, process)) is not None:
        if kind in (Property.CADLAG, Property.LOCALLY_BOUNDED):
            return True
        return built_from(ctx, increment(u), u, kind)
    return False


def _no_projected_jumps(ctx: Context, process: tm.DualProjection, u: Symbol) -> bool:
    value = nf.normal(ctx, process.process(u))
    if built_from(ctx, value, u, Property.CONTINUOUS):
        return True
    if process.kind == "predictable":
        seen = nf.normal(ctx, tm.Expectation(value, process.filtration(u), process.measure))
        if built_from(ctx, seen, u, Property.CONTINUOUS):
            return True
    time = value.event.left if isinstance(value, tm.Indicator) else None
    return (
        isinstance(time, tm.RandomTime)
        and value.event == tm.Relation(time, "<=", u)
        and process.measure == tm.P
        and any(
            filtrations.includes(ctx, avoided, process.filtration)
            for avoided in filtrations.avoided(ctx, time) or ()
        )
    )


def _retimed(ctx: Context, process: Process, time: Expr, u: Symbol, kind: str) -> bool:
    """A process on a continuous increasing clock, such as one stopped at a random time."""
    wanted = Property.CONTINUOUS if kind == CAGLAD else Property(kind)
    return (
        built_from(ctx, time, u, Property.CONTINUOUS)
        and stays_defined(ctx, time, u)
        and monotone(ctx, time, u, 1)
        and process_is(ctx, process, wanted)
    )


def _accumulated(ctx: Context, value: tm.Binder, u: Symbol, kind: str) -> bool:
    lower, upper = value.outside
    inner, v = ctx.bind(0 if order.nonnegative(ctx, lower) else S.NegativeInfinity)
    _, *parts = value.open(v)
    if any(u in tm.free(part) for part in parts):
        return (
            isinstance(value, tm.Integral)
            and value.is_lebesgue
            and not any(x.is_infinite for x in value.outside)
            and all(built_from(ctx, x, u, kind) for x in value.outside)
            and (kind != Property.FINITE_VARIATION or not tm.is_random(parts[0]))
            and all(path_is(inner, parts[0], x, Property.CONTINUOUS) for x in (u, v))
        )
    for limit in lower, upper:
        steady = built_from(ctx, limit, u, Property.CONTINUOUS) and (
            monotone(ctx, limit, u, 1) or (isinstance(value, tm.Integral) and value.is_lebesgue)
        )
        if not steady or not built_from(ctx, limit, u, kind):
            return False
    if kind in (Property.CADLAG, Property.LOCALLY_BOUNDED):
        return True
    if not isinstance(value, tm.Integral):
        return kind == Property.FINITE_VARIATION
    wanted = Property.CONTINUOUS if kind == CAGLAD else Property(kind)
    return path_is(inner, parts[1], v, wanted)


def _expectation(ctx: Context, value: tm.Expectation, u: Symbol, kind: str) -> bool:
    if kind in (Property.CADLAG, Property.LOCALLY_BOUNDED):
        steady = u not in tm.free(value.field) or value.field.time == u
        return steady and built_from(ctx.fixed, value.body, u, Property.CADLAG)
    if u not in tm.free(value.field):
        if kind == Property.FINITE_VARIATION:
            return any(monotone(ctx, value, u, sign) for sign in (1, -1))
        # Without uniform integrability, a mean can jump where the paths do not.
        return built_from(ctx.fixed, value.body, u, kind) and growth.integrable(
            ctx, value.body, value.measure
        )
    return (
        kind != Property.FINITE_VARIATION
        and value.field.time == u
        and value.measure == tm.P
        and u not in tm.free(value.body)
        and continuous_martingales(ctx, value.field.filtration)
    )


def continuous_martingales(ctx: Context, filtration: tm.Filtration) -> bool:
    return filtration == tm.TRIVIAL or any(
        filtrations.same(ctx, stated.filtration, filtration) and ctx.note(source)
        for stated, source in ctx.knowledge.stated(tm.ContinuousMartingales)
    )


@query
def monotone(ctx: Context, value: Expr, u: Symbol, sign: int) -> bool:
    """Whether the path increases (`sign` 1) or decreases (`sign` -1), in the wide sense."""
    if u not in tm.free(value):
        return True
    if value == u:
        return sign > 0
    if processes.is_stated(ctx, value, u, Property.INCREASING if sign > 0 else Property.DECREASING):
        return True
    if isinstance(value, (Add, *_INCREASING)):
        return all(monotone(ctx, part, u, sign) for part in value.args)
    if isinstance(value, Mul):
        constant, varying = value.as_independent(u, as_Add=False)
        sign *= order.direction(ctx, constant)
        factors = Mul.make_args(varying)
        return sign != 0 and all(
            monotone(ctx, x, u, sign) and (len(factors) == 1 or order.nonnegative(ctx, x))
            for x in factors
        )
    if isinstance(value, Pow) and value.exp.is_Rational:
        if value.exp > 0:
            return order.nonnegative(ctx, value.base) and monotone(ctx, value.base, u, sign)
        return order.positive(ctx, value.base) and monotone(ctx, value.base, u, -sign)
    if isinstance(value, tm.Indicator):
        threshold = indicators.threshold(value.event, u)
        return threshold is not None and threshold.op[0] == (">" if sign > 0 else "<")
    if isinstance(value, tm.Integral | tm.JumpSum):
        return _monotone_accumulation(ctx, value, u, sign)
    if isinstance(value, tm.Extremum):
        return sign == value.way and passages.is_running(value, u)
    if isinstance(value, tm.Expectation):
        steady = u not in tm.free(value.field) or _gets_no_later_news(ctx.sure, value, u)
        return steady and monotone(ctx.fixed, value.body, u, sign)
    if isinstance(value, tm.Evaluation | tm.Frozen):
        process, time = processes.read(value)
        if u in tm.free(process):
            return False
        if time != u or not isinstance(value, tm.Value):
            kind = Property.INCREASING if sign > 0 else Property.DECREASING
            return monotone(ctx, time, u, 1) and process_is(ctx, process, kind)
        if isinstance(process, tm.LocalTime):
            return sign > 0
        if isinstance(process, tm.DualProjection):
            return monotone(ctx.sure, process.process(u), u, sign)
        if isinstance(process, tm.Covariation | tm.ContinuousCovariation | tm.Bracket):
            return sign > 0 and process.first == process.second
    return False


def _gets_no_later_news(ctx: Context, value: tm.Expectation, u: Symbol) -> bool:
    """Under immersion, projecting an adapted process is conditioning on the whole filtration."""
    smaller = value.field.filtration
    return value.field.time == u and any(
        stated.measure == value.measure
        and filtrations.same(ctx, stated.smaller, smaller)
        and measurability.adapted(ctx, value.body, u, stated.larger)
        and right_continuous(ctx, value.body, u)
        and ctx.note(source, citations.IMMERSED_PROJECTION)
        for stated, source in ctx.knowledge.stated(tm.Immersed)
    )


def _monotone_accumulation(ctx: Context, value: tm.Binder, u: Symbol, sign: int) -> bool:
    lower, upper = value.outside
    if u in tm.free(lower) or not monotone(ctx, upper, u, 1):
        return False
    forward = order.at_most(ctx, lower, upper)
    inner, v = ctx.bind(lower, upper, ends="(]") if forward else ctx.bind(S.NegativeInfinity)
    _, body, *integrator = value.open(v)
    if any(u in tm.free(part) for part in (body, *integrator)):
        return False
    sign *= order.direction(inner, body)
    if not integrator:
        return sign > 0
    return sign != 0 and monotone(inner.sure, integrator[0], v, sign)
