"""How large a variable can get: what decides integrability.

With bound variables, the answer is uniform over compact parts of their ranges.
"""

from __future__ import annotations

from enum import IntEnum

import sympy
from sympy import Abs, Add, Expr, Max, Min, Mul, Pow, S, exp, log

from symcalc import terms as tm
from symcalc.algebra import indicators, order, powers
from symcalc.algebra import normal as nf
from symcalc.calculus import equations
from symcalc.kernel import citations
from symcalc.kernel.fact import Regularity
from symcalc.model import filtrations, levy, measurability, paths, processes
from symcalc.model.context import Context, query
from symcalc.terms import Measure, P, Process, Property

BOUNDED_FUNCTIONS = (
    tm.Indicator,
    tm.NormalCdf,
    tm.NormalPdf,
    tm.BivariateNormalCdf,
    sympy.sin,
    sympy.cos,
    sympy.tanh,
    sympy.atan,
)


class Growth(IntEnum):
    BOUNDED = 0
    EXPONENTIAL_MOMENTS = 1  # of every order
    MOMENTS = 2  # of every order
    INTEGRABLE = 3  # for a process: uniformly so over bounded stopping times
    UNKNOWN = 4


def integrable(ctx: Context, value: Expr, measure: Measure = P) -> bool:
    return at_most(ctx, value, measure, Growth.INTEGRABLE)


def bounded(ctx: Context, value: Expr) -> bool:
    return at_most(ctx, value, P, Growth.BOUNDED)


def at_most(ctx: Context, value: Expr, measure: Measure, limit: Growth) -> bool:
    ctx = ctx.bare.sure
    return bool(
        ctx.attempt(lambda: growth(ctx, value, measure) <= limit)
        or ctx.attempt(lambda: growth(ctx, nf.normal(ctx, value), measure) <= limit)
    )


def require_integrable(ctx: Context, value: Expr, measure: Measure) -> None:
    """Prove that a variable is integrable, or else leave that as an obligation."""
    if not integrable(ctx.fixed, value, measure):
        random = Mul(
            *(x for x in Mul.make_args(value) if tm.is_random(x) or tm.free(x) & ctx.variables)
        )
        ctx.oblige(Regularity.INTEGRABILITY, tm.Integrable(random, measure))


def growth(ctx: Context, value: Expr, measure: Measure) -> Growth:
    found = _growth(ctx, value, measure)
    return Growth.UNKNOWN if found is None else found


@query
def _growth(ctx: Context, value: Expr, measure: Measure) -> Growth | None:
    if not tm.is_random(value) and ctx.variables.isdisjoint(tm.free(value)):
        return Growth.BOUNDED
    if _is_read_at_zero(ctx, value) and measurability.measurable(ctx, value, tm.NOTHING):
        return Growth.BOUNDED
    for bound, source in ctx.knowledge.stated(tm.Bounded):
        if bound.variable == value and ctx.note(source):
            return Growth.BOUNDED
    for law, source in ctx.knowledge.stated(tm.Normal):
        if law.variable == value and measure == P and ctx.note(source):
            return Growth.EXPONENTIAL_MOMENTS
    found, trace = ctx.traced(lambda: _by_form(ctx, value, measure))
    if found > Growth.MOMENTS and measure != P and _by_hoelder(ctx, value, measure):
        return Growth.MOMENTS
    if found < Growth.UNKNOWN:
        ctx.note(*trace)
        return found
    for stated, source in ctx.knowledge.stated(tm.Integrable):
        if stated == tm.Integrable(value, measure) and ctx.note(source):
            return Growth.INTEGRABLE
    if _stated_part(ctx, value, measure) or _part_of_martingale(ctx, value, measure):
        return Growth.INTEGRABLE
    return None


def _is_read_at_zero(ctx: Context, value: Expr) -> bool:
    times = [x.time for x in tm.subterms(value) if isinstance(x, tm.Evaluation)]
    return set(times) == {0} and ctx.variables.isdisjoint(tm.free(value))


def _by_hoelder(ctx: Context, value: Expr, measure: Measure) -> bool:
    def check() -> bool:
        density = filtrations.density(ctx, measure)
        inner, u = ctx.sure.bind()
        return (
            density is not None
            and filtrations.determined(ctx, value, measure)
            and growth(ctx, value, density.base) <= Growth.MOMENTS
            and at_most(inner, density.process(u), density.base, Growth.MOMENTS)
        )

    return bool(ctx.attempt(check))


