"""Contradictions among plain comparisons of unknowns and numbers, found without a solver."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from sympy import Expr, S

from symcalc.terms import Relation, is_infinite

Edge = tuple[Expr, bool, int | None]  # to a larger member: strictly?, and by which comparison


@lru_cache(1 << 14)
def members(relation: Relation) -> tuple[Expr, str, Expr] | None:
    """The relation as `a op b` with op in < <= = !=, where each is a number or a single term."""
    relation = relation.ascending
    left, right = relation.left, relation.right
    if not (left.is_Add or right.is_Add or left.is_Mul or right.is_Mul):
        return left, relation.op, right
    if is_infinite(left) or is_infinite(right):
        return None
    number, terms = (right - left).as_coeff_add()
    below = [-x for x in terms if x.as_coeff_Mul()[0] == -1]
    above = [x for x in terms if x.as_coeff_Mul()[0] == 1]
    if len(below) + len(above) != len(terms) or len(below) > 1 or len(above) > 1:
        return None
    if below and above:
        return (below[0], relation.op, above[0]) if number == 0 else None
    if above:
        return -number, relation.op, above[0]
    return (below[0], relation.op, number) if below else (S.Zero, relation.op, number)


def contradiction(comparisons: Sequence[tuple[Expr, str, Expr]]) -> tuple[int, ...] | None:
    """The positions of comparisons that cannot all hold. None means that they can."""
    edges: dict[Expr, list[Edge]] = {x: [] for a, _, b in comparisons for x in (a, b)}
    for smaller, larger in pairwise(sorted(x for x in edges if x.is_Rational)):
        edges[smaller].append((larger, True, None))
    for i, (a, op, b) in enumerate(comparisons):
        if op != "!=":
            edges[a].append((b, op == "<", i))
        if op == "=":
            edges[b].append((a, False, i))
    for a, outgoing in edges.items():
        for b, strict, position in outgoing:
            if strict and (back := _route(edges, b, a)) is not None:
                return tuple(sorted(back if position is None else {position, *back}))
    for i, (a, op, b) in enumerate(comparisons):
        if op == "!=" and (there := _route(edges, a, b)) is not None:
            if (back := _route(edges, b, a)) is not None:
                return tuple(sorted({i, *there, *back}))
    return None


def _route(edges: dict[Expr, list[Edge]], start: Expr, end: Expr) -> list[int] | None:
    """The comparisons along a shortest way up from one member to another."""
    routes: dict[Expr, list[int]] = {start: []}
    queue = [start]
    for member in queue:
        if member == end:
            return routes[member]
        for larger, _, position in edges[member]:
            if larger not in routes:
                routes[larger] = routes[member] + ([] if position is None else [position])
                queue.append(larger)
    return None
