"""Order, as it passes through integrals, expectations and increasing functions."""

from __future__ import annotations

from sympy import Add, Expr, Mul, S

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, powers, zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import KALLENBERG
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import growth, paths
from symcalc.model.context import Context
from symcalc.terms import Integral, Relation
from theorems.rules import shapes


@judgement(Relation, "monotonicity of the integral", KALLENBERG)
def monotone_integral(ctx: Context, claim: Relation) -> bool | None:
    """A nonnegative function has a nonnegative integral."""
    claim = claim.ascending
    if claim.op != "<=":
        return None
    if claim.left == 0 and isinstance(claim.right, tm.LevyIntegral):
        body = claim.right.open()[1]
        return (body.is_Pow and bool(body.exp.is_even)) or None
    form = nf.normal(ctx, claim.right - claim.left)
    nodes = [x for x in zero.outer_atoms(form) if isinstance(x, Integral) and x.is_lebesgue]
    if not nodes or any(end.is_infinite for end in nodes[0].outside):
        return None
    lower, upper = nodes[0].outside
    order.require(ctx, Relation(lower, "<", upper))
    inner, u = ctx.bind(lower, upper, ends="()")
    body = []
    for monomial in Add.make_args(form):
        node = next(
            (x for x in Mul.make_args(monomial) if x in nodes and x.outside == (lower, upper)), None
        )
        body.append(
            monomial / (upper - lower) if node is None else monomial / node * node.open(u)[1]
        )
    order.require(inner, Relation(0, "<=", Add(*body)))
    return True


@judgement(Relation, "a nonnegative variable of mean zero", KALLENBERG)
def zero_mean(ctx: Context, claim: Relation) -> bool | None:
    """An integrable variable that has one sign and mean zero is almost surely zero."""
    gap, inner = claim.left - claim.right, ctx.fixed.bare
    if claim.op != "=" or ctx.pathwise(claim) or not order.direction(inner, gap):
        return None
    growth.require_integrable(inner, gap, tm.P)
    return zero.vanishes(inner, tm.E(gap))


@rewrite(tm.Expectation, "strictly increasing functions", KALLENBERG)
def increasing_image(ctx: Context, node: tm.Expectation, h: tm.Process) -> Expr | None:
    """If h has a positive derivative on (0, oo), then a fixed positive time comes before a finite
    random one exactly when their images under h are in that order."""
    inner, h = ctx.fixed.bare, tm.unfold(h)
    for flag, rest in shapes.one_factor(node.body, tm.Indicator):
        early, op, late = flag.event.left, flag.event.op, flag.event.right
        if not isinstance(late, tm.RandomTime) or tm.is_random(early) or tm.is_random(h):
            continue
        order.require(inner, Relation(0, "<", early))
        order.require(inner, Relation(late, "<", S.Infinity))
        along, u = inner.bind(ends="()")
        if not powers.is_smooth(h(u), u) or not paths.stays_defined(along, h(u), u, True):
            raise Refusal(f"{h} is not smooth")
        order.require(along, Relation(0, "<", h(u).diff(u)))
        return tm.Expectation(rest * tm.indicator(Relation(h(early), op, h(late))), *node.args[1:])
    return None
