"""The explicit form of any term of the language, in a concrete model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from sympy import Add, Expr, S, Symbol

from symcalc import terms as tm
from symcalc.numeric import Undecided
from theorems.refutation.explicit import conditioning, equations, ito, trends
from theorems.refutation.explicit.atoms import COIN, Driver, Noise, Source, is_noisy, readings
from theorems.refutation.explicit.derivatives import Slope
from theorems.refutation.explicit.extrema import at_an_end
from theorems.refutation.explicit.order import Order
from theorems.refutation.explicit.walker import Walker
from theorems.refutation.explicit.world import World

Course = Callable[["Reader", Expr], Expr]
"""A process, as its explicit form for a reader and a time."""


_TIME = tm.fresh()


class Reader(Walker):
    """Reads terms on the outcomes where the coin and the Cox times are as `outcome` says.

    `horizons` are the times of the enclosing conditional expectations: after the n-th, a driver is
    its copy of level n. `forced` lists jumps that are added to Poisson sources. `seen` collects
    the parts of an outcome that were looked at.
    """

    def __init__(self, world: World, order: Order, outcome: Mapping[Any, Expr]) -> None:
        super().__init__(order)
        self.world = world
        self.outcome = outcome
        self.horizons: tuple[Expr, ...] = ()
        self.forced: tuple[tuple[Source, Expr], ...] = ()
        self.seen: set[tuple[Any, Expr]] = set()

    def extended(self, term: Expr) -> Expr:
        if term.is_Symbol and term not in self.bound:
            return term if term in self.order.spans else self.world[term]
        return super().extended(term)

    def drawn(self, name: Any) -> Expr:
        """The coin or a Cox time."""
        if name not in self.outcome:
            raise Undecided(f"the outcome does not say what {name} is")
        self.seen.add((name, self.outcome[name]))
        return self.outcome[name]

    def given(self, name: Any, value: Expr) -> Reader:
        return self.changed(outcome={**self.outcome, name: value})

    def jumping(self, source: Source, time: Expr) -> Reader:
        return self.changed(forced=(*self.forced, (source, time)))

    def course(self, process: tm.Process) -> Course:
        """A process whose free symbols are bound as they are here."""
        if isinstance(process, tm.Path):
            return self.course_of(process.body, process.variable)
        return self.course_of(process(_TIME), _TIME)

    def course_of(self, term: Expr, time: Symbol) -> Course:
        bound = self.bound

        def read(reader: Reader, when: Expr) -> Expr:
            return reader.within({**bound, time: when}).value(term)

        return read

    def limit(self, course: Course, time: Expr, side: int) -> Expr:
        """The limit from the left (-1) or from the right (1)."""
        if side < 0 and self.order.sign(time) == 0:
            return course(self, time)
        nearby = self.order.beside(time, side)
        return self.at(course(self, nearby), nearby, time)

    def source(self, driver: Driver, time: Expr) -> Source:
        """The copy of a driver that moves just before a time."""
        for level in range(len(self.horizons), 0, -1):
            if not self.order.precedes(time, self.horizons[level - 1]):
                return Source(driver, level, self.horizons[level - 1])
        return Source(driver, 0, 0)

    def leaf(self, term: Any) -> Expr:
        if isinstance(term, tm.Value):
            return self._process(term.process, self.value(term.time))
        if isinstance(term, tm.Left):
            return self.limit(self.course(term.process), self.value(term.time), -1)
        if isinstance(term, tm.Variable | tm.RandomTime):
            is_drawn = term == COIN or isinstance(self.world[term], tm.Cox)
            return self.drawn(term) if is_drawn else self.plain().extended(self.world[term])
        if isinstance(term, tm.Expectation):
            return conditioning.expectation(self, term)
        if isinstance(term, tm.Integral):
            return self._integral(term)
        if isinstance(term, tm.Extremum):
            return self._extremum(term)
        if isinstance(term, tm.Frozen):
            return self.binding(term.variable, self.value(term.point)).value(term.body)
        if isinstance(term, tm.Call):
            return self._call(term)
        if isinstance(term, tm.Derivative):
            return self._derivative(term)
        if isinstance(term, tm.JumpSum | tm.JumpProduct):
            return ito.over_jumps(self, term)
        if isinstance(term, tm.Barrier) and conditioning.is_finite(
            self.world, term.time, self.budget
        ):
            return self.value(self.world[term.time].hazard(term.time))
        raise Undecided(f"a term of kind {type(term).__name__} cannot be computed")

    def _integral(self, term: tm.Integral) -> Expr:
        body, integrator = (self.course_of(p, term.variable) for p in (term.body, term.integrator))
        low, high = map(self.extended, term.outside)
        if term.variable in tm.free(term.body) or high.is_infinite:
            is_steady = not self.forced and self.world.is_steady(term.integrator)
            return ito.stieltjes(self, body, integrator, low, high, is_steady=is_steady)
        return self.value(term.body) * (integrator(self, high) - integrator(self, low))

    def _extremum(self, term: tm.Extremum) -> Expr:
        """That of a continuous path. It stays as it is until a path is chosen."""
        world, (low, high) = self.world, map(self.value, term.outside)
        if not world.is_steady(term.body) or world.counters(world.reach(term.body)):
            raise Undecided("the extremum of a path that may jump is not computed")
        course = self.course_of(term.body, term.variable)
        if self.order.precedes(high, low):
            return course(self, low)
        piece, *others = self.order.pieces(low, high, lambda u: course(self, u))
        if others:
            raise Undecided("the extremum of a path in several pieces is not computed")
        bound = term.func(piece.symbol, piece.built, low, high)
        return bound if is_noisy(bound) else at_an_end(self, bound)

    def _process(self, process: tm.Process, time: Expr) -> Expr:
        if not self.order.precedes(S.Zero, time):
            raise Undecided("a process is read at a negative time")
        if isinstance(process, Driver):
            return self._driver(process, time)
        if isinstance(process, tm.Named):
            key = (process, time)
            if key not in self._values:
                self._values[key] = self.plain()._named(process, time)
            return self._values[key]
        if isinstance(process, tm.Covariation | tm.ContinuousCovariation):
            first, second = self.course(process.first), self.course(process.second)
            whole = isinstance(process, tm.Covariation)
            return ito.covariation(self, first, second, time, with_jumps=whole)
        if isinstance(process, tm.Exponential):
            is_steady = not self.forced and self.world.is_steady(process.driver)
            return ito.doleans(self, self.course(process.driver), time, is_steady=is_steady)
        if isinstance(process, tm.Bracket):
            times = self.world.cox_times(self.world.reach(process.first, process.second))
            if not set(times) <= set(self.world.information(process.filtration)[0]):
                raise Undecided(
                    "a bracket is taken in a filtration that may not show its processes"
                )
            if (continuous := self._continuous_bracket(process, time)) is not None:
                return continuous
            product = tm.Covariation(process.first, process.second)
            return trends.compensator(self, product, process.filtration, process.measure, time)
        if isinstance(process, tm.DualProjection) and process.kind == "predictable":
            return trends.compensator(
                self, process.process, process.filtration, process.measure, time
            )
        if isinstance(process, tm.Projection) and process.kind == "optional":
            u = tm.fresh()
            known = tm.E(process.process(u), process.filtration(u), process.measure)
            return self.binding(u, time).value(known)
        raise Undecided(f"a process of kind {type(process).__name__} cannot be computed")

    def _continuous_bracket(self, bracket: tm.Bracket, time: Expr) -> Expr | None:
        """Diffusions that do not look ahead have their quadratic covariation for a bracket."""
        pair = bracket.first, bracket.second
        if self.world.counters(self.world.reach(*pair)) or not all(map(self.world.is_steady, pair)):
            return None
        courses = [self.course(x) for x in pair]

        def is_present(u: Symbol) -> bool:
            times = (x for course in courses for x in readings(course(self, u)))
            return all(self.order.precedes(x, u) for x in times)

        self.world.information(bracket.filtration)  # raises unless it holds the reference one
        if self.order.sign(time) == 0:
            return S.Zero
        if not all(piece.built for piece in self.order.pieces(S.Zero, time, is_present)):
            return None
        return ito.covariation(self, courses[0], courses[1], time, with_jumps=False)

    def _named(self, process: tm.Named, time: Expr) -> Expr:
        meaning = self.world[process]
        if isinstance(meaning, tm.Dynamics):
            return equations.solution(self, meaning, time)
        return self.course(meaning)(self, time)

    def _driver(self, driver: Driver, time: Expr) -> Expr:
        if self.order.sign(time) == 0:
            return S.Zero
        source = self.source(driver, time)
        self.budget.spend(100)
        jumps = sum(self.order.precedes(when, time) for each, when in self.forced if each == source)
        before = self.changed(horizons=self.horizons[: source.level - 1]) if source.level else self
        return Add(
            before._driver(driver, source.origin),
            Noise(_TIME, 1, source, source.origin, time),
            jumps,
        )

    def _call(self, term: tm.Call) -> Expr:
        parameters, body = self.world[term.function]
        inner = self.plain()
        for parameter, count, argument in zip(parameters, term.orders, term.arguments, strict=True):
            body = body.diff(parameter, count) if count else body
            inner = inner.binding(parameter, self.value(argument))
        return inner.value(body)

    def _derivative(self, term: tm.Derivative) -> Expr:
        point = self.value(term.point)
        is_placed = not is_noisy(point) and tm.free(point) <= self.order.spans.keys()
        x = self.order.beside(point, 0) if is_placed else tm.fresh()
        return self.at(
            Slope(x, self.budget)(self.binding(term.variable, x).value(term.body)), x, point
        )
