"""Finding contradictions among the hypotheses of a model, which would let anything be proved."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from sympy import S

from symcalc import terms as tm
from symcalc.algebra import equations, limits, order, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import counting, ito
from symcalc.errors import ModelError, Refusal
from symcalc.model import clashes, filtrations, judge, levy, processes, supports
from symcalc.model.context import Context
from symcalc.model.knowledge import knowledge
from symcalc.model.model import Model
from symcalc.terms import Has, Property, Relation, Statement

_NOT_BROWNIAN = (
    Property.BOUNDED,
    Property.NONNEGATIVE,
    Property.FINITE_VARIATION,
)
_NOT_POISSON = (
    Property.BOUNDED,
    Property.CONTINUOUS,
    Property.PREDICTABLE,
    Property.DECREASING,
    Property.SUPERMARTINGALE,
    Property.LOCAL_MARTINGALE,
)


def ensure_consistent(model: Model) -> None:
    """Raise `ModelError` if the hypotheses are found to contradict each other."""
    if (culprit := _contradicted(model.hypotheses)) is not None:
        raise ModelError(f"the declarations contradict each other: they rule out '{culprit}'")


@lru_cache(256)
def _contradicted(hypotheses: tuple[Statement, ...]) -> Statement | None:
    ctx = knowledge(hypotheses).root
    for hypothesis in reversed(hypotheses):
        clashes.refuse(ctx, hypothesis, hypotheses)
        if ctx.attempt(lambda h=hypothesis: _is_ruled_out(ctx, tm.unfold(h))):  # type: ignore[misc]
            return hypothesis
    return None


def _is_ruled_out(ctx: Context, hypothesis: Statement) -> bool:
    if isinstance(hypothesis, tm.Brownian):
        return any(_stated(ctx, w, kind) for w in hypothesis.processes for kind in _NOT_BROWNIAN)
    if isinstance(hypothesis, tm.Poisson):
        active = order.positive(ctx, hypothesis.intensity(0))
        return active and any(_stated(ctx, hypothesis.process, kind) for kind in _NOT_POISSON)
    if isinstance(hypothesis, tm.Cox):
        _require_hazard(ctx, hypothesis)
        # A finite hazard leaves a chance to survive any time.
        time = hypothesis.time
        return time in ctx.knowledge.relations and order.ceiling(ctx, time) is not None
    if (
        isinstance(hypothesis, Has)
        and hypothesis.property in processes.IMPLIED_BY[Property.LOCAL_MARTINGALE]
    ):
        return _has_a_drift(ctx, hypothesis)
    if isinstance(hypothesis, tm.ContinuousMartingales):
        return _has_surprises(ctx, hypothesis.filtration)
    if isinstance(hypothesis, tm.Immersed):
        return hypothesis.measure == tm.P and any(
            supports.lower_end(ctx, x) is not None
            and judge.follows(ctx, tm.Measurable(x, hypothesis.smaller(S.Infinity)))
            and judge.follows(ctx, tm.TrivialStart(hypothesis.smaller))
            for x in getattr(hypothesis.larger, "variables", ())
        )
    if isinstance(hypothesis, tm.Bounded):
        return supports.lower_end(ctx, nf.normal(ctx, hypothesis.variable)) is not None
    if isinstance(hypothesis, Has) and hypothesis.property == Property.BOUNDED:
        value = hypothesis.process(S.One if hypothesis.until.is_infinite else hypothesis.until / 2)
        return supports.lower_end(ctx, value) is not None
    if isinstance(hypothesis, tm.Hitting):
        if not judge.follows(ctx, regular := Has(hypothesis.gap, "cadlag")):
            raise ModelError(f"the hitting time {hypothesis.time} needs {regular}")
        return _is_false(ctx, Relation(0, "<", hypothesis.gap(0)))
    if isinstance(hypothesis, tm.Ruin):
        if not judge.follows(ctx, regular := Has(hypothesis.surplus, "cadlag")):
            raise ModelError(f"the time of ruin {hypothesis.time} needs {regular}")
        return _falls_at_once(ctx, hypothesis.surplus)
    if isinstance(hypothesis, tm.Levy):
        return _is_false(ctx, Relation(hypothesis.lower, "<", hypothesis.upper))
    if isinstance(hypothesis, tm.LevyDensity):
        inner, y = levy.sizes(ctx, hypothesis.against)
        if not order.nonnegative(inner, hypothesis.density(y)):
            raise ModelError(f"the density of {hypothesis.against} must be known to be nonnegative")
        if levy.may_have_infinite_variation(ctx, hypothesis.against):
            raise ModelError(
                f"the jumps of {hypothesis.against} must be known to have a finite sum: "
                "near 0, its density must grow more slowly than 1/y^2"
            )
    if isinstance(hypothesis, tm.LastPassage):
        if not judge.follows(ctx, start := tm.equal(hypothesis.value.open(0)[1], 0)):
            raise ModelError(f"the last time {hypothesis.time} could be 0: it needs {start}")
    if isinstance(hypothesis, tm.Independent):
        return supports.lower_end(ctx, hypothesis.variable) is not None and judge.follows(
            ctx, tm.Measurable(hypothesis.variable, hypothesis.field)
        )
    return any(_is_false(inner, relation) for inner, relation in _consequences(ctx, hypothesis))


def _stated(ctx: Context, process: tm.Process, kind: Property) -> bool:
    return any(processes.stated(ctx, process, kind, tm.term(0)))


def _falls_at_once(ctx: Context, surplus: tm.Process) -> bool:
    """Whether a surplus starts at 0, and has Brownian noise or a negative drift there."""
    along, u = ctx.bind()
    if not zero.vanishes(ctx, surplus(0)):
        return False
    flow = ito.change(along, surplus(u), u).flow
    at_start = {driver: tm.substitute(weight, {u: 0}) for driver, weight in flow.items()}
    if set(flow) == {ito.CLOCK}:
        return order.positive(ctx, -at_start[ito.CLOCK])
    return any(
        processes.correlation(ctx, x, x) is not None and order.nonzero(ctx, weight)
        for x, weight in at_start.items()
    )


def _has_a_drift(ctx: Context, has: Has) -> bool:
    """Whether a process of the declared Brownian and Poisson drivers has a drift that is never
    zero. Under another measure, that is the drift of its product with the density."""
    drivers = (*ctx.knowledge.stated(tm.Brownian), *ctx.knowledge.stated(tm.Poisson))
    if has.filtration != tm.F or has.until != S.Infinity or not drivers:
        return False
    if any(stated.filtration != tm.F for stated, _ in drivers):
        return False
    along, u, value = judge.along(ctx, has)
    if has.measure != tm.P:
        density = filtrations.density(ctx, has.measure)
        if density is None or (density.base, density.filtration) != (tm.P, tm.F):
            return False
        value *= density.process(u)
    integrands, rest = counting.pieces(along, ito.change(along, value, u))
    rate = integrands.pop(ito.CLOCK, S.Zero)
    for driver, weight in integrands.items():
        if (counter := processes.poisson(ctx, driver)) is not None:
            rate += limits.right_limit(weight, u) * counter.intensity(u)
        elif processes.correlation(ctx, driver, driver) is None:
            return False
    return rest == 0 and order.nonzero(ito.after_start(along, u), rate)


def _has_surprises(ctx: Context, filtration: tm.Filtration) -> bool:
    """Whether a Poisson process or a Cox time gives the filtration a martingale that jumps."""
    return any(
        order.positive(ctx, counter.intensity(0))
        and filtrations.immersed(ctx, counter.filtration, filtration, tm.P)
        for counter, _ in ctx.knowledge.stated(tm.Poisson)
    ) or any(
        filtrations.same(ctx, filtration, tm.Enlarged("", cox.filtration, [cox.time]))
        and supports.lower_end(ctx, cox.time) is not None
        for cox, _ in ctx.knowledge.stated(tm.Cox)
    )


def _require_hazard(ctx: Context, cox: tm.Cox) -> None:
    wanted = [Has(cox.hazard, "adapted", cox.filtration), Has(cox.hazard, "increasing")]
    for statement in (*wanted, Has(cox.hazard, "cadlag"), tm.equal(cox.hazard(0), 0)):
        if not judge.follows(ctx, statement):
            raise ModelError(f"the Cox time {cox.time} needs {statement}")


def _consequences(ctx: Context, hypothesis: Statement) -> Iterator[tuple[Context, Relation]]:
    if isinstance(hypothesis, Has) and hypothesis.property in ("positive", "nonnegative"):
        op = "<" if hypothesis.property == "positive" else "<="
        process, until = hypothesis.process, hypothesis.until
        hypothesis = tm.always(
            lambda u: Relation(0, op, process(u)), 0 if until.is_finite else until
        )
    if tm.contains(hypothesis, tm.Differential):
        return
    if isinstance(hypothesis, Relation):
        yield ctx, hypothesis
    elif isinstance(hypothesis, tm.ForAll):
        inner, _, body = equations.quantified(ctx, hypothesis)
        if isinstance(body, Relation) and order.at_most(ctx, hypothesis.lower, hypothesis.upper):
            yield inner, body
            if not hypothesis.lower.is_infinite:
                yield from _consequences(ctx, hypothesis.open(hypothesis.lower)[1])
                later = hypothesis.lower + 1 if hypothesis.upper.is_infinite else hypothesis.upper
                yield from _consequences(ctx, hypothesis.open(later)[1])


def _is_false(ctx: Context, relation: Relation) -> bool:
    try:
        relation = nf.relation(ctx, relation)
    except Refusal:
        return False
    return bool(ctx.attempt(lambda: supports.is_broken(ctx, relation))) or order.refutes(
        ctx, relation
    )
