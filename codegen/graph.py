"""An expression as a graph of shared operations, factored so that there are few of them."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from symcalc.kernel.traversal import post_order


@dataclass(eq=False)
class Node:
    """One operation.

    A "sum" has a coefficient for each of its `parts`, and a "product" a whole power. A "call" has
    a `name` and `arguments`. The first argument of a "lambda" is its variable, a "leaf".
    `sign` is 1 or -1 where the value is known not to have the other sign.
    """

    index: int
    kind: str
    name: str = ""
    parts: dict[Node, Any] = field(default_factory=dict)
    arguments: tuple[Node, ...] = ()
    sign: int = 0
    text: str = ""  # the source of a leaf

    @property
    def operands(self) -> tuple[Node, ...]:
        return (*self.parts, *self.arguments)


class Monomial(NamedTuple):
    """A coefficient times whole powers of nodes."""

    coefficient: Fraction
    powers: Mapping[Node, int] = {}

    def times(self, other: Monomial) -> Monomial:
        powers = Counter(self.powers)
        powers.update(other.powers)
        coefficient = self.coefficient * other.coefficient
        return Monomial(coefficient, {x: k for x, k in powers.items() if k and coefficient})

    def raised(self, exponent: int) -> Monomial:
        powers = {x: k * exponent for x, k in self.powers.items()}
        return Monomial(self.coefficient**exponent, powers)

    @property
    def sign(self) -> int:
        sign = 1 if self.coefficient >= 0 else -1
        for x, k in self.powers.items():
            sign *= x.sign if k % 2 else 1
        return sign


def number(value: Any) -> Monomial:
    return Monomial(Fraction(value))


def single(node: Node) -> Monomial:
    return Monomial(Fraction(1), {node: 1})


class Graph:
    """Makes each distinct node once. Each `strategy` factors sums in another order."""

    def __init__(self, strategy: int = 0) -> None:
        draw = random.Random(strategy)
        self._bias: dict[Any, float] = defaultdict(lambda: 1 + 2 * draw.random() * bool(strategy))
        self._nodes: dict[Any, Node] = {}
        self.one = self.leaf("1", sign=1)

    def leaf(self, text: str, sign: int = 0) -> Node:
        return self._nodes.setdefault(text, Node(len(self._nodes), "leaf", sign=sign, text=text))

    def call(self, name: str, *arguments: Monomial, sign: int = 0) -> Monomial:
        return single(self._intern("call", name, {}, tuple(map(self.node, arguments)), sign))

    def function(self, variable: Node, body: Monomial) -> Monomial:
        return single(self._intern("lambda", "", {}, (variable, self.node(body)), 0))

    def node(self, monomial: Monomial) -> Node:
        """The node that holds a monomial's value."""
        powers = dict(monomial.powers)
        for root in [x for x in powers if x.name == "sqrt"]:
            if powers.get(root.arguments[0], 0) * powers[root] < 0:
                powers[root] += 2 * powers.pop(root.arguments[0])
        powers = {x: k for x, k in powers.items() if k}
        if list(powers.values()) in ([], [1]):
            bare = next(iter(powers), self.one)
        else:
            bare = self._intern("product", "", powers, (), Monomial(Fraction(1), powers).sign)
        if monomial.coefficient == 1:
            return bare
        if bare.kind == "sum" and not bare.sign:
            parts = {x: c * monomial.coefficient for x, c in bare.parts.items()}
            if scalings(parts) <= scalings(bare.parts):
                return self._intern("sum", "", parts, (), 0)
        return self._intern("sum", "", {bare: monomial.coefficient}, (), monomial.sign)

    def add(self, terms: Iterable[Monomial]) -> Monomial:
        """A sum. Factors that terms share are taken out, the most widely shared first."""
        pending = _collected(terms)
        while len(pending) > 1:
            shared = Counter((x, k > 0) for term in pending for x, k in term.powers.items())
            ranks = {key: (n * self._bias[key[0]], *_priority(*key)) for key, n in shared.items()}
            choices = [key for key, n in shared.items() if n > 1]
            if not choices:
                if (regrouped := self._regrouped(pending)) is None:
                    return self._sum(pending)
                pending = regrouped
                continue
            x, upwards = max(choices, key=ranks.__getitem__)
            group = [term for term in pending if term.powers.get(x, 0) * (2 * upwards - 1) > 0]
            common = Monomial(Fraction(1), {x: min((t.powers[x] for t in group), key=abs)})
            inner = self.add(term.times(common.raised(-1)) for term in group)
            pending = _collected([*(t for t in pending if t not in group), inner.times(common)])
        return pending[0] if pending else number(0)

    def _regrouped(self, terms: list[Monomial]) -> list[Monomial] | None:
        """In a + b + c (a + b), gather a + b, so that it can be taken out next."""
        bare = {self.node(Monomial(Fraction(1), term.powers)): term for term in terms}
        for x in (x for term in terms for x, k in term.powers.items() if k > 0):
            if x.kind == "sum" and len(x.parts) > 1 and x.parts.keys() <= bare.keys():
                ratios = {bare[y].coefficient / c for y, c in x.parts.items()}
                if len(ratios) == 1:
                    others = (term for y, term in bare.items() if y not in x.parts)
                    return _collected([*others, Monomial(ratios.pop(), {x: 1})])
        return None

    def _sum(self, terms: list[Monomial]) -> Monomial:
        """The sum of unrelated terms, scaled so that equal sums up to a factor are one node."""
        parts: dict[Node, Any] = Counter()
        for term in terms:
            parts[self.node(Monomial(Fraction(1), term.powers))] += term.coefficient
        order = sorted((x for x in parts if parts[x]), key=lambda x: (x is self.one, x.index))
        if not order:
            return number(0)
        sizes = Counter(abs(parts[x]) for x in order if x is not self.one)
        scale = max(
            sizes,
            key=lambda size: sizes[size] + self._bias[size, order[0]] / 4,
            default=Fraction(1),
        )
        scale *= 1 if parts[order[0]] > 0 else -1
        signs = {x.sign * (1 if parts[x] / scale > 0 else -1) for x in order}
        sign = signs.pop() if len(signs) == 1 else 0
        node = self._intern("sum", "", {x: parts[x] / scale for x in order}, (), sign)
        if node.sign < 0:
            flipped = {x: -c for x, c in node.parts.items()}
            return Monomial(-scale, {self._intern("sum", "", flipped, (), 1): 1})
        return Monomial(scale, {node: 1})

    def share_pairs(self, roots: Iterable[Node]) -> None:
        """Compute once each pair of terms or of factors that several sums or products have.

        This changes nodes in place, so it is the last thing done before they are printed.
        """
        nodes = [x for x in reachable(roots) if len(x.parts) > 1]
        while True:
            holders: dict[Any, list[tuple[Node, Any]]] = {}
            for node in nodes:
                for a, b in combinations(sorted(node.parts, key=lambda x: x.index), 2):
                    p, q = node.parts[a], node.parts[b]
                    scale = 1 if node.kind == "product" else q if a is self.one else p
                    key = node.kind, a, Fraction(p) / scale, b, Fraction(q) / scale
                    holders.setdefault(key, []).append((node, scale))
            best = max(holders, key=lambda key: len(holders[key]), default=None)
            if best is None or len(holders[best]) < 2:
                return
            kind, a, p, b, q = best
            parts = {a: p, b: q} if kind == "sum" else {a: int(p), b: int(q)}
            pair = next((x for x, _ in holders[best] if x.parts == parts), None)
            if pair is None:
                pair = self.fresh(kind, parts)
                nodes.append(pair)
            for node, scale in holders[best]:
                if node is not pair:
                    del node.parts[a], node.parts[b]
                    node.parts[pair] = node.parts.get(pair, 0) + scale
                    node.parts = {x: k for x, k in node.parts.items() if k}

    def fresh(self, kind: str, parts: dict[Node, Any], sign: int = 0) -> Node:
        """A sum or a product that is not shared with an equal one."""
        node = self._nodes[object()] = Node(len(self._nodes), kind, parts=parts, sign=sign)
        return node

    def _intern(
        self, kind: str, name: str, parts: dict[Node, Any], arguments: tuple[Node, ...], sign: int
    ) -> Node:
        key = kind, name, frozenset(parts.items()), arguments
        if key not in self._nodes:
            parts = dict(sorted(parts.items(), key=lambda part: part[0].index))
            self._nodes[key] = Node(len(self._nodes), kind, name, parts, arguments, sign)
        return self._nodes[key]


