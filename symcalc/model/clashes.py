"""Hypotheses that change what an earlier declaration has fixed.

Each could hold only in a degenerate model, with a constant variable, no correlation or no default.
That is never what is meant, and false steps would be proved in it.
"""

from __future__ import annotations

from functools import partial
from itertools import combinations

from sympy import Expr

from symcalc import terms as tm
from symcalc.algebra import equations, limits, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import ito, jumps
from symcalc.errors import ModelError
from symcalc.model import filtrations, judge, measurability, paths, processes
from symcalc.model.context import Context
from symcalc.model.knowledge import knowledge
from symcalc.terms import Has, Property, Relation, Statement

_BRACKETS = (tm.Covariation, tm.ContinuousCovariation, tm.Bracket)


def refuse(ctx: Context, hypothesis: Statement, hypotheses: tuple[Statement, ...]) -> None:
    """Raise `ModelError`, with what to write instead, if the hypothesis is of this kind."""
    others = tuple(x for x in hypotheses if x != hypothesis)
    for check in _random_start, _late_correlation, _seen_too_early:
        if advice := ctx.attempt(partial(check, ctx, tm.unfold(hypothesis), others)):
            raise ModelError(f"'{hypothesis}' cannot be assumed: {advice}")


def _random_start(ctx: Context, stated: Statement, others: tuple[Statement, ...]) -> str | None:
    pairs: list[tuple[Expr, Expr | None]] = []
    if isinstance(stated, tm.Normal):
        pairs = [(stated.variable, None)]
    elif isinstance(stated, Relation) and stated.op == "=":
        pairs = [(stated.left, stated.right), (stated.right, stated.left)]
    for start, value in pairs:
        if not isinstance(start, tm.Value) or start.time != 0:
            continue
        if processes.increment(ctx, start.process) is None:
            continue
        if value is not None:
            readings = (x for x in tm.subterms(value) if isinstance(x, tm.Evaluation))
            if not tm.is_random(value) or any(x.time != 0 for x in readings):
                continue
            rest = knowledge(others).root
            if rest.attempt(partial(measurability.measurable, rest, value, tm.NOTHING)):
                continue
        return (
            f"the solution {start.process} must start from a constant; "
            "define the process as its random start plus a solution from 0"
        )
    return None


def _late_correlation(ctx: Context, stated: Statement, others: tuple[Statement, ...]) -> str | None:
    core, pairs = equations.core(stated), []
    if isinstance(stated, tm.Brownian):
        ranks = combinations(enumerate(stated.processes), 2)
        pairs = [(x, y) for (i, x), (j, y) in ranks if stated.correlations[i][j] != 0]
    elif isinstance(core, Relation) and core.op == "=" and tm.contains(core, _BRACKETS):
        pairs = [x.args[:2] for x in tm.subterms(core) if isinstance(x, _BRACKETS)]
    groups = [x for x in others if isinstance(x, tm.Brownian)]
    for first, second in pairs:
        if not all(any(x in group.processes for group in groups) for x in (first, second)):
            continue
        rest = knowledge(others).root
        if rest.attempt(partial(processes.correlation, rest, first, second)) != 0:
            continue
        if isinstance(stated, tm.Brownian) or rest.attempt(
            partial(_ties, rest, stated, first, second)
        ):
            return (
                f"{first} and {second} are declared independent; "
                "give their correlation where they are declared"
            )
    return None


def _ties(ctx: Context, stated: Statement, first: tm.Process, second: tm.Process) -> bool:
    """Whether an equation gives the bracket of two motions a deterministic value other than 0."""
    inner, _, relation = equations.quantified(ctx, stated)
    relation = judge.in_integral_form(relation)
    own = (x for x in tm.subterms(relation) if isinstance(x, _BRACKETS))
    nothing = {x: tm.path(0) for x in own if {*x.args[:2]} == {first, second}}
    gap = nf.normal(inner, tm.substitute(relation.left - relation.right, nothing))
    return not tm.is_random(gap) and not zero.vanishes(inner, gap)


def _seen_too_early(ctx: Context, stated: Statement, _: tuple[Statement, ...]) -> str | None:
    """The filtration of a Cox time knows nothing of its barrier."""
    for cox, _source in ctx.knowledge.stated(tm.Cox):
        if _reveals(ctx, stated, cox):
            return (
                f"{cox.filtration} does not see the Cox time {cox.time}; "
                f"state it in the enlargement of {cox.filtration} with {cox.time}"
            )
    return None


def _reveals(ctx: Context, stated: Statement, cox: tm.Cox) -> bool:
    if isinstance(stated, tm.StoppingTime):
        return stated.time == cox.time and filtrations.includes(
            ctx, cox.filtration, stated.filtration
        )
    if isinstance(stated, tm.Measurable):
        form = nf.normal(ctx, stated.variable)
        if isinstance(form, tm.Indicator) and not all(map(tm.is_random, form.event.args[::2])):
            form = max(form.event.args[::2], key=tm.is_random)
        return form == cox.time and filtrations.includes(
            ctx, cox.filtration, stated.field.filtration
        )
    if not isinstance(stated, Has) or stated.property not in processes.IMPLIED_BY[Property.ADAPTED]:
        return False
    return filtrations.includes(ctx, cox.filtration, stated.filtration) and _jumps_with(
        ctx, stated, cox
    )


def _jumps_with(ctx: Context, has: Has, cox: tm.Cox) -> bool:
    """Whether a process jumps at a Cox time, by an amount that no unknown jump could cancel."""
    along, u, value = judge.along(ctx, has)
    form = nf.normal(along, value)
    for atom in zero.outer_atoms(form):
        if isinstance(atom, tm.Value) and atom.time == u:
            increment = processes.increment(ctx, atom.process)
            if increment is not None and increment.has(cox.time):
                form = nf.normal(along, zero.replaced(form, atom, atom.process(0) + increment(u)))
    if not form.has(cox.time) or not paths.process_is(ctx, cox.hazard, Property.CONTINUOUS):
        return False
    jump = nf.normal(along, form - limits.left_limit(along, form, u))
    now = ito.after_start(along, u).assume(tm.equal(cox.time, u))
    step = jumps.with_jumps(now, nf.normal(now, jump))
    return measurability.measurable(along, step, cox.filtration(u)) and not zero.vanishes(now, step)
