"""The order of times and constants, as far as the declarations spell it out."""

from __future__ import annotations

import networkx as nx
from sympy import Expr, Max

from symcalc import terms as tm
from symcalc.model.model import Model


def is_declared(claim: tm.Relation, model: Model) -> bool:
    """Whether the inequality is a chain of declared ones."""
    order = nx.DiGraph()
    order.add_nodes_from((claim.left, claim.right))
    strict = []
    for known in (each.ascending for each in model.stated(tm.Relation)):
        if known == claim:
            return True
        if known.op != "!=":
            order.add_edge(known.left, known.right)
        if known.op == "<":
            strict.append((known.left, known.right))
    above = {claim.left, *nx.descendants(order, claim.left)}
    below = {claim.right, *nx.ancestors(order, claim.right)}
    is_less = any(a in above and b in below for a, b in strict)
    if claim.op == "!=":
        return is_less or is_declared(tm.Relation(claim.right, "<", claim.left), model)
    return is_less if claim.op == "<" else claim.right in above


def end_of_set(lower: Expr, upper: Expr, model: Model) -> Expr:
    """The upper limit for a range that is written as a set, and so is empty if it is reversed.

    An end that is a bound variable is left as it is.
    """
    if any(x.is_infinite or x.is_Dummy for x in (lower, upper)):
        return upper
    is_time = isinstance(upper, tm.RandomTime) or upper in model.time_symbols
    if (lower == 0 and is_time) or is_declared(tm.Relation(lower, "<=", upper), model):
        return upper
    return Max(lower, upper)
