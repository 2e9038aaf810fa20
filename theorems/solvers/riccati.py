"""The exponential-affine martingale of square-root and Gaussian factors."""

from __future__ import annotations

from sympy import Add, Expr, Mul, S, Symbol, exp, log, sqrt

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, rational, zero
from symcalc.calculus import drift, ito
from symcalc.model import processes
from symcalc.model.context import Context
from symcalc.terms import Filtration, Integral, Measure, Process
from theorems.rules.dependence import polynomial
from theorems.solvers.antiderivatives import antiderivative


def affine_martingale(
    ctx: Context, body: Expr, u: Symbol, filtration: Filtration, measure: Measure
) -> Expr | None:
    """A guess at the conditional mean at `u` of exp(-b int X - c X_T), summed over factors X.

    One X_T may multiply the exponential.
    """
    end = ctx.range(u).upper
    exponent = Add(*(x.args[0] for x in Mul.make_args(body) if isinstance(x, exp)))
    front = Mul(*(x for x in Mul.make_args(body) if not isinstance(x, exp)))
    states = tm.ordered(x for x in tm.subterms(body) if isinstance(x, tm.Named))
    if exponent == 0 or not states or any(processes.increment(ctx, x) is None for x in states):
        return None
    if front != 1 and front not in [state(end) for state in states]:
        return None
    # The factor in front is the derivative in an extra terminal weight.
    extra, total, unfinished = tm.fresh(), S.Zero, S.Zero
    for state in states:
        accrued = tm.integral(state, 0, end)
        b, c = -exponent.coeff(accrued), -exponent.coeff(state(end))
        exponent = nf.normal(ctx, exponent + b * accrued + c * state(end))
        if tm.is_random(b) or tm.is_random(c):
            return None
        solved = _riccati(
            ctx, state, u, filtration, measure, b, c - extra * int(front == state(end))
        )
        if solved is None:
            return None
        level, slope = solved
        part = -slope * state(u) - b * tm.integral(state, 0, u)
        if level is None:
            unfinished += part
        else:
            total += level + part
    if exponent != 0:
        return None
    if unfinished != 0:
        total += unfinished + _level(ctx, unfinished, u, filtration, measure)
    if front == 1:
        return exp(total)
    stand_ins = {
        x: tm.fresh() for x in zero.outer_atoms(total) if tm.is_random(x) and not x.has(extra)
    }
    slope = tm.substitute(total, stand_ins).diff(extra)
    slope = tm.substitute(slope, {new: old for old, new in stand_ins.items()})
    return tm.substitute(slope * exp(total), {extra: 0})


def _level(
    ctx: Context, exponent: Expr, u: Symbol, filtration: Filtration, measure: Measure
) -> Expr:
    """The deterministic term that takes the remaining drift out of an exponential."""
    found = drift.decompose(ctx, exp(exponent), u, filtration, measure).drift
    rate = nf.normal(ctx, found.flow.get(ito.CLOCK, S.Zero) * exp(-exponent))
    rate = Add(*(part for part in Add.make_args(rate) if not tm.is_random(part)))
    end = ctx.range(u).upper
    primitive = antiderivative(ctx, rate, u) if u in tm.free(rate) else rate * u
    if isinstance(primitive, Expr):
        return tm.substitute(primitive, {u: end}) - primitive
    return Integral(u, rate, u, u, end)


def _riccati(
    ctx: Context,
    state: Process,
    u: Symbol,
    filtration: Filtration,
    measure: Measure,
    b: Expr,
    c: Expr,
) -> tuple[Expr | None, Expr] | None:
    """A and B with exp(A - B X) for one factor. A is None if it is left to a quadrature."""
    flow, x = ito.flow(ctx, state(u), u), tm.fresh()
    trend = drift.decompose(ctx, state(u), u, filtration, measure).drift.flow
    mean, variance = (
        polynomial(zero.replaced(one.get(ito.CLOCK, S.Zero), state(u), x), x)
        for one in (trend, ito.covariation(ctx, flow, flow, u))
    )
    if mean is None or variance is None or max(len(mean), len(variance)) > 2:
        return None
    end = ctx.range(u).upper
    left, inflow, kappa = end - u, mean[0], -mean[1] if len(mean) > 1 else S.Zero
    if any(map(tm.is_random, (*mean, *variance))) or u in tm.free(kappa):
        return None
    if len(variance) == 1:
        if kappa != 0 and not order.nonzero(ctx, kappa):
            return None
        decay = exp(-kappa * left)
        return None, c * decay + b * (left if kappa == 0 else (1 - decay) / kappa)
    spread = variance[1]
    h = nf.normal(ctx, sqrt(kappa**2 + 2 * b * spread))
    if u in tm.free(spread) or not order.positive(ctx, h) or not order.positive(ctx, spread):
        return None
    grown = exp(h * left) - 1
    below = 2 * h + (kappa + h + c * spread) * grown
    slope = (2 * h * c + (2 * b + c * (h - kappa)) * grown) / below
    continuous = ito.change(ctx, state(u), u).jump == 0
    if variance[0] != 0 or u in tm.free(inflow) or not continuous:
        return None, slope
    power = rational.cancelled(nf.normal(ctx, 2 * inflow / spread)) if inflow != 0 else S.Zero
    return power * (log(2 * h) + (kappa + h) * left / 2 - log(below)), slope
