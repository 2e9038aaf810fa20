"""Means over a short time."""

from __future__ import annotations

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, powers, zero
from symcalc.calculus import drift, ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import rewrite
from symcalc.model import filtrations, growth, paths
from symcalc.model.context import Context
from symcalc.terms import Expectation, Has, Limit, Property


@rewrite(Limit, "the initial slope of a mean", KALLENBERG)
def initial_slope(ctx: Context, node: Limit) -> Expr | None:
    """If a bounded Y has a bounded right-continuous drift rate a, then T -> E[Y_T | F_t] has the
    right derivative a_t at t, by dominated convergence. The chain rule applies to it."""
    now = node.point
    if node.side != "above" or now.is_infinite or tm.is_random(now) or ctx.pathwise(node):
        return None
    later, T = ctx.bare.bind(now, pathwise=False, ends="(]")
    rise = nf.normal(later, tm.unfold(node).open(T)[1] * (T - now))
    means = [x for x in zero.outer_atoms(rise) if isinstance(x, Expectation) and T in tm.free(x)]
    if not means or any(x.field.time != now for x in means):
        return None
    there, u = ctx.bare.bind(now, now)
    # Each mean is its tangent plus a remainder, in which the whole must be smooth as well.
    remainders = {}
    for mean in means:
        start, slope = _tangent(ctx, mean, T)
        remainders[remainder := tm.fresh()] = S.Zero
        rise = zero.replaced(rise, mean, nf.normal(ctx.bare, start) + (T - now) * slope + remainder)
    rise = tm.substitute(rise, {T: u})
    for x in u, *remainders:
        needs = powers.domain(there, rise, x, smooth=True)
        if not powers.is_smooth(rise, x) or not all(
            order.holds(where, tm.substitute(needed, remainders)) for where, needed in needs
        ):
            raise Refusal(f"{node} is not the slope of a smooth function of means")
    rise = tm.substitute(rise, remainders)
    if not zero.vanishes(ctx.bare, tm.substitute(rise, {u: now})):
        return None
    return tm.substitute(rise.diff(u), {u: now})


def _tangent(ctx: Context, mean: Expectation, T: Symbol) -> tuple[Expr, Expr]:
    """The value and the drift rate, at the time of the sigma-field, of what is averaged."""
    filtration, now = tm.F if mean.field == tm.NOTHING else mean.field.filtration, mean.field.time
    process = tm.Path(T, mean.body)
    along, u = ctx.sure.bind(now)
    found = drift.decompose(along, process(u), u, filtration, mean.measure).drift
    rate = found.flow.get(ito.CLOCK, S.Zero)
    if set(found.flow) - {ito.CLOCK} or not zero.vanishes(ito.after_start(along, u), found.jump):
        raise Refusal(f"the drift of {process} is not absolutely continuous")
    if not filtrations.determined(along, filtration(u), mean.measure):
        raise Refusal(f"nothing is known of {filtration} under {mean.measure}")
    if not paths.path_is(along, rate, u, Property.CADLAG):
        raise Refusal(needs=Has(tm.Path(u, rate), Property.CADLAG))
    for value in process(u), rate:
        if not growth.bounded(along, value):
            raise Refusal(needs=Has(tm.Path(u, value), Property.BOUNDED))
    ends = (tm.substitute(x, {u: now}) for x in (process(u), rate))
    start, slope = (Expectation(x, mean.field, mean.measure) for x in ends)
    return start, nf.normal(ctx.bare, slope)
