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
from codegen.graph import Graph, Node, reachable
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
        self._squares: dict[Node, str] = {}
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
        value = _longest_first(self.roots[0])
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
            above = [y for x, k in parts if k > 0 for y in self._factors(x, k, texts)] or ["1.0"]
            below = [y for x, k in parts if k < 0 for y in self._factors(x, -k, texts)]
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

    def _factors(self, node: Node, power: int, texts: dict[Node, Text]) -> list[str]:
        """A positive power as factors. A square is computed once, and takes one division."""
        text = texts[node][0]
        if power == 1:
            return [text]
        if node not in self._squares:
            self._squares[node] = self._assign("_x", f"{text} * {text}")
        return [self._squares[node]] * (power // 2) + [text] * (power % 2)

    def _chain(self, steps: list[tuple[str, str]]) -> str:
        result = steps[0][1]
        for op, source in steps[1:]:
            result = self._assign("_x", f"{result} {op} {source}")
        return result


def _longest_first(root: Node) -> dict[Node, int]:
    """A rank for each node of a value. Short operands come last, so that they wait least.

    Reciprocals of inputs come first: a division is slow enough to hide the wait for memory.
    """
    depth: dict[Node, int] = {}
    for node in reachable([root]):
        depth[node] = 1 + max((depth[x] for x in node.operands), default=0)
    first = [x for x in depth if (x.kind, depth[x], *x.parts.values()) == ("product", 2, -1)]
    return {x: k for k, x in enumerate(reachable([*first, root], key=lambda x: -depth[x]))}


def _interleaved(order: list[Node], value: dict[Node, int]) -> list[Node]:
    """The same nodes, with each part of the bound just behind its last operand.

    An input is read just behind its first use, which has brought it into the cache.
    """
    rank = dict(value)
    for node in reversed(value):
        rank.update((x, value[node]) for x in node.operands if not x.operands)
    for node in order:
        if node not in value:
            rank[node] = max((rank[x] for x in node.operands), default=0)
    return sorted(order, key=lambda x: (bool(x.operands), rank[x]))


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
