"""Ito's formula with jumps.

The differential of a process is described by its jump and by its flow: a coefficient for each
basic semimartingale (a driver), known up to a countable set of times. Drivers that move by
jumps alone have no place in the flow. A process whose flow and jump vanish is constant.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sympy import Add, Expr, Mul, Pow, S, Symbol, exp, log

from symcalc import terms as tm
from symcalc.algebra import indicators, integrals, limits, order, powers, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import evolutions, jumps, tanaka
from symcalc.errors import Refusal
from symcalc.kernel import citations
from symcalc.model import paths, processes, semimartingales, steps
from symcalc.model.context import Context, query
from symcalc.terms import Has, Process, Property

Flow = Mapping[Process, Expr]
CLOCK = tm.path(lambda u: u)


@dataclass(frozen=True)
class Change:
    """The differential of a process at the bound variable `time`, in normal form."""

    time: Symbol
    flow: Flow
    jump: Expr

    def less(self, ctx: Context, scale: Expr, other: Change) -> Change:
        """This differential minus `scale` times another."""
        diffuse = nf.normal(ctx, limits.right_limit(scale, self.time))
        flow = combined(ctx, [(S.One, self.flow), (-diffuse, other.flow)])
        flow = tanaka.where_charged(ctx, flow, self.time)
        return Change(self.time, flow, _settled(ctx, self.jump - scale * other.jump))

    def vanishes(self, ctx: Context) -> bool:
        inner = after_start(ctx, self.time)
        return all(zero.vanishes(inner, x) for x in (*self.flow.values(), self.jump))


def after_start(ctx: Context, u: Symbol) -> Context:
    """What happens at the lower end of the range is no part of a differential."""
    return ctx.assume(tm.Relation(ctx.range(u).lower, "<", u))


def change(ctx: Context, value: Expr, u: Symbol) -> Change:
    """The differential of `u -> value`, over the range of the pathwise bound variable `u`."""
    form = nf.normal(ctx, value)
    found = tanaka.where_charged(ctx, flow(ctx, form, u), u)
    while (kink := tanaka.kink(ctx, form, u)) is not None:
        # The formulas on the two sides were found to have the same jumps.
        form = tanaka.side(ctx, form, u, kink, -1)
    if not paths.right_continuous(ctx.bare, form, u):
        raise Refusal(needs=Has(tm.Path(u, value), Property.CADLAG))
    before = limits.left_limit(ctx, form, u)
    jump = S.Zero if before == form else _settled(after_start(ctx, u), form - before)
    return Change(u, found, jump)


def _settled(ctx: Context, jump: Expr) -> Expr:
    return jumps.with_jumps(ctx, nf.normal(ctx, jump))


def flow(ctx: Context, form: Expr, u: Symbol) -> Flow:
    """The coefficients of the drivers in the differential of a normal form."""
    if (kink := tanaka.kink(ctx, form, u)) is not None:
        return tanaka.flow(ctx, form, u, kink)
    paths.require_defined(ctx.bare, form, u, smooth=True)
    return _flow(ctx, form, u)


def _flow(ctx: Context, form: Expr, u: Symbol) -> Flow:
    if u not in tm.free(form):
        return {}
    found = {CLOCK: S.One} if form == u else _varying(ctx, form, u)
    if found is None:
        raise Refusal(f"the differential of {form} is defined in terms of itself")
    return found


@query
def _varying(ctx: Context, form: Expr, u: Symbol) -> Flow:
    if isinstance(form, Add):
        return combined(ctx, [(S.One, _flow(ctx, part, u)) for part in form.args])
    if isinstance(form, Mul | tm.Indicator):
        return _product(ctx, form, u)
    if isinstance(form, tm.Integral):
        return _integral(ctx, form, u)
    if isinstance(form, tm.JumpSum | tm.JumpProduct) and paths.path_is(
        ctx, form, u, Property.FINITE_VARIATION
    ):
        return {}
    if isinstance(form, tm.Call):
        points = [tm.fresh() for _ in form.arguments]
        outer = tm.Call(form.function, form.orders, points)
        return _chain_rule(ctx, outer, points, form.arguments, u)
    if isinstance(form, Pow) and u not in tm.free(form.exp):
        x = tm.fresh()
        return _chain_rule(ctx, x**form.exp, [x], [form.base], u)
    if isinstance(form, (log, tm.BivariateNormalCdf, *paths.ENTIRE)):
        points = [tm.fresh() for _ in form.args]
        if isinstance(form, tm.BivariateNormalCdf):
            order.require(ctx, tm.Relation(form.args[2] ** 2, "<", 1))
        return _chain_rule(ctx, form.func(*points), points, form.args, u)
    if isinstance(form, tm.Value) and form.time == u and u not in tm.free(form.process):
        return _of_process(ctx, form.process, u)
    return _driver(ctx, form, u)


def _driver(ctx: Context, atom: Expr, u: Symbol) -> Flow:
    if (meaning := evolutions.at(ctx, atom, u)) is not None:
        return flow(ctx, nf.normal(ctx, meaning), u)
    if not semimartingales.is_driver(ctx.bare, atom, u):
        raise Refusal(needs=Has(tm.Path(u, atom), Property.SEMIMARTINGALE))
    return {tm.Path(u, atom): S.One}


def _of_process(ctx: Context, process: Process, u: Symbol) -> Flow:
    if processes.is_pure_jump(ctx, process):
        return {}
    if (increment := processes.increment(ctx, process)) is not None:
        parts = (part.as_coeff_Mul() for part in Add.make_args(increment(u)) if part != 0)
        return combined(
            ctx, [(scale, _integral(ctx, node, u, trusted=True)) for scale, node in parts]
        )
    if isinstance(process, tm.Covariation | tm.ContinuousCovariation):
        first, second = (flow(ctx, nf.normal(ctx, x(u)), u) for x in process.args)
        return covariation(ctx, first, second, u)
    return _driver(ctx, process(u), u)


def combined(ctx: Context, parts: Iterable[tuple[Expr, Flow]]) -> Flow:
    """A linear combination of flows, with normal forms for weights."""
    total: dict[Process, list[Expr]] = {}
    for scale, one in parts:
        for driver, coefficient in one.items():
            term = coefficient if scale == 1 else nf.multiply(ctx, [scale, coefficient])
            total.setdefault(driver, []).append(term)
    return {driver: value for driver, terms in total.items() if (value := Add(*terms)) != 0}


def _product(ctx: Context, form: Expr, u: Symbol) -> Flow:
    events, rest = indicators.split(form)
    for event in events:
        if u in tm.free(event) and indicators.threshold(event, u) is None:
            if not steps.switches_at_jumps(ctx, event, u):
                raise Refusal(f"Ito's formula does not reach across the kink at {event}")
    inner = ctx.assume(*events)
    constant, varying = rest.as_independent(u, as_Add=False)
    factors = [x for x in Mul.make_args(varying) if not isinstance(x, exp)]
    exponents = [x.args[0] for x in Mul.make_args(varying) if isinstance(x, exp)]
    value, total = S.One, {}
    if exponents:
        value, x = varying / Mul(*factors), tm.fresh()
        total = dict(_chain_rule(inner, exp(x), [x], [Add(*exponents)], u))
    for factor in factors:
        own = _flow(inner, factor, u)
        cross = covariation(inner, total, own, u)
        total = dict(combined(inner, [(factor, total), (value, own), (S.One, cross)]))
        value *= factor
    return combined(ctx, [(constant * Mul(*map(tm.Indicator, events)), total)])


def _chain_rule(
    ctx: Context, outer: Expr, points: Sequence[Symbol], arguments: Sequence[Expr], u: Symbol
) -> Flow:
    at = dict(zip(points, arguments, strict=True))
    flows = [(x, _flow(ctx, argument, u)) for x, argument in at.items()]
    parts = []
    for i, (x, first) in enumerate(flows):
        if first:
            parts.append((outer.diff(x), first))
        for y, second in flows[i:]:
            if bracket := covariation(ctx, first, second, u):
                parts.append((outer.diff(x, y) / (2 if x == y else 1), bracket))
    ctx.note(citations.ITO)
    return combined(ctx, [(nf.normal(ctx, tm.substitute(scale, at)), one) for scale, one in parts])


def _integral(ctx: Context, node: tm.Integral, u: Symbol, trusted: bool = False) -> Flow:
    """`trusted` integrals come from an equation that is assumed to have a solution."""
    inner, v = integrals.inside(ctx, node.lower, node.upper, "[]", pathwise=True)
    _, body, integrator = node.open(v)
    if u in tm.free(integrator):
        raise Refusal(f"the integrator of {node} varies with the time")
    if not trusted and not integrals.has_a_meaning(inner.bare, body, integrator, v):
        raise Refusal(needs=Has(tm.Path(v, body), Property.PREDICTABLE))
    parts: list[tuple[Expr, Flow]] = []
    if u in tm.free(body):
        parts.append((_under_the_sign(ctx, node, u), {CLOCK: S.One}))
    for limit, sign in (node.upper, 1), (node.lower, -1):
        if limit == u:
            weight = limits.right_limit(nf.normal(ctx, node.open(u)[1]), u)
            driver = nf.normal(ctx, node.open(u)[2])
            parts.append((nf.normal(ctx, sign * weight), flow(ctx, driver, u)))
        elif u in tm.free(limit):
            if not node.is_lebesgue or u in tm.free(body) or not _entire(body, v):
                raise Refusal(f"cannot differentiate {node} in its limit")
            x = tm.fresh()
            parts.append(
                (S(sign), _chain_rule(ctx, node.func(*node.args[:3], 0, x), [x], [limit], u))
            )
    return combined(ctx, parts)


def _entire(value: Expr, x: Symbol) -> bool:
    return powers.is_smooth(value, x) and not powers.has_singularities(value, x)


def _under_the_sign(ctx: Context, node: tm.Integral, u: Symbol) -> Expr:
    """Leibniz's rule, for an integrand that is smooth in the time and locally bounded."""
    inner, v = integrals.inside(ctx.bare, node.lower, node.upper, "[]", pathwise=True)
    _, body, integrator = node.open(v)
    if (
        any(limit.is_infinite for limit in node.outside)
        or not powers.is_smooth(body, u)
        or not paths.stays_defined(inner, body, u, True)
        or not paths.path_is(inner, body, v, Property.LOCALLY_BOUNDED)
    ):
        raise Refusal(f"cannot differentiate {node} under the integral sign")
    return nf.normal(ctx, tm.Integral(v, body.diff(u), integrator, node.lower, node.upper))


