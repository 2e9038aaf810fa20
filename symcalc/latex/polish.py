"""Small changes of form that a reader expects and that leave the value of a term as it is."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from sympy import Add, Expr, Mul, S

from symcalc import terms as tm
from symcalc.latex.printer.order import is_negative
from symcalc.latex.printer.stochastic import chains


@lru_cache(1 << 14)
def polished(node: Any) -> Any:
    """(-a - b) c becomes -(a + b) c, and an event has what is random first or in its middle."""
    if not node.args or isinstance(node, tm.Defined | tm.Alias | tm.Filtration):
        return node
    if isinstance(node, tm.Indicator | Mul):
        return _product(Mul.make_args(node))
    parts = tuple(map(polished, node.args))
    node = node if parts == node.args else node.func(*parts)
    if isinstance(node, tm.Integral) and (node.body == 0 or node.integrator.is_Number):
        return S.Zero
    if isinstance(node, tm.Integral) and is_negative(node.body):
        return -node.func(node.variable, -node.body, *node.args[2:])
    return _one_quantifier(node) if isinstance(node, tm.ForAll) else node


def _one_quantifier(outer: tm.ForAll) -> tm.ForAll:
    """For all v in [a, u] for all u in [a, b] is for all v in [a, b]."""
    u, inner = outer.open()
    if not isinstance(inner, tm.ForAll) or inner.outside != (outer.lower, u):
        return outer
    v, body = inner.open()
    return outer if u in tm.free(body) else tm.ForAll(v, body, *outer.outside)


def _product(factors: tuple[Expr, ...]) -> Expr:
    events = [polished(x.event).ascending for x in factors if isinstance(x, tm.Indicator)]
    rest = [polished(x) for x in factors if not isinstance(x, tm.Indicator)]
    for chain in chains(events):
        first = chain[0]
        turn = len(chain) == 1 and tm.is_random(first.right) and not tm.is_random(first.left)
        rest += [tm.Indicator(x.mirrored if turn else x) for x in chain]
    for index, factor in enumerate(list(rest)):
        if isinstance(factor, Add) and all(map(is_negative, factor.args)):
            rest[index] = -factor
            rest.append(S.NegativeOne)
    return Mul(*rest)
