"""Stochastic calculus on trajectories. Every path has finite variation, so all is pathwise.

The measure that a process induces is held as a `Trajectory` whose points are its atoms and whose
pieces are primitives of its density.
"""

from __future__ import annotations

from collections.abc import Callable
from math import prod
from operator import mul

from theorems.refutation.finite.elementary import derivative, exp
from theorems.refutation.finite.forms import ONE, UNKNOWN, ZERO, Instant, Scalar, Undecided
from theorems.refutation.finite.order import compare, same
from theorems.refutation.finite.primitives import primitive
from theorems.refutation.finite.trajectory import Trajectory
from theorems.refutation.finite.vectors import Vector, each, weighted

Conditioning = Callable[[Vector, Scalar], Vector]


def stieltjes(body: Callable[[Scalar], Vector], integrator: Trajectory) -> Trajectory:
    """The measure `body d(integrator)`. The body is read only where the integrator moves."""

    def times(time: Scalar, masses: Vector) -> Vector:
        is_null = all(same(mass, ZERO) for mass in masses)
        return masses if is_null else each(weighted, body(time), masses)

    def piece(instant: Instant) -> Vector:
        slopes = each(lambda x: derivative(x, instant), integrator.as_integrator(instant))
        return each(lambda x: primitive(x, instant), times(instant.time, slopes))

    return Trajectory.of(integrator.cuts, lambda time: times(time, integrator.jump(time)), piece)


def isolated(paths: Trajectory, neutral: Scalar) -> Trajectory:
    """The atoms of a function that is `neutral` between its cuts."""
    pieces = [each(lambda x: ZERO if same(x, neutral) else UNKNOWN, p) for p in paths.pieces]
    return Trajectory(paths.instants, paths.points, pieces)


def product(atoms: Trajectory, lower: Scalar, upper: Scalar) -> Vector:
    """The product of the atoms in (lower, upper], times the exponential of the rest."""
    if compare(lower, upper) > 0:
        raise Undecided
    flows, points = atoms.steps(lower, upper)
    return tuple(
        prod((point[k] for point in points), start=exp(sum((flow[k] for flow in flows), ZERO)))
        for k in range(len(atoms.points[0]))
    )


def _cumulative(measure: Trajectory) -> Trajectory:
    return Trajectory.of(measure.cuts, lambda time: measure.total(ZERO, time))


def covariation(first: Trajectory, second: Trajectory, *, jumps: bool = True) -> Trajectory:
    """[X, Y], or without `jumps` its continuous part."""

    def point(time: Scalar) -> Vector:
        products = each(mul, first.jump(time), second.jump(time))
        return products if jumps else each(lambda x: x * ZERO, products)

    def piece(instant: Instant) -> Vector:
        both = first.as_integrator(instant), second.as_integrator(instant)
        return each(lambda x, y: x * ZERO + y * ZERO, *both)

    return _cumulative(Trajectory.of(first.cuts, point, piece))


def projection(paths: Trajectory, given: Conditioning) -> Trajectory:
    return Trajectory.of(paths.cuts, lambda time: given(paths.value(time), time))


def dual_projection(paths: Trajectory, given: Conditioning) -> Trajectory:
    measure = Trajectory.of(
        paths.cuts,
        lambda time: given(paths.jump(time), time),
        lambda instant: given(paths.as_integrator(instant), instant.time),
    )
    return _cumulative(measure)


def exponential(driver: Trajectory) -> Trajectory:
    """The Doleans-Dade exponential."""
    factors = Trajectory.of(
        driver.cuts, lambda time: each(lambda x: ONE + x, driver.jump(time)), driver.as_integrator
    )
    return Trajectory.of(factors.cuts, lambda time: product(factors, ZERO, time))
