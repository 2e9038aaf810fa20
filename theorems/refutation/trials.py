"""What a claim implies that can be compared on one outcome."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy
from sympy import Expr, Rational, S, Symbol

from symcalc import terms as tm
from symcalc.numeric import Undecided
from symcalc.terms import Property
from theorems.refutation.blueprint import Blueprint
from theorems.refutation.explicit import ito, trends
from theorems.refutation.explicit.atoms import Noise, Source, is_diffuse, is_noisy
from theorems.refutation.explicit.conditioning import intensity
from theorems.refutation.explicit.expansion import factors, monomials
from theorems.refutation.explicit.means import linear_atoms
from theorems.refutation.explicit.reader import Course, Reader
from theorems.refutation.explicit.world import World
from theorems.refutation.hypotheses import DRIFTS, SLOPES

_KINKS = (tm.Indicator, sympy.Abs, sympy.Max, sympy.Min, sympy.sign)


@dataclass(frozen=True)
class Comparison:
    """`left op right` has to hold wherever `rates` are positive and `levels` are defined.

    `names` say what the two sides are. A side with no name is the number that the claim calls for.
    """

    names: tuple[str, str]
    left: Expr
    op: str
    right: Expr
    rates: tuple[Expr, ...] = ()
    levels: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Trial:
    """Comparisons at a time. If `running`, they hold at all times near it; 0 then means 0+."""

    compare: Callable[[Reader, Any], Iterable[Comparison]]
    time: Rational | None = None
    running: bool = False
    name: str = "t"


def trials(
    claim: tm.Statement, plan: Blueprint, world: World, marks: list[Rational], seed: int
) -> Iterator[Trial]:
    """`marks` are 0 and the times at which something may change, in order."""
    between = [(a + b) / 2 for a, b in pairwise(marks)] + [marks[-1] + 1]
    between = (
        between[seed % len(between) :] + between[: seed % len(between)] if seed > 1 else between
    )
    if isinstance(claim, tm.Relation):
        yield from _of_relation(claim, plan, world)
    elif isinstance(claim, tm.ForAll) and isinstance(claim.body, tm.Relation):
        yield from _of_universal(claim, marks, between)
    elif isinstance(claim, tm.Has):
        yield from _Property(claim, world).trials(marks, between)
    elif isinstance(claim, tm.Measurable | tm.Independent):
        x, measure = claim.variable, getattr(claim, "measure", tm.P)
        other = x if isinstance(claim, tm.Measurable) else tm.E(x, under=measure)
        yield Trial(_named(tm.equal(tm.E(x, claim.field, measure), other)))


def _sides(
    relation: tm.Relation, names: tuple[str, str] = ("the left side", "the right side")
) -> Any:
    def compare(reader: Reader, _: Any) -> list[Comparison]:
        return [
            Comparison(
                names, reader.value(relation.left), relation.op, reader.value(relation.right)
            )
        ]

    return compare


def _named(relation: tm.Relation) -> Any:
    return _sides(
        relation, (str(relation.left), "" if relation.right.is_Number else str(relation.right))
    )


def _of_relation(claim: tm.Relation, plan: Blueprint, world: World) -> Iterator[Trial]:
    is_differential = tm.contains(claim, tm.Differential)
    times = [time for time in plan.times if time in tm.free(claim)]
    if is_differential:
        if claim.op != "=":
            return
        times = [tm.differential_time(sympy.Tuple(claim.left, claim.right))]
        claim = _integrated(claim, times[0])
    else:
        yield Trial(_sides(claim))
    is_moving = is_differential or (claim.op == "=" and any(map(tm.is_random, claim.args)))
    if is_moving and times and _can_run(times[0], claim, plan) and world[times[0]].is_Rational:
        time = times[0]
        own = [c for c in plan.constraints if time in tm.free(c)]
        for value in dict.fromkeys([world[time], *([S.Zero] if _has_equations(world) else [])]):
            yield Trial(
                lambda reader, u: _coefficients(reader, claim, time, u, own), value, True, time.name
            )
    if is_differential:
        yield Trial(_sides(claim, ("the integral of the left side", "that of the right side")))
    is_stochastic = any(
        isinstance(x, tm.Integral) and not x.is_lebesgue for x in tm.subterms(claim)
    )
    if claim.op != "!=" and is_stochastic and tm.contains(claim, _KINKS):
        means = tm.Relation(tm.E(claim.left), claim.op, tm.E(claim.right))
        yield Trial(_sides(means, ("the mean of the left side", "that of the right side")))


@lru_cache(16)
def _integrated(claim: tm.Relation, time: Symbol) -> tm.Relation:
    return tm.equal(tm.integrated(claim.left, time), tm.integrated(claim.right, time))


def _has_equations(world: World) -> bool:
    return any(isinstance(meaning, tm.Dynamics) for meaning in world.meanings.values())


def _can_run(time: Symbol, claim: tm.Statement, plan: Blueprint) -> bool:
    """Whether the model stays as it is when a time moves."""
    fixed = [
        *plan.conditions,
        *(part for part in tm.subterms(claim) if isinstance(part, tm.Enlarged)),
    ]
    return not any(time in tm.free(part) for part in fixed)


def _coefficients(
    reader: Reader, claim: tm.Relation, time: Symbol, u: Symbol, constraints: list[Any]
) -> Iterator[Comparison]:
    """Two processes that agree on an interval have the same drift, diffusion and jumps there."""
    for each in constraints:
        if (
            not isinstance(each, tm.Relation)
            or reader.binding(time, u).value(tm.Indicator(each)) != 1
        ):
            return
    left, right = (
        ito.of_term(reader, side, time, u, local=True) for side in (claim.left, claim.right)
    )
    levels = (*left.levels, *right.levels)
    yield Comparison(
        (f"the coefficient of d{time} on the left", "on the right it"),
        left.drift,
        "=",
        right.drift,
        (),
        levels,
    )
    for source in tm.ordered([*left.loadings, *right.loadings]):
        names = f"the coefficient of d{source} on the left", "on the right it"
        yield Comparison(names, left[source], "=", right[source], _rates(reader, source, u), levels)


def _rates(reader: Reader, source: Source, u: Expr) -> tuple[Expr, ...]:
    return (reader.course(source.driver.rate)(reader, u),) if source.jumps else ()


def _of_universal(
    claim: tm.ForAll, marks: list[Rational], between: list[Rational]
) -> Iterator[Trial]:
    time, relation = claim.open()
    if tm.contains(relation, tm.Differential):
        return

    def when_inside(compare: Any) -> Any:
        def guarded(reader: Reader, u: Expr) -> Iterable[Comparison]:
            low, high = map(reader.extended, claim.outside)
            is_inside = reader.order.precedes(low, u) and reader.order.precedes(u, high)
            return compare(reader, u) if is_inside else ()

        return guarded

    for value in (*between, *marks):
        yield Trial(when_inside(lambda r, u: _sides(relation)(r.binding(time, u), u)), value)
    if relation.op == "=":
        yield Trial(
            when_inside(lambda r, u: _coefficients(r, relation, time, u, [])), between[0], True
        )


class _Property:
    """The consequences of a property of a process."""

    def __init__(self, claim: tm.Has, world: World) -> None:
        self.claim, self.kind, self.world = claim, Property(claim.property), world
        self.process = claim.process
        times, variables = world.shown(claim.filtration)
        self.is_progressive = not variables and not world.foreseeing(world.reach(*times))

    def trials(self, marks: list[Rational], between: list[Rational]) -> Iterator[Trial]:
        kind = self.kind
        starts = [S.Zero] if _has_equations(self.world) else []
        if kind in (Property.POSITIVE, Property.NONNEGATIVE):
            yield from self._each(self._sign, [*between, *marks, 10 * between[-1]])
        if kind == Property.BROWNIAN:
            yield Trial(
                lambda r, _: [Comparison(("its value", ""), r.value(self.process(0)), "=", S.Zero)],
                S.Zero,
            )
        if not kind.is_pathwise and not tm.is_random(self.claim.until):
            yield from self._each(self._adapted, between[:2])
        if kind in DRIFTS:
            yield from self._each(self._drift, [*between, *starts], running=True)
        if kind in ("brownian", "continuous", "finite variation", "bounded", *SLOPES):
            yield from self._each(self._coefficients, [*between, *starts], running=True)
        if kind == Property.PREDICTABLE and self.is_progressive:
            yield from self._each(self._surprises, between, running=True)
        if kind in ("brownian", "continuous", "cadlag", *SLOPES):
            yield from self._each(self._jumps, [marks[-1] + 1, *marks[1:]])
        has_means = kind != Property.LOCAL_MARTINGALE or not tm.is_random(self.process)
        if kind in DRIFTS and has_means and not tm.is_random(self.claim.until):
            yield from self._each(self._mean, marks[1:] + between[:1])

    def _each(
        self, compare: Any, times: Iterable[Rational], *, running: bool = False
    ) -> Iterator[Trial]:
        def before_the_end(reader: Reader, u: Expr) -> Iterable[Comparison]:
            if reader.order.precedes(reader.extended(self.claim.until), u):
                return ()
            return compare(reader, reader.course(self.process), u)

        return (Trial(before_the_end, time, running) for time in dict.fromkeys(times))

    def _sign(self, reader: Reader, course: Course, u: Expr) -> Iterator[Comparison]:
        op = ">" if self.kind == Property.POSITIVE else ">="
        yield Comparison(("its value", ""), course(reader, u), op, S.Zero)

    def _adapted(self, reader: Reader, course: Course, u: Expr) -> Iterator[Comparison]:
        field = self.claim.filtration(u)
        known = reader.value(tm.E(self.process(u), field))
        yield Comparison(("its value", f"its mean given {field}"), course(reader, u), "=", known)

    def _drift(self, reader: Reader, course: Course, u: Symbol) -> Iterator[Comparison]:
        claim = self.claim
        drift = trends.trend(reader, self.process, claim.filtration, claim.measure, u, local=True)
        name = f"its drift in {claim.filtration} under {claim.measure}"
        yield Comparison((name, ""), drift, DRIFTS[self.kind], S.Zero, (), (course(reader, u),))

    def _mean(self, reader: Reader, course: Course, u: Expr) -> Iterator[Comparison]:
        for earlier in (u * Rational(7, 8), S.Zero):
            field = self.claim.filtration(earlier)
            mean = reader.value(tm.E(self.process(u), field, self.claim.measure))
            names = f"its mean given {field}", f"its value at {earlier}"
            yield Comparison(names, mean, DRIFTS[self.kind], course(reader, earlier))

    def _coefficients(self, reader: Reader, course: Course, u: Symbol) -> Iterator[Comparison]:
        kind, moves = self.kind, ito.motion(reader, course, u, local=True)
        base = Comparison(("", ""), S.Zero, "=", S.Zero, (), moves.levels)
        note = ""
        if kind == Property.BOUNDED:
            _require_unbounded_unless_constant(reader, moves.levels[0])
            note = "it is a polynomial in unbounded variables and their exponentials, and "
        if kind != Property.CONTINUOUS:
            variance = sympy.Integer(kind == Property.BROWNIAN)
            names = f"{note}the rate of its quadratic variation", ""
            yield replace(base, names=names, left=moves.covariance(moves), right=variance)
        if kind in SLOPES:
            yield replace(base, names=("its derivative", ""), left=moves.drift, op=SLOPES[kind])
        for source, size in moves.jumps.items() if kind != Property.FINITE_VARIATION else ():
            names = f"{note}its jump at a jump of {source}", ""
            yield replace(
                base,
                names=names,
                left=size,
                op=SLOPES.get(kind, "="),
                rates=_rates(reader, source, u),
            )

    def _jumps(self, reader: Reader, course: Course, u: Expr) -> Iterator[Comparison]:
        """At a fixed time, and at each Cox time before it."""
        moments = {"then": u}
        for time in self.world.cox_times(self.world.reach(self.process)):
            if reader.order.precedes(reader.drawn(time), u):
                moments[f"at {time}"] = reader.drawn(time)
        side, word = (1, "right") if self.kind == Property.CADLAG else (-1, "left")
        for name, when in moments.items():
            names = f"its value {name}", f"its {word} limit"
            yield Comparison(
                names,
                course(reader, when),
                SLOPES.get(self.kind, "="),
                reader.limit(course, when, side),
            )

    def _surprises(self, reader: Reader, course: Course, u: Symbol) -> Iterator[Comparison]:
        """A predictable process cannot react to a totally inaccessible time as it comes."""
        names, level = self.world.reach(self.process), course(reader, u)
        for counter in self.world.counters(names):
            source = reader.source(counter, u)
            words = f"its value if {counter} jumps then", "its value otherwise"
            yield Comparison(
                words, course(reader.jumping(source, u), u), "=", level, _rates(reader, source, u)
            )
        for time in self.world.cox_times(names):
            if not reader.order.precedes(reader.drawn(time), u):
                rate = intensity(reader, time, u)
                words = f"its value if {time} comes then", "its value otherwise"
                yield Comparison(words, course(reader.given(time, u), u), "=", level, (rate,))


def _require_unbounded_unless_constant(reader: Reader, level: Expr) -> None:
    """An exponential polynomial in Gaussians, or a polynomial in counts, is such a function."""
    for factor, exponent in monomials(level, is_noisy, reader.budget):
        atoms = [*factors(factor), *linear_atoms(exponent, reader.budget)]
        for atom in atoms:
            is_linear = isinstance(atom, Noise) and not is_noisy(atom.body)
            if not is_linear or not (
                is_diffuse(atom) or (atom.body == 1 and not exponent.has(atom))
            ):
                raise Undecided("a process may be bounded")
