"""Last changes to a graph in plain doubles, each of which saves work on arrays.

They change nodes in place and keep their values. The error bound is made afterwards.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import permutations
from typing import Any

from codegen.graph import Graph, Node, reachable, scalings

_DIVISIONS = 3  # a division takes about twice as long as a multiplication


def share_reciprocals(graph: Graph, root: Node) -> None:
    """Divide once by what many products divide by."""
    quotients: dict[Node, list[Node]] = defaultdict(list)
    for node in reachable([root]):
        if node.kind == "product" and max(node.parts.values()) > 0:
            for x in (x for x, k in node.parts.items() if k == -1):
                quotients[x].append(node)
    for x, nodes in quotients.items():
        if len(nodes) >= _DIVISIONS:
            reciprocal = graph.fresh("product", {x: -1}, x.sign)
            for node in nodes:
                del node.parts[x]
                node.parts[reciprocal] = 1


def factor_quadratics(graph: Graph, root: Node) -> None:
    """x (x + a + b) + a b is (x + a) (x + b), which is shorter if x + a is needed anyway."""
    nodes = list(reachable([root]))
    shifts = {node: shift for node in nodes if (shift := _shift(graph, node))}
    for node, (product, c) in shifts.items():
        if product.kind != "product" or list(product.parts.values()) != [1, 1]:
            continue
        for x, inner in permutations(product.parts):
            if inner not in shifts or shifts[inner][0] is not x:
                continue
            for factor, (y, a) in shifts.items():
                if y is x and a * (b := shifts[inner][1] - a) == c:
                    other = graph.fresh("sum", {x: Fraction(1), graph.one: b})
                    node.kind, node.parts = "product", {factor: 1, other: 1}


def _shift(graph: Graph, node: Node) -> tuple[Node, Fraction] | None:
    """(x, c), if the node is x + c."""
    if node.kind != "sum" or len(node.parts) != 2 or graph.one not in node.parts:
        return None
    x = next(x for x in node.parts if x is not graph.one)
    return (x, node.parts[graph.one]) if node.parts[x] == 1 else None


def absorb_negations(graph: Graph, root: Node) -> None:
    """Where a sum only subtracts, move one minus sign into a term that takes it for nothing."""
    nodes = list(reachable([root]))
    uses = Counter(x for node in nodes for x in node.operands)

    def absorbed(parts: dict[Node, Any]) -> dict[Node, Any]:
        for x in parts if set(parts.values()) == {-1} else ():
            if opposite := negated(x):
                return {opposite: Fraction(1), **{y: c for y, c in parts.items() if y is not x}}
        return parts

    def negated(node: Node) -> Node | None:
        if uses[node] != 1 or node.sign:
            return None
        if node.kind == "sum":
            parts = absorbed({x: -c for x, c in node.parts.items()})
            return graph.fresh("sum", parts) if scalings(parts) <= scalings(node.parts) else None
        for x, k in node.parts.items():
            if k % 2 and (opposite := negated(x)):
                parts = {opposite if y is x else y: j for y, j in node.parts.items()}
                return graph.fresh("product", parts)
        return None

    for node in nodes:
        if node.kind == "sum":
            node.parts = absorbed(node.parts)