def reachable(roots: Iterable[Node], key: Callable[[Node], int] = lambda x: 0) -> Iterator[Node]:
    """Every node that the roots need, each once and after its operands, which `key` orders."""
    return post_order(roots, lambda node: sorted(node.operands, key=key))


def cost(root: Node) -> int:
    """Roughly the passes over an array that a value takes."""
    total = 0
    for node in reachable([root]):
        if node.kind == "sum":
            total += len(node.parts) - 1 + scalings(node.parts)
        elif node.kind == "product":
            total += sum(map(abs, node.parts.values())) - any(k > 0 for k in node.parts.values())
        elif node.kind == "call":
            total += 40 if "ncdf" in node.name else 3
    return total


def scalings(parts: Mapping[Node, Any]) -> int:
    """The multiplications by constants in a sum."""
    scaled = sum(abs(c) != 1 and x.text != "1" for x, c in parts.items())
    return scaled or int(all(c < 0 for c in parts.values()))


def _collected(terms: Iterable[Monomial]) -> list[Monomial]:
    totals: dict[Any, Monomial] = {}
    for term in terms:
        key = frozenset(term.powers.items())
        before = totals[key].coefficient if key in totals else 0
        totals[key] = Monomial(term.coefficient + before, term.powers)
    return [term for term in totals.values() if term.coefficient]


def _priority(node: Node, upwards: bool) -> tuple[Any, ...]:
    """Among equally shared factors: divisors, then computed values, then by age."""
    return not upwards, node.kind != "leaf", -node.index
