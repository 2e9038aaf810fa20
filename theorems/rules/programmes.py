"""The value of a programme: from a certificate, and by the duality of linear programming."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sympy import Add, Expr, S

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, rational
from symcalc.errors import Refusal
from symcalc.kernel.rules import judgement, rewrite
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import Relation
from symcalc.terms.programmes import Greatest, Multiplier
from theorems.rules.optimality import ROCKAFELLAR

Saddle = tuple[Sequence[Any], Sequence[Any]]
_SHORT = 3


def _lagrangian(programme: Greatest, multipliers: Sequence[Any], point: Sequence[Any]) -> Expr:
    pairs = zip(multipliers, programme.slacks, strict=True)
    return tm.unfold(programme.objective(*point) + Add(*(k * g(*point) for k, g in pairs)))


def _is_no_number(value: Any) -> bool:
    return bool(tm.term(value).has(S.Infinity, S.NegativeInfinity, S.ComplexInfinity, S.NaN))


def _require_allowed(ctx: Context, programme: Greatest, point: Sequence[Any]) -> None:
    if len(point) != len(programme.objective.parameters) or any(map(_is_no_number, point)):
        raise Refusal(f"{point} is not a point of {programme}")
    for slack in programme.slacks:
        judge.require(ctx, Relation(0, "<=", tm.unfold(slack(*point))))


def _require_signs(ctx: Context, programme: Greatest, multipliers: Sequence[Any]) -> None:
    if len(multipliers) != len(programme.slacks):
        raise Refusal(f"{programme} needs a multiplier for each slack")
    for multiplier in map(tm.term, multipliers):
        judge.require(ctx, Relation(0, "<=", tm.unfold(multiplier)))


def _require_bounded(ctx: Context, programme: Greatest, cap: Any, point: Sequence[Any]) -> None:
    if cap is not None:
        _require_signs(ctx, programme, cap)
        for x in point:
            judge.require(ctx, tm.equal(_lagrangian(programme, cap, point).diff(x), 0))
        return
    for stated, source in ctx.knowledge.stated(Relation):
        low, op, high = stated.ascending.left, stated.ascending.op, stated.ascending.right
        if isinstance(source, Relation) and low == programme and op != "!=" and high.is_Rational:
            ctx.note(source)
            return
    raise Refusal(f"{programme} is not known to be bounded")


@rewrite(Greatest, "weak duality", ROCKAFELLAR)
def saddle_point(ctx: Context, node: Greatest, *proposals: Saddle) -> Expr | None:
    """If the objective plus nonnegative multiples of the slacks never exceeds the objective at one
    allowed point, then that point is a maximum.

    Each proposal is a point and its multipliers. The first that passes is used.
    """
    inner, anywhere = ctx.bare, [tm.fresh() for _ in node.objective.parameters]

    def value(point: Sequence[Any], multipliers: Sequence[Any]) -> Expr | None:
        _require_signs(inner, node, multipliers)
        _require_allowed(inner, node, point)
        best = tm.unfold(node.objective(*point))
        judge.require(inner, Relation(_lagrangian(node, multipliers, anywhere), "<=", best))
        return best

    for proposal in proposals:
        if (best := ctx.attempt(lambda x=proposal: value(*x))) is not None:  # type: ignore[misc]
            return best
    raise Refusal(f"no proposal is a saddle point of {node}")


@judgement(Relation, "the duality of linear programming", ROCKAFELLAR)
def strong_duality(
    ctx: Context, claim: Relation, programme: Greatest, allowed: Sequence[Any], cap: Any = None
) -> bool | None:
    """If a linear programme has an allowed point and is bounded, then for some nonnegative
    multipliers the objective plus those multiples of the slacks is its value at every point.

    `cap` has multipliers that show a bound. Without them a hypothesis must state one.
    """
    programme, inner = tm.unfold(programme), ctx.bare
    point = [tm.fresh() for _ in programme.objective.parameters]
    for function in programme.objective, *programme.slacks:
        value = tm.unfold(function(*point))
        if not value.is_polynomial(*point) or any(tm.free(value.diff(x)) & {*point} for x in point):
            raise Refusal(f"{function} is not linear")
    _require_allowed(inner, programme, allowed)
    _require_bounded(inner, programme, cap, point)
    multipliers = [Multiplier(programme, k + 1) for k in range(len(programme.slacks))]
    whole = _lagrangian(programme, multipliers, point)
    slopes = [nf.normal(inner, whole.diff(x)) for x in point]
    zeros = [*slopes, nf.normal(inner, tm.substitute(whole, dict.fromkeys(point, 0)) - programme)]
    gap = nf.normal(inner, claim.left - claim.right)
    if claim.op == "=" and any(rational.is_zero(gap - k * x) for x in zeros for k in (1, -1)):
        return True
    wrong, signs = (
        Relation(gap, claim.op, S.Zero).negated,
        [Relation(0, "<=", x) for x in multipliers],
    )
    # The long equations, which are seldom needed, would keep the solver busy.
    short = [x for x in zeros if len(Add.make_args(x)) <= _SHORT]
    return any(
        order.refutes(inner, wrong, *signs, *(tm.equal(x, 0) for x in chosen))
        for chosen in (short, zeros)
    )
