"""Integrals and sums in the normal form.

An integral is split into monomials with their constant factors taken out. Where the integrand is
locally bounded from time 0 on, it is written as a difference of integrals from 0.
"""

from __future__ import annotations

from sympy import Add, Expr, Max, Min, Mul, S, Symbol, Tuple

from symcalc import terms as tm
from symcalc.algebra import indicators, limits, order
from symcalc.algebra import normal as nf
from symcalc.kernel import citations
from symcalc.model import growth, judge, paths, processes, semimartingales
from symcalc.model.context import Context
from symcalc.terms import Indicator, Integral, Property, Relation

MAX_SUMMANDS = 200


def accumulation(ctx: Context, node: tm.Binder) -> Expr:
    if isinstance(node, tm.Sum):
        return nf.branch(ctx, node.outside, lambda c, a, b: _sum(c, node, a, b))
    node = _stopping_as_indicator(ctx, node)
    build = _integral if isinstance(node, Integral) else _over_jumps
    return nf.branch(
        ctx, node.outside, lambda c, a, b: S(_empty(node)) if a == b else build(c, node, a, b)
    )


def _empty(node: tm.Binder) -> int:
    return int(isinstance(node, tm.JumpProduct))


def _stopping_as_indicator(ctx: Context, node: tm.Binder) -> tm.Binder:
    """An integral up to min(t, tau) is one up to t, of an integrand that stops at tau."""
    lower, upper = node.outside
    if not isinstance(node, Integral) or not isinstance(upper, Min):
        return node
    stops = [x for x in upper.args if tm.is_random(x)]
    if len(stops) == len(upper.args):
        return node
    end = Min(*(x for x in upper.args if x not in stops))
    if not stops or not all(order.at_most(ctx, lower, x) for x in upper.args):
        return node
    u, body, integrator = node.open()
    alive = Mul(*(Indicator(Relation(u, "<=", stop)) for stop in stops))
    return Integral(u, alive * body, integrator, lower, end)


def inside(
    ctx: Context, lower: Expr, upper: Expr, ends: str, pathwise: bool
) -> tuple[Context, Symbol]:
    """Open the variable of an integral, with as much of its range as is known."""
    if order.at_most(ctx, lower, upper):
        inner, u = ctx.bind(lower, upper, pathwise=pathwise, ends=ends)
        # The sign of a plain variable is not looked for among the processes that bound it.
        is_size = tm.contains(lower, tm.Process) and order.positive(ctx, lower)
        return inner.assume(Relation(0, "<", u)) if is_size else inner, u
    if order.at_most(ctx, upper, lower):
        return ctx.bind(upper, lower, pathwise=pathwise, ends=ends)
    timelike = order.nonnegative(ctx, lower) and order.nonnegative(ctx, upper)
    return ctx.bind(0 if timelike else S.NegativeInfinity, pathwise=pathwise, ends=ends)


def _sum(ctx: Context, node: tm.Sum, lower: Expr, upper: Expr) -> Expr:
    count = upper - lower + 1
    if count.is_Integer and 0 <= count <= MAX_SUMMANDS:
        return nf.normal(ctx, Add(*(node.open(lower + k)[1] for k in range(count))))
    inner, k = ctx.bind(lower, upper, pathwise=False)
    total = []
    for monomial in Add.make_args(nf.normal(inner, node.open(k)[1])):
        constant, varying = monomial.as_independent(k, as_Add=False)
        if upper.is_infinite:
            return nf.atom(ctx, tm.Sum(k, nf.normal(inner, node.open(k)[1]), lower, upper))
        if varying == 1 and order.nonnegative(ctx, count) and judge.follows(ctx, tm.Integer(count)):
            total.append(constant * count)
        else:
            total.append(constant * nf.atom(ctx, tm.Sum(k, varying, lower, upper)))
    return Add(*(nf.multiply(ctx, Mul.make_args(part)) for part in total))


def _over_jumps(ctx: Context, node: tm.Binder, lower: Expr, upper: Expr) -> Expr:
    inner, u = inside(ctx, lower, upper, "(]", pathwise=True)
    body = nf.normal(inner, node.open(u)[1])
    if body == _empty(node):
        return body
    return nf.atom(ctx, node.func(u, body, lower, upper))


