"""Concrete models of a blueprint, each verified against every hypothesis."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from random import Random
from typing import Any

from sympy import Add, Expr, Rational, S, Tuple, sqrt

from symcalc import numeric
from symcalc import terms as tm
from symcalc.numeric import Budget, Exhausted, Undecided
from theorems.refutation import shapes
from theorems.refutation.blueprint import Blueprint
from theorems.refutation.explicit.atoms import COIN, REVEAL, Counter, Wiener
from theorems.refutation.explicit.expansion import affine
from theorems.refutation.explicit.order import Order
from theorems.refutation.explicit.walker import Walker
from theorems.refutation.explicit.world import World, start_of
from theorems.refutation.fitting import fitted
from theorems.refutation.hypotheses import holds
from theorems.refutation.points import point
from theorems.refutation.shapes import Family, Shape

_STEPS = 600_000
FORESEEING = 1000
"""The seeds from here on make an abstract random time tell of one driver after another."""


def world(plan: Blueprint, seed: int, wanted: tm.Relation | None, budget: Budget) -> World | None:
    """The model with that seed whose constants satisfy `wanted`, if one is found.

    It still has to pass `is_model`. The charge is the same whether the answer is remembered or not.
    """
    found, cost = _built(plan, seed, wanted, min(_STEPS, 1 << budget.left.bit_length()))
    budget.spend(cost)
    return found and World(found.meanings, found.times, found.horizon)


def is_model(plan: Blueprint, concrete: World, budget: Budget) -> bool:
    """Verify the conditions that no choice bears on. This is put off until a claim has failed."""
    return all(holds(concrete, condition, budget) for condition in plan.due[None])


@lru_cache(1 << 10)
def _built(
    plan: Blueprint, seed: int, wanted: tm.Relation | None, steps: int
) -> tuple[World | None, int]:
    budget, found = Budget(steps), None
    with suppress(Undecided, Exhausted):
        if (values := point(plan, seed, wanted, budget)) is not None:
            found = _Builder(plan, dict(values), seed, budget).build()
    return found, steps - budget.left


class _Builder:
    def __init__(self, plan: Blueprint, values: dict[Any, Expr], seed: int, budget: Budget) -> None:
        seed = max(seed, 0)
        self.plan, self.seed, self.budget = plan, seed, budget
        self.rng = Random(seed)
        times = sorted({S.Zero, *(values[t] for t in plan.times if values[t].is_Rational)})
        gaps = [(a + b) / 2 for a, b in pairwise(times)] or [S.Half]
        reveal = gaps[-1 - seed // len(Family) % len(gaps)]
        meanings = {**plan.fixed, **values, COIN: REVEAL, REVEAL: reveal}
        self.world = World(meanings, plan.random_times, max(times[-1], S.One))
        walker = Walker(Order(budget)).within(values)
        for stated in plan.brownians:
            meanings.update(_correlated(stated, walker))
        first = [Wiener(str(stated.processes[0])) for stated in plan.brownians]
        self.brownians = [*first[:1], shapes.SPARE_WIENER]
        self.counters = [
            *(x for x in plan.fixed.values() if isinstance(x, Counter)),
            shapes.SPARE_COUNTER,
        ]

    def build(self) -> World | None:
        """Choose the unknowns in turn. A condition is verified when its last unknown is chosen."""

        chosen = all(
            self._choose(name, k, self.plan.due[name]) for k, name in enumerate(self.plan.unknowns)
        )
        return self.world if chosen else None

    def _choose(self, name: Any, turn: int, conditions: list[tm.Statement]) -> bool:
        offers = [*self._solved(name, conditions), *self._ranked(name, turn, conditions)]
        if isinstance(name, tm.Function) and (
            guesses := list(fitted(name, conditions, self.world, self.budget))
        ):
            shift = self.seed % len(guesses)
            offers[:0] = guesses[shift:] + guesses[:shift]
        for shape in offers:
            self.world.meanings[name] = shape.meaning
            quick = [self._by_construction(name, shape, condition) for condition in conditions]
            slow = (c for c, answer in zip(conditions, quick, strict=True) if answer is None)
            if False not in quick and all(holds(self.world, c, self.budget) for c in slow):
                return True
        return False

    def _by_construction(self, name: Any, shape: Shape, h: tm.Statement) -> bool | None:
        if not isinstance(h, tm.Has) or h.process != name or shape.properties is None:
            return None
        is_plain = h.measure == tm.P and not self.world.information(h.filtration)[1]
        if h.property == "brownian" and not is_plain:
            return None
        if is_plain or h.property in ("adapted", "predictable") or shape.family == Family.CONSTANT:
            return h.property in shape.properties
        return None

    def _ranked(self, name: Any, turn: int, conditions: list[tm.Statement]) -> list[Shape]:
        """The first seeds give every unknown the same family; later ones mix them."""
        family = self.seed if self.seed < len(Family) else self.rng.randrange(len(Family))
        if isinstance(name, tm.Function) and self.seed < 2:
            family = 1 - self.seed
        elif (
            isinstance(name, tm.Function | tm.RandomTime)
            and self.seed >= len(Family)
            and self.seed % 2
        ):
            family = Family.CONSTANT
        offered = list(self._offered(name, turn, conditions))
        own = [shape for shape in offered if shape.family == family]
        shift = turn % 3 if self.seed < len(Family) else self.rng.randrange(60)
        shift = shift % len(own) if own else 0
        return [*own[shift:], *own[:shift], *(shape for shape in offered if shape.family != family)]

    def _offered(self, name: Any, turn: int, conditions: list[Any]) -> Iterator[Shape]:
        brownian = self.brownians[0]
        if self.seed >= len(Family) and self.rng.random() < 0.4:
            brownian = Wiener(f"B'{turn + 1}")
        if isinstance(name, tm.Function):
            yield from shapes.functions(name)
        elif isinstance(name, tm.RandomTime):
            if self.seed < FORESEEING:
                yield from shapes.random_times(name)
            else:
                driver = self.plan.drivers[self.seed - FORESEEING]
                yield shapes.foreseeing(name, driver, self.world.horizon + 1)
        elif isinstance(name, tm.Filtration):
            yield from shapes.filtrations(self.plan.random_times, brownian, self.world.horizon + 1)
        elif isinstance(name, tm.Variable):
            fields = {
                type(h): h.field.time
                for h in conditions
                if isinstance(h, tm.Measurable | tm.Independent)
            }
            end = fields.get(tm.Measurable, S.Infinity)
            end = self.world.horizon + 1 if end == S.Infinity else end
            yield from shapes.variables(brownian, end, fields.get(tm.Independent, S.Zero))
        else:
            for shape in self._processes(name, brownian, conditions):
                yield shape
                if start_of(name) in self.plan.symbols:
                    yield from shapes.starting(shape, start_of(name))

    def _processes(
        self, name: tm.Named, brownian: Wiener, conditions: list[Any]
    ) -> Iterator[Shape]:
        outline = self.plan.outline
        for h in conditions:
            if isinstance(h, tm.Has) and h.process == name:
                if h.measure != tm.P and name not in outline.reach(h.measure):
                    yield from shapes.under(self.world.density(h.measure), brownian)
                if h.property == "adapted":
                    for time in self.world.information(h.filtration)[0]:
                        if name not in self.world.reach(time):
                            yield from shapes.after_default(time)
        yield from shapes.processes(brownian, self.counters[0])

    def _solved(self, name: Any, conditions: list[Any]) -> Iterator[Shape]:
        """A meaning that an equation dictates, if the name occurs in it once and linearly."""
        for h in conditions:
            time, relation = h.open() if isinstance(h, tm.ForAll) else (None, h)
            if not isinstance(relation, tm.Relation) or relation.op != "=":
                continue
            uses = [part for part in tm.subterms(relation) if isinstance(part, tm.Call)]
            calls = [
                c for c in uses if c.function == name and all(x.is_Symbol for x in c.arguments)
            ]
            if isinstance(name, tm.Function) and not calls:
                continue
            target = (
                name(time)
                if isinstance(name, tm.Named) and time is not None
                else calls[0]
                if calls
                else name
            )
            x = tm.fresh()
            line = affine(
                tm.substitute(relation.left - relation.right, {target: x}), x, self.budget
            )
            if line is None or line[0] == 0 or name in self.world.reach(*line):
                continue
            body = -line[1] / line[0]
            if isinstance(name, tm.Named):
                yield Shape(Family.CONSTANT, tm.Path(time, body))
            elif isinstance(name, tm.Variable):
                yield Shape(Family.CONSTANT, body)
            elif calls and not any(target.orders) and not tm.is_random(body):
                yield Shape(Family.CONSTANT, Tuple(target.arguments, body))


def _correlated(stated: tm.Brownian, walker: Walker) -> dict[tm.Named, tm.Process]:
    """Brownian motions as combinations of independent ones, by Cholesky's method.

    `W#` is the part of `W` that is independent of the motions before it. No name holds that sign.
    """
    rows: list[dict[int, Expr]] = []
    pivots: list[Expr] = []
    for i, correlations in enumerate(stated.correlations):
        row: dict[int, Expr] = {}
        for j in range(i + 1):
            walker.budget.spend(2 + 20 * len(row))
            other = rows[j] if j < i else row
            rest = walker.value(correlations[j]) - Add(
                *(row[k] * other[k] * pivots[k] for k in row if k in other)
            )
            if j == i:
                pivots.append(rest)
            elif numeric.sign(rest):
                row[j] = rest * walker.power(pivots[j], S.NegativeOne)
        if numeric.sign(pivots[i]) < 0:
            raise Undecided("the correlations are those of no Brownian motions")
        rows.append(row)
    own = [
        Wiener(f"{name}#" if row else str(name))
        for name, row in zip(stated.processes, rows, strict=True)
    ]
    return {
        name: tm.Path(
            tm.TIME,
            Add(
                *(c * sqrt(pivots[k]) * own[k](tm.TIME) for k, c in {**row, i: Rational(1)}.items())
            ),
        )
        for i, (name, row) in enumerate(zip(stated.processes, rows, strict=True))
    }
