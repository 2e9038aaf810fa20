"""A definition as a function of plain means under P.

All paths share one past of the drivers and pass through the given states. What the sigma-field
knows of random times is imposed by a weight, E[X | A] = E[X 1_A] / P(A), and another measure
by its density in both means.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, S, Symbol

from codegen.simulation.barriers import with_bridges
from codegen.simulation.inputs import Setting
from codegen.simulation.laws import END, Drawn, Motion, NotSimulable, Passage, stages
from codegen.simulation.lowering import Lowering, written_out
from codegen.simulation.noise import System
from symcalc import terms as tm
from theorems.quantity import Quantity


@dataclass(frozen=True)
class Problem:
    """The definition is `combination` of the means of `payoffs`, for which its symbols stand.

    The payoffs in `known` stand outside any expectation, and must be the same on all paths.
    """

    system: System
    payoffs: Mapping[Symbol, Expr]
    combination: Expr
    weights: tuple[Symbol, ...]
    known: Mapping[Symbol, Expr]


def pose(quantity: Quantity, values: Mapping[str, Any]) -> Problem:
    """Read the definition and the model's hypotheses; never the closed form or its proof."""
    if not tm.contains(tm.unfold(quantity.definition), tm.Expectation):
        raise NotSimulable(f"{quantity.definition} is not an expectation")
    return _Poser(quantity, Setting(quantity, values)).problem()


