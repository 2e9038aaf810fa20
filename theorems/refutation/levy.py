"""Levy processes, in terms that the refuters know.

A measure that is left open becomes a point mass, and its process a multiple of a Poisson process.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel.infer import establish
from symcalc.model.model import Model


def specialised(model: Model, claim: tm.Statement) -> tuple[Model, tm.Statement]:
    """A special case of the model and the claim, without Levy processes as far as that can be."""
    densities = {x.against: x for x in model.stated(tm.LevyDensity)}
    for stated in model.stated(tm.Levy):
        if stated.against in densities:
            model, claim = _with_density(model, claim, stated, densities[stated.against])
        else:
            model, claim = _with_poisson(model, claim, stated)
    return model, claim


def _with_density(
    model: Model, claim: tm.Statement, stated: tm.Levy, law: tm.LevyDensity
) -> tuple[Model, tm.Statement]:
    """A process that nothing else speaks of can be left out, if its measure is finite."""
    others = [tm.unfold(x) for x in model.hypotheses if x not in (stated, law)]
    if any(x.has(stated.process) for x in (tm.unfold(claim), *others)):
        return model, claim
    try:
        establish(model, tm.Integrable(stated.against(1), tm.P))
    except Refusal:
        return model, claim

    def change(node: Any) -> Any:
        return _integrated(
            node, stated.against, lambda f: tm.integral(lambda y: f(y) * law.density(y), *ends)
        )

    ends = stated.lower, stated.upper
    ordered = [tm.Relation(ends[0], "<", ends[1])] * (not any(x.is_infinite for x in ends))
    return _model_of(model, [*ordered, *map(change, others)]), change(tm.unfold(claim))


def _with_poisson(model: Model, claim: tm.Statement, stated: tm.Levy) -> tuple[Model, tm.Statement]:
    name = stated.process.name
    size, rate = (
        tm.real(f"size of the jumps of {name}"),
        tm.real(f"rate of their count N^{{{name}}}"),
    )
    count = tm.Named(f"N^{{{name}}}")

    def change(node: Any) -> Any:
        node = tm.substitute(tm.unfold(node), {stated.process: tm.path(lambda u: size * count(u))})
        return _integrated(node, stated.against, lambda f: rate * f(size))

    limits = [(stated.lower, size), (size, stated.upper), (tm.term(0), rate)]
    hypotheses = [
        *(tm.Relation(a, "<", b) for a, b in limits if not (a.is_infinite or b.is_infinite)),
        tm.Relation(size, "!=", 0),
        tm.Poisson(count, tm.path(rate), stated.filtration),
        *(change(x) for x in model.hypotheses if x != stated),
    ]
    return _model_of(model, hypotheses), change(claim)


def _model_of(model: Model, hypotheses: list[tm.Statement]) -> Model:
    special = model.assuming()
    special.hypotheses = special.facts = ()
    special.assume(*hypotheses)
    return special


def _integrated(node: Any, measure: tm.LevyMeasure, integrate: Callable[[tm.Process], Any]) -> Any:
    if not tm.contains(node, tm.LevyIntegral):
        return node
    node = tm.map_parts(node, lambda part: _integrated(part, measure, integrate))
    is_own = isinstance(node, tm.LevyIntegral) and node.against == measure
    return integrate(tm.Path(*node.open())) if is_own else node
