"""Expectations of functions of Gaussian variables."""

from __future__ import annotations

from functools import cache, partial
from typing import Any

from sympy import Add, Expr, Mul, S, exp, pi, sqrt

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order
from symcalc.errors import Refusal
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import cite, judgement, rewrite
from symcalc.model import filtrations, growth, judge, measurability
from symcalc.model.context import Context
from symcalc.terms import Expectation, Integral, Relation
from theorems.rules.antiderivatives import Proposer, fundamental_theorem
from theorems.rules.dependence import (
    collected,
    is_affine,
    outright,
    polynomial,
    separated,
    with_atoms,
)
from theorems.rules.normal_law import NormalLaw
from theorems.rules.wiener import Future, NotGaussian

REGRESSION = cite(
    "gaussian_conditioning",
    "conditioning in a Gaussian family",
    """Given one member of a Gaussian family, the others are Gaussian around their linear regression
    on it, and the residuals are independent of it.""",
    KALLENBERG,
)


@rewrite(Expectation, "Gaussian expectations", KALLENBERG)
def gaussian_mean(ctx: Context, node: Expectation, propose: Proposer) -> Expr | None:
    """Wiener integrals over the future are jointly Gaussian and independent of the past, with the
    covariances of Ito's isometry. An exponential weight shifts their means, a half-space has
    probability Phi, and polynomials follow by Gaussian integration by parts.

    `propose` finds the antiderivatives for the covariances.
    """
    found = _law(ctx, node, propose)
    if found is None:
        return None
    law, body, observed = found
    try:
        return tm.substitute(law.mean(body), observed)
    except NotGaussian:
        return None


@rewrite(Expectation, "the normal density", KALLENBERG)
def gaussian_density(ctx: Context, node: Expectation, propose: Proposer) -> Expr | None:
    """If Z is Gaussian with variance v and independent of a sigma-field that holds X, then the
    conditional mean of f(X, Z) is the integral of f(X, x sqrt(v)) against the normal density."""
    found = _law(ctx, node, propose)
    if found is None:
        return None
    law, body, observed = found
    x = tm.fresh()
    parts = (part for part in tm.subterms(body) if part.is_Add or part in law.symbols)
    for form in (part - law.centre(part) for part in parts if is_affine(part, law.symbols)):
        weights = collected(form, law.symbols)
        z = next((z for z in law.symbols if z in weights and weights[z].is_Rational), None)
        if z is None:
            continue
        along = nf.normal(law.ctx, tm.substitute(body, {z: z + (x - form) / weights[z]}))
        if not tm.free(along).isdisjoint(law.symbols):
            continue
        if not order.nonnegative(ctx.fixed, node.body):
            growth.require_integrable(ctx, node.body, node.measure)
        scaled = tm.substitute(along, {x: x * sqrt(law.covariance(form, form))})
        mean = Integral(x, scaled * tm.NormalPdf(x), x, S.NegativeInfinity, S.Infinity)
        return tm.substitute(mean, observed)
    return None


@rewrite(Expectation, "means of a normal variable", KALLENBERG)
def normal_mean(ctx: Context, node: Expectation) -> Expr | None:
    """A normal variable that is independent of a sigma-field has, given that field, the law that
    its mean and variance determine. What the field holds counts as a constant."""
    for stated, source in ctx.knowledge.stated(tm.Normal) if node.measure == tm.P else ():
        variable, z = stated.variable, tm.fresh()
        first, second = tm.E(variable), tm.E(variable**2)
        body = with_atoms(node.body, {variable: z})
        if z not in tm.free(body) or node in (first, second):
            continue
        if not judge.follows(ctx.fixed, tm.Independent(variable, node.field, tm.P)):
            continue
        if not measurability.measurable(ctx.fixed, body, node.field):
            continue
        centre, variance = (nf.normal(ctx.fixed, x) for x in (first, second - first**2))
        inner = ctx.fixed.bare.assume(Relation(0, "<=", variance))
        law = NormalLaw(inner, (z,), lambda *_, variance=variance: variance)
        try:
            mean = law.mean(tm.substitute(body, {z: centre + z}))
        except NotGaussian:
            continue
        ctx.note(source)
        return mean
    return None


