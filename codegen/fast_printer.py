"""Print a graph in plain doubles, as statements that serve numbers and arrays alike.

Arrays are updated in place wherever their old value is dead, so that few are alive at a time and
a block stays in the cache.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from codegen.error_bound import READS
from codegen.graph import Graph, Node
from codegen.printer import ATOM, Printer, Text, operand, times

_TEMPORARY = re.compile(r"\b_[xe]\d+\b")
_STEP = re.compile(r"(_x\d+) = ([\w.+-]+) ([-+*/]) ([\w.+-]+)")
_LONGEST_INLINE = 70


class FastPrinter(Printer):
    """The first root is the value. The second, if there is one, is its error bound."""

    def __init__(self, graph: Graph, roots: Sequence[Node]) -> None:
        super().__init__(graph, roots)
        self._lines: list[str] = []
        self._multiples: dict[Node, dict[Fraction, str]] = {}
        for node in self.order:
            if node.kind == "product":
                self.uses.update(x for x, k in node.parts.items() if abs(k) > 1)

    def inline(self) -> str:
        """The value as a single expression."""
        texts: dict[Node, Text] = {}
        for node in self.order:
            texts[node] = self.expression(node, texts)
        return texts[self.roots[0]][0]

    def body(self) -> list[str]:
        value = set(self.order[: self.order.index(self.roots[0]) + 1])
        texts: dict[Node, Text] = {}
        for node in _interleaved(self.order, value):
            if node in value and node.operands:
                texts[node] = self._in_steps(node, texts), ATOM
                continue
            texts[node] = self.expression(node, texts)
            long = len(texts[node][0]) > _LONGEST_INLINE
            if node.operands and (node.name in READS or self.uses[node] > 1 or long):
                texts[node] = self._assign("_e", texts[node][0]), ATOM
        results = ", ".join(texts[root][0] for root in self.roots)
        return list(_recycled([*self._lines, f"return {results}"]))

    def constant(self, value: Fraction) -> str:
        return self.literal(value)

    def literal(self, value: Fraction) -> str:
        return repr(float(value))

    def scaled(self, text: Text, factor: Fraction) -> str:
        return times(self.literal(factor), text)

    def power(self, text: Text, exponent: int) -> str:
        return " * ".join([operand(text, ATOM)] * exponent)

    def _assign(self, prefix: str, source: str) -> str:
        name = f"{prefix}{next(self.numbers)}"
        self._lines.append(f"{name} = {source}")
        return name

    def _in_steps(self, node: Node, texts: dict[Node, Text]) -> str:
        """One operation a line, starting from an operand that is needed nowhere else."""
        if node.kind == "call":
            return self._assign("_x", self.expression(node, texts)[0])
        if list(node.parts) == [self.graph.one]:
            return self.expression(node, texts)[0]
        parts = sorted(
            node.parts.items(), key=lambda part: (not part[0].operands, self.uses[part[0]])
        )
        if node.kind == "product":
            above = [texts[x][0] for x, k in parts for _ in range(k)] or ["1.0"]
            below = [texts[x][0] for x, k in parts for _ in range(-k)]
            return self._chain([*(("*", x) for x in above), *(("/", x) for x in below)])
        terms: list[tuple[str, str]] = []
        for x, c in parts:
            if x is self.graph.one:
                terms.append(("+", self.literal(c)))
                continue
            multiples = self._multiples.setdefault(x, {Fraction(1): texts[x][0]})
            may_subtract = bool(terms) or any(k > 0 for k in node.parts.values())
            if c not in multiples and not (-c in multiples and c < 0 and may_subtract):
                multiples[c] = self._assign("_x", f"{texts[x][0]} * {self.literal(c)}")
            terms.append(("+", multiples[c]) if c in multiples else ("-", multiples[-c]))
        return self._chain(sorted(terms, key=lambda term: term[0] == "-"))

    def _chain(self, steps: list[tuple[str, str]]) -> str:
        result = steps[0][1]
        for op, source in steps[1:]:
            result = self._assign("_x", f"{result} {op} {source}")
        return result


def _interleaved(order: list[Node], value: set[Node]) -> list[Node]:
    """The same nodes, with each part of the bound just behind its last operand."""
    rank: dict[Node, int] = {}
    for k, node in enumerate(order):
        rank[node] = k if node in value else max((rank[x] for x in node.operands), default=0)
    return sorted(order, key=rank.__getitem__)


def _recycled(lines: list[str]) -> Iterator[str]:
    """The lines with each dead variable updated in place, or else its name used again."""
    last = {name: k for k, line in enumerate(lines) for name in _TEMPORARY.findall(line)}
    spelling: dict[str, str] = {}
    alive: set[str] = set()
    for k, line in enumerate(lines[:-1]):
        target, *used = _TEMPORARY.findall(line)
        dying = [name for name in used if last[name] == k]
        alive -= {spelling[name] for name in dying}
        if step := _STEP.fullmatch(line):
            _, left, op, right = step.groups()
            if left not in dying and op in "+*":
                left, right = right, left
            if left in dying:
                spelling[target], line = spelling[left], f"{left} {op}= {right}"
        names = (f"{target[:2]}{j}" for j in count(1))
        alive.add(spelling.setdefault(target, next(name for name in names if name not in alive)))
        yield _TEMPORARY.sub(lambda match: spelling[match[0]], line)
    yield _TEMPORARY.sub(lambda match: spelling[match[0]], lines[-1])
