"""The order in which the names of a model get their meanings, and what to check after each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, TypeVar

from flint import fmpq
from sympy import Basic, Symbol

from symcalc import terms as tm
from theorems.refutation.finite.equations import Definitions, solutions, start_of
from theorems.refutation.finite.hypotheses import names

T = TypeVar("T")
_LARGEST_NUMERAL = 10**6


@dataclass(frozen=True)
class Step:
    """Give `name` a meaning, by its `definition` if it has one, so that the `checks` hold."""

    name: Basic
    definition: Any
    checks: tuple[tm.Statement, ...]


class Plan:
    """How to build spaces for some hypotheses. The names in `subject` come as early as they can."""

    def __init__(self, hypotheses: Sequence[tm.Statement], subject: Sequence[Basic]) -> None:
        self.hypotheses = hypotheses
        self.subject = list(dict.fromkeys(name for term in subject for name in names(term)))
        mentioned = [name for hypothesis in hypotheses for name in names(hypothesis)]
        self.names = list(dict.fromkeys([tm.P, *mentioned, *self.subject]))
        numbers = (x for term in (*subject, *hypotheses) for x in _numerals(term))
        self.numerals = sorted({fmpq(x.p, x.q) for x in numbers} - {fmpq(0), fmpq(1), fmpq(-1)})
        self._about: dict[Basic, list[tm.Statement]] = {name: [] for name in self.names}
        for hypothesis in hypotheses:
            for name in _constrained(hypothesis):
                self._about[name].append(hypothesis)
        ranked = _ranked(self.names, self.stated(tm.Relation))
        self.by_rank = [name for name in ranked if name in self.subject]
        properties = self.stated(tm.Has)
        self._choices = [found for h in hypotheses if (found := solutions(h, properties))]
        self._orders: dict[tuple[int, ...], tuple[list[Step], list[Step]]] = {}

    def stated(self, kind: type[T], name: Basic | None = None) -> list[T]:
        """The hypotheses of one class: all, or those that say how to draw a name."""
        among = self.hypotheses if name is None else self._about[name]
        return [hypothesis for hypothesis in among if isinstance(hypothesis, kind)]

    def steps(self, rng: Random) -> tuple[list[Step], list[Step]]:
        """The steps that the subject needs and the others, for some choice of constructions."""
        choice = tuple(rng.randrange(len(found)) for found in self._choices)
        if choice not in self._orders:
            definitions: Definitions = {}
            for k, found in zip(choice, self._choices, strict=True):
                rotated = (*found[k:], *found[:k])
                definitions |= next((d for d in rotated if not d.keys() & definitions.keys()), {})
            self._orders[choice] = self._ordered(definitions)
        return self._orders[choice]

    def _ordered(self, definitions: Definitions) -> tuple[list[Step], list[Step]]:
        order: list[Basic] = []
        seen: set[Basic] = set()

        def visit(name: Basic) -> None:
            if name not in seen:
                seen.add(name)
                for term in (*self._needs(name), definitions.get(name, name)):
                    for other in names(term):
                        visit(other)
                order.append(name)

        for kind in tm.Function, Symbol:
            for name in *self.subject, *self.names:
                if isinstance(name, kind):
                    visit(name)
        for name in tm.P, *self.subject:
            visit(name)
        needed = len(order)
        for name in self.names:
            visit(name)
        checks: dict[Basic, list[tm.Statement]] = {name: [] for name in order}
        for hypothesis in self.hypotheses:
            if not self._is_built_in(hypothesis, definitions):
                checks[max(names(hypothesis), key=order.index, default=tm.P)].append(hypothesis)
        steps = [Step(name, definitions.get(name), tuple(checks[name])) for name in order]
        return steps[:needed], steps[needed:]

    def _needs(self, name: Basic) -> Iterator[Basic]:
        """The terms that must have a value before a name is drawn."""
        if isinstance(name, tm.RandomTime) and tm.F in self.names:
            yield tm.F
        for hypothesis in self._about[name]:
            if isinstance(hypothesis, tm.Contains | tm.Immersed):
                yield hypothesis.smaller
            elif not isinstance(hypothesis, tm.Relation) or isinstance(name, tm.Named):
                yield hypothesis

    def _is_built_in(self, hypothesis: tm.Statement, definitions: Definitions) -> bool:
        """Whether a draw meets the hypothesis all but surely, so that one last check will do."""
        if isinstance(hypothesis, tm.Bounded | tm.Integrable):
            return isinstance(hypothesis.variable, tm.Variable)
        if not isinstance(hypothesis, tm.Has) or not isinstance(hypothesis.process, tm.Named):
            return False
        if hypothesis.property in ("cadlag", "locally bounded"):
            return True
        stated = self.stated(tm.Has, hypothesis.process)
        filtrations = {h.filtration for h in stated if not tm.Property(h.property).is_pathwise}
        measures = {h.measure for h in stated if "martingale" in h.property}
        return hypothesis.process not in definitions and max(len(filtrations), len(measures)) < 2


def _ranked(declared: Sequence[Basic], relations: Sequence[tm.Relation]) -> list[Symbol]:
    """The symbols, each after those that a chain of inequalities puts below it."""
    rank = {name: 0 for name in declared if isinstance(name, Symbol)}
    rising = [x for x in (r.ascending for r in relations) if x.op in ("<", "<=")]
    pairs = [(x.left, x.right) for x in rising if x.left in rank and x.right in rank]
    for _ in pairs:
        for lower, upper in pairs:
            rank[upper] = max(rank[upper], rank[lower] + 1)
    return sorted(rank, key=rank.__getitem__)


def _numerals(term: Basic) -> Iterator[Any]:
    for node in tm.subterms(term):
        if node.is_Rational and max(abs(node.p), node.q) <= _LARGEST_NUMERAL:
            yield node


def _constrained(hypothesis: tm.Statement) -> Iterator[Basic]:
    """The names whose draws take the hypothesis into account."""
    subject: Any = None
    if isinstance(hypothesis, tm.Contains | tm.Immersed):
        subject = getattr(hypothesis.larger, "base", hypothesis.larger)
        subject = None if subject in names(hypothesis.smaller) else subject
    elif isinstance(hypothesis, tm.ForAll) and isinstance(hypothesis.body, tm.Relation):
        bounded = bound_of(hypothesis)
        subject = bounded and bounded[0]
    elif (start := start_of(hypothesis)) is not None:
        subject = start[0]
    elif isinstance(hypothesis, tm.Relation):
        yield from (name for name in names(hypothesis) if not isinstance(name, tm.Named))
    elif hypothesis.args:
        subject = hypothesis.args[0]
    if subject in names(hypothesis):
        yield subject


def bound_of(hypothesis: tm.ForAll) -> tuple[tm.Named, str, Basic] | None:
    """The process, the relation and the constant in a hypothesis such as `X(t) <= c` for all t."""
    u = hypothesis.variable
    for each in hypothesis.body, hypothesis.body.mirrored:
        x, bound = each.left, each.right
        is_value = isinstance(x, tm.Value) and isinstance(x.process, tm.Named) and x.time == u
        is_constant = not tm.is_random(bound) and u not in tm.free(bound)
        if is_value and is_constant and each.op not in ("=", "!="):
            return x.process, each.op, bound
    return None
