"""Ito's formula across a kink, and the sets of times that a driver does not charge."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Add, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, order, powers, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import ito
from symcalc.errors import Refusal
from symcalc.kernel.citations import REVUZ_YOR
from symcalc.kernel.rules import cite
from symcalc.model import passages, paths, processes, steps
from symcalc.model.context import Context
from symcalc.terms import Has, Indicator, Process, Property, Relation

if TYPE_CHECKING:
    from symcalc.calculus.ito import Flow

TANAKA = cite(
    "ito_tanaka",
    "the Ito-Tanaka formula",
    """A continuous function of continuous semimartingales that is smooth on either side of a level
    obeys Ito's formula on each side, plus half the jump of its slope times the local time.""",
    REVUZ_YOR,
)
SUPPORT = cite(
    "support",
    "where a local time or a running extremum moves",
    """A local time grows only while its process is at the level, and the running extremum of a
    continuous path moves only while the path is equal to it.""",
    REVUZ_YOR,
)
OCCUPATION = cite(
    "occupation",
    "the occupation times formula",
    "The bracket of a continuous semimartingale does not charge the times spent at one level.",
    REVUZ_YOR,
)


@dataclass(frozen=True)
class Level:
    """`gap` is `atom` plus other terms. The form that it came from is `slope` times `gap`."""

    gap: Expr
    atom: Expr
    slope: Expr
    sign: int


def level(ctx: Context, form: Expr, u: Symbol) -> Level | None:
    """A normal form as a constant multiple of a gap, which is the same for all its multiples."""
    x = tm.fresh()
    for atom in tm.ordered(zero.outer_atoms(form)):
        if not isinstance(atom, tm.Value | tm.Integral) or u not in tm.free(atom):
            continue
        rest, varying = zero.replaced(form, atom, x).as_independent(x, as_Add=True)
        slope = Add(*(part / x for part in Add.make_args(varying)))
        if not tm.is_random(atom) or tm.is_random(slope) or not tm.free(slope).isdisjoint((u, x)):
            continue
        for sign in 1, -1:
            if order.positive(ctx.sure, sign * slope):
                return Level(atom + nf.normal(ctx.bare.sure, rest / slope), atom, slope, sign)
    return None


def local_time(ctx: Context, process: tm.LocalTime, time: Expr) -> Expr:
    """The normal form: constant factors come out of a local time."""
    inner, u = ctx.sure.focus([process]).bind()
    found = level(inner, process.process(u), u)
    if found is None or found.slope == 1:
        return nf.atom(ctx, process(time))
    return nf.normal(ctx, found.sign * found.slope * tm.LocalTime(tm.Path(u, found.gap))(time))


def levels(ctx: Context, form: Expr, u: Symbol) -> Iterator[tuple[Relation, Level]]:
    """The indicator factors that switch as a process crosses a level."""
    for event in indicators.events_of(form):
        moves = u in tm.free(event) and indicators.threshold(event, u) is None
        moves = moves and not steps.switches_at_jumps(ctx, event, u)
        if moves and (found := level(ctx, event.right - event.left, u)) is not None:
            yield event, found


def kink(ctx: Context, form: Expr, u: Symbol) -> Level | None:
    return next((found for _, found in levels(ctx, form, u)), None)


def side(ctx: Context, form: Expr, u: Symbol, at: Level, sign: int) -> Expr:
    """The normal form where the gap has that sign."""
    for event, found in list(levels(ctx, form, u)):
        if found.gap == at.gap:
            holds = order.holds(ctx, Relation(0, event.op, sign * found.sign))
            form = indicators.decide(form, event, S(int(holds)))
    return form


def flow(ctx: Context, form: Expr, u: Symbol, at: Level) -> Flow:
    """The flow of a normal form that changes its formula at a level, without a step."""
    above, middle, below = (side(ctx, form, u, at, sign) for sign in (1, 0, -1))
    gap, y = at.gap, tm.fresh()
    if not paths.path_is(ctx, gap, u, Property.CONTINUOUS):
        raise Refusal(needs=Has(tm.Path(u, gap), Property.CONTINUOUS))
    ito.flow(ctx, gap, u)
    bend, dent = (zero.replaced(x - below, at.atom, y + at.atom - gap) for x in (above, middle))
    for step in bend, dent:
        if not powers.is_smooth(step, y) or powers.has_singularities(step, y):
            raise Refusal(f"{step} is not smooth across the zeros of {gap}")
        if not zero.vanishes(ctx.bare, tm.substitute(step, {y: 0})):
            raise Refusal(f"Ito's formula does not reach across the step at the zeros of {gap}")
    if not paths.path_is(ctx, above - below, u, Property.CONTINUOUS):
        raise Refusal(needs=Has(tm.Path(u, above - below), Property.CONTINUOUS))
    ctx.note(TANAKA)
    tie = tm.indicator(tm.equal(gap, 0)) / 2
    weights = [tm.indicator(Relation(0, op, gap)) + tie for op in "<>"]
    parts = [(w, ito.flow(ctx, x, u)) for w, x in zip(weights, (above, below), strict=True)]
    turn = tm.substitute(bend.diff(y), {y: 0}) / 2
    parts.append((turn, {tm.LocalTime(tm.Path(u, gap)): S.One}))
    return ito.combined(ctx, [(nf.normal(ctx, scale), one) for scale, one in parts])


def where_charged(ctx: Context, found: Flow, u: Symbol) -> Flow:
    """The flow with each coefficient simplified on the times that its driver charges."""
    weights = {driver: _on_support(ctx, driver, weight, u) for driver, weight in found.items()}
    return {driver: weight for driver, weight in weights.items() if weight != 0}


def _on_support(ctx: Context, driver: Process, weight: Expr, u: Symbol) -> Expr:
    node, gap = driver(u), None
    if isinstance(driver, tm.LocalTime):
        gap = driver.process(u)
    elif isinstance(node, tm.Extremum) and passages.has_paths(ctx, node, u, Property.CONTINUOUS):
        gap = node.open(u)[1] - node
    if gap is not None:
        form = nf.normal(ctx.assume(tm.equal(gap, 0)), weight)
        if form != weight:
            ctx.note(SUPPORT)
        return form
    for at in {found.gap: found for _, found in levels(ctx, weight, u)}.values():
        if ctx.attempt(lambda at=at: _is_not_charged(ctx, driver, at, u)):  # type: ignore[misc]
            ctx.note(OCCUPATION)
            above, below = (side(ctx, weight, u, at, sign) for sign in (1, -1))
            if above == below:
                weight = above
            else:
                flags = (Indicator(Relation(0, op, at.gap)) for op in ("<", ">="))
                weight = nf.normal(ctx, next(flags) * above + next(flags) * below)
    return weight


def _is_not_charged(ctx: Context, driver: Process, at: Level, u: Symbol) -> bool:
    """Whether the driver, or its bracket, has a density against the bracket of the gap."""
    if not paths.path_is(ctx, at.gap, u, Property.CONTINUOUS):
        return False
    is_own = driver(u) == at.atom and u not in tm.free(at.gap - at.atom)
    if is_own and processes.is_stated(ctx, at.atom, u, Property.LOCAL_MARTINGALE):
        return True
    if driver != ito.CLOCK and not processes.is_stated(ctx, driver(u), u, Property.BROWNIAN):
        return False
    moves = ito.flow(ctx, at.gap, u)
    bracket = ito.covariation(ctx, moves, moves, u)
    return set(bracket) == {ito.CLOCK} and order.nonzero(ctx, bracket[ito.CLOCK])
