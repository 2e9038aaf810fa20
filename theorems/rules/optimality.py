"""What makes a choice the best: at one instant, and over a span of time."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from sympy import Add, Expr, S, Symbol, hessian

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, powers, zero
from symcalc.calculus import counting, drift, ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.rules import judgement
from symcalc.model import filtrations, growth, judge
from symcalc.model.context import Context
from symcalc.terms import TIME, Expectation, Field, Measure, Process, Relation
from theorems.rules.differentials import has_sign
from theorems.rules.martingales import require_true, true_up_to

ROCKAFELLAR = "R. T. Rockafellar, Convex Analysis"


class Certificate(NamedTuple):
    """A proposed optimum, in terms at the time `t`.

    `controls` are symbols or values of processes, and `point` gives their best values. Each of the
    `slacks` is nonnegative for an allowed choice, and has its entry in `multipliers`.
    """

    controls: tuple[Expr, ...]
    point: tuple[Expr, ...]
    slacks: tuple[Expr, ...] = ()
    multipliers: tuple[Expr, ...] = ()

    def at(self, time: Expr) -> Certificate:
        return Certificate(
            *(tuple(tm.substitute(tm.unfold(x), {TIME: time}) for x in part) for part in self)
        )


@judgement(Relation, "the Karush-Kuhn-Tucker conditions", ROCKAFELLAR)
def kuhn_tucker(ctx: Context, claim: Relation, *parts: Sequence[Expr]) -> bool | None:
    """Let L be f less nonnegative multiples of functions that are nonnegative at x. If the gradient
    of L vanishes at a point, and its Hessian is positive semidefinite from there to x, then f(x) is
    at least the value of L at that point.

    The `parts` are those of a `Certificate`.
    """
    sizes = [len(part) for part in parts]
    if len(parts) not in (2, 4) or sizes[::2] != sizes[1::2]:
        raise Refusal("each control needs a best value, and each constraint a multiplier")
    certificate = Certificate(*map(tuple, parts))
    claim, inner = claim.ascending, ctx.bare
    if claim.op != "<=":
        return None
    gap = nf.normal(inner, claim.right - claim.left)
    read = {x.process for x in certificate.controls if isinstance(x, tm.Value)}
    times = (x.time for x in zero.outer_atoms(gap) if isinstance(x, tm.Value) and x.process in read)
    proposed = certificate.at(next(times, TIME))
    if not gap.has(*proposed.controls):
        return None
    for number in *proposed.point, *proposed.multipliers:
        if not order.is_finite(inner, number):
            raise Refusal(f"{number} is not known to be finite")
    free = {control: tm.fresh() for control in proposed.controls}
    pairs = list(zip(proposed.multipliers, proposed.slacks, strict=True))
    for factor in (x for pair in pairs for x in pair):
        judge.require(inner, Relation(0, "<=", factor))
    lagrangian = tm.substitute(gap, free) - Add(*(k * tm.substitute(g, free) for k, g in pairs))
    best = dict(zip(free.values(), proposed.point, strict=True))
    _require_convex(inner, lagrangian, best, {x: control for control, x in free.items()})
    for x in best:
        judge.require(inner, tm.equal(tm.substitute(lagrangian.diff(x), best), 0))
    least = tm.substitute(lagrangian, best)
    if not zero.vanishes(inner, least):
        judge.require(inner, Relation(0, "<=", least))
    return True


def _require_convex(
    ctx: Context, function: Expr, start: dict[Symbol, Expr], end: dict[Symbol, Expr]
) -> None:
    """A function is smooth and convex on the segment between two points."""
    along, share = ctx.bind(0, 1)
    between = {x: start[x] + share * (end[x] - start[x]) for x in start}
    for x in start:
        if not powers.is_smooth(function, x):
            raise Refusal("the objective is not a smooth function of the control")
        for where, needed in powers.domain(along, function, x, smooth=True):
            judge.require(where, tm.substitute(needed, between))
    bends = hessian(function, list(start))
    for size in range(1, 2 if bends.is_diagonal() else len(start) + 1):
        for rows in combinations(range(len(start)), size):
            minor = bends.extract(rows, rows).det(method="berkowitz")
            judge.require(along, Relation(0, "<=", tm.substitute(minor, between)))


@judgement(Relation, "the mean of a process whose drift has one sign", REVUZ_YOR)
def signed_drift(
    ctx: Context,
    claim: Relation,
    process: Process,
    end: Expr,
    field: Field,
    measure: Measure = tm.P,
    op: str = "<=",
) -> bool | None:
    """If X is a martingale plus a decreasing process from t to T, then E[X_T | F_t] <= X_t. A local
    martingale will do if X is nonnegative. Without a drift the two sides are equal.

    `op` is "=" for that last case.
    """
    claim, process, now = claim.ascending, tm.unfold(process), field.time
    if claim.op != op or op not in ("=", "<=") or ctx.pathwise(claim):
        return None
    inner = ctx.sure.using(x for x in ctx.plain.rules if x.check != signed_drift.check)
    rise, gap = Expectation(process(end), field, measure) - process(now), claim.right - claim.left
    signs = sorted((1, -1), key=lambda sign: gap != sign * rise)
    sign = next((x for x in signs if zero.vanishes(ctx.bare, gap - x * rise)), None)
    if sign is None:
        return None
    if any(tm.is_random(x) or x.is_infinite for x in (now, end)):
        raise Refusal(f"the range from {now} to {end} is not a fixed one")
    for early, late in (S.Zero, now), (now, end):
        order.require(inner, Relation(early, "<=", late))
    along, u = inner.bind(now, end)
    if not filtrations.determined(along, field.filtration(u), measure):
        raise Refusal(f"nothing is known of {field.filtration} under {measure}")
    value = process(u)
    found = drift.decompose(along, value, u, field.filtration, measure)
    if claim.op == "=":
        if not found.drift.vanishes(along):
            raise Refusal(f"{process} has a drift")
    elif not _moves_one_way(ito.after_start(along, u), found.drift, sign):
        raise Refusal(f"the drift of {process} is not known to have the right sign")
    elif order.nonnegative(along, -sign * value):
        return True
    trend = counting.as_term(along, found.drift, now, u)
    owed = true_up_to(tm.Path(u, value - trend), end, field.filtration, measure)
    require_true(along, value, u, found, owed)
    if trend != 0:
        growth.require_integrable(inner, process(end), measure)
    return True


def _moves_one_way(ctx: Context, trend: ito.Change, sign: int) -> bool:
    """A rule that was named for the sign of the rate goes before the solver, which is slow."""
    if set(trend.flow) == {ito.CLOCK} and trend.jump == 0:
        if judge.by_rule(ctx, Relation(0, "<=", sign * trend.flow[ito.CLOCK])):
            return True
    return has_sign(ctx, trend, sign)