@judgement(tm.Normal, "Wiener integrals are normal", KALLENBERG)
def wiener_is_normal(ctx: Context, claim: tm.Normal, propose: Proposer) -> bool | None:
    """A constant plus a sum of Wiener integrals with deterministic kernels has a normal law."""
    found = _law(ctx, Expectation(claim.variable, tm.NOTHING, tm.P), propose)
    return True if found is not None and is_affine(found[1], found[0].symbols) else None


def _law(
    ctx: Context, node: Expectation, propose: Proposer
) -> tuple[NormalLaw, Expr, dict[Any, Expr]] | None:
    """The body in Gaussian symbols, their law, and the meaning of the symbols that are observed."""
    if tm.contains(node.body, (tm.RandomTime, Expectation)) or node.field.time.is_infinite:
        return None
    inner = ctx.fixed.using([fundamental_theorem(propose)])
    filtration, now = node.field.args
    if not all(filtrations.determined(inner.bare, x, node.measure) for x in node.args[:2]):
        return None
    options: list[tuple[tm.Field, tuple[Expr, ...]]] = [(node.field, ())]
    if isinstance(filtration, tm.Enlarged) and filtration.variables and not filtration.times:
        options.append((filtration.base(now), tuple(filtration.variables)))
    for field, variables in options:
        found = ctx.attempt(lambda f=field, xs=variables: _given(inner, node, f, xs))  # type: ignore[misc]
        if found is not None:
            return found
    return None


def _given(
    ctx: Context, node: Expectation, field: tm.Field, variables: tuple[Expr, ...]
) -> tuple[NormalLaw, Expr, dict[Any, Expr]] | None:
    future = Future(field, node.measure)
    body, *seen = (future.express(ctx, nf.normal(ctx, x)) for x in (node.body, *variables))
    if tm.free(body).isdisjoint(future.pieces):
        return None
    body, *seen = (nf.normal(ctx, x) for x in (body, *seen))
    if not all(measurability.measurable(ctx, x, field) for x in (body, *seen)):
        return None
    law = NormalLaw(ctx, tuple(future.pieces), cache(lambda x, y: future.covariance(ctx, x, y)))
    observed = {}
    for k, variable in enumerate(variables):
        form, value = seen[k], tm.fresh()
        if not is_affine(form, law.symbols):
            return None
        if not tm.free(form).isdisjoint(law.symbols):
            if (flat := law.degenerate(form)) is not None:
                raise Refusal(needs=flat.negated)
            step = (value - law.centre(form)) / law.covariance(form, form)
            body, *seen = (nf.normal(ctx, law.shifted(x, form, step)) for x in (body, *seen))
            law, observed[value] = law.given(form), variable
            ctx.note(REGRESSION)
    return law, body, observed


@rewrite(Integral, "integrals against a normal density", KALLENBERG)
def normal_integral(ctx: Context, node: Integral) -> Expr | None:
    """For p > 0, the integral of f(x) exp(b x - p x^2 / 2) is sqrt(2 pi / p) exp(b^2 / 2p) times
    the mean of f under the normal law with mean b / p and variance 1 / p."""
    lower, upper = node.outside
    if not node.is_lebesgue or not (lower.is_infinite or upper.is_infinite):
        return None
    if tm.contains(node, (tm.RandomTime, Expectation)) or not order.at_most(ctx, lower, upper):
        return None
    x, body, _ = node.open()
    ends = Relation(lower, "<", x), Relation(x, "<", upper)
    inside = tm.indicator(*(end for end in ends if not end.has(S.Infinity, S.NegativeInfinity)))
    total = []
    for monomial in Add.make_args(body):
        constant, exponent, factors = separated(monomial, [x])
        rates = polynomial(exponent, x)
        if rates is None or len(rates) != 3 or not order.positive(ctx, p := -2 * rates[2]):
            return None
        law = NormalLaw(ctx.bare, (x,), lambda *_, p=p: 1 / p)

        try:
            mean = outright(ctx, partial(law.mean, Mul(inside, exp(rates[1] * x), *factors)))
        except NotGaussian:
            return None
        total.append(constant * sqrt(2 * pi / p) * mean)
    return Add(*total)
