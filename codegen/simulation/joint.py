"""Random times that are declared by their joint survival function alone."""

from __future__ import annotations

from sympy import Expr, S, Symbol

from codegen.simulation.inputs import Setting
from codegen.simulation.laws import NODE, Drawn, NotSimulable
from symcalc import terms as tm
from symcalc.algebra.equations import survivals
from symcalc.algebra.powers import is_smooth


def drawn(setting: Setting, time: tm.RandomTime) -> Drawn | None:
    """The law of a time given those that are drawn before it. Times with a value come first."""
    for stated in setting.model.stated(tm.ForAll):
        found = _survival(stated)
        if found is None or time not in found[0]:
            continue
        levels = found[0]
        survival = setting.fix(found[1], keep=set(levels.values()))
        if tm.is_random(survival) or not all(is_smooth(survival, x) for x in levels.values()):
            raise NotSimulable(f"the joint law of {time} is not a smooth function")
        order = sorted(levels, key=lambda x: x not in setting.states)
        earlier = order[: order.index(time)]
        for other in levels:
            if other in earlier:
                survival = survival.diff(levels[other])
            elif other != time:
                survival = tm.substitute(survival, {levels[other]: S.Zero})
        law = tm.substitute(survival, {levels[time]: NODE})
        law /= tm.substitute(survival, {levels[time]: S.Zero})
        given = tuple((levels[other], other) for other in earlier)
        return Drawn(law, given, float(setting.states[time]) if time in setting.states else None)
    return None


def _survival(stated: tm.Statement) -> tuple[dict[tm.RandomTime, Symbol], Expr] | None:
    """Read P(x < tau1, y < tau2, ...) = G(x, y, ...) for all nonnegative levels."""
    variables: set[Symbol] = set()
    while isinstance(stated, tm.ForAll) and stated.outside == (0, S.Infinity):
        variable, stated = stated.open(tm.real(f"#level{len(variables)}"))
        variables.add(variable)
    if not isinstance(stated, tm.Relation) or stated.op != "=":
        return None
    mean = stated.left
    if not isinstance(mean, tm.Expectation) or mean.args[1:] != (tm.NOTHING, tm.P):
        return None
    levels = survivals(tm.E(mean.body.replace(tm.Indicator, lambda x: tm.Indicator(x.ascending))))
    if len(levels) != len(variables) or set(levels.values()) != variables:
        return None
    return levels, stated.right
