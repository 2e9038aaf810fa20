"""The simple objects that stand in for abstract functions, processes, variables and times."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Any

from sympy import Add, Expr, Max, Min, Mul, S, Symbol, Tuple, exp, sqrt

from symcalc import terms as tm
from symcalc.terms import NormalCdf
from theorems.refutation.explicit.atoms import COIN, REVEAL, Counter, Wiener
from theorems.refutation.explicit.world import FORESIGHT

SPARE_WIENER = Wiener("B'")
SPARE_COUNTER = Counter("N'", tm.path(1))


class Family(IntEnum):
    CONSTANT = 0
    DETERMINISTIC = 1
    BROWNIAN = 2
    COIN = 3
    JUMP = 4


@dataclass(frozen=True)
class Shape:
    """A meaning for a name. A process comes with all its `properties` under P, if known."""

    family: Family
    meaning: Any
    properties: frozenset[str] | None = None


_ALWAYS = "cadlag, locally bounded, adapted, semimartingale"
_SMOOTH = "continuous, predictable"
_FAIR = "martingale, local martingale, supermartingale, submartingale"
_RISING = "increasing, finite variation, submartingale"
_FALLING = "decreasing, finite variation, supermartingale"
_POSITIVE = "positive, nonnegative"


def _process(family: Family, body: Any, *properties: str) -> Shape:
    return Shape(
        family, tm.Path(tm.TIME, body), frozenset(", ".join((_ALWAYS, *properties)).split(", "))
    )


@lru_cache(64)
def processes(brownian: tm.Process, counter: tm.Process) -> tuple[Shape, ...]:
    t = tm.TIME
    w, n, capped = brownian(t), counter(t), Min(t, 4)
    chance = NormalCdf(brownian(capped) / sqrt(5 - capped))
    ramp = COIN * Min(Max(t - REVEAL, 0), 1)
    step = COIN * tm.indicator(t >= REVEAL)
    still = (_SMOOTH, _FAIR, _RISING, _FALLING, "bounded")
    compensated = n - tm.integral(counter.rate, 0, t)
    return (
        *(_process(Family.CONSTANT, c, *still, _POSITIVE) for c in (1, 2, S.Half)),
        _process(Family.CONSTANT, 0, *still, "nonnegative"),
        _process(Family.CONSTANT, -1, *still),
        _process(Family.DETERMINISTIC, t, _SMOOTH, _RISING, "nonnegative"),
        _process(Family.DETERMINISTIC, 1 + capped, _SMOOTH, _RISING, _POSITIVE, "bounded"),
        _process(Family.DETERMINISTIC, exp(-t), _SMOOTH, _FALLING, _POSITIVE, "bounded"),
        _process(Family.DETERMINISTIC, capped / 8, _SMOOTH, _RISING, "nonnegative", "bounded"),
        _process(Family.BROWNIAN, w, _SMOOTH, _FAIR, "brownian"),
        _process(Family.BROWNIAN, exp(w - t / 2), _SMOOTH, _FAIR, _POSITIVE),
        _process(Family.BROWNIAN, 2 * w + t, _SMOOTH, "submartingale"),
        _process(Family.BROWNIAN, NormalCdf(w), _SMOOTH, _POSITIVE, "bounded"),
        _process(Family.BROWNIAN, exp(w - t), _SMOOTH, _POSITIVE, "supermartingale"),
        _process(Family.BROWNIAN, 2 * w, _SMOOTH, _FAIR),
        _process(Family.BROWNIAN, chance, _SMOOTH, _FAIR, _POSITIVE, "bounded"),
        _process(Family.COIN, 1 + step, _RISING, _POSITIVE, "bounded"),
        _process(Family.COIN, 1 + ramp, _SMOOTH, _RISING, _POSITIVE, "bounded"),
        _process(Family.COIN, (2 - ramp) / 4, _SMOOTH, _FALLING, _POSITIVE, "bounded"),
        _process(Family.JUMP, n, _RISING, "nonnegative"),
        _process(Family.JUMP, compensated, _FAIR, "finite variation"),
        _process(Family.JUMP, 1 + n, _RISING, _POSITIVE),
        _process(Family.JUMP, 2**-n, _FALLING, _POSITIVE, "bounded"),
    )


def after_default(time: tm.RandomTime) -> list[Shape]:
    """Processes that change at a random time."""
    default = tm.indicator(time <= tm.TIME)
    return [Shape(Family.JUMP, tm.Path(tm.TIME, body)) for body in (1 + default, default)]


def under(density: tm.Process, brownian: tm.Process) -> list[Shape]:
    """Girsanov's Brownian motion, and its exponential."""
    bracket = tm.ContinuousCovariation(brownian, density)
    w = brownian(tm.TIME) - tm.integral(lambda u: 1 / density(u), 0, tm.TIME, against=bracket)
    return [Shape(Family.BROWNIAN, tm.Path(tm.TIME, body)) for body in (w, exp(w - tm.TIME / 2))]


