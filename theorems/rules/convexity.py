"""Jensen's inequality."""

from __future__ import annotations

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, order, powers, zero
from symcalc.algebra import normal as nf
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import judgement
from symcalc.model import growth, judge, measurability
from symcalc.model.context import Context
from symcalc.terms import Relation


@judgement(Relation, "Jensen's inequality", KALLENBERG)
def jensen(ctx: Context, claim: Relation) -> bool | None:
    """E[f(X) | F] >= f(E[X | F]) for a convex f, which may have F-measurable parameters."""
    claim = claim.ascending
    if claim.op != "<=" or ctx.pathwise(claim):
        return None
    inner = ctx.fixed.using(rule for rule in ctx.rules if rule != jensen)
    for body, mean in zero.as_one_mean(ctx.bare, claim.right - claim.left):
        form = nf.normal(inner.bare, body)
        atoms = [
            x
            for x in zero.outer_atoms(form)
            if isinstance(x, tm.Node) and not isinstance(x, tm.Indicator)
        ]
        unknown = [x for x in atoms if not measurability.measurable(inner, x, mean.field)]
        if len(unknown) != 1:
            continue
        (variable,) = unknown
        is_positive = order.positive(inner, variable)
        along, x = inner.bare.bind(0 if is_positive else S.NegativeInfinity, ends="(]")
        function = zero.replaced(form, variable, x)
        if not measurability.measurable(along, function, mean.field) or not _is_convex(
            along, function, x
        ):
            continue
        growth.require_integrable(inner, variable, mean.measure)
        centre = tm.Expectation(variable, mean.field, mean.measure)
        if judge.follows(inner, Relation(0, "<=", tm.substitute(function, {x: centre}))):
            return True
    return None


def _is_convex(ctx: Context, function: Expr, x: Symbol) -> bool:
    """Smooth with no negative curvature, or two such pieces that meet with a rise in slope."""
    kinks = [indicators.threshold(e, x) for e in indicators.events_of(function) if x in tm.free(e)]
    levels = {None if kink is None or kink.op in ("=", "!=") else kink.right for kink in kinks}
    if not levels:
        return _curves_upward(ctx, function, x)
    if len(levels) > 1 or None in levels:
        return False
    (level,) = levels
    below, above = (nf.normal(ctx.assume(Relation(x, op, level)), function) for op in "<>")
    if not all(_curves_upward(ctx, piece, x) for piece in (below, above)):
        return False
    gaps = (tm.substitute(piece - function, {x: level}) for piece in (below, above))
    rise = tm.substitute((above - below).diff(x), {x: level})
    return all(zero.vanishes(ctx, gap) for gap in gaps) and order.nonnegative(ctx, rise)


def _curves_upward(ctx: Context, function: Expr, x: Symbol) -> bool:
    if not powers.is_smooth(function, x):
        return False
    defined = all(order.holds(*condition) for condition in powers.domain(ctx, function, x, True))
    return defined and order.nonnegative(ctx, function.diff(x, 2))
