"""Variables whose conditional law has a density against their law."""

from __future__ import annotations

from typing import Any

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, order
from symcalc.algebra import normal as nf
from symcalc.errors import Refusal
from symcalc.kernel.citations import JEANBLANC, KALLENBERG
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import filtrations, growth, judge
from symcalc.model.context import Context
from symcalc.terms import ConditionalDensity, EquivalentLaw, Expectation, Has, P, Property, Relation
from theorems.rules import shapes
from theorems.rules.families import for_every

_SEALED = (Expectation, tm.Filtration, ConditionalDensity, tm.DualProjection, tm.Projection)


def distribution(variable: Expr) -> tm.Process:
    """The distribution function, to integrate against."""
    return tm.path(lambda x: tm.probability(Relation(variable, "<=", x)))


def _require_finite(ctx: Context, variable: Expr) -> None:
    """The distribution function does not see a mass at infinity."""
    if not order.is_finite(ctx.sure, variable):
        raise Refusal(needs=Relation(variable, "<", S.Infinity))


def _lowest(variable: Expr) -> Expr:
    return S.Zero if isinstance(variable, tm.RandomTime) else S.NegativeInfinity


def _at(value: Expr, variable: Expr, x: Symbol) -> Expr:
    """h(x), for a term that is h(variable)."""

    def visit(node: Any) -> Any:
        if node == variable:
            return x
        return (
            node
            if isinstance(node, _SEALED) or not node.has(variable)
            else tm.map_parts(node, visit)
        )

    family = visit(value)
    if tm.substitute(family, {x: variable}) != value:
        raise Refusal(f"{value} is not a function of {variable}")
    return family


@rewrite(Expectation, "conditional densities", KALLENBERG)
def conditional_density(ctx: Context, node: Expectation, complement: bool = False) -> Expr | None:
    """If the law of X given F_t has the density p_t against the law of X, then E[h(X) | F_t] is the
    integral of h p_t against that law, for an F_t-measurable h.

    With `complement`, a probability is written as 1 less that of the opposite event.
    """
    inner, (filtration, now) = ctx.fixed, node.field.args
    for stated, source in ctx.knowledge.stated(EquivalentLaw):
        X = stated.variable
        if node.measure != P or now.is_infinite or stated.filtration != filtration:
            continue
        along, x = inner.bind(_lowest(X), pathwise=False)
        h = _at(node.body, X, x)
        if x not in tm.free(h):
            continue
        _require_finite(inner, X)
        judge.require(along, tm.Measurable(h, node.field))
        if not order.direction(along, h):
            growth.require_integrable(inner, node.body, P)
        ctx.note(source)
        weight = ConditionalDensity(X, filtration, x)(now)
        against = distribution(X)(x), _lowest(X), S.Infinity
        if complement and isinstance(h, tm.Indicator):
            return 1 - tm.Integral(x, tm.Indicator(h.event.negated) * weight, *against)
        return tm.Integral(x, h * weight, *against)
    return None


@judgement(Has, "martingales of an initial enlargement", JEANBLANC)
def density_criterion(ctx: Context, claim: Has) -> bool | None:
    """Let X have the positive conditional density p. If Y(x) p(x) is a martingale of F for every x,
    or a local one, then Y(X) is one of F enlarged initially with X, given integrability."""
    if claim.property not in (Property.MARTINGALE, Property.LOCAL_MARTINGALE) or claim.measure != P:
        return None
    for stated, source in ctx.knowledge.stated(EquivalentLaw):
        X, smaller = stated.args
        if not filtrations.same(ctx, claim.filtration, tm.Enlarged("", smaller, (), [X])):
            continue
        _require_finite(ctx, X)
        inner, x = ctx.sure.bind(_lowest(X), pathwise=False)
        u = tm.fresh()
        Y = _at(claim.process(u), X, x)
        weighted = tm.Path(u, Y * ConditionalDensity(X, smaller, x)(u))
        judge.require(inner, Has(weighted, claim.property, smaller, P, claim.until))
        # The mean of |Y_t(X)| is that of |Y_t(x)| p_t(x), integrated against the law of X.
        if claim.property == Property.MARTINGALE and x in tm.free(weighted):
            along, t = ctx.sure.bind(0, claim.until, ends="[)", pathwise=False)
            growth.require_integrable(along, claim.process(t), P)
        return ctx.note(source)
    return None


@rewrite(Expectation, "Bayes' rule given the value of a variable", JEANBLANC)
def given_the_value(ctx: Context, node: Expectation, *identities: tm.ForAll) -> Expr | None:
    """Let X have the positive conditional density p, and let h(x) be F_t-measurable. Given F_s and
    X, the mean of h(X) is E[h(x) p_t(x) | F_s] / p_s(x) at x = X. For a random time X, so is its
    mean in the progressive enlargement, on {X <= s}.

    The `identities` must give that mean for each x.
    """
    inner, (filtration, now) = ctx.fixed, node.field.args
    for stated, source in ctx.knowledge.stated(EquivalentLaw):
        X, smaller = stated.args
        if node.measure != P or now.is_infinite or not node.body.has(X):
            continue
        if not filtrations.same(ctx, filtration, tm.Enlarged("", smaller, (), [X])) and not (
            isinstance(X, tm.RandomTime)
            and filtrations.same(ctx, filtration, tm.Enlarged("", smaller, [X]))
            and shapes.implies(inner, node.body, Relation(X, "<=", now))
        ):
            continue
        _require_finite(inner, X)
        along, x = inner.using(map(for_every, identities)).bind(_lowest(X), pathwise=False)
        h, p = _at(node.body, X, x), ConditionalDensity(X, smaller, x)
        end = shapes.latest(inner, [now, *shapes.times_in(inner, node.body)])
        if end is None:
            continue
        judge.require(along, tm.Measurable(h, smaller(end)))
        growth.require_integrable(inner, node.body, P)
        events = indicators.split(h)[0]
        known = tm.indicator(*(event for event in events if not tm.is_random(event)))
        mean = known * Expectation(h / known * p(end), smaller(now), P) / p(now)
        value = nf.normal(along, mean)
        if any(isinstance(y, Expectation) and x in tm.free(y) for y in tm.subterms(value)):
            raise Refusal(f"{tm.Path(x, mean)} is not known")
        ctx.note(source)
        return tm.substitute(value, {x: X})
    return None


@judgement(tm.Avoids, "a conditional law without atoms", JEANBLANC)
def no_atoms(ctx: Context, claim: tm.Avoids) -> bool | None:
    """A finite time whose conditional laws have densities against a continuous law avoids the
    stopping times."""
    judge.require(ctx, EquivalentLaw(*claim.args))
    judge.require(ctx, Has(distribution(claim.time), Property.CONTINUOUS))
    _require_finite(ctx, claim.time)
    return True


@rewrite(tm.Integral, "additivity of the integral", KALLENBERG)
def split_range(ctx: Context, node: tm.Integral, point: Expr) -> Expr | None:
    """An integral against a deterministic measure is the sum of those up to and from a point in its
    range, whether or not the integrand is bounded."""
    lower, upper = node.outside
    if point in node.outside or tm.is_random(node.integrator) or tm.is_random(point):
        return None
    if not (order.at_most(ctx, lower, point) and order.at_most(ctx, point, upper)):
        return None
    return tm.Integral(*node.open(), lower, point) + tm.Integral(*node.open(), point, upper)
