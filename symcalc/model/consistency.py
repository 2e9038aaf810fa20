"""Finding contradictions among the hypotheses of a model, which would let anything be proved."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial

from sympy import S

from symcalc import terms as tm
from symcalc.algebra import equations, order, zero
from symcalc.algebra import normal as nf
from symcalc.calculus import ito
from symcalc.errors import ModelError, Refusal
from symcalc.model import judge, levy, measurability, processes, supports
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
        _require_constant_start(ctx, hypothesis, hypotheses)
        if ctx.attempt(lambda h=hypothesis: _is_ruled_out(ctx, tm.unfold(h))):  # type: ignore[misc]
            return hypothesis
    return None


def _require_constant_start(
    ctx: Context, hypothesis: Statement, hypotheses: tuple[Statement, ...]
) -> None:
    """A solution starts from a constant. Equating that with a variable would make the variable
    constant, which is not what is meant."""
    stated = tm.unfold(hypothesis)
    if isinstance(stated, tm.Normal):
        pairs = [(stated.variable, None)]
    elif isinstance(stated, Relation) and stated.op == "=":
        pairs = [(stated.left, stated.right), (stated.right, stated.left)]
    else:
        return
    for start, value in pairs:
        if not isinstance(start, tm.Value) or start.time != 0:
            continue
        if ctx.traced(partial(processes.increment, ctx, start.process))[0] is None:
            continue
        if value is not None:
            readings = (x for x in tm.subterms(value) if isinstance(x, tm.Evaluation))
            if not tm.is_random(value) or any(x.time != 0 for x in readings):
                continue
            rest = knowledge(tuple(x for x in hypotheses if x != hypothesis)).root
            if rest.attempt(partial(measurability.measurable, rest, value, tm.NOTHING)):
                continue
        raise ModelError(
            f"the solution {start.process} must start from a constant, which '{hypothesis}' "
            "denies: define the process as its random start plus a solution from 0"
        )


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
    """Whether an Ito process of the declared Brownian motions has a drift that is never zero."""
    if has.args[2:] != (tm.F, tm.P, S.Infinity) or not ctx.knowledge.stated(tm.Brownian):
        return False
    along, u, value = judge.along(ctx, has)
    found = ito.change(along, value, u)
    noises = set(found.flow) - {ito.CLOCK}
    return (
        found.jump == 0
        and ito.CLOCK in found.flow
        and all(processes.correlation(ctx, x, x) is not None for x in noises)
        and order.nonzero(ito.after_start(along, u), found.flow[ito.CLOCK])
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
