"""The value of a term, the paths of a process and the partitions of a filtration."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from math import perm, prod
from operator import add, mul
from typing import Any

import sympy
from flint import fmpq
from sympy import Basic, Expr, S, Symbol

from symcalc import terms as tm
from theorems.refutation.finite import measures
from theorems.refutation.finite.elementary import PI, derivative, exp, substitute
from theorems.refutation.finite.forms import (
    INFINITY,
    MINUS_INFINITY,
    ONE,
    UNKNOWN,
    ZERO,
    Extreme,
    Form,
    Instant,
    Scalar,
    Undecided,
    is_zero,
)
from theorems.refutation.finite.operations import OPERATIONS, related
from theorems.refutation.finite.order import cells, compare, same
from theorems.refutation.finite.space import Scope
from theorems.refutation.finite.trajectory import Trajectory
from theorems.refutation.finite.vectors import (
    Partition,
    Vector,
    conditional,
    diagonal,
    each,
    generated,
    grouped,
    join,
    spread,
    sure,
)

_NUMBERS = {S.Infinity: INFINITY, S.NegativeInfinity: MINUS_INFINITY, S.Exp1: exp(ONE), S.Pi: PI}
_MOST_SUMMANDS = 64


def value(node: Expr, scope: Scope) -> Vector:
    """The value of a term at each outcome: unknown where it has none, or none that is certain."""
    if node.is_Rational:
        return scope.space.constant(fmpq(node.p, node.q))
    return scope.recall(node, tm.free(node), lambda outer: _metered(node, outer))


def _metered(node: Expr, scope: Scope) -> Vector:
    try:
        result = _VALUES.get(type(node), _operation)(node, scope)
    except Undecided:
        result = scope.space.constant(UNKNOWN)
    scope.meter.spend(cost(result))
    return result


def cost(vector: Vector) -> int:
    """The work of computing a vector, in units of about a microsecond."""
    forms = [x for x in vector if isinstance(x, Form)]
    terms = sum(len(x.numerator) + 4 * len(x.denominator or ()) for x in forms)
    return 12 + 2 * len(vector) + 12 * terms


def _operation(node: Expr, scope: Scope) -> Vector:
    if isinstance(node, Symbol):
        return scope.space.constant(scope.symbol(node))
    if node in _NUMBERS:
        return scope.space.constant(_NUMBERS[node])
    if type(node) not in OPERATIONS:
        raise Undecided
    return each(OPERATIONS[type(node)], *(value(part, scope) for part in node.args))


def _add(node: Expr, scope: Scope) -> Vector:
    total = value(node.args[0], scope)
    for part in node.args[1:]:
        total = tuple(map(add, total, value(part, scope)))
    return total


def _multiply(node: Expr, scope: Scope) -> Vector:
    total = value(node.args[0], scope)
    for part in node.args[1:]:
        total = tuple(map(mul, total, value(part, scope)))
    if any(x is UNKNOWN for x in total):
        for part in filter(_is_event, node.args):
            pairs = zip(total, value(part, scope), strict=True)
            total = tuple(ZERO if is_zero(factor) else x for x, factor in pairs)
    return total


@lru_cache(1 << 12)
def _is_event(node: Expr) -> bool:
    """Whether a factor is made of indicators alone, so that its zero absorbs an undefined one."""
    node = tm.unfold(node)
    if isinstance(node, sympy.Add | sympy.Mul | sympy.Pow):
        return all(part.is_Rational or _is_event(part) for part in node.args)
    return isinstance(node, tm.Indicator)


def _indicator(node: tm.Indicator, scope: Scope) -> Vector:
    event = node.event
    sides = value(event.left, scope), value(event.right, scope)
    return each(lambda a, b: ONE if related(a, event.op, b) else ZERO, *sides)


def _piecewise(node: Expr, scope: Scope) -> Vector:
    result = scope.space.constant(UNKNOWN)
    for branch, condition in reversed(node.args):
        if not isinstance(condition, sympy.Rel | sympy.And | sympy.Or) and condition != S.true:
            raise Undecided
        result = each(
            lambda test, x, other: x if compare(test, ZERO) else other,
            value(tm.indicator(condition), scope),
            value(branch, scope),
            result,
        )
    return result


def _call(node: tm.Call, scope: Scope) -> Vector:
    orders = [int(order) for order in node.orders]

    def at(*point: Scalar) -> Scalar:
        if any(isinstance(x, Extreme) for x in point):
            raise Undecided
        total = ZERO
        for degrees, c in scope.space[node.function].items():
            triples = zip(point, degrees, orders, strict=True)
            total += prod((x ** max(n - k, 0) * perm(n, k) for x, n, k in triples), start=c)
        return total

    arguments = [value(argument, scope) for argument in node.arguments]
    return each(at, *arguments) if arguments else scope.space.constant(at())


def _along(variable: Symbol, body: Expr, scope: Scope) -> Callable[[Scalar], Vector]:
    """A term as a function of one bound variable."""

    def at(point: Scalar) -> Vector:
        if isinstance(point, Extreme):
            raise Undecided
        return value(body, scope.binding(variable, point))

    return at


def _derivative(node: tm.Derivative, scope: Scope) -> Vector:
    body = _along(node.variable, node.body, scope)

    def at(point: Scalar) -> Vector:
        def slopes(instant: Instant) -> Vector | None:
            found = body(instant.time)
            if compare(instant.lower, point) >= 0 or compare(point, instant.upper) >= 0:
                return None
            return each(lambda x: substitute(derivative(x, instant), instant, point), found)

        if not isinstance(point, Extreme):
            for _, found in cells(point - 1, point + 1, (), slopes):
                if found is not None:
                    return found
        raise Undecided

    return diagonal(at, value(node.point, scope))


def _sum(node: tm.Sum, scope: Scope) -> Vector:
    body = _along(node.variable, node.body, scope)

    def between(lower: Scalar, upper: Scalar) -> Vector:
        if not all(isinstance(x, fmpq) and x.q == 1 for x in (lower, upper)):
            raise Undecided
        if not -1 <= upper - lower < _MOST_SUMMANDS:
            raise Undecided
        total = scope.space.constant(ZERO)
        for index in range(int(lower.p), int(upper.p) + 1):
            total = each(add, total, body(fmpq(index)))
        return total

    return diagonal(between, value(node.lower, scope), value(node.upper, scope))


def _expectation(node: tm.Expectation, scope: Scope) -> Vector:
    return conditional(value(node.body, scope), field(node.field, scope), scope.space[node.measure])


def _counterpart(node: tm.Counterpart, scope: Scope) -> Vector:
    """It is not determined on a block in which the time has certainly come."""
    now = sure(value(node.field.time, scope))
    found, times = value(node.variable, scope), value(node.time, scope)

    def on(block: tuple[int, ...]) -> Scalar:
        alive = [found[k] for k in block if compare(times[k], now) > 0]
        return alive[0] if alive and all(same(x, alive[0]) for x in alive) else UNKNOWN

    blocks = field(node.field, scope)
    return spread(blocks, map(on, blocks))


def _evaluation(node: tm.Value | tm.Left, scope: Scope) -> Vector:
    """At the time `oo` a process is its limit. At an infinite random time it has no value."""
    process, times = node.process, value(node.time, scope)
    while isinstance(process, tm.Defined):
        process = process.meaning
    if node.time is S.Infinity:
        return paths(process, scope).left(INFINITY)
    if isinstance(node, tm.Left):
        finite = each(lambda time: UNKNOWN if time is INFINITY else time, times)
        return diagonal(paths(process, scope).left, finite)
    is_one_time = scope.is_outermost and isinstance(node.time, Symbol)
    if isinstance(process, tm.Path) and is_one_time and compare(times[0], ZERO) >= 0:
        return _along(process.variable, process.body, scope)(times[0])
    return diagonal(paths(process, scope).value, times)


def _graph(variable: Symbol, body: Expr, scope: Scope) -> Trajectory:
    def compute(outer: Scope) -> Trajectory:
        return Trajectory.of(outer.space.dates, _along(variable, body, outer))

    if (
        isinstance(body, tm.Value)
        and body.time == variable
        and variable not in tm.free(body.process)
    ):
        return paths(body.process, scope)
    return scope.recall((variable, body), tm.free(body) - {variable}, compute)


def _integral(node: tm.Integral, scope: Scope) -> Vector:
    u, body, integrator = node.variable, node.body, node.integrator

    def compute(outer: Scope) -> Trajectory:
        return measures.stieltjes(_along(u, body, outer), _graph(u, integrator, outer))

    symbols = (tm.free(body) | tm.free(integrator)) - {u}
    measure = scope.recall((u, body, integrator), symbols, compute)
    scope.meter.spend(len(measure.cuts) * cost(measure.pieces[0]))
    return diagonal(measure.total, value(node.lower, scope), value(node.upper, scope))


def _over_jumps(node: tm.JumpSum | tm.JumpProduct, scope: Scope) -> Vector:
    is_sum = isinstance(node, tm.JumpSum)
    atoms = measures.isolated(_graph(node.variable, node.body, scope), ZERO if is_sum else ONE)

    def between(lower: Scalar, upper: Scalar) -> Vector:
        if compare(lower, upper) > 0:
            raise Undecided
        return atoms.total(lower, upper) if is_sum else measures.product(atoms, lower, upper)

    return diagonal(between, value(node.lower, scope), value(node.upper, scope))


@lru_cache(1 << 12)
def _meaning(node: tm.Alias) -> Expr:
    return node.meaning


_VALUES: dict[type, Callable[[Any, Scope], Vector]] = {
    sympy.Add: _add,
    sympy.Mul: _multiply,
    sympy.Piecewise: _piecewise,
    tm.Indicator: _indicator,
    tm.Variable: lambda node, scope: scope.space[node],
    tm.RandomTime: lambda node, scope: scope.space[node],
    tm.Alias: lambda node, scope: value(_meaning(node), scope),
    tm.Call: _call,
    tm.Derivative: _derivative,
    tm.Sum: _sum,
    tm.Expectation: _expectation,
    tm.Counterpart: _counterpart,
    tm.Value: _evaluation,
    tm.Left: _evaluation,
    tm.Frozen: lambda node, scope: diagonal(
        _along(node.variable, node.body, scope), value(node.point, scope)
    ),
    tm.Integral: _integral,
    tm.JumpSum: _over_jumps,
    tm.JumpProduct: _over_jumps,
}


def paths(process: tm.Process, scope: Scope) -> Trajectory:
    """The paths of a process."""

    def compute(outer: Scope) -> Trajectory:
        if type(process) not in _PATHS:
            raise Undecided
        found = _PATHS[type(process)](process, outer)
        if not isinstance(process, tm.Named | tm.Defined):
            outer.meter.spend(6 * sum(map(cost, found.pieces)))
        return found

    return scope.recall(process, tm.free(process), compute)


def conditioning(node: Any, kind: str, scope: Scope) -> measures.Conditioning:
    """Conditioning at a time, in the filtration and under the measure of a node."""
    if kind not in ("optional", "predictable"):
        raise Undecided
    blocks, weights = partitions(node.filtration, scope), scope.space[node.measure]
    period, before = scope.space.period, kind == "predictable"
    return lambda vector, time: conditional(vector, blocks[period(time, before=before)], weights)


def _covariation(node: Any, scope: Scope) -> Trajectory:
    jumps = not isinstance(node, tm.ContinuousCovariation)
    return measures.covariation(paths(node.first, scope), paths(node.second, scope), jumps=jumps)


_PATHS: dict[type, Callable[[Any, Scope], Trajectory]] = {
    tm.Named: lambda node, scope: scope.space[node],
    tm.Defined: lambda node, scope: paths(node.meaning, scope),
    tm.Path: lambda node, scope: _graph(node.variable, node.body, scope),
    tm.Covariation: _covariation,
    tm.ContinuousCovariation: _covariation,
    tm.Bracket: lambda node, scope: measures.dual_projection(
        _covariation(node, scope), conditioning(node, "predictable", scope)
    ),
    tm.Projection: lambda node, scope: measures.projection(
        paths(node.process, scope), conditioning(node, node.kind, scope)
    ),
    tm.DualProjection: lambda node, scope: measures.dual_projection(
        paths(node.process, scope), conditioning(node, node.kind, scope)
    ),
    tm.Exponential: lambda node, scope: measures.exponential(paths(node.driver, scope)),
}


def partitions(filtration: Basic, scope: Scope) -> tuple[Partition, ...]:
    """The partitions of a filtration: from time 0, then from each date."""
    space = scope.space
    if filtration == tm.TRIVIAL:
        return ((tuple(range(space.size)),),) * (len(space.dates) + 1)
    if not isinstance(filtration, tm.Enlarged):
        return space[filtration]

    def compute(outer: Scope) -> tuple[Partition, ...]:
        known = [generated(value(variable, outer)) for variable in filtration.variables]
        arrivals = [[_arrival(x, outer) for x in value(time, outer)] for time in filtration.times]
        outer.meter.spend(10 * space.size * (len(space.dates) + 1))
        return tuple(
            join([base, *known, *(grouped(min(a, k + 1) for a in each) for each in arrivals)])
            for k, base in enumerate(partitions(filtration.base, outer))
        )

    return scope.recall(filtration, tm.free(filtration), compute)


def _arrival(time: Scalar, scope: Scope) -> int:
    """The period that a random time opens. It must be one of the dates, or infinite."""
    opening = (ZERO, *scope.space.dates, INFINITY)
    if time not in opening:
        raise Undecided
    return opening.index(time)


def field(node: tm.Field, scope: Scope) -> Partition:
    """The partition that generates a sigma-field."""
    return partitions(node.filtration, scope)[scope.space.period(sure(value(node.time, scope)))]
