"""Working a term out, one stage of rules to a line."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

from sympy import Expr

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.calculation import calculate, simplify
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.model.context import Missing
from symcalc.model.model import Model
from theorems.rules.antiderivatives import by_parts
from theorems.search import background
from theorems.search.strategy import BARRIERS, STAGES, Stage
from theorems.solvers.antiderivatives import reductions

MAX_LINES = 40


def lines(model: Model, value: Expr, missing: list[Missing], *facts: Fact) -> Iterator[Fact]:
    """The lines of a calculation from `value`, until no stage leads anywhere new.

    Rules that were refused on the way leave their notes in `missing`.
    """
    plain = infer.context(model, *facts)

    def normal(ctx: Any, term: Expr) -> Expr:
        form, trace = ctx.traced(lambda: nf.normal(ctx, tm.unfold(term)))
        missing.extend(item for item in trace if isinstance(item, Missing))
        return form

    times = model.stated(tm.Hitting) or model.stated(tm.LastPassage)
    has_barrier = times or tm.contains(tm.unfold(value), (tm.Extremum, tm.LastZero))
    barriers = BARRIERS if has_barrier else ()
    seen = {normal(plain, value)}
    for _ in range(MAX_LINES):
        for stage in chain(barriers, STAGES, _by_parts(normal(plain, value))):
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