class _Poser:
    def __init__(self, quantity: Quantity, setting: Setting) -> None:
        self.setting = setting
        self.lowering = Lowering(setting)
        self.definition = setting.fix(quantity.definition)
        self.events = [setting.fix(event).ascending for event in quantity.on]
        self.means: dict[Expr, Symbol] = {}
        self.weights: list[Symbol] = []
        self.known: dict[Symbol, Expr] = {}
        outermost = _expectations(self.definition)
        fields = [x.field for x in [x for x in outermost if tm.is_random(x.body)] or outermost]
        times = {field.time for field in fields} or {S.Zero}
        if len(times) > 1 or not all(time.is_finite for time in times):
            raise NotSimulable(
                "the expectations must be conditional on one and the same finite time"
            )
        self.now = times.pop()
        # A filtration of random times alone shows nothing of the drivers, so no past is shared.
        sighted = {_root(field.filtration) != tm.TRIVIAL for field in fields if self.now != 0}
        if len(sighted) > 1:
            raise NotSimulable("only some of the expectations are given the reference filtration")
        self.start = self.now if any(sighted) else S.Zero
        mentioned = [x for event in self.events for x in event.atoms(tm.RandomTime)]
        # What each sigma-field knows from the start.
        self.foreseen = [
            set(getattr(x.field.filtration, "variables", ()))
            for x in _expectations(setting.put(quantity.definition))
        ]
        # The closed form holds whatever else has happened, so take it that nothing has.
        revealed = tm.ordered(x for field in fields for x in self._revealed(field.filtration))
        self.events += [tm.Relation(self.now, "<", x) for x in revealed if x not in mentioned]

    def problem(self) -> Problem:
        sure = {tm.Indicator(form): 1 for x in self.events for form in (x, x.mirrored)}
        sure |= {
            tm.Indicator(form): 0 for x in self.events for form in (x.negated, x.negated.mirrored)
        }
        combination = self._outside(self.definition, sure)
        states = self._states()
        laws = with_bridges(self.lowering.laws)
        system = System(laws, stages(laws), float(self.start), states)
        payoffs = {symbol: payoff for payoff, symbol in self.means.items()}
        return Problem(system, payoffs, combination, tuple(self.weights), self.known)

    def _outside(self, term: Any, sure: Mapping[Any, int]) -> Any:
        if term in sure:
            return S(sure[term])
        if isinstance(term, tm.Sum) and _expectations(term):
            return self._outside(written_out(term), sure)
        if isinstance(term, tm.Expectation) and tm.is_random(term.body):
            if tm.free(term):
                raise NotSimulable("an expectation stands under an integral or a limit")
            seen = self._revealed(term.field.filtration)
            events = [x for x in self.events if not self._hidden(x, seen)]
            weight = tm.indicator(*events) * self._density(term.measure)
            return self._ratio(term.body, weight)
        if not any(tm.is_random(x.body) for x in _expectations(term)):
            if not tm.is_random(term):
                return self.lowering.lower(term)
            if not tm.contains(term, tm.Indicator) or isinstance(term, tm.Record):
                symbol = tm.real(f"#known{len(self.known)}")
                self.known[symbol] = self.lowering.lower(term)
                return symbol
        return tm.map_parts(term, lambda part: self._outside(part, sure))

    def _ratio(self, body: Expr, weight: Expr) -> Expr:
        weight = self.lowering.lower(weight)
        mean = self._mean(weight * self.lowering.lower(body))
        if weight == 1:
            return mean
        self.weights.append(self._mean(weight))
        return mean / self.weights[-1]

    def _mean(self, payoff: Expr) -> Symbol:
        return self.means.setdefault(payoff, tm.real(f"#mean{len(self.means)}"))

    def _revealed(self, filtration: tm.Filtration) -> list[tm.RandomTime]:
        if filtration in (tm.F, tm.TRIVIAL):
            return []
        if isinstance(filtration, tm.Enlarged) and all(x.is_number for x in filtration.variables):
            open_times = (x for x in filtration.times if not x.is_number)
            return [*self._revealed(filtration.base), *open_times]
        raise NotSimulable(f"{filtration} is not F enlarged with random times or given values")

    def _hidden(self, event: tm.Relation, seen: list[tm.RandomTime]) -> bool:
        """Whether an event speaks of a time that the sigma-field does not show."""
        self.lowering.lower(event)
        unseen = (x for x in event.atoms(tm.RandomTime) if x not in seen)
        return any(
            self.start != self.now or not isinstance(self.lowering.laws[x], Passage) for x in unseen
        )

    def _density(self, measure: tm.Measure) -> Expr:
        if measure == tm.P:
            return S.One
        for stated in self.setting.model.stated(tm.Density):
            if stated.measure == measure:
                return self.setting.fix(stated.process)(END) * self._density(stated.base)
        raise NotSimulable(f"the declarations give no density for {measure}")

    def _states(self) -> dict[tuple[tm.Named, float], float]:
        states = {}
        for state, value in self.setting.states.items():
            if not self._can_be_given(state, value):
                raise NotSimulable(f"paths cannot be started from a given value of {state}")
            if isinstance(state, tm.RandomTime):
                continue
            if state.time > 0 and state.process in self.lowering.laws:
                states[state.process, float(state.time)] = float(value)
        if sum(time > float(self.start) for _, time in states) > 1:
            raise NotSimulable("paths cannot be tied to more than one later value")
        return states

    def _can_be_given(self, state: Expr, value: Expr) -> bool:
        """A past value, a past time with a joint law, or a foreseen value of a Brownian motion."""
        if isinstance(state, tm.RandomTime):
            law = self.lowering.laws[self.lowering.lower(state)]
            return isinstance(law, Drawn) and bool(value <= self.now)
        if not (isinstance(state, tm.Value) and isinstance(state.process, tm.Named)):
            return False
        if not state.time.is_number or state.time <= self.start:
            return bool(state.time.is_number)
        self.lowering.lower(state)
        is_motion = isinstance(self.lowering.laws.get(state.process), Motion)
        return is_motion and all(state in x for x in self.foreseen)


def _root(filtration: tm.Filtration) -> tm.Filtration:
    return _root(filtration.base) if isinstance(filtration, tm.Enlarged) else filtration


def _expectations(term: Any) -> list[tm.Expectation]:
    """The outermost expectations in a term."""
    if isinstance(term, tm.Expectation):
        return [term]
    return [x for part in term.args for x in _expectations(part)]
