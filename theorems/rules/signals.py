"""When a variable that is known from the start tells nothing, and martingales across its time."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.errors import Refusal
from symcalc.kernel.citations import JEANBLANC, REVUZ_YOR
from symcalc.kernel.fact import Fact
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import growth, judge, measurability, processes
from symcalc.model.context import Context
from symcalc.terms import Expectation, Has, P, Property, Relation
from theorems.rules import shapes

_PATHWISE = (tm.Named, tm.Path, tm.Value, tm.Integral, tm.Extremum, tm.Indicator, tm.Call, Relation)


@rewrite(Expectation, "an initial variable that is known anyway", JEANBLANC)
def known_anyway(ctx: Context, node: Expectation) -> Expr | None:
    """From a time at which X is measurable, F enlarged initially with X is F."""
    filtration, now = node.field.args
    if not getattr(filtration, "variables", ()) or filtration.times or ctx.pathwise(node):
        return None
    for variable in filtration.variables:
        if not measurability.measurable(ctx.fixed, variable, filtration.base(now)):
            return None
    return Expectation(node.body, filtration.base(now), node.measure)


def drivers(ctx: Context) -> Iterator[tuple[tm.Process, Has]]:
    """Each Brownian motion and Poisson process, with what makes it, or its compensation, fair."""
    for group, _ in ctx.knowledge.stated(tm.Brownian):
        yield from ((x, Has(x, Property.BROWNIAN, group.filtration)) for x in group.processes)
    for counter, _ in ctx.knowledge.stated(tm.Poisson):
        u = tm.fresh()
        fair = tm.Path(u, counter.process(u) - tm.integral(counter.intensity, 0, u))
        yield counter.process, Has(fair, Property.MARTINGALE, counter.filtration)


@judgement(Has, "enlargement with an independent variable", JEANBLANC)
def independent_signal(ctx: Context, claim: Has) -> bool | None:
    """A Brownian motion or a compensated Poisson process of F stays one if F is enlarged initially
    with a function of the paths of other such processes that are independent of it."""
    larger = claim.filtration
    if not getattr(larger, "variables", ()) or larger.times or claim.measure != P:
        return None
    known = {x: has for x, has in drivers(ctx) if has.filtration == larger.base}
    own = next((x for x, has in known.items() if has.args[:2] == claim.args[:2]), None)
    if not isinstance(own, tm.Named):
        return None
    for part in (x for variable in larger.variables for x in tm.subterms(variable)):
        if isinstance(part, tm.Record) and tm.is_random(part) and not isinstance(part, _PATHWISE):
            raise Refusal(f"{part} is not a function of the paths of the drivers")
        if isinstance(part, tm.Named) and not (part in known and _are_apart(ctx, own, part)):
            raise Refusal(f"{part} is not known to be independent of {own}")
    return True


def _are_apart(ctx: Context, first: tm.Process, second: tm.Process) -> bool:
    motions = [x for x in (first, second) if not processes.poisson(ctx, x)]
    if len(motions) == 2:
        return bool(processes.correlation(ctx, first, second) == 0)
    return first != second and all(processes.correlation(ctx, x, x) for x in motions)


@judgement(Has, "a martingale in two stages", REVUZ_YOR)
def two_stages(
    ctx: Context, claim: Has, time: Expr, early: Fact, late: Fact, *times: Symbol
) -> bool | None:
    """An adapted integrable cadlag process is a martingale if E[X_t | F_s] = X_s both for
    s < t <= T and for T <= s <= t, by the tower property.

    `early` and `late` are that equation at `times`, two symbols that stand for any such s and t.
    """
    if claim.property != Property.MARTINGALE or order.ceiling(ctx, time) != time:
        return None
    order.require(ctx, Relation(0, "<=", time))
    for kind in Property.ADAPTED, Property.CADLAG:
        judge.require(ctx, Has(claim.process, kind, *claim.args[2:4]))
    for fact, start, end, ends in (early, 0, time, "(]"), (late, time, claim.until, "[)"):
        inner, s = ctx.sure.bind(start, end, pathwise=False, ends="[)")
        inner, t = inner.bind(s, end, pathwise=False, ends=ends)
        mean = Expectation(claim.process(t), claim.filtration(s), claim.measure)
        values = dict(zip(times, (s, t), strict=True))
        shapes.is_shown_by(inner, tm.equal(mean, claim.process(s)), fact, values)
        growth.require_integrable(inner, claim.process(t), claim.measure)
    growth.require_integrable(ctx, claim.process(0), claim.measure)
    return True
