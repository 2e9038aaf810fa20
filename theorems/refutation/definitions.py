"""Hypotheses that only define a name, and so can be met in any model of the others."""

from __future__ import annotations

from typing import Any

from symcalc import terms as tm
from symcalc.model.model import Model
from theorems.refutation.explicit.world import names_in


def without_definitions(model: Model, claim: tm.Statement) -> tuple[Model, tm.Statement]:
    """A special case with no hitting time or observed filtration that can be done without.

    A path that is watched is taken to be continuous where the claim asks if it has hit by a time.
    """
    for stated in reversed(model.hypotheses):
        others = [x for x in model.hypotheses if x != stated]
        if isinstance(stated, tm.Hitting):
            name, plain = stated.time, _with_minima(tm.unfold(claim), tm.unfold(stated))
            paths = "cadlag" if plain == tm.unfold(claim) else "continuous"
            others += [tm.Has(stated.gap, paths), tm.Relation(stated.gap(0), ">", 0)]
        elif isinstance(stated, tm.Generated) and stated.filtration in names_in(stated):
            name, plain = stated.filtration, claim
        else:
            continue
        if not any(name in names_in(tm.unfold(x)) for x in (plain, *others)):
            model, claim = model.assuming(), plain
            model.hypotheses, model.facts = (), ()
            model.assume(*others)
    return model, claim


def _with_minima(node: Any, stated: tm.Hitting) -> Any:
    """The time has not come by T just where the gap has a positive minimum on [0, T]."""
    if isinstance(node, tm.Indicator):
        for event, way in (node.event.ascending, 1), (node.event.negated.ascending, -1):
            end, u = event.left, tm.fresh()
            is_fixed = not tm.is_random(end) and not end.is_infinite
            if (event.op, event.right) == ("<", stated.time) and is_fixed:
                alive = tm.Indicator(tm.Relation(0, "<", tm.Infimum(u, stated.gap(u), 0, end)))
                return alive if way > 0 else 1 - alive
    if not node.has(stated.time) or not node.args or isinstance(node, tm.RandomTime):
        return node
    return tm.map_parts(node, lambda part: _with_minima(part, stated))
