"""Whether a statement holds on a finite space."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy
from flint import fmpq
from sympy import Basic, Expr

from symcalc import terms as tm
from symcalc.errors import ModelError
from theorems.refutation.finite.answers import Answer, Failure, at_time, every, relate, survey
from theorems.refutation.finite.elementary import text
from theorems.refutation.finite.equations import linear_terms
from theorems.refutation.finite.evaluation import cost, field, partitions, paths, value
from theorems.refutation.finite.forms import INFINITY, ONE, ZERO, Scalar, Undecided
from theorems.refutation.finite.operations import OPERATIONS, related
from theorems.refutation.finite.order import compare
from theorems.refutation.finite.properties import has
from theorems.refutation.finite.space import Scope, Space
from theorems.refutation.finite.vectors import (
    Partition,
    Vector,
    conditional,
    each,
    generated,
    mass,
    spread,
)

SIDES = "left side", "right side"


def holds(space: Space, statement: tm.Statement) -> bool | None:
    """True or False for certain, or None: a term has no value there, or none that is exact."""
    answer = decide(tm.statement(statement), Scope(space))
    return False if isinstance(answer, Failure) else answer


def decide(statement: tm.Statement, scope: Scope) -> Answer:
    """The answer for a statement, with its failure if it is false."""
    try:
        return _ANSWERS[type(statement)](statement, scope) if type(statement) in _ANSWERS else None
    except Undecided:
        return None


@lru_cache(1 << 10)
def _sides(relation: tm.Relation) -> tuple[Expr, Expr] | None:
    if not tm.contains(relation, tm.Differential):
        return relation.left, relation.right
    try:
        time = tm.differential_time(relation)
        sides = tm.integrated(relation.left, time), tm.integrated(relation.right, time)
    except ModelError:
        return None
    return sides if relation.op == "=" else None


def _relation(relation: tm.Relation, scope: Scope, where: Vector | None = None) -> Answer:
    """`where` is 1 at the outcomes that count, and 0 at the others."""
    sides = _sides(relation)
    if sides is None:
        return None
    left, right = (value(side, scope) for side in sides)
    scope.meter.spend(cost(left))
    if where is None:
        return relate(left, relation.op, right, SIDES)
    kept = [k for k, counts in enumerate(where) if compare(counts, ZERO)]
    answer = relate(tuple(left[k] for k in kept), relation.op, tuple(right[k] for k in kept), SIDES)
    if isinstance(answer, Failure):
        return replace(answer, left=left, right=right, outcome=kept[answer.outcome])
    return answer


def _for_all(statement: tm.ForAll, scope: Scope) -> Answer:
    lower, upper = value(statement.lower, scope), value(statement.upper, scope)
    first, last = OPERATIONS[sympy.Min](*lower), OPERATIONS[sympy.Max](*upper)
    is_random = any(compare(x, bound[0]) for bound in (lower, upper) for x in bound)
    if compare(first, -INFINITY) == 0 or (is_random and type(statement.body) is not tm.Relation):
        return None

    def check(time: Scalar) -> Answer:
        inner = scope.binding(statement.variable, time)
        if not is_random:
            return every(_parts(inner, statement.body))
        inside = each(
            lambda a, b: fmpq(int(related(a, "<=", time) and related(time, "<=", b))), lower, upper
        )
        return _relation(statement.body, inner, inside)

    def answers() -> Iterator[Answer]:
        yield from survey(first, last, scope.space.dates, check)
        if last is not INFINITY and compare(first, last) <= 0:
            yield at_time(check, last)

    return every(answers())


def _known(vector: Vector, blocks: Partition, names: tuple[str, str]) -> Answer:
    """Whether a variable is constant on each block."""
    return relate(vector, "=", spread(blocks, (vector[block[0]] for block in blocks)), names)


def _measurable(statement: tm.Measurable, scope: Scope) -> Answer:
    names = "{variable}", "its value at the first outcome of the same block of {field}"
    return _known(value(statement.variable, scope), field(statement.field, scope), names)


def _event(block: tuple[int, ...], scope: Scope) -> tuple[str, Vector]:
    """The name and the indicator of a set of outcomes."""
    name = "{{" + ", ".join(str(outcome + 1) for outcome in block) + "}}"
    return name, tuple(ONE if k in block else ZERO for k in range(scope.space.size))


def _independent(statement: tm.Independent, scope: Scope) -> Answer:
    weights, blocks = scope.space[statement.measure], field(statement.field, scope)

    def unmoved(block: tuple[int, ...]) -> Answer:
        name, event = _event(block, scope)
        names = f"{{measure}}({name} | {{field}})", f"{{measure}}({name})"
        chance = scope.space.constant(mass(weights, block))
        return relate(conditional(event, blocks, weights), "=", chance, names)

    return every(map(unmoved, generated(value(statement.variable, scope))))


def _finite(statement: tm.Bounded | tm.Integrable, scope: Scope) -> Answer:
    size = each(OPERATIONS[sympy.Abs], value(statement.variable, scope))
    return relate(size, "<", scope.space.constant(INFINITY), ("|{variable}|", "oo"))


def _integer(statement: tm.Integer, scope: Scope) -> Answer:
    found = value(statement.value, scope)
    return relate(found, "=", each(OPERATIONS[sympy.floor], found), ("{value}", "its whole part"))


def _function_sign(statement: tm.FunctionSign, scope: Scope) -> Answer:
    polynomial = scope.space[statement.function]
    op = {"positive": ">", "nonnegative": ">="}.get(statement.sign, "")
    at_zero = sum((c for degrees, c in polynomial.items() if not any(degrees)), ZERO)
    is_squares = all(
        c >= 0 and not any(n % 2 for n in degrees) for degrees, c in polynomial.items()
    )
    constant = scope.space.constant
    answer = relate(constant(at_zero), op, constant(ZERO), ("{function} at 0", "0"))
    return every([answer, True if is_squares else None])


def _by_period(scope: Scope, check: Callable[[int], Answer]) -> Answer:
    """A condition on the partitions in force from time 0 and from each date."""
    starts = (ZERO, *scope.space.dates)
    scope.meter.spend(20 * scope.space.size * len(starts))
    return every(at_time(lambda time: check(starts.index(time)), start) for start in starts)


def _coarser(smaller: Partition, larger: Partition, name: str, scope: Scope) -> Answer:
    def known(block: tuple[int, ...]) -> Answer:
        label, event = _event(block, scope)
        chance = conditional(event, larger, scope.space[tm.P])
        return relate(event, "=", chance, (f"1{label}", f"P({label} | {name})"))

    return every(map(known, smaller))


def _contains(statement: tm.Contains, scope: Scope) -> Answer:
    smaller, larger = partitions(statement.smaller, scope), partitions(statement.larger, scope)
    return _by_period(scope, lambda k: _coarser(smaller[k], larger[k], "{larger}(t)", scope))


def _trivial_start(statement: tm.TrivialStart, scope: Scope) -> Answer:
    start = partitions(statement.filtration, scope)[0]
    return _coarser(start, partitions(tm.TRIVIAL, scope)[0], "nothing", scope)


def _immersed(statement: tm.Immersed, scope: Scope) -> Answer:
    """Every martingale of the smaller filtration is a sum of those that its last blocks close."""
    smaller, larger = partitions(statement.smaller, scope), partitions(statement.larger, scope)
    weights = scope.space[statement.measure]

    def agree(block: tuple[int, ...], k: int) -> Answer:
        name, event = _event(block, scope)
        names = f"{{measure}}({name} | {{larger}}(t))", f"{{measure}}({name} | {{smaller}}(t))"
        given_larger = conditional(event, larger[k], weights)
        return relate(given_larger, "=", conditional(event, smaller[k], weights), names)

    return _by_period(scope, lambda k: every(agree(block, k) for block in smaller[-1]))


def _continuous_martingales(statement: tm.ContinuousMartingales, scope: Scope) -> Answer:
    """News at a date makes a martingale jump."""
    blocks = partitions(statement.filtration, scope)
    before = [blocks[0], *(earlier for earlier, _ in pairwise(blocks))]
    return _by_period(scope, lambda k: _coarser(blocks[k], before[k], "{filtration}(t-)", scope))


def _avoids(statement: tm.Avoids, scope: Scope) -> Answer:
    """Each finite value of the time is a constant, hence a stopping time."""
    times = value(statement.time, scope)
    finite = next((x for x in times if x is not INFINITY), ZERO)
    names = "{time}", f"the stopping time {text(finite)}"
    return relate(times, "!=", scope.space.constant(finite), names)


def _stopping_time(statement: tm.StoppingTime, scope: Scope) -> Answer:
    times, blocks = value(statement.time, scope), partitions(statement.filtration, scope)

    def check(time: Scalar) -> Answer:
        come = each(lambda x: ONE if related(x, "<=", time) else ZERO, times)
        chance = conditional(come, blocks[scope.space.period(time)], scope.space[tm.P])
        return relate(come, "=", chance, ("1{{{time} <= t}}", "P({time} <= t | {filtration}(t))"))

    return every(survey(ZERO, INFINITY, scope.space.dates, check))


def _parts(scope: Scope, *statements: tm.Statement) -> Iterator[Answer]:
    for statement in statements:
        answer = decide(statement, scope)
        if isinstance(answer, Failure) and answer.part is None:
            answer = replace(answer, part=statement)
        yield answer


def _density(statement: tm.Density, scope: Scope) -> Answer:
    process, filtration, base = statement.process, statement.filtration, statement.base
    new, old = scope.space[statement.measure], scope.space[base]
    blocks = partitions(filtration, scope)[-1]
    ratio = spread(blocks, (mass(new, block) / mass(old, block) for block in blocks))
    final = paths(process, scope).value((ZERO, *scope.space.dates)[-1])
    names = "{process} at the last date", "d{measure}/d{base}"
    martingale = tm.Has(process, "martingale", filtration, base)
    parts = _parts(scope, martingale, tm.Has(process, "positive"), tm.equal(process(0), 1))
    return every([relate(final, "=", ratio, names), *parts])


def _dynamics(statement: tm.Dynamics, scope: Scope) -> Answer:
    """Uniqueness is known for the linear equation only."""
    process = statement.process
    equation = tm.always(lambda t: tm.equal(process(t) - process(0), statement.increment(t)))
    start = tm.Measurable(process(0), tm.NOTHING)
    parts = _parts(scope, equation, start, tm.Has(process, "adapted", statement.filtration))
    return every([*parts, None if linear_terms(statement) is None else True])


_ANSWERS: dict[type[Basic], Callable[[Any, Scope], Answer]] = {
    tm.Relation: _relation,
    tm.Has: has,
    tm.ForAll: _for_all,
    tm.Measurable: _measurable,
    tm.Independent: _independent,
    tm.Bounded: _finite,
    tm.Integrable: _finite,
    tm.Integer: _integer,
    tm.FunctionSign: _function_sign,
    tm.Contains: _contains,
    tm.TrivialStart: _trivial_start,
    tm.Immersed: _immersed,
    tm.ContinuousMartingales: _continuous_martingales,
    tm.Avoids: _avoids,
    tm.StoppingTime: _stopping_time,
    tm.Density: _density,
    tm.Dynamics: _dynamics,
}
