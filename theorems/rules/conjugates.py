"""Conjugate functions, and first-order conditions on a mean."""

from __future__ import annotations

from typing import Any

from sympy import Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, powers, zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import KALLENBERG, RUDIN
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import filtrations, growth, judge
from symcalc.model.context import Context
from symcalc.terms import Derivative, Expectation, Relation
from symcalc.terms.conjugates import Conjugate
from theorems.rules.optimality import ROCKAFELLAR


def stays_smooth(ctx: Context, value: Expr, x: Symbol) -> bool:
    """Whether a term is smooth over the whole range of the bound variable `x`."""
    return powers.is_smooth(value, x) and _has_no_cusp(ctx, value, x, x)


def _has_no_cusp(ctx: Context, value: Expr, x: Symbol, point: Expr) -> bool:
    integrands = (node.body for node in value.atoms(tm.Integral))
    return not any(powers.has_singularities(body, x) for body in integrands) and all(
        order.holds(where, tm.substitute(needed, {x: point}))
        for where, needed in powers.domain(ctx, value, x, True)
    )


def _inside(ctx: Context, node: Conjugate, x: Any) -> Expr:
    """A finite point in the range of the function."""
    x = tm.unfold(tm.term(x))
    if not order.is_finite(ctx, x):
        raise Refusal(needs=Relation(x, "<", S.Infinity))
    if node.lower != S.NegativeInfinity:
        judge.require(ctx, Relation(node.lower, "<", x))
    return x


def _slope(ctx: Context, node: Conjugate, x: Expr, bend: str | None = None) -> Expr:
    """The derivative at x of a function that is smooth on its range, with `f'' bend 0` there."""
    along, v = ctx.sure.bind(node.lower, ends="()")
    value = tm.unfold(node.function(v))
    if not stays_smooth(along, value, v):
        raise Refusal(f"{node.function} is not smooth")
    if bend is not None and not order.holds(along, Relation(value.diff(v, 2), bend, 0)):
        raise Refusal(f"{node.function} is not known to be concave")
    return tm.substitute(value.diff(v), {v: x})


def _gain(node: Conjugate, x: Expr) -> Expr:
    return tm.unfold(node.function(x)) - x * node.point


@rewrite(Conjugate, "the first-order condition for a conjugate", ROCKAFELLAR)
def conjugate_at(ctx: Context, node: Conjugate, best: Any) -> Expr | None:
    """If f is concave and f'(x) = y, then f(x) - xy is the conjugate of f at y."""
    x = _inside(ctx.bare, node, best)
    judge.require(ctx.bare, tm.equal(_slope(ctx.bare, node, x, "<="), node.point))
    return _gain(node, x)


@judgement(Relation, "the Fenchel-Young inequality", ROCKAFELLAR)
def fenchel_young(
    ctx: Context, claim: Relation, other: Any, given: Conjugate | None = None
) -> bool | None:
    """The conjugate of f at y is at least f(x) - xy. If the two are equal and f is smooth, then
    f'(x) = y.

    `given` is the conjugate for that second part.
    """
    inner, claim = ctx.bare, claim.ascending
    if given is not None:
        node = tm.unfold(given)
        x = _inside(inner, node, other)
        gap, miss = claim.left - claim.right, _slope(inner, node, x) - node.point
        if claim.op != "=" or not any(zero.vanishes(inner, gap - k * miss) for k in (1, -1)):
            return None
        judge.require(inner, Relation(node, "<=", _gain(node, x)))
        return True
    gap = nf.normal(inner, claim.right - claim.left)
    nodes = [x for x in zero.outer_atoms(gap) if isinstance(x, Conjugate)]
    if claim.op != "<=" or len(nodes) != 1:
        return None
    least = _gain(nodes[0], _inside(inner, nodes[0], other))
    return judge.follows(inner, Relation(0, "<=", gap - nodes[0] + least))


