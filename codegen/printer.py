"""Print a graph as the body of a Python function in ball arithmetic."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, pairwise

from codegen.graph import Graph, Node, reachable

SUM, PRODUCT, ATOM = range(3)
_LONGEST_INLINE = 60
Text = tuple[str, int]  # source, and how tightly it binds


class Printer:
    """Statements in ball arithmetic. Each value is computed outside every body that it can be."""

    def __init__(self, graph: Graph, roots: Sequence[Node]) -> None:
        self.graph, self.roots = graph, roots
        self.order = list(reachable(roots))
        self.uses = Counter([*roots, *(x for node in self.order for x in node.operands)])
        self.bound: dict[Node, frozenset[Node]] = {}
        variables = {node.arguments[0] for node in self.order if node.kind == "lambda"}
        for node in self.order:
            inner = frozenset({node} & variables).union(*(self.bound[x] for x in node.operands))
            self.bound[node] = inner - {node.arguments[0]} if node.kind == "lambda" else inner
        self.numbers = count(1)

    def body(self) -> list[str]:
        texts: dict[Node, Text] = {}
        lines = list(self._statements(self.order, frozenset(), texts))
        lines = [line for line, after in pairwise([*lines, "return"]) if line or after]
        return [*lines, f"return {', '.join(texts[root][0] for root in self.roots)}"]

    def _statements(
        self, order: Sequence[Node], scope: frozenset[Node], texts: dict[Node, Text]
    ) -> Iterator[str]:
        hoisted = {x for n in order if not self.bound[n] <= scope for x in n.operands}
        for node in order:
            if node in texts or not self.bound[node] <= scope:
                continue
            if node.kind == "lambda":
                variable, result = node.arguments
                name, inner = f"_body{next(self.numbers)}", dict(texts)
                inner[variable] = variable.text, ATOM
                lines = list(self._statements(list(reachable([result])), scope | {variable}, inner))
                yield from ["", f"def {name}({variable.text}):"]
                yield from (line and f"    {line}" for line in lines)
                yield from [f"    return {inner[result][0]}", ""]
                texts[node] = name, ATOM
                continue
            text = self.expression(node, texts)
            shared = self.uses[node] > 1 or node in hoisted
            long = len(text[0]) > _LONGEST_INLINE and node not in self.roots
            if (shared or long) and node.operands and not text[0].isidentifier():
                name = f"_x{next(self.numbers)}"
                yield f"{name} = {text[0]}"
                text = name, ATOM
            texts[node] = text

    def expression(self, node: Node, texts: dict[Node, Text]) -> Text:
        if node is self.graph.one or list(node.parts) == [self.graph.one]:
            return self.constant(Fraction(node.parts.get(self.graph.one, 1))), ATOM
        if node.kind == "leaf":
            return node.text, ATOM
        if node.kind == "sum":
            return self._sum(node, texts)
        if node.kind == "product":
            return self._product(node, texts)
        arguments = [texts[x][0] for x in node.arguments]
        if "{" in node.name:
            return node.name.format(*arguments), ATOM
        return f"_f.{node.name}({', '.join(arguments)})", ATOM

    def constant(self, value: Fraction) -> str:
        return f"_f.number({self.literal(value)})"

    def literal(self, value: Fraction) -> str:
        return str(value) if value.denominator == 1 else repr(value)

    def scaled(self, text: Text, factor: Fraction) -> str:
        """A positive multiple."""
        over = f" / {factor.denominator}" if factor.denominator != 1 else ""
        return times(str(factor.numerator), text) + over

    def power(self, text: Text, exponent: int) -> str:
        return operand(text, ATOM) + (f"**{exponent}" if exponent > 1 else "")

    def _sum(self, node: Node, texts: dict[Node, Text]) -> Text:
        source = ""
        for x, c in sorted(node.parts.items(), key=lambda part: part[1] < 0):
            term = self.literal(abs(c)) if x is self.graph.one else self.scaled(texts[x], abs(c))
            source += (" - " if c < 0 else " + ") + term
        source = source[3:] if source[1] == "+" else f"-{source[3:]}"
        return source, SUM if len(node.parts) > 1 else PRODUCT

    def _product(self, node: Node, texts: dict[Node, Text]) -> Text:
        above = [self.power(texts[x], k) for x, k in node.parts.items() if k > 0]
        below = [self.power(texts[x], -k) for x, k in node.parts.items() if k < 0]
        source = " * ".join(above) or "1"
        if below:
            divisor = " * ".join(below)
            source += f" / ({divisor})" if " * " in divisor else f" / {divisor}"
        return source, PRODUCT


def times(factor: str, text: Text) -> str:
    source = operand(text, PRODUCT)
    if factor in ("1", "1.0"):
        return source
    return factor + source[1:] if source.startswith("1 / ") else f"{factor} * {source}"


def operand(text: Text, level: int) -> str:
    return text[0] if text[1] >= level else f"({text[0]})"
