"""A Levy process whose measure is left open, specialised to one with jumps of a single size."""

from __future__ import annotations

from typing import Any

from symcalc import terms as tm
from symcalc.model.model import Model


def specialised(model: Model, claim: tm.Statement) -> tuple[Model, tm.Statement]:
    """A special case of the model and the claim, with a multiple of a Poisson process for each
    Levy process that has no density."""
    given = {x.against for x in model.stated(tm.LevyDensity)}
    for stated in model.stated(tm.Levy):
        if stated.against not in given:
            model, claim = _with_poisson(model, claim, stated)
    return model, claim


def _with_poisson(model: Model, claim: tm.Statement, stated: tm.Levy) -> tuple[Model, tm.Statement]:
    name = stated.process.name
    size, rate = (
        tm.real(f"size of the jumps of {name}"),
        tm.real(f"rate of their count N^{{{name}}}"),
    )
    count = tm.Named(f"N^{{{name}}}")

    def change(node: Any) -> Any:
        node = tm.substitute(tm.unfold(node), {stated.process: tm.path(lambda u: size * count(u))})
        return _at_one_size(node, stated.against, size, rate)

    limits = [(stated.lower, size), (size, stated.upper), (tm.term(0), rate)]
    special = model.assuming()
    special.hypotheses = special.facts = ()
    special.assume(
        *(tm.Relation(a, "<", b) for a, b in limits if not (a.is_infinite or b.is_infinite)),
        tm.Relation(size, "!=", 0),
        tm.Poisson(count, tm.path(rate), stated.filtration),
        *(change(x) for x in model.hypotheses if x != stated),
    )
    return special, change(claim)


def _at_one_size(node: Any, measure: tm.LevyMeasure, size: Any, rate: Any) -> Any:
    if not tm.contains(node, tm.LevyIntegral):
        return node
    node = tm.map_parts(node, lambda part: _at_one_size(part, measure, size, rate))
    is_own = isinstance(node, tm.LevyIntegral) and node.against == measure
    return rate * node.open(size)[1] if is_own else node
