"""Whether a statement follows: by inspection of the model, or by a judgement rule."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Add, Expr, Mul, S, exp

from symcalc import terms as tm
from symcalc.algebra import equations, indicators, order, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import jumps
from symcalc.errors import Refusal
from symcalc.kernel.rules import Judgement
from symcalc.model import (
    convergence,
    filtrations,
    growth,
    levy,
    measurability,
    passages,
    paths,
    processes,
    ruin,
    semimartingales,
)
from symcalc.model.context import Context
from symcalc.terms import Has, P, Property, Relation, Statement


def require(ctx: Context, statement: Statement) -> None:
    if not follows(ctx, statement):
        raise Refusal(needs=statement)


def follows(ctx: Context, statement: Statement) -> bool:
    """False means only that no proof was found."""
    for stated, source in ctx.knowledge.stated(type(statement)):
        if stated == statement:
            return ctx.note(source)
    inspect = _BY_INSPECTION.get(type(statement))
    if inspect is not None and ctx.attempt(lambda: bool(inspect(ctx, statement))):
        return True
    is_equation = isinstance(statement, Relation) and statement.op == "="
    return not is_equation and by_rule(ctx, statement)


def by_rule(ctx: Context, statement: Statement) -> bool:
    # Rules subtract one side from the other, which loses a tie at infinity.
    is_strict = isinstance(statement, Relation) and statement.op in ("<", ">", "!=")
    if is_strict and order.may_tie_at_infinity(ctx, statement):
        return False
    return any(
        nf.apply(ctx, rule, statement) is True
        for rule in ctx.rules
        if isinstance(rule, Judgement) and isinstance(statement, rule.shape)
    )


def as_differentials(ctx: Context, relation: Relation) -> bool:
    """Try the rules that take an equation between differentials as it is written."""
    rules = (x for x in ctx.rules if isinstance(x, Judgement) and x.shape is tm.Differential)
    return any(nf.apply(ctx, rule, relation) is True for rule in rules)


def explain(ctx: Context, statement: Statement) -> None:
    """Leave notes of what the rules were missing for a statement that does not follow."""
    inner, _, core = equations.quantified(ctx, statement)
    if isinstance(core, Relation):
        core = in_integral_form(core)
        if not core.left.is_infinite and not core.right.is_infinite:
            core = Relation(nf.normal(inner, core.left - core.right), core.op, 0)
    by_rule(inner, core)


def in_integral_form(relation: Relation) -> Relation:
    """An equation between differentials, as one between their integrals."""
    if not tm.contains(relation, tm.Differential):
        return relation
    time = tm.differential_time(relation)
    if relation.op != "=":
        raise Refusal("differentials can only be equated")
    return tm.equal(tm.integrated(relation.left, time), tm.integrated(relation.right, time))


def _relation(ctx: Context, relation: Relation) -> bool:
    relation = in_integral_form(relation).ascending
    if tm.is_infinite(relation.left) or tm.is_infinite(relation.right):
        strict = relation.op in ("<", "!=")
        return order.holds(ctx, relation) and (
            not strict or all(convergence.is_finite(ctx, x) for x in relation.args[::2])
        )
    if relation.op in ("<", "!=") and order.may_tie_at_infinity(ctx, relation):
        return False
    gap = relation.right - relation.left
    if relation.op == "=":
        return zero.vanishes(ctx, gap)
    return _has_sign(ctx, gap, relation.op) or (relation.op == "<=" and zero.vanishes(ctx, gap))


def _has_sign(ctx: Context, gap: Expr, op: str) -> bool:
    form = jumps.with_jumps(ctx, nf.normal(ctx, gap))
    if order.holds(ctx, Relation(0, op, form)):
        return True
    cases = zero.case_split(ctx, form) if len(ctx.given) < zero.MAX_GIVEN else []
    return bool(cases) and all(_has_sign(case, form, op) for case in cases)


def _for_all(ctx: Context, statement: tm.ForAll) -> bool:
    lower, upper = (nf.normal(ctx, x) for x in statement.outside)
    inner, u = ctx.bind(lower, upper, pathwise=isinstance(equations.core(statement), Relation))
    return follows(inner, statement.open(u)[1])


def along(ctx: Context, has: Has) -> tuple[Context, Any, Expr]:
    """Open the time of a statement about a process: the context, the variable and the value."""
    inner, u = ctx.sure.focus([has]).bind(0, nf.normal(ctx, has.until), ends="[)")
    return inner, u, has.process(u)


def _has(ctx: Context, has: Has) -> bool:
    inner, u, value = along(ctx, has)
    kind = Property(has.property)
    if kind == Property.POSITIVE or kind == Property.NONNEGATIVE:
        return _has_sign(inner, value, "<" if kind == Property.POSITIVE else "<=")
    if kind == Property.BOUNDED:
        return _uniformly_bounded(inner, nf.normal(inner, value), u)
    if kind.is_pathwise:
        return paths.path_is(inner, value, u, kind)
    forms = dict.fromkeys((value, nf.normal(inner, value)))
    test = {
        Property.ADAPTED: measurability.adapted,
        Property.PREDICTABLE: measurability.predictable,
        Property.SEMIMARTINGALE: semimartingales.is_semimartingale,
    }.get(kind)
    if test is not None:
        return any(
            filtrations.determined(inner, has.filtration(u), has.measure)
            and test(inner, form, u, has.filtration)
            for form in forms
        )
    if kind != Property.BROWNIAN and any(
        u not in tm.free(x) and not tm.is_random(x) for x in forms
    ):
        return True
    if kind in (Property.MARTINGALE, Property.LOCAL_MARTINGALE):
        products = (form.as_independent(u, as_Add=False) for form in forms)
        forms |= dict.fromkeys([x for scale, x in products if not tm.is_random(scale)])
    return any(
        known.measure == has.measure
        and filtrations.immersed(inner, known.filtration, has.filtration, has.measure)
        and ctx.note(*trace)
        for form in forms
        for known, trace in processes.stated(inner, tm.Path(u, form), kind, u)
    )


def _uniformly_bounded(ctx: Context, form: Expr, u: Any) -> bool:
    """Bounded by one constant at all times, which is more than on each bounded interval."""
    if u not in tm.free(form):
        return growth.bounded(ctx, form)
    if processes.is_stated(ctx, form, u, Property.BOUNDED) or isinstance(
        form, growth.BOUNDED_FUNCTIONS
    ):
        return True
    if isinstance(form, tm.Left) and form.time == u:
        return _uniformly_bounded(ctx, form.process(u), u)
    if isinstance(form, tm.Expectation):
        return _uniformly_bounded(ctx.fixed, form.body, u)
    polynomial = (
        form.is_Add or form.is_Mul or (form.is_Pow and form.exp.is_Integer and form.exp > 0)
    )
    if (polynomial or isinstance(form, paths.ENTIRE)) and ctx.attempt(
        lambda: all(_uniformly_bounded(ctx, part, u) for part in form.args)
    ):
        return True
    events, rest = indicators.split(form)
    exponent = Add(*(x.args[0] for x in Mul.make_args(rest) if isinstance(x, exp)))
    if u in tm.free(exponent) and order.nonnegative(ctx.assume(*events), -exponent):
        others = (x for x in Mul.make_args(rest) if not isinstance(x, exp))
        if ctx.attempt(lambda: all(_uniformly_bounded(ctx, x, u) for x in others)):
            return True
    return order.at_most(ctx, form, S.One) and order.at_most(ctx, S.NegativeOne, form)


def _independent(ctx: Context, claim: tm.Independent) -> bool:
    variable, field, measure = claim.args
    if not tm.is_random(variable) or filtrations.is_trivial(ctx, field):
        return True
    if isinstance(variable, tm.Barrier) and measure == P:
        blind = filtrations.blind_to(ctx.bare, variable.time)
        return blind is not None and filtrations.includes(ctx, blind, field.filtration)
    return any(
        (stated.variable, stated.measure) == (variable, measure)
        and filtrations.within(ctx, field, stated.field)
        and ctx.note(source)
        for stated, source in ctx.knowledge.stated(tm.Independent)
    )


def _same_process(ctx: Context, first: tm.Process, second: tm.Process) -> bool:
    return first == second or follows(ctx, tm.always(lambda u: tm.equal(first(u), second(u))))


def _cox(ctx: Context, claim: tm.Cox) -> bool:
    stated = filtrations.cox(ctx, claim.time)
    return (
        stated is not None
        and _same_process(ctx, stated.hazard, claim.hazard)
        and filtrations.includes(ctx, claim.filtration, stated.filtration)
        and _independent(
            ctx, tm.Independent(tm.Barrier(claim.time), claim.filtration(S.Infinity), P)
        )
    )


def _hitting(ctx: Context, claim: tm.Hitting) -> bool:
    stated = passages.hitting(ctx, claim.time)
    return stated is not None and _same_process(ctx, tm.path(stated.gap), tm.path(claim.gap))


def _brownian(ctx: Context, claim: tm.Brownian) -> bool:
    for i, first in enumerate(claim.processes):
        if not follows(ctx, Has(first, Property.BROWNIAN, claim.filtration)):
            return False
        for j, second in enumerate(claim.processes):
            rho = processes.correlation(ctx, first, second)
            if rho is None or not zero.vanishes(ctx, rho - claim.correlations[i][j]):
                return False
    return True


def _poisson(ctx: Context, claim: tm.Poisson) -> bool:
    stated = processes.poisson(ctx, claim.process)
    return (
        stated is not None
        and _same_process(ctx, stated.intensity, claim.intensity)
        and filtrations.immersed(ctx, stated.filtration, claim.filtration, P)
    )


def _levy(ctx: Context, claim: tm.Levy) -> bool:
    stated = levy.driver(ctx, claim.process)
    return (
        stated is not None
        and stated.against == claim.against
        and order.at_most(ctx, claim.lower, stated.lower)
        and order.at_most(ctx, stated.upper, claim.upper)
        and filtrations.immersed(ctx, stated.filtration, claim.filtration, P)
    )


def _ruin(ctx: Context, claim: tm.Ruin) -> bool:
    stated = ruin.declared(ctx, claim.time)
    return stated is not None and _same_process(ctx, stated.surplus, claim.surplus)


def _dynamics(ctx: Context, claim: tm.Dynamics) -> bool:
    increment = processes.increment(ctx, claim.process)
    if increment is None:
        return False
    # The coefficients must agree for any process, not merely along the solution.
    anything = {claim.process: tm.Named("#any")}
    u = tm.fresh()
    ours, theirs = (tm.substitute(x, anything)(u) for x in (increment, claim.increment))
    return bool(_termwise(ours) == _termwise(theirs))


def _termwise(increment: Expr) -> dict[tm.Process, tm.Process]:
    nodes = [node for node in increment.atoms(tm.Integral) if node in (increment, *increment.args)]
    if sum(nodes) != increment:
        return {tm.path(increment): tm.path(1)}
    opened = (node.open() for node in nodes)
    return {tm.Path(u, driver): tm.Path(u, body.expand()) for u, body, driver in opened}


def _density(ctx: Context, claim: tm.Density) -> bool:
    stated = filtrations.density(ctx, claim.measure)
    return (
        stated is not None
        and stated.base == claim.base
        and filtrations.includes(ctx, stated.filtration, claim.filtration)
        and _same_process(ctx, stated.process, claim.process)
        and follows(ctx, Has(claim.process, Property.ADAPTED, claim.filtration))
    )


def _integrable(ctx: Context, claim: tm.Integrable) -> bool:
    inner = ctx.fixed
    constants = (x for x in zero.outer_atoms(claim.variable) if not tm.is_random(x))
    return all(convergence.converges(inner, x) for x in constants) and (
        growth.integrable(inner, claim.variable, claim.measure)
        or growth.integrable(inner, nf.normal(inner, claim.variable), claim.measure)
    )


def _integer(ctx: Context, claim: tm.Integer) -> bool:
    value = claim.value
    if value.is_Add or value.is_Mul:
        return all(follows(ctx, tm.Integer(part)) for part in value.args)
    return bool(value.is_Integer)


def _avoids(ctx: Context, claim: tm.Avoids) -> bool:
    avoided = filtrations.avoided(ctx.bare, claim.time) or ()
    return any(filtrations.includes(ctx, x, claim.filtration) for x in avoided)


def _honest(ctx: Context, claim: tm.Honest) -> bool:
    return any(
        stated.time == claim.time
        and follows(ctx, Has(tm.Path(*stated.value.open()), Property.ADAPTED, claim.filtration))
        and ctx.note(source)
        for stated, source in ctx.knowledge.stated(tm.LastPassage)
    )


def _function_sign(ctx: Context, claim: tm.FunctionSign) -> bool:
    value = claim.function(*(tm.fresh() for _ in claim.function.parameters))
    return order.holds(ctx, Relation(0, "<" if claim.sign == "positive" else "<=", value))


_BY_INSPECTION: dict[type, Callable[[Context, Any], bool]] = {
    Relation: _relation,
    tm.ForAll: _for_all,
    Has: _has,
    tm.Independent: _independent,
    tm.Cox: _cox,
    tm.Hitting: _hitting,
    tm.Brownian: _brownian,
    tm.Poisson: _poisson,
    tm.Levy: _levy,
    tm.Ruin: _ruin,
    tm.Dynamics: _dynamics,
    tm.Density: _density,
    tm.Integer: _integer,
    tm.Avoids: _avoids,
    tm.Honest: _honest,
    tm.FunctionSign: _function_sign,
    tm.Measurable: lambda ctx, s: measurability.measurable(ctx, s.variable, s.field),
    tm.Bounded: lambda ctx, s: growth.bounded(ctx, s.variable),
    tm.Integrable: _integrable,
    tm.Contains: lambda ctx, s: filtrations.includes(ctx, s.larger, s.smaller),
    tm.TrivialStart: lambda ctx, s: filtrations.is_trivial(ctx, s.filtration(0)),
    tm.Immersed: lambda ctx, s: filtrations.immersed(ctx, *s.args),
    tm.StoppingTime: lambda ctx, s: filtrations.is_stopping_time(ctx, *s.args),
    tm.ContinuousMartingales: lambda ctx, s: paths.continuous_martingales(ctx, s.filtration),
}
