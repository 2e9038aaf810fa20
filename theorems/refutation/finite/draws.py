"""Random meanings for symbols, functions, measures, filtrations, random times and variables."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Any

from flint import fmpq
from sympy import Basic, Symbol

from symcalc import terms as tm
from theorems.refutation.finite.evaluation import field, partitions, paths, value
from theorems.refutation.finite.forms import INFINITY, ONE, ZERO, Scalar, Undecided
from theorems.refutation.finite.hypotheses import names
from theorems.refutation.finite.plan import Plan
from theorems.refutation.finite.space import Scope
from theorems.refutation.finite.vectors import (
    Partition,
    Vector,
    conditional,
    grouped,
    join,
    spread,
    sure,
)

_HALF = fmpq(1, 2)
_POOLS = [
    [fmpq(k) for k in (-1, 0, 1, 2)],
    [fmpq(k) for k in (-3, -2, -1, 1, 2, 3)],
    [fmpq(k) for k in (1, 2, 3, 4)],
    [fmpq(k, 4) for k in range(5)],
]
_CONSTANTS = [fmpq(k) for k in (-2, -1, 0, 1, 2, 2, 3)] + [_HALF, -_HALF, fmpq(1, 3)]


def rational(vector: Vector) -> Vector:
    """A vector whose entries must be rational."""
    if not all(isinstance(x, fmpq) for x in vector):
        raise Undecided
    return vector


class Draws:
    """One attempt at a space.

    An outcome has a `base` label, which is all that the reference filtration may learn, and an
    `extra` one. In a product the two are independent, which gives independence and immersion.
    In a late attempt all news comes at the last date, after a random time could have told it.
    """

    def __init__(self, plan: Plan, size: int, rng: Random, times: Sequence[Symbol]) -> None:
        self.plan, self.size, self.rng, self.times = plan, size, rng, times
        wanted = plan.stated(tm.Immersed) or plan.stated(tm.Independent)
        hidden = any(isinstance(name, tm.RandomTime) for name in plan.names)
        self.is_late = rng.random() < (0.4 if hidden else 0.2)
        self.is_product = rng.random() < (0.85 if wanted else 0.1)
        if self.is_product:
            divisors = [k for k in range(2, size) if size % k == 0] or [1, size]
            columns = rng.choice(divisors)
            self.base = [k // columns for k in range(size)]
        else:
            rows = rng.choice([size, max(size - 1, 1), *[(size + 1) // 2] * (3 * hidden), size])
            self.base = [k * rows // size for k in range(size)]
        self.extra = [k - self.base.index(label) for k, label in enumerate(self.base)]
        self.discrete = grouped(range(size))
        self._agenda: dict[Symbol, Scalar] | None = None

    def _ascending(self, dates: Sequence[Scalar]) -> dict[Symbol, Scalar]:
        """A first try for the times, in their declared order and mostly with dates between them."""
        rng, starts = self.rng, [ZERO, *dates]
        used = [name for name in self.plan.by_rank if name in self.times]
        periods = [0, *range(1, len(starts)), *range(1, len(starts))]
        best = max((rng.choices(periods, k=len(used)) for _ in range(2)), key=lambda x: len({*x}))
        found = sorted(starts[k] + (_HALF if rng.random() < 0.25 else ZERO) for k in best)
        return dict(zip(used, found, strict=True)) if rng.random() < 0.85 else {}

    def symbol(self, name: Symbol, scope: Scope) -> Scalar:
        """A small number, or one at or near a bound that a hypothesis sets."""
        rng, dates = self.rng, scope.space.dates
        if name in self.times and self._agenda is None:
            self._agenda = self._ascending(dates)
        if self._agenda and name in self._agenda:
            return self._agenda.pop(name)
        pool = _CONSTANTS
        if name in self.times:
            pool = [ZERO, *dates, *dates, *(date - _HALF for date in dates), dates[-1] + _HALF]
        bounds = [
            x
            for relation in self.plan.stated(tm.Relation, name)
            for side in (relation.left, relation.right)
            if all(other in scope.space.meanings for other in names(side))
            and isinstance(x := value(side, scope)[0], fmpq)
        ]
        marks = bounds + self.plan.numerals
        if not marks or rng.random() < (0.9 if name in self.times else 0.6):
            return rng.choice(pool)
        mark = rng.choice(marks)
        return rng.choice([mark, mark + 1, mark - 1, (mark + rng.choice(marks)) / 2])

    def function(self, name: tm.Function, scope: Scope) -> dict[tuple[int, ...], Scalar]:
        """A polynomial of low degree. One with a sign is a positive sum of squares."""
        rng, arity = self.rng, len(name.parameters)
        is_signed = bool(self.plan.stated(tm.FunctionSign, name))
        degrees, pool = ([0, 2], _POOLS[2]) if is_signed else ([0, 1, 1, 2], rng.choice(_POOLS))
        terms = [tuple(rng.choice(degrees) for _ in range(arity)) for _ in range(rng.randrange(4))]
        return {term: rng.choice(pool) for term in ((0,) * arity, *terms)}

    def _masses(self, labels: Sequence[int]) -> list[Scalar]:
        most = self.rng.choice([1, 2, 3])
        masses = [fmpq(self.rng.randint(1, most)) for _ in range(max(labels) + 1)]
        return [masses[label] for label in labels]

    def measure(self, name: tm.Measure, scope: Scope) -> Vector:
        """A density fixes a measure on its filtration only: beyond that it may be twisted."""
        for density in self.plan.stated(tm.Density, name):
            old = scope.space[density.base]
            ratio = paths(density.process, scope).value(scope.space.dates[-1])
            twist = tuple(self._masses(range(self.size)))
            mean = conditional(twist, partitions(density.filtration, scope)[-1], old)
            masses = [w * x * a / b for w, x, a, b in zip(old, ratio, twist, mean, strict=True)]
            break
        else:
            both = zip(self._masses(self.base), self._masses(self.extra), strict=True)
            masses = [a * b for a, b in both] if self.is_product else self._masses(range(self.size))
        if not all(x > 0 for x in rational(tuple(masses))):
            raise Undecided
        total = sum(masses, ZERO)
        return tuple(x / total for x in masses)

    def _news(self, labels: Sequence[int], news: Sequence[bool]) -> list[Partition]:
        """Finer and finer partitions that respect the labels. They change only where `news`."""
        rng, blocks, result = self.rng, [sorted(set(labels))], []
        periods = [k for k, may_change in enumerate(news) if may_change]
        count = len(blocks[0]) - 1
        count = count if rng.random() < 0.6 else rng.randint(count // 2, count)
        periods = periods[-1:] if self.is_late else periods
        splits = rng.choices(periods, k=count) if periods else []
        for k in range(len(news)):
            for _ in range(splits.count(k)):
                block = max(blocks, key=lambda block: (len(block) > 1, rng.random() * len(block)))
                blocks.remove(block)
                block, cut = rng.sample(block, len(block)), rng.randrange(1, len(block))
                blocks += [block[:cut], block[cut:]]
            number = {label: j for j, block in enumerate(blocks) for label in block}
            result.append(grouped(number[label] for label in labels))
        return result

    def filtration(self, name: tm.Filtration, scope: Scope) -> tuple[Partition, ...]:
        plan, rng, space = self.plan, self.rng, scope.space
        is_still = bool(plan.stated(tm.ContinuousMartingales, name))
        knows_at_once = not plan.stated(tm.TrivialStart, name) and rng.random() < 0.4
        news = [knows_at_once] + [not is_still] * len(space.dates)
        below = plan.stated(tm.Contains, name) + plan.stated(tm.Immersed, name)
        chains = [partitions(hypothesis.smaller, scope) for hypothesis in below]
        blind = [h.field for h in plan.stated(tm.Independent) if h.field.filtration == name]
        if not below or name == tm.F:
            chains.append(tuple(self._news(self.base, news)))
        if blind and self.is_product and rng.random() < 0.5:
            last = max(space.period(sure(value(each.time, scope))) for each in blind)
            chains.append(
                tuple(self._news(self.extra, [x and k > last for k, x in enumerate(news)]))
            )
        elif below and name != tm.F:
            is_apart = self.is_product and (plan.stated(tm.Immersed) or rng.random() < 0.5)
            labels = self.base if blind else self.extra if is_apart else range(self.size)
            chains.append(tuple(self._news(labels, news)))
        return tuple(map(join, zip(*chains, strict=True)))

    def _stopping_time(self, blocks: Sequence[Partition], scope: Scope) -> Vector:
        rng, dates = self.rng, scope.space.dates
        times = scope.space.constant(rng.choice([INFINITY, dates[-1]]))
        for date, partition in reversed(list(zip(dates, blocks[1:], strict=True))):
            stops = spread(partition, [rng.random() < 0.4 for _ in partition])
            times = tuple(date if stop else time for stop, time in zip(stops, times, strict=True))
        return times

    def time(self, name: tm.RandomTime, scope: Scope) -> Vector:
        """A stopping time, one for each extra label, or any time at all.

        Sparing an outcome of each last block makes the Azema supermartingale positive.
        """
        rng, space = self.rng, scope.space
        for stated in self.plan.stated(tm.StoppingTime, name):
            if name not in names(stated.filtration):
                return self._stopping_time(partitions(stated.filtration, scope), scope)
        blocks = partitions(tm.F if tm.F in space.meanings else tm.TRIVIAL, scope)
        spares = rng.random() < 0.5
        if self.is_product and rng.random() < 0.8:
            columns = [self._stopping_time(blocks, scope) for _ in range(max(self.extra) + 1)]
            if spares:
                columns[rng.randrange(len(columns))] = space.constant(INFINITY)
            return tuple(columns[label][k] for k, label in enumerate(self.extra))
        if rng.random() < 0.15:
            return self._stopping_time(blocks, scope)
        pool = [space.dates[0], *space.dates, *space.dates, *[INFINITY] * rng.randrange(2)]
        times = [rng.choice(pool) for _ in range(self.size)]
        for block in blocks[-1] if spares else ():
            times[rng.choice(block)] = INFINITY
        return tuple(times)

    def values(self, blocks: Partition, pool: Sequence[Scalar] | None = None) -> Vector:
        """Small numbers, one for each block, that differ more often than by chance."""
        rng = self.rng
        if pool is None:
            near = [x + k for x in self.plan.numerals for k in (-1, 0, 1)]
            pool = near if near and rng.random() < 0.2 else rng.choice(_POOLS)
        if len(blocks) <= len(pool) and rng.random() < 0.6:
            return spread(blocks, rng.sample(pool, len(blocks)))
        return spread(blocks, rng.choices(pool, k=len(blocks)))

    def blocks(self, name: Basic, scope: Scope) -> Partition:
        """The blocks on which a variable or a random time has to be constant."""
        if self.is_product and self.plan.stated(tm.Independent, name):
            return grouped(self.extra)
        fields = [field(h.field, scope) for h in self.plan.stated(tm.Measurable, name)]
        return min(fields, key=len, default=self.discrete)

    def variable(self, name: Any, scope: Scope) -> Vector:
        """A variable or a random time, drawn again on the blocks where it breaks a relation."""
        blocks = self.blocks(name, scope)

        def draw() -> Vector:
            if isinstance(name, tm.Variable):
                return self.values(blocks)
            times = self.time(name, scope)
            return spread(blocks, (times[block[0]] for block in blocks))

        relations = [
            h
            for h in self.plan.stated(tm.Relation, name)
            if h.op != "=" and all(x == name or x in scope.space.meanings for x in names(h))
        ]
        found = draw()
        for _ in range(6 if relations else 0):
            met = value(tm.indicator(*relations), scope.giving(name, found))
            if all(x == ONE for x in met):
                break
            fresh = draw()
            kept = (found if all(met[k] == ONE for k in block) else fresh for block in blocks)
            found = spread(blocks, (x[block[0]] for x, block in zip(kept, blocks, strict=True)))
        return found