def starting(shape: Shape, start: Expr) -> list[Shape]:
    """The shape, shifted and scaled to start from a value."""
    body, first = shape.meaning(tm.TIME), shape.meaning(0)
    return [Shape(shape.family, tm.Path(tm.TIME, b)) for b in (body - first + start, body * start)]


def variables(brownian: tm.Process, known: Expr, unknown: Expr) -> list[Shape]:
    """Variables made of a Brownian increment from the time `unknown` to the time `known`."""
    w = brownian(known) - (brownian(unknown) if unknown != 0 else 0)
    bodies = [w, tm.indicator(w > 0), exp(w), 1 + tm.indicator(w > 0)]
    if (known - unknown).is_positive:
        bodies.append(w / sqrt(known - unknown))
    return [
        *(Shape(Family.CONSTANT, S(value)) for value in (2, 1, S.Half, 0, -1)),
        *(Shape(Family.BROWNIAN, body) for body in bodies),
        Shape(Family.COIN, 1 + COIN),
    ]


def random_times(time: tm.RandomTime) -> list[Shape]:
    def cox(family: Family, rate: Any) -> Shape:
        return Shape(family, tm.Cox(time, tm.path(lambda t: tm.integral(rate, 0, t)), tm.F))

    return [
        cox(Family.CONSTANT, 1),
        cox(Family.CONSTANT, 2),
        cox(Family.DETERMINISTIC, lambda u: 1 + tm.indicator(u >= REVEAL)),
        cox(Family.COIN, lambda u: 1 + COIN * tm.indicator(u >= REVEAL)),
        Shape(Family.JUMP, REVEAL),
    ]


def foreseeing(time: tm.RandomTime, driver: tm.Process, end: Expr) -> Shape:
    """A time that comes sooner if a driver is going to be positive at the end."""
    rate = 1 + tm.indicator(driver(end) > 0)
    hazard = tm.path(lambda t: tm.integral(lambda _: rate, 0, t))
    return Shape(Family.BROWNIAN, tm.Cox(time, hazard, FORESIGHT))


def filtrations(times: tuple[tm.RandomTime, ...], brownian: tm.Process, end: Expr) -> list[Shape]:
    return [
        Shape(Family.CONSTANT, tm.Enlarged("", tm.F, times)),
        Shape(Family.BROWNIAN, tm.Enlarged("", tm.F, times, [brownian(end)])),
        Shape(Family.JUMP, tm.F),
    ]


def parameters(function: tm.Function) -> list[Symbol]:
    """A symbol for each argument."""
    xs = [tm.real(str(name)) for name in function.parameters]
    return xs if len(set(xs)) == len(xs) else [tm.real(f"x{k + 1}") for k in range(len(xs))]


def functions(function: tm.Function) -> list[Shape]:
    xs = parameters(function)
    last = xs[-1] if xs else S.One
    mixed = Add(*((k + 1) * x for k, x in enumerate(xs)))
    bodies = [
        *((Family.CONSTANT, S(value)) for value in (2, 1, S.Half, 0, -1)),
        (Family.DETERMINISTIC, 1 + Add(*(x**2 for x in xs)) + (Mul(*xs) if len(xs) == 2 else 0)),
        (Family.DETERMINISTIC, last),
        (Family.BROWNIAN, exp(mixed)),
        (Family.BROWNIAN, 1 + last**2),
        (Family.COIN, Mul(*xs) ** 3 + mixed**2),
        (Family.COIN, exp(-last)),
        (Family.JUMP, 1 - mixed),
        (Family.JUMP, 1 / (2 + last**2)),
    ]
    return [Shape(family, Tuple(Tuple(*xs), body)) for family, body in bodies]
