"""Proposing a maximum, from the first-order conditions for each set of active bounds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import sympy
from sympy import Add, Dummy, Expr, S

from symcalc import terms as tm
from symcalc.algebra import normal as nf
from symcalc.algebra import order, rational, zero
from symcalc.algebra.tidy import tidy
from symcalc.errors import Refusal
from symcalc.model.context import Context
from symcalc.terms import Relation
from theorems.rules.optimality import Certificate

Values = tuple[Expr, ...]


def maximum(
    ctx: Context, objective: Expr, controls: Values, slacks: Values, guess: Values | None = None
) -> Certificate:
    """The stationary point that is allowed and has multipliers of the right sign.

    Where that depends on the parameters, the point has a case for each set of active bounds.
    """
    cases, objective = [], nf.normal(ctx, objective)
    for point, multipliers in _stationary(ctx, objective, controls, slacks, guess):
        at = dict(zip(controls, point, strict=True))
        signs = (*multipliers, *(tm.substitute(slack, at) for slack in slacks))
        needs = [Relation(0, "<=", nf.normal(ctx, x)) for x in signs]
        if any(order.holds(ctx, Relation(x.right, "<", 0)) for x in needs):
            continue
        needs = [x for x in needs if not order.holds(ctx, x) and not zero.vanishes(ctx, x.right)]
        if not needs:
            return Certificate(controls, point, slacks, multipliers)
        cases.append((tm.indicator(*needs), (*point, *multipliers)))
    if not cases:
        raise Refusal(f"no allowed point was found at which {objective} is stationary")
    values = cases.pop()[1]
    for flag, own in reversed(cases):
        values = tuple(flag * x + (1 - flag) * y for x, y in zip(own, values, strict=True))
    return Certificate(controls, values[: len(controls)], slacks, values[len(controls) :])


def _stationary(
    ctx: Context, objective: Expr, controls: Values, slacks: Values, guess: Values | None
) -> Iterator[tuple[Values, Values]]:
    """Points with their multipliers, those with the fewest active bounds first."""
    free = {control: Dummy(real=True) for control in controls}
    f, *bounds = (tm.substitute(x, free) for x in (objective, *slacks))
    xs, weights = list(free.values()), [Dummy(real=True) for _ in slacks]
    given = dict(zip(xs, guess, strict=True)) if guess else {}
    for size in range(min(len(xs), len(bounds)) + 1):
        for active in combinations(range(len(bounds)), size):
            lagrangian = f + Add(*(weights[i] * bounds[i] for i in active))
            conditions = [*(lagrangian.diff(x) for x in xs), *(bounds[i] for i in active)]
            conditions = [tm.substitute(x, given) for x in conditions]
            unknowns = [*(x for x in xs if not given), *(weights[i] for i in active)]
            solutions = _solutions(ctx, conditions[: len(unknowns)], unknowns)
            for found in solutions:
                if not given or all(
                    zero.vanishes(ctx, tm.substitute(x, found)) for x in conditions
                ):
                    found |= given
                    yield tuple(found[x] for x in xs), tuple(found.get(k, S.Zero) for k in weights)


def _solutions(
    ctx: Context, equations: list[Expr], unknowns: Sequence[Dummy]
) -> Iterator[dict[Expr, Expr]]:
    """sympy's solutions, with all that it cannot read hidden behind symbols."""
    if not unknowns:
        yield {}
        return
    hidden: dict[Expr, Expr] = {}

    def hide(node: Expr) -> Expr:
        if node.is_Rational or node in unknowns:
            return node
        if (
            node.has(*unknowns)
            or node.is_Add
            or node.is_Mul
            or (node.is_Pow and node.exp.is_Integer)
        ):
            if isinstance(node, tm.Record):
                raise Refusal(f"cannot solve for a control inside {node}: propose the best one")
            return node.func(*map(hide, node.args))
        return hidden.setdefault(node, Dummy(positive=order.positive(ctx, node) or None, real=True))

    try:
        solutions = sympy.solve([hide(x) for x in equations], unknowns, dict=True, check=False)
    except NotImplementedError:
        return
    shown = {symbol: node for node, symbol in hidden.items()}
    for found in solutions:
        if len(found) == len(unknowns) and not any(x.has(S.ImaginaryUnit) for x in found.values()):
            forms = {k: nf.normal(ctx, x.xreplace(shown)) for k, x in found.items()}
            yield {k: tidy(rational.cancelled(x)) for k, x in forms.items()}
