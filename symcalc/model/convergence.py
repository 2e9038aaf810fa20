"""Whether a mean, an integral, a sum or a limit is finite.

Elsewhere such a term is taken to be a number. Here a claim asks whether it is one.
"""

from __future__ import annotations

from sympy import Abs, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.algebra import indicators, integrals, order, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import jumps
from symcalc.model import growth, judge, levy, paths, semimartingales
from symcalc.model.context import Context
from symcalc.terms import Process, Property
from symcalc.terms.conjugates import Conjugate
from symcalc.terms.programmes import Greatest


def is_finite(ctx: Context, value: Expr) -> bool:
    """Whether all that a term is a function of converges."""
    return all(converges(ctx, atom) for atom in zero.outer_atoms(value))


def converges(ctx: Context, node: Expr) -> bool:
    if isinstance(node, tm.Expectation):
        return judge.follows(ctx.fixed, tm.Integrable(node.body, node.measure))
    if isinstance(node, tm.LevyIntegral):
        return levy.exists(ctx, node)
    if isinstance(node, tm.Integral | tm.Sum | tm.Extremum | tm.JumpSum | tm.JumpProduct):
        return not any(end.is_infinite for end in node.outside) and _over_a_range(ctx, node)
    if isinstance(node, tm.Frozen):
        inner, x = ctx.sure.bind(0 if order.nonnegative(ctx, node.point) else S.NegativeInfinity)
        return is_finite(inner, node.open(x)[1])
    if isinstance(node, tm.Evaluation):
        return _exists(ctx.sure, node.process)
    if isinstance(node, tm.Limit | Conjugate | Greatest):
        form = nf.normal(ctx, node)
        return not form.has(node) and is_finite(ctx, form)
    return True


def _over_a_range(ctx: Context, node: tm.Binder) -> bool:
    inner, u = integrals.inside(ctx, node.lower, node.upper, "[]", pathwise=True)
    _, body, *integrator = node.open(u)
    if tm.contains(body, tm.LevyIntegral):
        events, rate = indicators.split(body)
        is_rate = isinstance(node, tm.Integral | tm.Sum | tm.Extremum)
        return (
            is_rate
            and isinstance(rate, tm.LevyIntegral)
            and levy.exists(inner.assume(*events), rate)
        )
    if isinstance(node, tm.JumpSum | tm.JumpProduct):
        if not _is_summable(inner, body - int(isinstance(node, tm.JumpProduct)), u):
            return False
    return paths.path_is(inner, body, u, Property.LOCALLY_BOUNDED) and all(
        growth.integrable(inner, x.body, x.measure)
        if isinstance(x, tm.Expectation)
        else converges(inner, x)
        for part in (body, *integrator)
        for x in zero.outer_atoms(part)
    )


def _is_summable(ctx: Context, term: Expr, u: Symbol) -> bool:
    """Finitely many terms are, and so are the jumps of a path of finite variation, and the squared
    jumps of a semimartingale."""
    if ctx.attempt(lambda: jumps.is_rare(ctx, term, u)):
        return True
    for process in dict.fromkeys(x.process for x in jumps.left_limits(term)):
        jump, sizes = process.jump(u), []
        if semimartingales.is_integrator(ctx.bare, process(u), u):
            sizes.append(jump**2)
        if paths.path_is(ctx, process(u), u, Property.FINITE_VARIATION):
            sizes += [jump, Abs(jump)]
        if any(zero.vanishes(ctx.bare, term - size) for size in sizes):
            return True
    return False


def _exists(ctx: Context, process: Process) -> bool:
    """Whether a process that is made from others is finite."""
    along, u = ctx.bind()
    if isinstance(process, tm.Path):
        return is_finite(along, process(u))
    if isinstance(process, tm.Projection | tm.DualProjection):
        return growth.integrable(along, process.process(u), process.measure)
    if not isinstance(
        process, tm.Covariation | tm.ContinuousCovariation | tm.Bracket | tm.LocalTime
    ):
        return True
    parts = [nf.normal(along.bare, x(u)) for x in process.args if isinstance(x, Process)]
    if not all(semimartingales.is_integrator(along.bare, x, u) for x in parts):
        return False
    return (
        not isinstance(process, tm.Bracket)
        or any(paths.path_is(along, x, u, Property.CONTINUOUS) for x in parts)
        or all(growth.at_most(along, x, process.measure, growth.Growth.MOMENTS) for x in parts)
    )
