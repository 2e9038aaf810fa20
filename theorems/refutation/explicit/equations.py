"""Solutions of stochastic differential equations: a formula if linear, else a state that exists."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from sympy import Add, Expr

from symcalc import terms as tm
from symcalc.numeric import Budget, Undecided
from theorems.refutation.explicit import ito
from theorems.refutation.explicit.atoms import COIN, State
from theorems.refutation.explicit.existence import domain
from theorems.refutation.explicit.expansion import affine
from theorems.refutation.explicit.order import Order
from theorems.refutation.explicit.world import World, names_in, start_of

if TYPE_CHECKING:
    from theorems.refutation.explicit.reader import Reader

_STEPS = 200_000


def solution(reader: Reader, dynamics: tm.Dynamics, time: Expr) -> Expr:
    process, world = dynamics.process, reader.world
    if reader.order.sign(time) == 0:
        return world[start_of(process)]
    formula = _formula(world, dynamics)
    if formula is not None:
        return reader.course(formula)(reader, time)
    if any(not reader.order.precedes(time, horizon) for horizon in reader.horizons):
        raise Undecided("the law of a diffusion is not known")
    state, order = State(process, time, floor(reader, dynamics)), reader.order
    names = world.reach(process)
    felt = [(s, at) for s, at in reader.forced if s.driver in names and order.precedes(at, time)]
    if not felt:
        return state
    if len(felt) > 1 or not order.precedes(time, order.anchor(felt[0][1])):
        raise Undecided("a diffusion is not followed beyond a jump")
    return state + ito.of_state(reader.changed(forced=()), state)[felt[0][0]]


def _formula(world: World, dynamics: tm.Dynamics) -> tm.Process | None:
    key = "formula", dynamics.process
    if key not in world.notes:
        others = names_in(dynamics.increment) - {dynamics.process}
        if not isinstance(dynamics.increment, tm.Path):
            raise Undecided("an equation is not a sum of integrals")
        if dynamics.process in world.reach(*others):
            raise Undecided("two equations depend on each other")
        functions = frozenset((f, world[f]) for f in others if isinstance(f, tm.Function))
        world.notes[key] = _linear(dynamics, functions, _may_jump(world, dynamics))
    return world.notes[key]


def _may_jump(world: World, dynamics: tm.Dynamics) -> bool:
    """Whether an integrand reads the solution itself, not its left limit, against a jump."""
    for part in Add.make_args(dynamics.increment.body):
        if isinstance(part, tm.Integral) and dynamics.process(part.variable) in tm.subterms(
            part.body
        ):
            names = world.reach(part.integrator)
            if world.counters(names) or world.cox_times(names) or COIN in names:
                return True
            if tm.contains(part.integrator, tm.Indicator):
                return True
    return False


@lru_cache(256)
def _linear(dynamics: tm.Dynamics, functions: frozenset, may_jump: bool) -> tm.Process | None:
    """Variation of constants for dX = X_- dY + dH."""
    if may_jump:
        raise Undecided("an equation is implicit at its jumps")
    process, time, x = dynamics.process, tm.fresh("t"), tm.fresh("x")
    calls = {f: tm.abbreviation(f.name, tuple(xs), body) for f, (xs, body) in functions}
    slopes, rests = [], []
    for part in Add.make_args(dynamics.increment(time)):
        if not (isinstance(part, tm.Integral) and part.outside == (0, time)):
            raise Undecided("an equation is not a sum of integrals")
        u, body, integrator = part.open()
        body = tm.substitute(
            body, {process(u): x, process.left(u): x, process(0): start_of(process)}
        )
        body = tm.unfold(tm.substitute(body, calls))
        if process in names_in(body) | names_in(integrator) or time in tm.free(body):
            raise Undecided("an equation depends on the past of its solution")
        if (line := affine(body, x, Budget(_STEPS))) is None:
            return None
        slopes += [tm.Integral(u, line[0], integrator, 0, time)] if line[0] != 0 else []
        rests += [(u, line[1], integrator)] if line[1] != 0 else []
    growth = tm.Path(time, Add(*slopes))
    factor = tm.Exponential(growth)
    inside = [start_of(process)]
    for u, body, integrator in rests:
        inside.append(tm.Integral(u, body / factor(u), integrator, 0, time))
        if integrator != u and any(not slope.is_lebesgue for slope in slopes):
            bracket = tm.ContinuousCovariation(tm.Path(u, integrator), growth)
            inside.append(-tm.Integral(u, body / factor(u), bracket(u), 0, time))
    return tm.Path(time, factor(time) * Add(*inside))


def floor(reader: Reader, dynamics: tm.Dynamics) -> str:
    """What is known of the sign of a solution. Raises unless it exists uniquely for all time."""
    process, world = dynamics.process, reader.world
    if _formula(world, dynamics) is not None:
        return "real"
    key = "floor", process
    if key not in world.notes:
        world.notes[key] = "real"
        try:
            world.notes[key] = domain(type(reader)(world, Order(reader.budget), {}), process)
        except BaseException:
            del world.notes[key]
            raise
    return world.notes[key]
