"""Finite sums with any number of terms."""

from __future__ import annotations

from typing import Any

from sympy import Add, Expr, Mul

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.rules import judgement
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import Relation, Sum


def _require_finite(ctx: Context, node: Sum) -> None:
    for end in node.outside:
        if end.is_infinite:
            raise Refusal(f"{node} is not a finite sum")
        judge.require(ctx, tm.Integer(end))
    order.require(ctx, Relation(node.lower, "<=", node.upper + 1))


def _says(ctx: Context, claim: Relation, first: Expr, second: Expr) -> bool:
    gap = claim.left - claim.right
    return claim.op == "=" and any(zero.vanishes(ctx, gap - k * (first - second)) for k in (1, -1))


@judgement(Relation, "comparing sums term by term", RUDIN)
def termwise(ctx: Context, claim: Relation) -> bool | None:
    """A finite sum of nonnegative terms is nonnegative."""
    claim, inner = claim.ascending, ctx.bare
    form = nf.normal(inner, claim.right - claim.left)
    nodes = [x for x in zero.outer_atoms(form) if isinstance(x, Sum)]
    if claim.op != "<=" or not nodes:
        return None
    _require_finite(inner, nodes[0])
    along, k = inner.bind(*nodes[0].outside, pathwise=False)
    summand, rest = [], []
    for monomial in Add.make_args(form):
        own = [x for x in Mul.make_args(monomial) if x in nodes and x.outside == nodes[0].outside]
        if own:
            summand.append(monomial / own[0] * own[0].open(k)[1])
        else:
            rest.append(monomial)
    judge.require(along, Relation(0, "<=", Add(*summand)))
    judge.require(inner, Relation(0, "<=", Add(*rest)))
    return True


@judgement(Relation, "exchanging two sums", RUDIN)
def exchange_sums(ctx: Context, claim: Relation, double: Sum) -> bool | None:
    """Two finite sums over fixed ranges can be taken in either order."""
    i, inside = tm.unfold(double).open()
    if not isinstance(inside, Sum) or any(i in tm.free(end) for end in inside.outside):
        raise Refusal(f"{double} is not a double sum over fixed ranges")
    for node in double, inside:
        _require_finite(ctx.bare, node)
    j, body = inside.open()
    return _says(ctx.bare, claim, double, Sum(j, Sum(i, body, *double.outside), *inside.outside))


@judgement(Relation, "a sum of differences", RUDIN)
def differences(
    ctx: Context, claim: Relation, f: tm.Process, lower: Any, upper: Any
) -> bool | None:
    """The sum of f(k + 1) - f(k) from a to b is f(b + 1) - f(a). For a product this is summation by
    parts."""
    k, f = tm.fresh(), tm.unfold(f)
    total = Sum(k, f(k + 1) - f(k), lower, upper)
    _require_finite(ctx.bare, total)
    return _says(ctx.bare, claim, total, f(total.upper + 1) - f(total.lower))