def _by_form(ctx: Context, value: Expr, measure: Measure) -> Growth:
    if isinstance(value, BOUNDED_FUNCTIONS) or value.is_Symbol:
        return Growth.BOUNDED
    if isinstance(value, tm.RandomTime):
        return Growth.UNKNOWN if order.ceiling(ctx, value) is None else Growth.BOUNDED
    if isinstance(value, Add | Min | Max | Abs):
        return max(growth(ctx, part, measure) for part in value.args)
    if isinstance(value, Mul):
        return _product(ctx, value, measure)
    if isinstance(value, exp):
        return _exponential(ctx, value.args[0], measure)
    if isinstance(value, Pow | log):
        return _power(ctx, value, measure)
    if isinstance(value, (tm.Call, *paths.ENTIRE)):
        parts = value.arguments if isinstance(value, tm.Call) else value.args
        steady = all(growth(ctx, part, measure) == Growth.BOUNDED for part in parts)
        return Growth.BOUNDED if steady or _is_a_bounded_path(ctx, value) else Growth.UNKNOWN
    if isinstance(value, tm.Expectation):
        inside = growth(ctx.sure, value.body, value.measure)
        return inside if inside == Growth.BOUNDED or value.measure == measure else Growth.UNKNOWN
    if isinstance(value, tm.Integral):
        return _integral(ctx, value, measure)
    if isinstance(value, tm.LevyIntegral):
        return _levy_integral(ctx, value, measure)
    if isinstance(value, tm.Evaluation | tm.Frozen):
        return _reading(ctx, value, measure)
    if isinstance(value, tm.Variable):
        between = order.ceiling(ctx, value), order.ceiling(ctx, -value)
        return Growth.UNKNOWN if None in between else Growth.BOUNDED
    return Growth.UNKNOWN


def _is_a_bounded_path(ctx: Context, value: Expr) -> bool:
    times = tm.ordered(x.time for x in tm.subterms(value) if isinstance(x, tm.Value))
    return any(
        time.is_Symbol
        and order.nonnegative(ctx, time)
        and processes.is_stated(ctx, value, time, Property.BOUNDED)
        for time in times
    )


def _times(first: Growth, second: Growth) -> Growth:
    low, high = sorted((first, second))
    if low == Growth.BOUNDED:
        return high
    return Growth.MOMENTS if high <= Growth.MOMENTS else Growth.UNKNOWN


def _product(ctx: Context, value: Expr, measure: Measure) -> Growth:
    events, rest = indicators.split(value)
    inner = ctx.assume(*events, *(e for x in Mul.make_args(rest) for e in _started(ctx, x)))
    exponent = Add(*(x.args[0] for x in Mul.make_args(rest) if isinstance(x, exp)))
    total = _exponential(inner, exponent, measure)
    for factor in Mul.make_args(rest):
        if not isinstance(factor, exp):
            total = _times(total, growth(inner, factor, measure))
    return total


def _started(ctx: Context, factor: Expr) -> list[tm.Relation]:
    """An integral whose integrand starts at a random time is zero unless that time has come."""
    if not isinstance(factor, tm.Integral) or not order.at_most(ctx, *factor.outside):
        return []
    u, body, _ = factor.open()
    thresholds = (indicators.threshold(event, u) for event in indicators.split(body)[0])
    starts = (x.right for x in thresholds if x is not None and x.op[0] == ">")
    return [tm.Relation(x, "<=", factor.upper) for x in starts if isinstance(x, tm.RandomTime)]


def _stated_part(ctx: Context, product: Expr, measure: Measure) -> bool:
    """A bounded multiple of something said to be integrable is integrable."""
    statements = list(ctx.knowledge.stated(tm.Integrable))
    times = [x for x in tm.ordered(tm.free(product)) if not ctx.pathwise(x)]
    for each, source in ctx.knowledge.stated(tm.ForAll):
        if isinstance(each.body, tm.Integrable):
            statements += [
                (each.open(time)[1], source)
                for time in times
                if order.at_most(ctx, each.lower, time) and order.at_most(ctx, time, each.upper)
            ]
    for stated, source in statements:
        part = nf.normal(ctx.sure, stated.variable).as_coeff_Mul()[1]
        shared = set(Mul.make_args(part)) <= set(Mul.make_args(product))
        if (
            shared
            and stated.measure == measure
            and growth(ctx, product / part, P) == Growth.BOUNDED
        ):
            return ctx.note(source)
    return False


