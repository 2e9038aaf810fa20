"""Hypotheses that only define a name, and so can be met in any model of the others."""

from __future__ import annotations

from typing import Any

from sympy import Add, S

from symcalc import terms as tm
from symcalc.model.model import Model
from theorems.refutation.explicit.world import names_in


def without_definitions(model: Model, claim: tm.Statement) -> tuple[Model, tm.Statement]:
    """A special case with no first time or observed filtration that can be done without.

    A path that is watched is taken to be continuous where the claim asks if it has hit by a time.
    """
    for stated in reversed(model.hypotheses):
        others = [x for x in model.hypotheses if x != stated]
        if isinstance(stated, tm.Hitting):
            name, plain = stated.time, _with_minima(tm.unfold(claim), tm.unfold(stated))
            paths = "cadlag" if plain == tm.unfold(claim) else "continuous"
            others += [tm.Has(stated.gap, paths), tm.Relation(stated.gap(0), ">", 0)]
        elif isinstance(stated, tm.Ruin):
            name, plain = stated.time, claim
            others += [tm.Has(stated.surplus, "cadlag"), tm.Relation(stated.surplus(0), ">", 0)]
        elif isinstance(stated, tm.Generated) and stated.filtration in names_in(stated):
            name, plain = stated.filtration, claim
        else:
            continue
        if not any(name in names_in(tm.unfold(x)) for x in (plain, *others)):
            model, claim = model.assuming(), plain
            model.hypotheses, model.facts = (), ()
            model.assume(*others)
    return model, claim


def with_solutions(model: Model) -> Model:
    """The special case in which an abstract process with an assumed differential is the one
    solution of that equation."""
    given = {x.process for kind in (tm.Dynamics, tm.Poisson, tm.Levy) for x in model.stated(kind)}
    given.update(x for group in model.stated(tm.Brownian) for x in group.processes)
    hypotheses = []
    for stated in model.hypotheses:
        if (equation := _as_equation(stated)) is not None and equation.process not in given:
            given.add(equation.process)
            hypotheses.append(equation)
        else:
            hypotheses.append(stated)
    special = model.assuming()
    special.hypotheses = tuple(hypotheses)
    return special


def _as_equation(stated: Any) -> tm.Dynamics | None:
    if not isinstance(stated, tm.ForAll) or stated.outside != (0, S.Infinity):
        return None
    u, relation = stated.open()
    if not isinstance(relation, tm.Relation) or relation.op != "=":
        return None
    parts = relation.left, *Add.make_args(relation.right)
    if not all(isinstance(x, tm.Integral) and x.outside == (0, u) for x in parts):
        return None
    v, body, integrator = relation.left.open()
    process = tm.Path(v, integrator)
    if body != 1 or not isinstance(process, tm.Named):
        return None
    return tm.Dynamics(process, tm.Path(u, relation.right), tm.F)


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
