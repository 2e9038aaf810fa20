"""Functions of one real variable: limits, monotonicity and maxima."""

from __future__ import annotations

from sympy import Expr, Mul, Pow, S, Symbol, log

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, powers, zero
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel import citations
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model.context import Context
from symcalc.terms import Limit, Process, Relation
from theorems.rules import asymptotics
from theorems.rules.dependence import outright


@rewrite(Limit, "the limit laws", citations.RUDIN)
def limit_laws(ctx: Context, node: Limit, route: Process | None = None) -> Expr | None:
    """Limits pass through continuous functions. Exponentials outgrow powers, the normal tail is at
    most the density over its argument, and log y is equivalent to y - 1 at 1.

    A `route` is a change of variable that goes to infinity, for a limit there.
    """
    x, body = tm.unfold(node).open()
    if tm.is_random(body) or tm.is_random(node.point) or node.side not in ("below", "above"):
        return None
    side = 1 if node.side == "below" else -1
    if node.point == -side * S.Infinity:
        return None
    if route is not None:
        far, y = ctx.bare.bind(1)
        if node.point != S.Infinity or not asymptotics.diverges(far, route(y), y):
            raise Refusal(f"{route} does not go to {node.point}")
        body = tm.substitute(body, {x: route(x)})
    if not node.point.is_infinite and _is_regular(ctx.sure.bare, body, x, node.point):
        return tm.substitute(body, {x: node.point})
    return _limit(ctx.sure.bare, body, x, node.point, side)


def _is_regular(ctx: Context, body: Expr, x: Symbol, point: Expr) -> bool:
    """Whether a term is made of smooth functions, none of which is singular at the point."""
    bases = (y.base for y in body.atoms(Pow) if x in tm.free(y.exp))
    conditions = [
        *(needed for _, needed in powers.domain(ctx, body, x, smooth=True)),
        *(Relation(0, "<", base) for base in bases),
    ]
    return powers.is_continuous(body) and bool(
        ctx.attempt(lambda: all(order.holds(ctx, tm.substitute(c, {x: point})) for c in conditions))
    )


def _limit(ctx: Context, body: Expr, x: Symbol, point: Expr, side: int) -> Expr:
    """A logarithm of a sum is dealt with here, before the normal form takes it apart."""
    for factor in Mul.make_args(body):
        base, power = factor.args if isinstance(factor, Pow) else (factor, S.One)
        if isinstance(base, log) and base.args[0].is_Add and x in tm.free(base) and abs(power) == 1:
            inside = ctx.attempt(lambda y=base.args[0]: _limit(ctx, y, x, point, side))  # type: ignore[misc]
            if inside is None or not order.positive(ctx, inside):
                continue
            if power == 1 and zero.vanishes(ctx.bare, inside - 1):
                return _limit(ctx, body / factor * (base.args[0] - 1), x, point, side)
            order.require(ctx, Relation(inside, "!=", 1))
            return log(inside) ** power * _limit(ctx, body / factor, x, point, side)
    return asymptotics.limit(ctx, body, x, point, side)


def _require_slope(ctx: Context, f: Process, a: Expr, op: str, b: Expr) -> None:
    """Check `0 op f'` between `a` and `b`, and that f is absolutely continuous up to both."""
    along, u = ctx.bare.bind(a, b)
    rate, trace = ctx.traced(lambda: outright(ctx, lambda: ito.derivative(along, f(u), u)))
    ctx.note(*(item for item in trace if item != citations.ITO))
    inner = ctx.bare.bind(a, b, ends="()")[0]
    if not (zero.vanishes(inner, rate) if op == "=" else order.holds(inner, Relation(0, op, rate))):
        raise Refusal(needs=inner.quantify(Relation(0, op, rate)))


def _is_rise(ctx: Context, claim: Relation, rise: Expr) -> bool:
    """Whether the claim compares `rise` with zero."""
    gap = claim.right - claim.left
    signs = (1, -1) if claim.op == "=" else (1,)
    return any(zero.vanishes(ctx.bare, gap - sign * rise) for sign in signs)


@judgement(Relation, "the mean value theorem", citations.RUDIN)
def mean_value(ctx: Context, claim: Relation, f: Process, a: Expr, b: Expr) -> bool | None:
    """If f' is zero, nonnegative or positive between a and b, then so is f(b) - f(a) for a < b.
    At an infinite b the limit of f takes the place of its value."""
    claim, f, (a, b) = claim.ascending, tm.unfold(f), map(tm.unfold, (a, b))
    if claim.op == "!=" or a.is_infinite:
        return None
    order.require(ctx, Relation(a, "<" if claim.op == "<" else "<=", b))
    x = tm.fresh()
    last = asymptotics.limit(ctx, f(x), x, b, 1) if b.is_infinite else f(b)
    if not _is_rise(ctx, claim, last - f(a)):
        return None
    _require_slope(ctx, f, a, claim.op, b)
    return True


@judgement(Relation, "the first-derivative test", citations.RUDIN)
def first_derivative_test(
    ctx: Context, claim: Relation, f: Process, best: Expr, other: Expr
) -> bool | None:
    """If f' is positive on the way up to a point and negative after it, then f is less at any other
    point than there."""
    claim, f = claim.ascending, tm.unfold(f)
    best, other = (nf.normal(ctx.bare, tm.unfold(x)) for x in (best, other))
    if claim.op not in ("<", "<=") or not _is_rise(ctx, claim, f(best) - f(other)):
        return None
    if claim.op == "<":
        order.require(ctx, Relation(other, "!=", best))
    for a, b, way in (other, best, 1), (best, other, -1):
        if not order.at_most(ctx, b, a):
            signed = tm.Path(x := tm.fresh(), way * f(x))
            _require_slope(ctx.assume(Relation(a, "<", b)), signed, a, claim.op, b)
    return True
