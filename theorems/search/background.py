"""Facts that the search takes for granted once it has derived them for a model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache

from symcalc import terms as tm
from symcalc.calculation import simplify
from symcalc.errors import Refusal
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.model.model import Model
from theorems.lemmas.compensator import jeulin_yor
from theorems.lemmas.cox import canonical_construction
from theorems.rules.constancy import predictable_martingale, stays
from theorems.rules.enlargement import without
from theorems.rules.martingales import zero_drift
from theorems.search.strategy import PATHWISE

MAX_TIMES = 4


class _Setting:
    """A model as a key for the cache: all that the background depends on."""

    def __init__(self, model: Model) -> None:
        self.model = model.assuming()
        self.model.facts = tuple(x for x in model.facts if isinstance(x.statement, tm.Immersed))
        self.key = model.hypotheses, self.model.facts, tuple(model.filtrations.values())

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Setting) and self.key == other.key


def with_immersion(model: Model) -> Model:
    """The model, knowing that adding a Cox time to a filtration keeps its martingales."""
    return _extended(model, _immersions)


def with_compensators(model: Model) -> Model:
    """The model, knowing also the compensator of each random time in each enlargement."""
    return _extended(with_immersion(model), _compensators)


def with_constants(model: Model) -> Model:
    """The model, knowing that a local martingale stays where it starts if its paths force it."""
    if not any(map(_is_fair, model.stated(tm.Has))):
        return model
    larger = model.assuming()
    larger.know(*_constants(_Setting(model)))
    return larger


def _is_fair(has: tm.Has) -> bool:
    return isinstance(has.process, tm.Named) and has.property in ("martingale", "local martingale")


@lru_cache(32)
def _constants(setting: _Setting) -> tuple[Fact, ...]:
    model, found = setting.model, []
    for has in filter(_is_fair, model.stated(tm.Has)):
        with suppress(Refusal):
            fair = tm.Has(has.process, "local martingale", *has.args[2:])
            found.append(establish(model, stays(has.process), predictable_martingale(fair)))
    return tuple(found)


def _extended(model: Model, find: Callable[[_Setting], tuple[Fact, ...]]) -> Model:
    if not any(isinstance(x, tm.RandomTime) for x in model.names.values()):
        return model
    larger = model.assuming()
    larger.know(*find(_Setting(model)))
    return larger


def _enlargements(model: Model) -> Iterator[tuple[tm.Enlarged, tm.RandomTime]]:
    """Each declared enlargement and each part of one, with each of its random times."""
    times = [x for x in model.names.values() if isinstance(x, tm.RandomTime)]
    queue = [*model.filtrations.values(), tm.Enlarged("", tm.F, times)]
    seen = set()
    for filtration in queue:
        if isinstance(filtration, tm.Enlarged) and filtration.args[1:] not in seen:
            seen.add(filtration.args[1:])
            for time in filtration.times:
                yield filtration, time
                if len(filtration.times) <= MAX_TIMES or time == filtration.times[-1]:
                    queue.append(without(filtration, time))


@lru_cache(32)
def _immersions(setting: _Setting) -> tuple[Fact, ...]:
    model, found = setting.model, []
    hazards = {cox.time: cox.hazard for cox in model.stated(tm.Cox)}
    for filtration, time in _enlargements(model):
        if time in hazards:
            names = {"F": without(filtration, time), "Gamma": hazards[time], "tau": time}
            with suppress(Refusal):
                found.append(canonical_construction.at(model, "immersion", **names))
    return tuple(found)


@lru_cache(32)
def _compensators(setting: _Setting) -> tuple[Fact, ...]:
    model, found = setting.model, []
    whole = [x for x in model.filtrations.values() if isinstance(x, tm.Enlarged)]
    for filtration, time in _enlargements(model):
        if filtration in whole or not whole:
            with suppress(Refusal):
                general = jeulin_yor.at(model, "martingale", F=without(filtration, time), tau=time)
                found.append(_worked_out(model, general))
    return tuple(found)


def _worked_out(model: Model, fact: Fact) -> Fact:
    """A martingale with its dual projection replaced by what that is in this model."""
    scratch = model.assuming()
    time = scratch.time("t_any")
    value = simplify(scratch, fact.statement.process(time), *PATHWISE).right
    claim = tm.Has(tm.Path(time, value), *fact.statement.args[1:])
    try:
        return establish(model, claim, zero_drift, *PATHWISE, fact)
    except Refusal:
        return fact