def covariation(ctx: Context, first: Flow, second: Flow, u: Symbol) -> Flow:
    """The flow of the bracket of two processes."""
    rough = [[x for x in one if not is_smooth_driver(ctx, x, u)] for one in (first, second)]
    parts = []
    for x in rough[0]:
        inner = combined(ctx, [(second[y], _bracket(ctx, x, y, u)) for y in rough[1]])
        parts.append((first[x], inner))
    if any(inner for _, inner in parts):
        ctx.note(citations.ITO)
    return combined(ctx, parts)


def is_smooth_driver(ctx: Context, driver: Process, u: Symbol) -> bool:
    """Whether a driver has finite variation."""
    return driver == CLOCK or bool(
        paths.built_from(ctx.bare.sure, driver(u), u, Property.FINITE_VARIATION)
    )


def _bracket(ctx: Context, first: Process, second: Process, u: Symbol) -> Flow:
    if (rho := processes.correlation(ctx, first, second)) is not None:
        return {CLOCK: nf.normal(ctx, rho)} if rho != 0 else {}
    if first == second:
        for _, trace in processes.stated(ctx, first, Property.BROWNIAN, u):
            ctx.note(*trace)
            return {CLOCK: S.One}
    pair = (tm.ordered((first, second)) * 2)[:2]
    kinds: list[Process] = [tm.ContinuousCovariation(*pair)]
    if any(paths.built_from(ctx.bare.sure, x(u), u, Property.CONTINUOUS) for x in pair):
        kinds += [tm.Covariation(*pair), tm.Bracket(*pair, tm.F, tm.P)]
    for kind in kinds:
        if (known := nf.normal(ctx.bare, kind(u))) != kind(u):
            return flow(ctx, nf.normal(ctx, known), u)
    return {kinds[0]: S.One}


def derivative(ctx: Context, value: Expr, u: Symbol) -> Expr:
    """The derivative of an absolutely continuous path."""
    found = change(ctx, value, u)
    if set(found.flow) - {CLOCK} or not zero.vanishes(after_start(ctx, u), found.jump):
        raise Refusal(f"{value} is not absolutely continuous")
    return found.flow.get(CLOCK, S.Zero)