def _integral(ctx: Context, node: Integral, lower: Expr, upper: Expr) -> Expr:
    if node.is_lebesgue:
        return _against(ctx, tm.Path(*node.open()[:2]), tm.path(lambda u: u), lower, upper)
    inner, u = inside(ctx.sure, lower, upper, "[]", pathwise=True)
    _, body, integrator = node.open(u)
    if (unstopped := _stopped_integrators(inner, body, integrator, u)) is not None:
        ctx.note(citations.INTEGRALS)
        return nf.normal(ctx, Add(*(Integral(u, *part, lower, upper) for part in unstopped)))
    form = nf.normal(inner, integrator)
    parts = [part.as_independent(u, as_Add=False) for part in Add.make_args(form)]
    parts = [(scale, driver) for scale, driver in parts if driver != 1]
    if len(parts) > 1 and not all(_is_integrator(inner, driver, u) for _, driver in parts):
        parts = [(S.One, form)]
    total = []
    for scale, driver in parts:
        value = _against(ctx, tm.Path(u, body), tm.Path(u, driver), lower, upper)
        total.append(nf.multiply(ctx, [scale, value]))
    return Add(*total)


def _stopped_integrators(
    ctx: Context, body: Expr, integrator: Expr, u: Symbol
) -> list[tuple[Expr, Expr]] | None:
    """Against a process stopped at tau, the integrand stops there instead."""
    clocks = [x for x in integrator.atoms(Min) if u in x.args and len(x.args) == 2]
    stop = next((x for x in clocks[0].args if x != u), u) if len(clocks) == 1 else u
    if u in tm.free(stop) or any(x.name[0] == "#" for x in tm.free(stop)):
        return None
    parts, v = [], tm.fresh()
    for part in Add.make_args(integrator):
        running = tm.substitute(part, {clocks[0]: v})
        if running == part or u in tm.free(running):
            parts.append((body, part))
        else:
            parts.append(
                (body * Indicator(Relation(u, "<=", stop)), tm.substitute(running, {v: u}))
            )
    changed = any(weight != body for weight, _ in parts)
    if changed and all(_is_integrator(ctx, nf.normal(ctx, driver), u) for _, driver in parts):
        return parts
    return None


def _is_integrator(ctx: Context, driver: Expr, u: Symbol) -> bool:
    return isinstance(driver, Integral) or (
        paths.right_continuous(ctx.bare, driver, u)
        and semimartingales.is_integrator(ctx.bare, driver, u)
    )


def _against(ctx: Context, body: tm.Process, driver: tm.Process, lower: Expr, upper: Expr) -> Expr:
    """The integral against one monomial."""
    probe, u = inside(ctx.sure, lower, upper, "[]", pathwise=True)
    if (simpler := _by_driver(ctx, body, driver(u), u, lower, upper)) is not None:
        ctx.note(citations.INTEGRALS)
        return nf.normal(ctx, simpler)
    diffuse = paths.built_from(probe.bare, driver(u), u, Property.CONTINUOUS)
    inner, u = inside(ctx, lower, upper, "()" if diffuse else "(]", tm.is_random(driver))
    form = nf.normal(inner, limits.right_limit(body(u), u) if diffuse else body(u))
    if diffuse and (version := limits.right_limit(form, u)) != form:
        form = nf.normal(inner, version)
    if form == 0:
        return form
    closed = inside(ctx.bare, lower, upper, "[]", pathwise=True)[0]
    if not has_a_meaning(closed, form, driver(u), u):
        return Integral(u, form, driver(u), lower, upper)
    regular: list[Expr] = []
    wild: list[Expr] = []
    for monomial in Add.make_args(form):
        tame = _converges(closed, monomial, driver(u), u, lower, upper)
        (regular if tame else wild).append(monomial)
    if len(wild) == 1:
        regular, wild = regular + wild, []
    total = [nf.atom(ctx, Integral(u, Add(*wild), driver(u), lower, upper))] if wild else []
    for monomial in regular:
        constant, varying = monomial.as_independent(u, as_Add=False)
        events = indicators.split(constant)[0]
        value = _monomial(ctx.assume(*events), tm.Path(u, varying), driver, lower, upper, diffuse)
        total.append(nf.multiply(ctx, [constant, value]))
    return Add(*total)


def _by_driver(
    ctx: Context, body: tm.Process, driver: Expr, u: Symbol, lower: Expr, upper: Expr
) -> Expr | None:
    """Integrators that are single jumps, integrals themselves, or solutions of equations."""
    if isinstance(driver, Indicator):
        threshold = indicators.threshold(driver.event, u)
        if threshold is not None and threshold.op in ("<", ">="):
            time = threshold.right
            if not order.at_most(ctx, lower, upper):
                return None
            hit = tm.indicator(Relation(lower, "<", time), Relation(time, "<=", upper))
            if upper.is_infinite:
                hit = tm.indicator(Relation(lower, "<", time), Relation(time, "<", upper))
            return (1 if threshold.op == ">=" else -1) * hit * body(time)
    nested = isinstance(driver, Integral) and driver.upper == u
    if nested and not any(u in tm.free(part) for part in driver.args[:-1]):
        _, weight, integrator = driver.open(u)
        return Integral(u, body(u) * weight, integrator, lower, upper)
    if isinstance(driver, tm.Value) and driver.time == u and u in tm.free(body(u)):
        increment = processes.increment(ctx, driver.process)
        if increment is not None:
            return Integral(u, body(u), increment(u), lower, upper)
    return None