def _exponential(ctx: Context, exponent: Expr, measure: Measure) -> Growth:
    """Terms of the exponent that are never positive do no harm."""
    large = [x for x in Add.make_args(exponent) if growth(ctx, x, measure) > Growth.BOUNDED]
    if not large or order.nonnegative(ctx, -Add(*large)) or order.nonnegative(ctx, -exponent):
        return Growth.BOUNDED
    tame = all(
        growth(ctx, x, measure) <= Growth.EXPONENTIAL_MOMENTS or order.nonnegative(ctx, -x)
        for x in large
    )
    return Growth.MOMENTS if tame else Growth.UNKNOWN


def _power(ctx: Context, value: Expr, measure: Measure) -> Growth:
    base = value.args[0]
    if isinstance(value, Pow) and not value.exp.is_Rational:
        return Growth.UNKNOWN
    size = growth(ctx, base, measure)
    if isinstance(value, Pow) and value.exp > 0:
        return size if value.exp <= 1 else _times(size, size)
    if size == Growth.BOUNDED and not tm.contains(base, (tm.Process, tm.Variable, tm.Expectation)):
        # A continuous function of times that range over a compact set.
        moving = tm.free(base) & ctx.variables or tm.is_random(base)
        if not moving or (powers.is_continuous(base) and _stays_off_zero(ctx, base)):
            return Growth.BOUNDED
    if isinstance(base, tm.Evaluation) and order.ceiling(ctx, base.time) is not None:
        logarithm = equations.logarithm_growth(ctx.sure, base.process, measure)
        if logarithm is not None and logarithm <= Growth.EXPONENTIAL_MOMENTS:
            return logarithm if isinstance(value, log) else Growth.MOMENTS
    if order.at_most(ctx, S.One, base):
        return size if isinstance(value, log) else Growth.BOUNDED
    return Growth.UNKNOWN


def _stays_off_zero(ctx: Context, base: Expr) -> bool:
    """A random time is never 0, but it may come as near to 0, or to its bound, as one likes."""
    inner = ctx
    for time in tm.ordered(base.atoms(tm.RandomTime)):
        if (end := order.ceiling(ctx, time)) is None:
            return False
        inner, u = inner.bind(0, end)
        base = tm.substitute(base, {time: u})
    return order.nonzero(inner.closure, base)


def _integral(ctx: Context, value: tm.Integral, measure: Measure) -> Growth:
    if any(x.is_infinite or growth(ctx, x, measure) > Growth.BOUNDED for x in value.outside):
        return Growth.UNKNOWN
    if not order.at_most(ctx, value.lower, value.upper):
        return Growth.UNKNOWN
    inner, u = (ctx if value.is_lebesgue else ctx.sure).bind(value.lower, value.upper)
    _, body, integrator = value.open(u)
    size = growth(inner, body, measure)
    if not tm.is_random(integrator):
        steady = paths.path_is(inner, integrator, u, Property.FINITE_VARIATION)
        return size if steady else Growth.UNKNOWN
    ctx.note(citations.MOMENTS)
    if any(paths.monotone(inner, integrator, u, sign) for sign in (1, -1)):
        if size == Growth.INTEGRABLE:
            return Growth.UNKNOWN
        return _times(size, growth(inner, integrator, measure))
    if tm.is_random(value.upper) or tm.is_random(value.lower):
        return Growth.UNKNOWN
    return equations.integral_growth(inner, body, integrator, u, measure)


def _levy_integral(ctx: Context, value: tm.LevyIntegral, measure: Measure) -> Growth:
    y, body = value.open()
    parts = [indicators.split(x)[1].as_independent(y, as_Add=False) for x in Add.make_args(body)]
    if not all(levy.is_finite(ctx, key, y, value.against) for _, key in parts):
        return Growth.UNKNOWN
    fixed = all(
        tm.free(key).isdisjoint(ctx.variables) and not tm.is_random(key) for _, key in parts
    )
    return max(growth(ctx, scale, measure) for scale, _ in parts) if fixed else Growth.UNKNOWN


def _levy_process(ctx: Context, stated: tm.Levy) -> Growth:
    """A Levy process has the moments that its measure has."""
    if not (stated.lower.is_infinite or stated.upper.is_infinite):
        return Growth.EXPONENTIAL_MOMENTS
    y = tm.fresh()
    if levy.decays(ctx, y, y, stated.against):
        return Growth.MOMENTS
    has_mean = levy.is_finite(ctx, y, y, stated.against)
    return Growth.INTEGRABLE if has_mean else Growth.UNKNOWN


