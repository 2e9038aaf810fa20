"""The law of a motion that has stayed above zero."""

from __future__ import annotations

from dataclasses import dataclass

from sympy import Expr, S, exp, sqrt

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import rational, zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import KARATZAS_SHREVE
from symcalc.kernel.rules import rewrite
from symcalc.model import growth, measurability
from symcalc.model.context import Context
from symcalc.terms import Expectation, Indicator, NormalPdf, Process, Relation
from theorems.rules import shapes
from theorems.rules.dependence import outright, strict_sign
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.gaussian_paths import Motion, as_function_of_end, distance
from theorems.rules.normal_law import NormalLaw
from theorems.rules.wiener import NotGaussian


@dataclass(frozen=True)
class _Killed:
    """`payoff` of the end of a motion, on the event `0 op` its minimum, or else off that event."""

    motion: Motion
    op: str
    payoff: Process
    otherwise: Expr | None

    def given(self, mean: Expr) -> Expr:
        """The whole expectation, from the mean on the event."""
        return mean if self.otherwise is None else self.otherwise - mean


def _killed(ctx: Context, node: Expectation) -> _Killed | None:
    inner = ctx.fixed.bare
    for flag, rest in shapes.one_factor(node.body, Indicator):
        event = flag.event
        extremes = [x for x in zero.outer_atoms(flag) if isinstance(x, tm.Extremum)]
        if len(extremes) != 1 or event.op not in ("<", "<="):
            continue
        bound, gap = extremes[0], event.right - event.left
        offset, varying = gap.as_independent(bound, as_Add=True)
        scale = varying / bound
        if bound.lower != node.field.time or bound.upper.is_infinite or scale.has(bound):
            continue
        sign = strict_sign(inner, scale)
        if not sign or not measurability.measurable(inner, scale, node.field):
            continue
        u, body = bound.open()
        path, op, otherwise = offset + scale * body, event.op, None
        if sign == bound.way:
            growth.require_integrable(inner, rest, node.measure)
            path, op = -path, "<=" if op == "<" else "<"
            otherwise = Expectation(rest, *node.args[1:])
        motion = distance(ctx, tm.Path(u, path), node, bound.upper)
        return _Killed(motion, op, as_function_of_end(ctx, rest, motion, node.field), otherwise)
    return None


@rewrite(Expectation, "the Cameron-Martin formula", KARATZAS_SHREVE)
def cameron_martin(ctx: Context, node: Expectation) -> Expr | None:
    """Let M be a continuous martingale with a deterministic bracket A. A functional of the path of
    M + c A has the mean that the same functional of M has under the weight exp(c M - c^2 A / 2),
    all counted from the present time."""
    if (found := _killed(ctx, node)) is None:
        return None
    motion, now, end = found.motion, found.motion.now, found.motion.end
    along, u = ctx.fixed.bare.bind(now, end)
    if zero.vanishes(along, motion.drift(u)):
        return None
    ratio = ctx.traced(lambda: nf.normal(along, motion.drift(u) / motion.variance(u)))[0]
    c = outright(ctx, lambda: nf.normal(along, rational.cancelled(ratio)))
    if u in tm.free(c) or not zero.vanishes(along, motion.drift(u) - c * motion.variance(u)):
        raise Refusal(f"the drift of {motion.value} is not a constant multiple of its variance")
    M = tm.path(lambda s: motion.value(s) - tm.integral(motion.drift, now, s))
    weight = exp(c * (M(end) - M(now)) - c**2 * motion.total_variance() / 2)
    stays = Indicator(Relation(0, found.op, tm.Infimum(u, M(u), now, end)))
    return found.given(Expectation(stays * found.payoff(M(end)) * weight, *node.args[1:]))


@rewrite(Expectation, "the reflection principle", KARATZAS_SHREVE)
def reflection(ctx: Context, node: Expectation) -> Expr | None:
    """For a Brownian motion W without drift and x > 0, the mean of f(x + W_T) on the paths where
    x + W stays positive is that of f(x + W_T) on {x + W_T > 0} less that of f(W_T - x) on
    {W_T - x > 0}."""
    if (found := _killed(ctx, node)) is None:
        return None
    motion, payoff = found.motion, found.payoff
    along, u = ctx.fixed.bare.bind(motion.now, motion.end)
    if not zero.vanishes(along, motion.drift(u)):
        raise Refusal(f"{motion.value} has the drift {motion.drift}")
    start, variance = motion.value(motion.now), motion.total_variance()
    mean = Indicator(Relation(0, "<", start)) * _images(ctx, payoff, start, variance)
    if not motion.moves(ctx.fixed):
        still = tm.indicator(Relation(variance, "<=", 0), Relation(0, found.op, start))
        mean = Indicator(Relation(0, "<", variance)) * mean + still * payoff(start)
    return found.given(mean)


def _images(ctx: Context, payoff: Process, start: Expr, variance: Expr) -> Expr:
    """The two Gaussian means, worked out for any start and any positive standard deviation."""
    inner, w = ctx.fixed.bare.bind(0, ends="()", pathwise=False)
    inner, x = inner.bind(S.NegativeInfinity, pathwise=False)
    z = tm.fresh("z")
    law = NormalLaw(inner, (z,), lambda *_: w**2)
    try:
        free = tm.Path(x, law.mean(payoff(x + z) * Indicator(Relation(0, "<", x + z))))
        ctx.note(gaussian_mean.citation)
    except NotGaussian:
        free = tm.Path(x, tm.Integral(z, payoff(z) * NormalPdf((z - x) / w) / w, z, 0, S.Infinity))
    return tm.substitute(free(start) - free(-start), {w: sqrt(variance)})
