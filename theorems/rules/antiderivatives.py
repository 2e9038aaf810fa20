"""Integrals and sums from a proposed antiderivative.

A proposer takes a context, a normal form and its variable. It returns a guess, or an event
whose two cases are to be treated apart, or None.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from sympy import Add, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, integrals, order, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel import citations
from symcalc.kernel.rules import rewrite
from symcalc.model import judge, paths
from symcalc.model.context import Context
from symcalc.terms import Integral, Property, Relation
from theorems.rules import asymptotics
from theorems.rules.dependence import half_space, outright, polynomial, strict_sign

Proposer = Callable[[Context, Expr, Symbol], Expr | Relation | None]
Work = Callable[[Context], Expr | None]


@rewrite(Integral, "the fundamental theorem of calculus", citations.RUDIN)
def fundamental_theorem(ctx: Context, node: Integral, propose: Proposer) -> Expr | None:
    """If F is absolutely continuous inside a range, with derivative f, then the integral of f is
    the difference of the limits of F at the two ends."""
    if not node.is_lebesgue or tm.contains(node, tm.Expectation):
        return None
    return _integral(ctx.bare, tm.Path(*node.open()[:2]), node.lower, node.upper, propose)


def _integral(ctx: Context, f: tm.Process, a: Expr, b: Expr, propose: Proposer) -> Expr | None:
    ends = [nf.normal(ctx, x) for x in (a, b)]
    if any(indicators.events_of(x) or not (x.is_infinite or _is_finite(ctx, x)) for x in ends):
        return None
    a, b = ends
    inner, u = integrals.inside(ctx, a, b, "()", pathwise=True)
    body, granted = ctx.traced(lambda: nf.normal(inner, f(u)))
    ctx.note(*granted)
    again = partial(_integral, f=f, a=a, b=b, propose=propose)
    for event in indicators.events_of(body):
        if u not in tm.free(event):
            return _by_cases(ctx, event, again)
        return _in_pieces(ctx, tm.Path(u, body), tm.Path(u, tm.Indicator(event)), a, b, propose)
    guess = ctx.traced(lambda: propose(inner, body, u))[0]
    if guess is None:
        return None
    if isinstance(guess, Relation):
        return None if u in tm.free(guess) else _by_cases(ctx, guess, again)
    form = outright(ctx, lambda: nf.normal(inner, guess), granted)
    primitive = tm.Path(u, asymptotics.in_tails(inner, form, u) if b == S.Infinity else form)
    if any(u in tm.free(flag) for flag in primitive(u).atoms(tm.Indicator)):
        return None
    closed = integrals.inside(ctx, a, b, "[]", pathwise=True)[0]

    def check() -> Expr | None:
        along = closed
        if not paths.stays_defined(closed, primitive(u), u, True):
            order.require(ctx, Relation(a, "<=", b))
            along = inner
        rate, trace = ctx.traced(lambda: ito.derivative(along, primitive(u), u))
        ctx.note(*(item for item in trace if item != citations.ITO))
        if not zero.vanishes(inner, rate - body):
            raise Refusal(f"{primitive} is not an antiderivative of {f}")
        rise = partial(_rise, primitive=primitive, a=a, b=b)
        if along == closed or all(_is_regular_at(ctx, primitive, end) for end in (a, b)):
            return rise(ctx)
        return _by_cases(ctx, Relation(a, "<", b), rise, lambda _: S.Zero)

    return outright(ctx, check, granted)


def _is_finite(ctx: Context, end: Expr) -> bool:
    times = (x for x in zero.outer_atoms(end) if isinstance(x, tm.RandomTime))
    return all(order.holds(ctx, Relation(x, "<", S.Infinity)) for x in times)


def _rise(ctx: Context, primitive: tm.Process, a: Expr, b: Expr) -> Expr:
    return _end(ctx, primitive, b, 1) - _end(ctx, primitive, a, -1)


def _is_regular_at(ctx: Context, primitive: tm.Process, end: Expr) -> bool:
    if end.is_infinite:
        return False
    for node in zero.outer_atoms(primitive(end)):
        if isinstance(node, Integral) and node not in zero.outer_atoms(primitive(tm.fresh())):
            inner, v = integrals.inside(ctx, node.lower, node.upper, "[]", pathwise=True)
            proper = not any(limit.is_infinite for limit in node.outside)
            if not proper or not paths.path_is(inner, node.open(v)[1], v, Property.LOCALLY_BOUNDED):
                return False
    there, u = ctx.bind(end, end)
    return paths.path_is(there, primitive(u), u, Property.CONTINUOUS)


def _end(ctx: Context, primitive: tm.Process, end: Expr, side: int) -> Expr:
    """The value at one end, or the limit from inside. `side` is 1 at the upper end."""
    if _is_regular_at(ctx, primitive, end):
        return nf.normal(ctx, primitive(end))
    u = tm.fresh()
    side = {S.Infinity: 1, S.NegativeInfinity: -1}.get(end, side)
    return asymptotics.limit(ctx, primitive(u), u, end, side)


def _by_cases(ctx: Context, event: Relation, work: Work, other: Work | None = None) -> Expr | None:
    """`work` on the event, and `other` (or else the same) off it."""
    event = outright(ctx, lambda: nf.relation(ctx, event)).ascending
    cases = event, event.negated.ascending
    if len(ctx.given) >= zero.MAX_GIVEN or (other is None and set(cases) & set(ctx.given)):
        return None
    total = []
    for case, do in zip(cases, (work, other or work), strict=True):
        if not order.holds(ctx, case.negated):
            if (value := do(ctx.assume(case))) is None:
                return None
            total.append(tm.Indicator(case) * value)
    return Add(*total)


def _in_pieces(
    ctx: Context, f: tm.Process, flag: tm.Process, a: Expr, b: Expr, propose: Proposer
) -> Expr | None:
    """Cut the range at the one point where an indicator in the integrand changes."""
    if not order.at_most(ctx, a, b):
        return None
    inner, u = ctx.bind(a, b, ends="()")
    event = flag(u).event
    side = half_space(inner, event, [u])
    line = None if side is None else polynomial(side.right, u)
    if line is None or len(line) != 2 or not (sign := strict_sign(ctx, line[1])):
        return None
    level = nf.normal(ctx, -line[0] / line[1])
    values = {"=": (0, 0), "!=": (1, 1)}.get(event.op, (0, 1)[::sign])
    below, above = (tm.Path(u, tm.substitute(f(u), {flag(u): x})) for x in values)

    def across(ctx: Context) -> Expr | None:
        first = _integral(ctx, below, a, level, propose)
        second = None if first is None else _integral(ctx, above, level, b, propose)
        return None if second is None else first + second

    def past_the_start(ctx: Context) -> Expr | None:
        early = partial(_integral, f=below, a=a, b=b, propose=propose)
        # A tie with a random time goes to the side that keeps the integral right-continuous.
        closed = tm.contains(level, tm.RandomTime) and not b.is_infinite
        return _by_cases(ctx, Relation(level, "<=" if closed else "<", b), across, early)

    late = partial(_integral, f=above, a=a, b=b, propose=propose)
    return _by_cases(ctx, Relation(a, "<", level), past_the_start, late)


@rewrite(Integral, "integration by parts", citations.RUDIN)
def by_parts(
    ctx: Context, node: Integral, integrand: tm.Process, primitive: tm.Process
) -> Expr | None:
    """For an absolutely continuous F, the integral of f is the increment of F plus the integral
    of f - F'.

    It is applied to the integrals of `integrand`.
    """
    if not node.is_lebesgue or tm.Path(*node.open()[:2]) != integrand:
        return None
    inner, u = integrals.inside(ctx.bare, node.lower, node.upper, "[]", pathwise=True)
    rate = ctx.traced(lambda: ito.derivative(inner, primitive(u), u))[0]
    rise = _integral(
        ctx.bare, tm.Path(u, rate), node.lower, node.upper, lambda _, __, x: primitive(x)
    )
    return None if rise is None else rise + Integral(u, integrand(u) - rate, u, *node.outside)


@rewrite(tm.Sum, "a telescoping sum", citations.RUDIN)
def telescoping(ctx: Context, node: tm.Sum, propose: Proposer) -> Expr | None:
    """If F(k + 1) - F(k) = f(k), then f(a) + ... + f(b) = F(b + 1) - F(a) for a <= b + 1, with
    the limit of F if b is infinite."""
    if tm.contains(node, tm.Expectation):
        return None
    for end in node.outside:
        if end != S.Infinity:
            judge.require(ctx, tm.Integer(end))
    order.require(ctx, Relation(node.lower, "<", node.upper + 2))
    return _sum(ctx.bare, node, propose)


def _sum(ctx: Context, node: tm.Sum, propose: Proposer) -> Expr | None:
    inner, k = ctx.bind(*node.outside, pathwise=False)
    body = nf.normal(inner, node.open(k)[1])
    guess = ctx.traced(lambda: propose(inner, body, k))[0]
    if guess is None:
        return None
    if isinstance(guess, Relation):
        again = partial(_sum, node=node, propose=propose)
        return None if k in tm.free(guess) else _by_cases(ctx, guess, again)
    primitive = tm.Path(k, guess)

    def check() -> Expr:
        if not zero.vanishes(inner, primitive(k + 1) - primitive(k) - body):
            raise Refusal(f"the terms of {node} are not the differences of {primitive}")
        if node.upper == S.Infinity:
            return _end(ctx, primitive, node.upper, 1) - primitive(node.lower)
        return nf.normal(ctx, primitive(node.upper + 1) - primitive(node.lower))

    return outright(ctx, check)
