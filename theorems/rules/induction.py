"""Proof by induction."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sympy import Expr, Symbol

from symcalc import terms as tm
from symcalc.algebra import order, zero
from symcalc.errors import Refusal
from symcalc.kernel.citations import RUDIN
from symcalc.kernel.fact import Fact
from symcalc.kernel.instances import Used
from symcalc.kernel.rules import judgement
from symcalc.model import judge
from symcalc.model.context import Context
from symcalc.terms import Relation, Statement


def step_hypotheses(k: Symbol, first: Any, last: Any, claims: Sequence[Any]) -> list[Statement]:
    """What the step from `k` to `k + 1` may assume."""
    bounds = Relation(first, "<=", k), Relation(k + 1, "<=", last)
    return [tm.Integer(k), *bounds, *map(tm.statement, claims)]


@judgement(Statement, "induction", RUDIN)
def induction(
    ctx: Context,
    claim: Statement,
    k: Symbol,
    first: Any,
    last: Any,
    claims: tuple[Statement, ...],
    steps: tuple[Fact, ...],
) -> bool | None:
    """What holds at an integer a, and passes from each integer k with a <= k < b to k + 1, holds at
    the integer b >= a.

    The `claims` are statements about `k`, and the `steps` prove each of them for `k + 1`.
    """
    first, last, claims = tm.term(first), tm.term(last), tuple(map(tm.statement, claims))
    inner = ctx.sure.using(x for x in ctx.plain.rules if x.check != induction.check)

    def at(value: Expr) -> list[Statement]:
        return [tm.substitute(tm.unfold(x), {k: value}) for x in claims]

    if ctx.pathwise(claim) or not any(_says(ctx.bare, claim, x) for x in at(last)):
        return None
    for end in first, last:
        if tm.is_random(end) or k in tm.free(tm.unfold(end)):
            raise Refusal(f"{end} is not a fixed end for {k}")
        judge.require(inner, tm.Integer(end))
    order.require(inner, Relation(first, "<=", last))
    if [tm.unfold(step.statement) for step in steps] != at(k + 1):
        raise Refusal(f"the steps do not prove the claims for {k + 1}")
    for step in steps:
        _require_general(inner, step, k, step_hypotheses(k, first, last, claims))
    for start in at(first):
        judge.require(inner, start)
    return True


def _says(ctx: Context, claim: Statement, known: Statement) -> bool:
    if claim == known or not (isinstance(claim, Relation) and isinstance(known, Relation)):
        return claim == known
    claim, known = claim.ascending, known.ascending
    if claim.op != known.op or any(x.is_infinite for x in (*claim.args[::2], *known.args[::2])):
        return False
    gap, signs = known.right - known.left, (1, -1) if claim.op == "=" else (1,)
    return any(zero.vanishes(ctx, claim.right - claim.left - sign * gap) for sign in signs)


def _require_general(ctx: Context, step: Fact, k: Symbol, allowed: list[Statement]) -> None:
    """A step assumes of `k` only what it may, and otherwise only what holds here."""
    for hypothesis in (x for x in step.scope if x not in allowed):
        if k in tm.free(tm.unfold(hypothesis)):
            raise Refusal(f"the step assumes '{hypothesis}' of {k}")
        if hypothesis in step.hypotheses:
            judge.require(ctx, tm.unfold(hypothesis))
        else:
            ctx.traced(lambda x=hypothesis: judge.require(ctx, tm.unfold(x)))  # type: ignore[misc]
    first, last = allowed[1].left, allowed[2].right
    for owed in step.obligations:
        is_fixed = k not in tm.free(tm.unfold(owed.statement))
        ctx.oblige(
            owed.kind, owed.statement if is_fixed else tm.ForAll(k, owed.statement, first, last - 1)
        )
    ctx.note(Used(step, same_model=True))
