"""What becomes of a local martingale before any random time, and after an honest one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import permutations

from sympy import Expr, Min, S, Symbol

from symcalc import terms as tm
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import HE_WANG_YAN, JEANBLANC, REVUZ_YOR
from symcalc.kernel.fact import Obligation, Regularity
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import judge, processes
from symcalc.model.context import Context
from symcalc.terms import Filtration, Has, Indicator, P, Process, Property, Relation
from theorems.rules import shapes
from theorems.rules.enlargement import without
from theorems.rules.martingales import zero_drift


def optional_martingale(time: Expr, filtration: Filtration = tm.F) -> Process:
    """m, which is the Azema supermartingale plus the dual optional projection of 1{time <= t}."""
    dual = tm.DualProjection(shapes.default_indicator(time), "optional", filtration, P)
    return tm.path(lambda t: shapes.survival(time, filtration)(t) + dual(t))


def _brackets(ctx: Context, X: Process, time: Expr, smaller: Filtration) -> Iterator[Process]:
    """Ways to write <X, m>. A part of finite variation adds nothing if X is continuous."""
    if judge.follows(ctx, Has(X, Property.CONTINUOUS)):
        yield tm.Covariation(X, shapes.survival(time, smaller))
    yield tm.Bracket(X, optional_martingale(time, smaller), smaller, P)


def _martingales_in(ctx: Context, claim: Has) -> list[Process]:
    named = tm.ordered(claim.process.atoms(tm.Named))
    return [x for x in named if any(processes.stated(ctx, x, Property.LOCAL_MARTINGALE, S.Zero))]


def _is_decomposition(
    ctx: Context, claim: Has, given: Process | None, goes_on: bool
) -> bool | None:
    if claim.property != Property.LOCAL_MARTINGALE or claim.measure != P:
        return None
    along, u, value = judge.along(ctx, claim)
    for time in getattr(claim.filtration, "times", ()):
        smaller = without(claim.filtration, time)
        Z, v = shapes.survival(time, smaller), tm.fresh()
        weight = Indicator(Relation(v, "<=", time)) / Z.left(v)
        if goes_on:
            judge.require(ctx, tm.Honest(time, smaller))
            weight -= Indicator(Relation(time, "<", v)) / (1 - Z.left(v))
        for X in _martingales_in(ctx, claim) if given is None else [tm.unfold(given)]:
            judge.require(ctx.using([zero_drift]), Has(X, claim.property, smaller))
            judge.require(ctx, tm.Measurable(claim.process(0), claim.filtration(0)))
            for bracket in _brackets(ctx, X, time, smaller):
                hat = X(u if goes_on else Min(u, time)) - tm.Integral(v, weight, bracket(v), 0, u)
                if ctx.attempt(partial(_moves_like, along, value, hat, u)):
                    return True
    return None


def _moves_like(ctx: Context, value: Expr, hat: Expr, u: Symbol) -> bool:
    """That `hat` is well defined is part of the theorem, so its denominators are not owed."""
    own = ctx.traced(lambda: ito.change(ctx, hat, u))[1]
    granted = {x for x in own if isinstance(x, Obligation) and x.kind == Regularity.NONZERO}
    same, trace = ctx.traced(lambda: ito.change(ctx, value - hat, u).vanishes(ctx))
    return same and ctx.note(*(x for x in trace if x not in granted))


@judgement(Has, "the Jeulin-Yor decomposition before a random time", JEANBLANC)
def stopped_decomposition(
    ctx: Context, claim: Has, martingale: Process | None = None
) -> bool | None:
    """Let G be F enlarged with tau, Z its Azema supermartingale, and m the sum of Z and the dual
    optional projection of 1{tau <= t}. A local martingale X of F, stopped at tau, less the integral
    up to tau of d<X, m> / Z_-, is a local martingale of G."""
    return _is_decomposition(ctx, claim, martingale, goes_on=False)


@judgement(Has, "the Jeulin-Barlow decomposition for an honest time", JEANBLANC)
def honest_decomposition(
    ctx: Context, claim: Has, martingale: Process | None = None
) -> bool | None:
    """If tau is honest, a local martingale X of F is a semimartingale of F enlarged with tau. Its
    drift is d<X, m> / Z_- up to tau and -d<X, m> / (1 - Z_-) afterwards."""
    return _is_decomposition(ctx, claim, martingale, goes_on=True)


@rewrite(tm.Integral, "a bracket does not charge a level", REVUZ_YOR)
def off_the_level(ctx: Context, node: tm.Integral) -> Expr | None:
    """If X is continuous, d[X, Y] does not charge the times at which Y is at a given level."""
    along, u = ctx.sure.bind()
    _, body, integrator = node.open(u)
    bracket = getattr(integrator, "process", None)
    if not isinstance(bracket, tm.Covariation) or tm.Path(u, integrator) != bracket:
        return None
    for flag, rest in shapes.one_factor(body, Indicator):
        gap = flag.event.left - flag.event.right
        for X, Y in permutations(bracket.args) if flag.event.op == "!=" else ():
            if any(u not in tm.free(gap + sign * Y(u)) for sign in (1, -1)):
                judge.require(along, Has(X, Property.CONTINUOUS))
                return tm.Integral(u, rest, integrator, *node.outside)
    return None


@rewrite(tm.Frozen, "the characterisation of honest times", JEANBLANC)
def honest_survival(ctx: Context, node: tm.Frozen) -> Expr | None:
    """At a finite honest time tau, the optional projection of 1{t <= tau} is 1. If tau avoids the
    stopping times, that projection is the Azema supermartingale."""
    (u, mean), time = node.open(), node.point
    if not isinstance(mean, tm.Expectation) or not isinstance(time, tm.RandomTime):
        return None
    filtration = mean.field.filtration
    if mean != shapes.survival(time, filtration)(u):
        return None
    if not shapes.is_finite_on(ctx, S.One, time):
        raise Refusal(needs=Relation(time, "<", S.Infinity))
    for condition in tm.Honest(time, filtration), tm.Avoids(time, filtration):
        judge.require(ctx, condition)
    return S.One


@rewrite(tm.Expectation, "the mass of a dual projection", HE_WANG_YAN)
def total_mass(ctx: Context, node: tm.Expectation) -> Expr | None:
    """A dual projection of an increasing process rises by as much as that process, in the mean."""
    dual = getattr(node.body, "process", None)
    if not isinstance(node.body, tm.Value) or not isinstance(dual, tm.DualProjection):
        return None
    if node.field != tm.NOTHING or node.measure != dual.measure or tm.is_random(node.body.time):
        return None
    for kind in Property.INCREASING, Property.CADLAG:
        judge.require(ctx.fixed, Has(dual.process, kind))
    return tm.E(dual.process(node.body.time) - dual.process(0), under=node.measure)


@rewrite(tm.Expectation, "an increasing process stopped at a random time", HE_WANG_YAN)
def stopped_mean(ctx: Context, node: tm.Expectation) -> Expr | None:
    """If A is increasing and predictable, then A_tau - A_0 has the mean of the integral of Z_- dA,
    since Z_- is the predictable projection of 1{t <= tau}."""
    if not isinstance(node.body, tm.Value) or not isinstance(node.body.time, tm.RandomTime):
        return None
    if node.field != tm.NOTHING or node.measure != P:
        return None
    A, Z = node.body.process, shapes.survival(node.body.time)
    for kind in Property.INCREASING, Property.CADLAG, Property.PREDICTABLE:
        judge.require(ctx.fixed, Has(A, kind))
    return tm.E(A(0) + tm.integral(Z.left, 0, S.Infinity, A))


@rewrite(tm.Value, "the dual optional projection of an adapted process", HE_WANG_YAN)
def own_projection(ctx: Context, node: tm.Value) -> Expr | None:
    """An adapted cadlag process of finite variation, less its start, is its own dual optional
    projection."""
    dual = node.process
    if not isinstance(dual, tm.DualProjection) or dual.kind != "optional":
        return None
    for kind in Property.ADAPTED, Property.CADLAG, Property.FINITE_VARIATION:
        if not judge.follows(ctx.sure, Has(dual.process, kind, dual.filtration)):
            return None
    return dual.process(node.time) - dual.process(0)