def has_a_meaning(ctx: Context, body: Expr, driver: Expr, u: Symbol) -> bool:
    """A stochastic integral needs an integrand that does not look ahead of the integrator."""
    if not tm.is_random(driver) or not tm.is_random(body):
        return True
    if paths.path_is(ctx.sure, driver, u, Property.FINITE_VARIATION):
        return True
    return semimartingales.can_integrate(ctx, body, driver, u)


def _converges(ctx: Context, body: Expr, driver: Expr, u: Symbol, lower: Expr, upper: Expr) -> bool:
    if not paths.path_is(ctx, body, u, Property.LOCALLY_BOUNDED):
        return False
    if not (lower.is_infinite or upper.is_infinite):
        return True
    return (
        driver != u
        and growth.bounded(ctx, body)
        and not tm.contains(body, tm.Call)
        and (isinstance(driver, tm.Value) and isinstance(driver.process, tm.DualProjection))
        and u not in tm.free(indicators.split(body)[1])
    )


def _monomial(
    ctx: Context, body: tm.Process, driver: tm.Process, lower: Expr, upper: Expr, diffuse: bool
) -> Expr:
    u = tm.fresh()
    if body(u) == 1 and not (driver(u) == u and (lower.is_infinite or upper.is_infinite)):
        return nf.normal(ctx, driver(upper) - driver(lower))
    if (cut := _cut(ctx, body(u), driver(u), u, lower, upper, diffuse)) is not None:
        ctx.note(citations.INTEGRALS)
        return nf.normal(ctx, cut)
    if lower != 0 and _regular_from_zero(ctx, body, driver, Tuple(lower, upper)):
        whole, past = (Integral(u, body(u), driver(u), 0, end) for end in (upper, lower))
        return nf.normal(ctx, whole - past)
    return nf.atom(ctx, Integral(u, body(u), driver(u), lower, upper))


def _cut(
    ctx: Context, body: Expr, driver: Expr, u: Symbol, lower: Expr, upper: Expr, diffuse: bool
) -> Expr | None:
    """Turn an indicator whose threshold lies in the range into a limit of integration."""
    for factor in Mul.make_args(body):
        if not indicators.is_threshold(factor, u):
            continue
        threshold = indicators.threshold(factor.event, u)
        op, level, rest = threshold.op, threshold.right, body / factor  # type: ignore[union-attr]
        if op in ("=", "!=") or not order.at_most(ctx, lower, upper):
            continue
        if order.at_most(ctx, lower, level) and order.at_most(ctx, level, upper):
            end = level
        elif not tm.is_random(level):
            end = Max(lower, Min(upper, level))
        else:
            continue
        total = Integral(u, rest, driver, *((lower, end) if op[0] == "<" else (end, upper)))
        if diffuse or op in ("<=", ">"):
            return total
        hit = tm.indicator(Relation(lower, "<", level), Relation(level, "<=", upper))
        at_level = hit * tm.substitute(rest, {u: level}) * tm.Path(u, driver).jump(level)
        return total - at_level if op == "<" else total + at_level
    return None


def _regular_from_zero(ctx: Context, body: tm.Process, driver: tm.Process, ends: Tuple) -> bool:
    if not all(order.nonnegative(ctx, end) for end in ends):
        return False
    last = next((b for a, b in (ends, ends[::-1]) if order.at_most(ctx, a, b)), S.Infinity)
    inner, u = ctx.bare.bind(0, last)

    def check() -> bool:
        return (
            paths.path_is(inner, body(u), u, Property.LOCALLY_BOUNDED)
            and has_a_meaning(inner, body(u), driver(u), u)
            and not _timeless(body(u), u)
        )

    return bool(ctx.attempt(check))


def _timeless(body: Expr, u: Symbol) -> bool:
    """Whether the integrand belongs to its range: it has shifted times, a fixed sigma-field, or an
    integral that cannot be carried back to 0."""
    return any(
        (isinstance(x, tm.Evaluation) and u in tm.free(x.time) and x.time != u)
        or (isinstance(x, tm.Expectation) and u in tm.free(x) and x.field.time != u)
        or (isinstance(x, Integral) and x.upper == u and x.lower != 0)
        for x in tm.subterms(body)
    )
