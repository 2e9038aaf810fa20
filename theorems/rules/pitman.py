"""The law of twice the maximum of a Brownian motion less its end."""

from __future__ import annotations

from sympy import Expr, sqrt

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.rules import rewrite
from symcalc.model import measurability
from symcalc.model.context import Context
from symcalc.terms import Expectation, Indicator, NormalCdf, NormalPdf, Relation
from theorems.rules.dependence import strict_sign
from theorems.rules.gaussian_paths import distance


@rewrite(Expectation, "Pitman's theorem", REVUZ_YOR)
def pitman(ctx: Context, node: Expectation) -> Expr | None:
    """Twice the running maximum of a Brownian motion less the motion itself is a Bessel process of
    dimension three, and so at a fixed time it has the law of the length of a normal vector."""
    if not isinstance(node.body, Indicator) or node.body.event.op not in ("<", "<="):
        return None
    inner, now, gap = ctx.fixed.bare, node.field.time, node.body.event.right - node.body.event.left
    for bound in zero.outer_atoms(gap):
        if not isinstance(bound, tm.Extremum) or bound.lower != now or bound.upper.is_infinite:
            continue
        offset, varying = gap.as_independent(bound, as_Add=True)
        scale = varying / bound
        if tm.is_random(scale) or not (way := strict_sign(inner, scale) * bound.way):
            continue
        u, body = bound.open()
        X = tm.Path(u, way * scale * body)
        # The event is that 2 sup X - X at the end, counted from now, is above this, or below.
        level = nf.normal(inner, -2 * way * offset - X(bound.upper) - X(now))
        if not measurability.measurable(inner, level, node.field):
            continue
        motion = distance(ctx, X, node, bound.upper)
        along, v = inner.bind(now, bound.upper)
        if not all(zero.vanishes(along, x) for x in (motion.drift(v), motion.value(v) - X(v))):
            raise Refusal(f"{X} is not a Brownian motion on a deterministic clock")
        if not motion.moves(inner):
            raise Refusal(needs=Relation(0, "<", motion.total_variance()))
        y = level / sqrt(motion.total_variance())
        below = Indicator(Relation(0, "<", level)) * (2 * NormalCdf(y) - 1 - 2 * y * NormalPdf(y))
        return below if way < 0 else 1 - below
    return None
