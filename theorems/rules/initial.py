"""Filtrations that are enlarged at time 0."""

from __future__ import annotations

from itertools import product

from sympy import Expr, Min

from symcalc import terms as tm
from symcalc.algebra import order
from symcalc.errors import Refusal
from symcalc.kernel.citations import JEANBLANC, KALLENBERG, REVUZ_YOR
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import judge, processes
from symcalc.model.context import Context
from symcalc.terms import Expectation, Has, Property, Relation
from theorems.rules import shapes
from theorems.rules.enlargement import without


@judgement(tm.Independent, "independent increments", REVUZ_YOR)
def independent_increments(ctx: Context, claim: tm.Independent) -> bool | None:
    """The increments of a Brownian motion of a filtration after s are independent of its
    sigma-field at s."""
    variable, (filtration, now), measure = claim.variable, claim.field.args, claim.measure
    stated = (has for has, _ in ctx.knowledge.stated(Has) if has.property == Property.BROWNIAN)
    declared = (x for group, _ in ctx.knowledge.stated(tm.Brownian) for x in group.processes)
    ends = dict.fromkeys((*shapes.times_in(ctx, variable), *tm.ordered(tm.free(variable))))
    for motion, end in product((*(has.process for has in stated), *declared), ends):
        if judge.follows(ctx.sure, tm.equal(variable, motion(end) - motion(now))):
            order.require(ctx.sure, Relation(now, "<=", end))
            judge.require(ctx, Has(motion, Property.BROWNIAN, filtration, measure))
            return True
    return None


@judgement(Has, "the trace of an enlarged filtration after default", JEANBLANC)
def after_the_time(ctx: Context, claim: Has, martingale: tm.Process) -> bool | None:
    """From tau on, the progressive and the initial enlargement with tau agree. So if M is a local
    martingale of the initial one, M less M stopped at tau is one of the progressive one.

    The claim may add another local martingale to that.
    """
    if claim.property != Property.LOCAL_MARTINGALE or claim.measure != tm.P:
        return None
    M, u = tm.unfold(martingale), tm.fresh()
    inner = ctx.using(rule for rule in ctx.rules if rule.check != after_the_time.check)
    for time in getattr(claim.filtration, "times", ()):
        initial = tm.Enlarged("", without(claim.filtration, time), (), [time])
        if judge.follows(inner, Has(M, claim.property, initial)):
            rest = claim.process(u) - M(u) + M(Min(u, time))
            judge.require(inner, Has(tm.Path(u, rest), *claim.args[1:]))
            return True
    return None


@rewrite(Expectation, "binomial conditioning", KALLENBERG)
def binomial_mean(ctx: Context, node: Expectation) -> Expr | None:
    """Given the past at s and the number of jumps of a Poisson process in (s, T], those jumps are
    independent points, with a density proportional to the intensity."""
    inner, (filtration, now), count = ctx.fixed, node.field.args, node.body
    if not isinstance(count, tm.Value) or tm.is_random(count.time) or node.measure != tm.P:
        return None
    if (
        not isinstance(filtration, tm.Enlarged)
        or filtration.times
        or len(filtration.variables) != 1
    ):
        return None
    N, (total,) = count.process, filtration.variables
    stated = processes.poisson(inner, N)
    if stated is None or not isinstance(total, tm.Value) or total.process != N:
        return None
    if order.ceiling(inner, total.time) != total.time:
        raise Refusal(f"{total.time} is not a finite deterministic time")
    judge.require(inner, tm.Immersed(stated.filtration, filtration.base, tm.P))
    part, whole = (tm.integral(stated.intensity, now, end) for end in (count.time, total.time))
    for early, op, late in (now, "<=", count.time), (count.time, "<=", total.time), (0, "<", whole):
        order.require(inner, Relation(early, op, late))
    return N(now) + part / whole * (total - N(now))
