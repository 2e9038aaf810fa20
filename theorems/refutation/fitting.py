"""Guesses at a function that obeys a differential equation. Each is verified like any shape."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sympy import Add, Expr, S, Symbol, Tuple, exp, roots

from symcalc import terms as tm
from symcalc.algebra.equations import core
from symcalc.numeric import Budget
from theorems.refutation.explicit.world import World, names_in
from theorems.refutation.shapes import Family, Shape, parameters

_COST = 2000


def fitted(
    function: tm.Function, conditions: list[Any], world: World, budget: Budget
) -> Iterator[Shape]:
    """Trial solutions with one constant, which is chosen to meet an equation at one point."""
    equations = [x for x in conditions if _is_differential(x, function)]
    xs, c = parameters(function), tm.fresh("c")
    for body in _templates(xs, c) if equations and xs else ():
        budget.spend(_COST)
        gap = _at_a_point(equations[0], {**_known(world), function: Tuple(Tuple(*xs), body)}, world)
        if gap is not None and tm.free(gap) == {c} and gap.is_polynomial(c):
            for root in tm.ordered(roots(gap, c, cubics=False, quartics=False)):
                if root.is_real:
                    yield Shape(Family.CONSTANT, Tuple(Tuple(*xs), body.subs(c, root)))


def _templates(xs: list[Symbol], c: Symbol) -> list[Expr]:
    first, rest = xs[0], Add(*xs[1:])
    if rest == 0:
        return [c, c * first, exp(c * first), c * first + first**2]
    return [
        *(exp(c * first) * x for x in (exp(rest), rest**2, rest, S.One)),
        *(c * first + x for x in (rest**2, rest)),
    ]


def _is_differential(condition: Any, function: tm.Function) -> bool:
    relation = core(condition)
    calls = (x for x in tm.subterms(relation) if isinstance(x, tm.Call))
    is_equation = isinstance(relation, tm.Relation) and relation.op == "="
    return is_equation and any(x.function == function and any(x.orders) for x in calls)


def _known(world: World) -> dict[tm.Function, Tuple]:
    return {name: x for name, x in world.meanings.items() if isinstance(name, tm.Function)}


def _at_a_point(equation: Any, functions: dict[tm.Function, Tuple], world: World) -> Expr | None:
    """The difference of the two sides where the time is 0 and the other arguments are 1."""
    point: dict[Any, Any] = {}
    while isinstance(equation, tm.ForAll):
        variable, lower = tm.fresh(), equation.lower
        point[variable], equation = (
            S.One if lower.is_infinite else lower,
            equation.open(variable)[1],
        )
    gap = equation.left - equation.right
    if tm.is_random(gap) or not all(x.is_Symbol or x in functions for x in names_in(gap)):
        return None
    values = {}
    for call in (x for x in tm.subterms(gap) if isinstance(x, tm.Call)):
        xs, body = functions[call.function]
        for x, count in zip(xs, call.orders, strict=True):
            body = body.diff(x, count)
        values[call] = tm.substitute(body, dict(zip(xs, call.arguments, strict=True)))
    gap = tm.substitute(tm.substitute(gap, values), point)
    return tm.substitute(gap, {x: world[x] for x in tm.free(gap) if x in world.meanings}).expand()
