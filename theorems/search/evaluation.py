"""Working a term out, one stage of rules to a line."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from sympy import Expr, Mul

from symcalc import terms as tm
from symcalc.algebra import expectations
from symcalc.algebra import normal as nf
from symcalc.calculation import calculate, simplify
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.model import processes
from symcalc.model.context import Context, Missing
from symcalc.model.model import Model
from theorems.lemmas.cox import by_cox_law
from theorems.rules.antiderivatives import by_parts
from theorems.rules.conditioning import condition_on
from theorems.rules.enlargement import immersion
from theorems.search import background
from theorems.search.strategy import BARRIERS, FOR_COUNTS, STAGES, STOPPED, Stage
from theorems.solvers.antiderivatives import reductions

MAX_LINES = 40


def lines(
    model: Model,
    value: Expr,
    missing: list[Missing],
    *facts: Fact,
    stages: Sequence[Stage] = (),
) -> Iterator[Fact]:
    """The lines of a calculation from `value`, until no stage leads anywhere new.

    With no `stages`, the usual ones are taken. Refused rules leave their notes in `missing`.
    """
    plain = infer.context(model, *facts)

    def normal(ctx: Context, term: Expr) -> Expr:
        form, trace = ctx.traced(lambda: nf.normal(ctx, tm.unfold(term)))
        missing.extend(item for item in trace if isinstance(item, Missing))
        return form

    times = model.stated(tm.Hitting) or model.stated(tm.LastPassage)
    has_barrier = times or tm.contains(tm.unfold(value), (tm.Extremum, tm.LastZero))
    barriers = BARRIERS if has_barrier else ()
    seen = {normal(plain, value)}
    for _ in range(MAX_LINES):
        current = normal(plain, value)
        usual = FOR_COUNTS if _has_event_of_a_count(plain, current) else STAGES
        usual = (STOPPED, *usual) if _has_stopped_integral(current) else usual
        for stage in chain(barriers, stages or usual, _by_parts(current), _finer(model, current)):
            with suppress(Refusal):
                form = normal(plain.using(stage), value)
                if form not in seen and (form := normal(plain, form)) not in seen:
                    line = simplify(model, value, *stage, *facts)
                    break
        else:
            return
        seen.add(form)
        value = line.right
        yield line


def _has_event_of_a_count(ctx: Context, form: Expr) -> bool:
    values = (x for flag in form.atoms(tm.Indicator) for x in flag.atoms(tm.Value))
    return any(processes.poisson(ctx, x.process) for x in values)


def _has_stopped_integral(form: Expr) -> bool:
    """Integrating against the law of the time would leave a double integral."""
    means = (x for x in tm.subterms(form) if isinstance(x, tm.Expectation))
    return any(
        isinstance(x, tm.Integral) and x.is_lebesgue and expectations.random_times(x)
        for mean in means
        for x in Mul.make_args(mean.body)
    )


def _finer(model: Model, form: Expr) -> Iterator[Stage]:
    """Conditioning on a sigma-field at which one factor under a mean is known."""
    known = {x.variable: x.field for x in model.stated(tm.Measurable)}
    for mean in (x for x in tm.subterms(form) if isinstance(x, tm.Expectation)):
        factors = Mul.make_args(mean.body) if mean.body.is_Mul else ()
        for factor in factors:
            if isinstance(factor, tm.Expectation) and expectations.random_times(mean.body):
                yield condition_on(factor.field), by_cox_law
            elif factor in known and isinstance(known[factor].filtration, tm.Enlarged):
                yield condition_on(known[factor]), immersion


def _by_parts(form: Expr) -> Iterator[Stage]:
    return ((by_parts(*found),) for found in reductions(form))


def evaluate(model: Model, value: Any, *facts: Fact) -> Fact:
    """`value = ...`, with as many expectations, brackets and integrals worked out as can be."""
    value, model = tm.term(value), background.with_immersion(model)
    found = list(lines(model, value, [], *facts))
    return infer.chain(model, *found) if found else calculate(model, value).by().done()


def compute(model: Model, value: Any) -> Fact:
    """`value = closed form`, or a `Refusal` that says where the calculation stopped."""
    fact = evaluate(model, value)
    for node in tm.subterms(tm.unfold(fact.right)):
        if isinstance(
            node, tm.Expectation | tm.DualProjection | tm.Bracket | tm.Derivative | tm.Limit
        ):
            raise Refusal(f"no closed form was found; the calculation stops at {fact.right}")
    return fact
