"""The drift of a process: what is left of its differential once local martingales are taken off.

Which multiples of which known local martingales to take off is a guess. Only `_take_off` is
trusted: it checks that the multiple is predictable and locally bounded.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, order, rational, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import compensation, counting, ito
from symcalc.errors import Refusal
from symcalc.kernel import citations
from symcalc.kernel.fact import Obligation
from symcalc.model import filtrations, growth, measurability, paths, processes
from symcalc.model.context import Context
from symcalc.terms import Filtration, Has, Measure, Process, Property

PASSES = 3


@dataclass(frozen=True)
class Source:
    """A known local martingale, its differential, and the driver or trigger it accounts for."""

    value: Expr
    is_true: bool
    change: ito.Change
    trace: tuple[Any, ...]
    lead: Any = None


@dataclass(frozen=True)
class Decomposition:
    """dX = `drift` + the sum of multiple * d(source)."""

    drift: ito.Change
    noise: tuple[tuple[Expr, Source], ...]


def decompose(
    ctx: Context, value: Expr, u: Symbol, filtration: Filtration, measure: Measure
) -> Decomposition:
    """Split `u -> value` into a local martingale and a predictable part of finite variation."""
    ctx = ctx.sure
    if not measurability.adapted(ctx, value, u, filtration):
        raise Refusal(needs=Has(tm.Path(u, value), Property.ADAPTED, filtration))
    rest = ito.change(ctx, value, u)
    noise: list[tuple[Expr, Source]] = []
    for stated, origin in ctx.knowledge.stated(tm.Levy) if measure == tm.P else ():
        if filtrations.immersed(ctx, stated.filtration, filtration, measure):
            if (found := compensation.compensated(ctx, rest, stated, filtration)) is not None:
                ctx.note(origin)
                taken = rest.less(ctx, S.One, found)
                rest = found
                noise.append((S.One, Source(stated.process(u), False, taken, (origin,))))
    sources = _with_leads(ctx, list(_sources(ctx, rest, filtration, measure)), filtration)
    for source in sources * PASSES:
        scale = ctx.traced(lambda s=source, r=rest: _multiple(ctx, r, s, filtration))[0]  # type: ignore[misc]
        if scale != 0:
            rest = _take_off(ctx, rest, scale, source, filtration)
            noise.append((scale, source))
    late = ito.after_start(ctx, u)
    flow = {x: weight for x, weight in rest.flow.items() if not zero.vanishes(late, weight)}
    for driver in flow:
        if not _is_predictable_driver(ctx, driver, u, filtration):
            raise Refusal(needs=_wanted(ctx, driver, u, filtration, measure))
    jump = counting.just_before(late, rest.jump, u, filtration)
    if not zero.vanishes(late, rest.jump - jump):
        jump = rest.jump
    if not measurability.predictable(late, jump, u, filtration):
        lead = next(iter(counting.triggers(ctx, jump, u)), None)
        if isinstance(lead, Process):
            raise Refusal(needs=_wanted(ctx, lead, u, filtration, measure))
        raise Refusal(f"no compensator is known in {filtration} for the jumps {jump}")
    return Decomposition(ito.Change(u, flow, jump), tuple(noise))


def _take_off(
    ctx: Context, rest: ito.Change, scale: Expr, source: Source, filtration: Filtration
) -> ito.Change:
    u = rest.time
    late = ito.after_start(ctx, u)
    continuous = source.change.jump == 0
    if not measurability.predictable(late, scale, u, filtration) and not (
        continuous and measurability.adapted(late, scale, u, filtration)
    ):
        raise Refusal(needs=Has(tm.Path(u, scale), Property.PREDICTABLE, filtration))
    if not paths.built_from(ctx.bare, scale, u, Property.LOCALLY_BOUNDED):
        raise Refusal(needs=Has(tm.Path(u, scale), Property.LOCALLY_BOUNDED))
    paths.require_defined(ctx.bare, scale, u, smooth=False)
    ctx.note(citations.PRESERVATION, *source.trace)
    return rest.less(late, scale, source.change)


def _is_predictable_driver(
    ctx: Context, driver: Process, u: Symbol, filtration: Filtration
) -> bool:
    return ito.is_smooth_driver(ctx, driver, u) and bool(
        measurability.predictable(ctx, driver(u), u, filtration)
    )


def _wanted(
    ctx: Context, driver: Process, u: Symbol, filtration: Filtration, measure: Measure
) -> tm.Statement:
    """The hypothesis that would tell the drift of a driver."""
    for has, _ in processes.stated(ctx, driver, Property.ADAPTED, u):
        if not filtrations.immersed(ctx, has.filtration, filtration, measure):
            return tm.Immersed(has.filtration, filtration, measure)
    if ito.is_smooth_driver(ctx, driver, u):
        return Has(driver, Property.PREDICTABLE, filtration)
    return Has(driver, Property.LOCAL_MARTINGALE, filtration, measure)


def _candidates(ctx: Context, target: ito.Change) -> Iterator[tuple[Has, tuple[Any, ...]]]:
    """Processes that are local martingales in some filtration and under some measure."""
    u = target.time
    for group, source in ctx.knowledge.stated(tm.Brownian):
        yield from (
            (Has(w, Property.MARTINGALE, group.filtration), (source,)) for w in group.processes
        )
    for poisson, source in ctx.knowledge.stated(tm.Poisson):
        compensated = poisson.process(u) - tm.integral(poisson.intensity, 0, u)
        yield Has(tm.Path(u, compensated), Property.MARTINGALE, poisson.filtration), (source,)
    for has, source in ctx.knowledge.stated(Has):
        if has.property in processes.IMPLIED_BY[Property.LOCAL_MARTINGALE]:
            yield has, (source,)
    for driver in target.flow:
        node = driver(u)
        if isinstance(node, tm.Expectation) and u not in tm.free(node.body):
            yield Has(driver, Property.LOCAL_MARTINGALE, node.field.filtration, node.measure), ()
        elif isinstance(node, tm.Expectation) and node.field.time == u:
            where = node.field.filtration, node.measure
            dual = tm.DualProjection(tm.Path(u, node.body), "predictable", *where)
            difference = Has(tm.Path(u, node - dual(u)), Property.LOCAL_MARTINGALE, *where)
            yield difference, (citations.DUAL_PROJECTION,)
        if isinstance(driver, tm.ConditionalDensity):
            yield from processes.stated(ctx, driver, Property.MARTINGALE, u)
        if isinstance(driver, tm.DualProjection | tm.Bracket):
            where = driver.filtration, driver.measure
            if isinstance(driver, tm.Bracket):
                raw = tm.Covariation(driver.first, driver.second)(u)
            else:
                raw = tm.Expectation(driver.process(u), driver.filtration(u), driver.measure)
            difference = Has(tm.Path(u, raw - node), Property.LOCAL_MARTINGALE, *where)
            yield difference, (citations.DUAL_PROJECTION,)


def _sources(
    ctx: Context, target: ito.Change, filtration: Filtration, measure: Measure
) -> Iterator[Source]:
    u = target.time
    for has, origin in _candidates(ctx, target):

        def carry_over(has: Has = has, is_mean: bool = not origin) -> ito.Change | None:
            value = has.process(u)
            if has.measure != measure or not order.holds(ctx, tm.Relation(u, "<", has.until)):
                return None
            shrinks = (
                has.property != Property.LOCAL_MARTINGALE
                and filtrations.includes(ctx, has.filtration, filtration)
                and measurability.adapted(ctx, value, u, filtration)
            )
            if shrinks or filtrations.immersed(ctx, has.filtration, filtration, measure):
                if is_mean:
                    growth.require_integrable(ctx, value.body, measure)
                return ito.change(ctx, value, u)
            return None

        try:
            found, trace = ctx.traced(carry_over)
        except Refusal:
            continue
        if found is not None:
            is_true = has.property != Property.LOCAL_MARTINGALE or not origin
            yield Source(has.process(u), is_true, found, (*origin, *trace))


def _with_leads(ctx: Context, sources: list[Source], filtration: Filtration) -> list[Source]:
    """Give each driver to the simplest source that has it. The least simple are used first."""
    options = []
    for source in sources:
        u = source.change.time
        drivers = [
            x for x in source.change.flow if not _is_predictable_driver(ctx, x, u, filtration)
        ]
        if any(isinstance(x, tm.Bracket) for x in source.change.flow):
            drivers[:0] = [x for x in source.change.flow if isinstance(x, tm.ContinuousCovariation)]
        fired = [x for x in counting.triggers(ctx, source.change.jump, u) if tm.is_random(x)]
        doubtful = any(isinstance(item, Obligation) for item in source.trace)
        generic = source.trace[:1] == (citations.DUAL_PROJECTION,)
        options.append((doubtful or generic, [*fired, *drivers], source))
    chosen: dict[Any, Source] = {}
    for _, leads, source in sorted(options, key=lambda x: (x[0], len(x[1]))):
        lead = next((x for x in leads if x not in chosen), None)
        if lead is not None:
            chosen[lead] = Source(source.value, source.is_true, source.change, source.trace, lead)
    return sorted(chosen.values(), key=lambda s: s.lead not in s.change.flow)[::-1]


def _multiple(ctx: Context, rest: ito.Change, source: Source, filtration: Filtration) -> Expr:
    """A guess at the multiple of the source that removes its lead from the differential."""
    u, lead = rest.time, source.lead
    late = ito.after_start(ctx, u)
    if lead not in source.change.flow:
        if lead not in counting.triggers(ctx, rest.jump, u):
            return S.Zero
        mine, its = (counting.size(ctx, x.jump, u, lead) for x in (rest, source.change))
        if not isinstance(lead, Process):
            alive = late.assume(tm.Relation(u, "<=", lead))
            its = nf.normal(alive, its)
            if order.nonzero(alive, its):
                ratio = rational.cancelled(nf.normal(alive, mine / its))
                if u not in tm.free(ratio):
                    return nf.normal(late, ratio)
        else:
            its = indicators.split(its)[1]  # a stopped counter, as for a stopped driver below
    elif source.change.jump.has(lead(u)):
        mine, its = (_slope(x.jump, lead, u) for x in (rest, source.change))
    else:
        # A stopped source may still match, if the differential stops with it.
        mine, its = rest.flow.get(lead, S.Zero), indicators.split(source.change.flow[lead])[1]
    if source.change.jump != 0:
        mine, its = (counting.just_before(late, x, u, filtration) for x in (mine, its))
    if zero.vanishes(late.bare, mine) or not order.nonzero(late, its):
        return S.Zero
    return mine if its == 1 else nf.normal(late, rational.cancelled(nf.normal(late, mine / its)))


def _slope(jump: Expr, driver: Process, u: Symbol) -> Expr:
    step = tm.fresh()
    moved = zero.replaced(jump, driver(u), driver.left(u) + step)
    return tm.substitute(moved.diff(step), {step: 0})
