"""A failure, written out so that a person can redo it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sympy import Tuple

from symcalc import numeric
from symcalc import terms as tm
from theorems.refutation.blueprint import Blueprint
from theorems.refutation.explicit.atoms import COIN, REVEAL, Driver, Wiener
from theorems.refutation.explicit.conditioning import stated_intensity
from theorems.refutation.explicit.world import World
from theorems.refutation.outcomes import Failure
from theorems.verdict import Witness

_DEMANDS = {
    "=": "",
    "!=": "other than ",
    "<": "below ",
    "<=": "at most ",
    ">": "above ",
    ">=": "at least ",
}


def describe(failure: Failure, claim: tm.Statement, plan: Blueprint, world: World) -> Witness:
    left, right = numeric.decimals(failure.left, failure.right)
    (first, second), trial = failure.comparison.names, failure.trial
    summary = f"{first} is {left}"
    summary += (
        f" and {second} is {right}" if second else f", not {_DEMANDS[failure.comparison.op]}{right}"
    )
    if trial.time is not None:
        when = (
            "just after {} = 0" if trial.running and not trial.time else f"at {{}} = {trial.time}"
        )
        summary = f"{when.format(trial.name)}, {summary}"
    outcome = list(_outcome(failure))
    if outcome:
        summary += "; outcomes like this one have positive probability"
    names = world.reach(claim)
    ties = [tm.free(h) for h in plan.brownians if not names.isdisjoint(h.processes)]
    ties += [tm.free(c) for c in plan.constraints if tm.free(c) & names - {*plan.times}]
    shown = names.union(*ties)
    values = [(str(x), str(world[x])) for x in plan.symbols if x in shown]
    if trial.time is not None and not isinstance(claim, tm.Has):
        values = [(name, value) for name, value in values if name != trial.name]
    chosen = [
        _meaning(name, tm.substitute(world[name], {REVEAL: world[REVEAL]}))
        for name in plan.unknowns
        if name in names
    ]
    is_plain = not outcome and not any(
        tm.is_random(name) for name in names if name in plan.unknowns
    )
    method = "evaluation" if is_plain else "specialisation"
    return Witness(
        method,
        summary,
        (*values, *chosen, *_ingredients(plan, world, names), *outcome),
        left,
        right,
    )


def _meaning(name: Any, meaning: Any) -> tuple[str, str]:
    if isinstance(meaning, Tuple):
        return f"{name}({', '.join(map(str, meaning[0]))})", str(meaning[1])
    if isinstance(meaning, tm.Cox) and (rate := stated_intensity(meaning)) is not None:
        return str(name), f"a Cox time of intensity {rate(tm.TIME)}"
    if isinstance(meaning, tm.Process):
        return f"{name}(t)", str(meaning(tm.TIME))
    return str(name), str(meaning)


def _ingredients(plan: Blueprint, world: World, names: frozenset[Any]) -> Iterator[tuple[str, str]]:
    """What was brought in besides the declared drivers."""
    for name in tm.ordered(name for name in names if isinstance(name, tm.Named)):
        meaning = world.meanings[name]
        if isinstance(meaning, tm.Path) and name not in plan.unknowns:
            yield _meaning(name, meaning)
    for driver in tm.ordered(name for name in names if isinstance(name, Driver)):
        if tm.Named(driver.name) not in world.meanings:
            kind = "Brownian motion" if isinstance(driver, Wiener) else "Poisson process of rate 1"
            yield driver.name, f"an independent {kind}"
    if COIN in names:
        yield "coin", f"0 or 1 with equal probability, known from time {world[REVEAL]}"


def _outcome(failure: Failure) -> Iterator[tuple[str, str]]:
    for name, value in failure.draws.items():
        label = "side of the coin" if name == COIN else f"value of {name}"
        yield label, "later than every time here" if value is None else str(value)
    for process, curve in failure.curves.items():
        yield f"path of {process}(t)", str(curve)
    for counter, times in failure.jumps.items():
        yield f"jump times of {counter}", ", ".join(map(str, times)) or "none"