def _reading(ctx: Context, value: Expr, measure: Measure) -> Growth:
    process, time = processes.read(value)
    if isinstance(value, tm.Frozen) and not order.nonnegative(ctx, time):
        inner, x = ctx.sure.bind(S.NegativeInfinity)
        within = order.at_most(inner, Abs(process(x)), S.One)
        return Growth.BOUNDED if within else Growth.UNKNOWN
    for _, trace in processes.stated(ctx.closure, process, Property.BOUNDED, time):
        ctx.note(*trace)
        return Growth.BOUNDED
    if time == 0 and processes.increment(ctx, process) is not None:
        return Growth.BOUNDED
    horizon = order.ceiling(ctx, time)
    if horizon is None:
        return _at_infinity(ctx, process, measure)
    inner, u = ctx.sure.closure.bind(0, horizon)
    size = _process(inner, process, u, measure)
    uniform = size <= Growth.MOMENTS or (isinstance(value, tm.Value) and not tm.is_random(time))
    return size if uniform else Growth.UNKNOWN


def _at_infinity(ctx: Context, process: Process, measure: Measure) -> Growth:
    inner, u = ctx.sure.bind()
    if order.at_most(inner, Abs(process(u)), S.One):
        return Growth.BOUNDED
    if isinstance(process, tm.DualProjection) and process.measure == measure:
        raw = process.process(u)
        if paths.monotone(inner, raw, u, 1) and order.at_most(inner, Abs(raw), S.One):
            ctx.note(citations.MOMENTS)
            return Growth.MOMENTS
    return Growth.UNKNOWN


def _process(ctx: Context, process: Process, u: sympy.Symbol, measure: Measure) -> Growth:
    if isinstance(process, tm.Path):
        return growth(ctx, process(u), measure)
    for has, trace in processes.stated(ctx, process, Property.BROWNIAN, u):
        if has.measure == measure and ctx.note(*trace):
            return Growth.EXPONENTIAL_MOMENTS
    if measure == P and processes.poisson(ctx, process):
        return Growth.EXPONENTIAL_MOMENTS
    if measure == P and (stated := levy.driver(ctx, process)) is not None:
        return _levy_process(ctx, stated)
    if isinstance(process, tm.Projection):
        inside = growth(ctx, process.process(u), process.measure)
        if inside == Growth.BOUNDED or (inside <= Growth.MOMENTS and process.measure == measure):
            return inside
    if isinstance(process, tm.DualProjection) and process.measure == measure:
        raw = process.process(u)
        if any(paths.monotone(ctx, raw, u, sign) for sign in (1, -1)):
            ctx.note(citations.MOMENTS)
            return max(growth(ctx, raw, measure), Growth.MOMENTS)
    if (solved := equations.solution_growth(ctx, process, measure)) is not None:
        return solved
    for has, trace in processes.stated(ctx, process, Property.MARTINGALE, u):
        if has.measure == measure and ctx.note(*trace):
            return Growth.INTEGRABLE
    if order.ceiling(ctx, process(u)) is not None and order.ceiling(ctx, -process(u)) is not None:
        return Growth.BOUNDED
    for kind in Property.SUPERMARTINGALE, Property.SUBMARTINGALE:
        for has, trace in processes.stated(ctx, process, kind, u):
            if has.measure == measure and not any(b.pathwise for b in ctx.bound[:-1]):
                ctx.note(*trace)
                return Growth.INTEGRABLE
    return Growth.UNKNOWN


def _part_of_martingale(ctx: Context, value: Expr, measure: Measure) -> bool:
    """A term of a martingale whose other terms are integrable is integrable."""
    found = processes.reading(value)
    if found is None or isinstance(value, tm.Left) or tm.is_random(found[1]):
        return False
    time = found[1]
    for has, source in ctx.knowledge.stated(tm.Has):
        if has.property != Property.MARTINGALE or has.measure != measure:
            continue

        def check(has: tm.Has = has) -> bool:
            if not order.holds(ctx, tm.Relation(time, "<", has.until)):
                return False
            whole = nf.normal(ctx.sure, has.process(time))
            scale = whole.coeff(value)
            rest = whole - scale * value
            return scale.is_Rational and scale != 0 and growth(ctx, rest, measure) < Growth.UNKNOWN

        if ctx.attempt(check):
            return ctx.note(source)
    return False
