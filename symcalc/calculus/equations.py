"""The sign and the size of the solution of a stochastic differential equation."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Add, Expr, Mul, Pow, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, smt, zero
from symcalc.calculus import counting, ito, jumps
from symcalc.errors import Refusal
from symcalc.kernel import citations
from symcalc.model import growth, levy, paths, processes
from symcalc.model.context import Context, query
from symcalc.terms import Measure, P, Process, Property, Relation


def _integrands(ctx: Context, process: Process, u: Symbol) -> list[tuple[Expr, Expr]] | None:
    """The terms of the equation as written: each integrand with its integrator."""
    increment = processes.increment(ctx, process)
    if increment is None:
        return None
    parts = [part.as_coeff_Mul() for part in Add.make_args(increment(u)) if part != 0]
    return [(scale * node.open(u)[1], node.open(u)[2]) for scale, node in parts]


@query
def driver_of(ctx: Context, process: Process) -> Process | None:
    """Y, if the equation is dX = X_- dY with locally bounded coefficients."""
    inner, u = ctx.sure.bind()
    total = []
    for integrand, integrator in _integrands(ctx, process, u) or [(S.One, u)]:
        continuous = paths.path_is(inner, integrator, u, Property.CONTINUOUS)
        ratios = []
        for monomial in Add.make_args(
            integrand.expand(power_exp=False, power_base=False, log=False)
        ):
            factors = {x.base if isinstance(x, Pow) and x.exp.is_Integer and x.exp > 0 else x
                       for x in Mul.make_args(monomial)}  # fmt: skip
            readings = [process.left(u), *[process(u)] * continuous]
            own = next((x for x in readings if x in factors), None)
            if own is None:
                return None
            ratios.append(monomial / own)
        if not paths.path_is(inner, Add(*ratios), u, Property.LOCALLY_BOUNDED):
            return None
        total.append(tm.Integral(u, Add(*ratios), integrator, 0, u))
    return tm.Path(u, Add(*total))


@query
def keeps_sign(ctx: Context, process: Process) -> bool:
    driver = driver_of(ctx, process)
    if driver is None:
        return False
    inner, u = ctx.sure.bind(ends="(]")
    parts = (part.as_coeff_Mul() for part in Add.make_args(driver(u)) if part != 0)
    jump = Add(*(scale * jumps.jump_of_integral(node, u) for scale, node in parts))
    return _everywhere_positive(inner, 1 + jump) and ctx.note(citations.LINEAR_SIGN)


def _everywhere_positive(ctx: Context, value: Expr) -> bool:
    form = jumps.with_jumps(ctx, nf.normal(ctx, value))
    if order.positive(ctx, form):
        return True
    cases = zero.case_split(ctx, form) if len(ctx.given) < zero.MAX_GIVEN else []
    return bool(cases) and all(_everywhere_positive(case, form) for case in cases)


def stays_positive(ctx: Context, atom: tm.Evaluation) -> bool:
    """The commonest use of `signs`, which needs no solver."""
    if (
        atom.time == 0
        or order.may_be_infinite(atom.time)
        or not processes.increment(ctx, atom.process)
    ):
        return False
    return order.positive(ctx.sure, atom.process(0)) and bool(keeps_sign(ctx.sure, atom.process))


def signs(ctx: Context, process: Process, atom: Expr) -> Iterator[smt.Clause]:
    """What the equation of a process says of the sign of one of its values or left limits."""
    u = tm.fresh()
    integrands = _integrands(ctx, process, u)
    if integrands is None or atom.time.is_infinite:
        return
    own = process(u), process.left(u)
    if any(_has_root_of(integrand, own) for integrand, _ in integrands):
        # The equation is assumed to have a solution for all time, so its roots are real.
        yield (Relation(0, "<=", atom),)
    if keeps_sign(ctx.sure, process):
        start = nf.normal(ctx, process(0))
        for op in "<", ">", "=":
            yield (Relation(start, op, 0).negated, Relation(atom, op, 0))


def _has_root_of(value: Expr, bases: tuple[Expr, ...]) -> bool:
    if isinstance(value, Pow) and value.base in bases:
        return bool(value.exp.is_Rational and value.exp.q % 2 == 0)
    return (
        isinstance(value, Add | Mul)
        and not tm.contains(value, tm.Indicator)
        and any(_has_root_of(part, bases) for part in value.args)
    )


def _noise(
    ctx: Context, integrator: Expr, u: Symbol, measure: Measure, *, unit_jumps: bool = False
) -> ito.Flow | None:
    """The coefficients of an integrator that is made of time, Brownian motions and counters, or,
    unless `unit_jumps`, of Levy processes with bounded jumps."""
    try:
        integrands, rest = counting.pieces(ctx, ito.change(ctx, integrator, u))
    except Refusal:
        return None
    for driver in integrands:
        brownian = processes.stated(ctx, driver, Property.BROWNIAN, u)
        if not (
            driver == ito.CLOCK
            or isinstance(driver(u), tm.Indicator)
            or (measure == P and processes.poisson(ctx, driver))
            or (measure == P and not unit_jumps and _has_bounded_jumps(ctx, driver))
            or any(has.measure == measure and ctx.note(*trace) for has, trace in brownian)
        ):
            return None
    return integrands if rest == 0 else None


def _has_bounded_jumps(ctx: Context, driver: Process) -> bool:
    stated = levy.driver(ctx, driver)
    return stated is not None and not (stated.lower.is_infinite or stated.upper.is_infinite)


def integral_growth(
    ctx: Context, body: Expr, integrator: Expr, u: Symbol, measure: Measure
) -> growth.Growth:
    """The size of a stochastic integral, from those of its integrand and its noise."""
    if isinstance(integrator, tm.Expectation) and integrator.measure == measure:
        # A bounded martingale or supermartingale lies in every Hardy space.
        raw = integrator.body
        steady = integrator.field.time == u and any(
            paths.monotone(ctx.fixed, raw, u, x) for x in (1, -1)
        )
        if steady and growth.bounded(ctx, raw):
            size = growth.growth(ctx, body, measure)
            return growth.Growth.MOMENTS if size <= growth.Growth.MOMENTS else growth.Growth.UNKNOWN
    weights = _noise(ctx, integrator, u, measure)
    if weights is None:
        return growth.Growth.UNKNOWN
    size = max(
        growth.growth(ctx, nf.normal(ctx, body * x), measure) for x in [*weights.values(), S.Zero]
    )
    if size == growth.Growth.BOUNDED:
        return growth.Growth.EXPONENTIAL_MOMENTS
    return growth.Growth.MOMENTS if size <= growth.Growth.MOMENTS else growth.Growth.UNKNOWN


def logarithm_growth(ctx: Context, process: Process, measure: Measure) -> growth.Growth | None:
    """The size of log |X|, for a linear equation with bounded coefficients and fixed jumps."""
    if not keeps_sign(ctx, process) or not order.nonzero(ctx, process(0)):
        return None
    inner, u = ctx.bind()
    driver = driver_of(ctx, process)
    noise = None if driver is None else _noise(inner, driver(u), u, measure, unit_jumps=True)
    if noise is None or not all(growth.bounded(inner, x) for x in noise.values()):
        return None
    is_continuous = paths.process_is(ctx, process, Property.CONTINUOUS)
    if not is_continuous and any(map(tm.is_random, noise.values())):
        return None
    # A jump that varies with the time may come as near to -1 as one likes.
    factors = (1 + x for counter, x in noise.items() if processes.poisson(ctx, counter))
    if not all(growth.bounded(inner, 1 / x) for x in factors):
        return None
    ctx.note(citations.MOMENTS)
    return growth.Growth.EXPONENTIAL_MOMENTS


def solution_growth(ctx: Context, process: Process, measure: Measure) -> growth.Growth | None:
    """Coefficients of at most linear growth give all moments, and additive noise gives more."""
    inner, u = ctx.sure.bind()
    integrands = _integrands(ctx, process, u)
    if integrands is None:
        return None
    x, size = tm.fresh(), growth.Growth.EXPONENTIAL_MOMENTS
    for integrand, integrator in integrands:
        weights = _noise(inner, integrator, u, measure)
        if weights is None or not all(growth.bounded(inner, weight) for weight in weights.values()):
            return None
        # A jump that is a multiple of the value after it divides the solution, perhaps by little.
        if integrand.has(process(u)) and not paths.path_is(
            inner, integrator, u, Property.CONTINUOUS
        ):
            return None
        body = zero.replaced(zero.replaced(integrand, process(u), x), process.left(u), x)
        for monomial in Add.make_args(body.expand(power_exp=False, log=False)):
            scale, degree = monomial.as_coeff_exponent(x)
            if scale.has(process, x) or not (degree.is_Rational and 0 <= degree <= 1):
                return None
            outside = growth.growth(inner, nf.normal(inner, scale), measure)
            if outside > (growth.Growth.MOMENTS if degree == 0 else growth.Growth.BOUNDED):
                return None
            if integrator != u and (degree > 0 or outside > growth.Growth.BOUNDED):
                size = growth.Growth.MOMENTS
            size = max(size, outside)
    ctx.note(citations.MOMENTS)
    return size