@rewrite(Derivative, "the envelope theorem", ROCKAFELLAR)
def envelope(ctx: Context, node: Derivative, best: Any) -> Expr | None:
    """If f'' < 0 and f'(x) = y, then the conjugate of f has the derivative -x at y."""
    v, body = tm.unfold(node).open()
    if not _is_conjugate_of_a_line(body, v):
        return None
    there = tm.substitute(body, {v: node.point})
    x = _inside(ctx.bare, there, best)
    judge.require(ctx.bare, tm.equal(_slope(ctx.bare, there, x, "<"), there.point))
    return -x * body.point.diff(v)


def _is_conjugate_of_a_line(value: Expr, v: Symbol) -> bool:
    return (
        isinstance(value, Conjugate)
        and v not in tm.free(value.function) | tm.free(value.lower)
        and powers.is_smooth(value.point, v)
        and v not in tm.free(value.point.diff(v))
    )


@rewrite(Derivative, "differentiating the mean of a convex function", KALLENBERG)
def slope_of_mean(
    ctx: Context, node: Derivative, lower: Any, upper: Any, best: Any = None
) -> Expr | None:
    """If h is convex or concave and integrable on an interval, and has a derivative at an inner
    point, then the derivative of its mean there is the mean of that derivative.

    If h is a conjugate, `best` is where its supremum is attained.
    """
    v, mean = tm.unfold(node).open()
    if not isinstance(mean, Expectation) or mean.field != tm.NOTHING or v in tm.free(mean.measure):
        return None
    inner, (lower, upper) = ctx.fixed.bare, (tm.unfold(tm.term(x)) for x in (lower, upper))
    if any(tm.is_random(x) or x.is_infinite for x in (lower, node.point, upper)):
        return None
    for a, b in (lower, node.point), (node.point, upper):
        order.require(inner, Relation(a, "<", b))
    along, w = inner.bind(lower, upper)
    h = tm.Path(v, mean.body)
    if not filtrations.determined(along, h(w), mean.measure):
        raise Refusal(f"nothing is known of {h} under {mean.measure}")
    if not _is_conjugate_of_a_line(h(w), w) and not (
        stays_smooth(along, h(w), w) and order.direction(along, h(w).diff(w, 2))
    ):
        raise Refusal(f"{h} is not known to be convex or concave")
    for point in lower, node.point, upper:
        growth.require_integrable(inner, h(point), mean.measure)
    slope = Derivative(v, mean.body, node.point)
    return Expectation(
        _worked_out(inner.using([] if best is None else [envelope(best)]), slope), *mean.args[1:]
    )


def _worked_out(ctx: Context, slope: Expr) -> Expr:
    """A derivative is known to exist once it has been worked out, by rules that do not take it to.
    The rule for a derivative from the right does."""
    proving = envelope.check, slope_of_mean.check
    form = nf.normal(ctx.using(x for x in ctx.rules if x.check in proving), slope)
    if tm.contains(form, Derivative):
        raise Refusal(f"{slope} is not known to exist")
    return form


@judgement(Relation, "Fermat's condition", RUDIN)
def interior_maximum(ctx: Context, claim: Relation, greatest: tm.ForAll, point: Any) -> bool | None:
    """If a function is greatest at an inner point of an interval, its derivative there, if it has
    one, is zero.

    `greatest` says that f(x) <= f(point) on the interval.
    """
    greatest, point = tm.unfold(greatest), tm.unfold(tm.term(point))
    v, bound = greatest.open()
    if claim.op != "=" or not isinstance(bound, Relation) or bound.ascending.op != "<=":
        return None
    inner, bound = (
        ctx.using(x for x in ctx.rules if x.check != interior_maximum.check),
        bound.ascending,
    )
    if v in tm.free(bound.right):
        return None
    if not _has_no_cusp(ctx.bare, bound.left, v, point):
        raise Refusal(f"{tm.Path(v, bound.left)} is not known to be smooth at {point}")
    slope = _worked_out(inner, Derivative(v, bound.left, point))
    if not any(zero.vanishes(inner, claim.left - claim.right - k * slope) for k in (1, -1)):
        return None
    for needed in (
        Relation(greatest.lower, "<", point),
        Relation(point, "<", greatest.upper),
        tm.equal(tm.substitute(bound.left, {v: point}), bound.right),
        greatest,
    ):
        judge.require(ctx.bare, needed)
    return True
