"""A quantity's model with numbers put in for its inputs."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Any

from sympy import Expr, S, Symbol

from codegen.evaluation import find_input
from codegen.formula import formula_of
from codegen.simulation.laws import NotSimulable
from codegen.values import parse_value
from symcalc import terms as tm
from theorems.quantity import Quantity


class MissingInput(NotSimulable):
    """The paths depend on an input that was not given, though the closed form may not."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name

    def __str__(self) -> str:
        return f"cannot simulate: the paths depend on {self.name} too; give {self.name}=VALUE"


class Setting:
    """The values of the constants, the functions of time and the states of a quantity."""

    def __init__(self, quantity: Quantity, values: Mapping[str, Any]) -> None:
        self.model = quantity.model
        self._names = {meaning: name for name, meaning in quantity.inputs.items()}
        self._constants: dict[Any, Any] = {}
        self.states: dict[Any, Expr] = {}
        states = {}
        formula = formula_of(quantity)
        for name, given in values.items():
            meaning = quantity.inputs[find_input(formula, name).name]
            is_function = isinstance(meaning, tm.Function)
            variables = _variables(meaning) if is_function else {}
            value = (
                parse_value(name, given, variables) if isinstance(given, str) else tm.term(given)
            )
            if is_function:
                self._constants[meaning] = tm.abbreviation(name, tuple(variables.values()), value)
            elif isinstance(meaning, Symbol):
                self._constants[meaning] = value
            else:
                states[meaning] = value
        self._add_determined_constants()
        self.states = {self.put(meaning): value for meaning, value in states.items()}

    def fix(self, term: Any, keep: Set[Symbol] = frozenset()) -> Any:
        """The term with no constant, declared function or given state left in it, bar `keep`."""
        fixed = tm.substitute(self.put(term), self.states)
        for unknown in _unknowns(fixed):
            if unknown not in keep:
                raise self._missing(unknown)
        return fixed

    def start(self, process: tm.Named) -> Expr:
        """Where a process starts. If only a later state is given, any start would do."""
        origin = process(S.Zero)
        if origin in self.states:
            return self.states[origin]
        for known, value in self._equations():
            if known == origin:
                return self.fix(value)
        for state, value in self.states.items():
            if isinstance(state, tm.Value) and state.process == process:
                return value
        raise self._missing(origin)

    def put(self, term: Any) -> Any:
        """The term with the constants and functions put in, but not the states."""
        return tm.unfold(tm.substitute(tm.unfold(term), self._constants))

    def _equations(self) -> list[tuple[Expr, Expr]]:
        equations = [x for x in self.model.stated(tm.Relation) if x.op == "="]
        return [(x.left, x.right) for each in equations for x in (each, each.mirrored)]

    def _add_determined_constants(self) -> None:
        """A hypothesis such as `mu = r + q` gives a value to a constant that has none."""
        for known, value in self._equations():
            if isinstance(known, Symbol) and known not in self._constants:
                number = self.put(value)
                if not tm.is_random(number) and not _unknowns(number):
                    self._constants[known] = number
                    return self._add_determined_constants()
        return None

    def _missing(self, unknown: Any) -> NotSimulable:
        if unknown in self._names:
            return MissingInput(self._names[unknown])
        return NotSimulable(f"the paths depend on {unknown}, which is not an input")


def _unknowns(term: Any) -> list[Any]:
    functions = [x for x in tm.subterms(term) if isinstance(x, tm.Function)]
    return [*tm.ordered(tm.free(term)), *functions]


def _variables(function: tm.Function) -> dict[str, Symbol]:
    names = ["u"] if len(function.parameters) == 1 else map(str, function.parameters)
    return {name: tm.real(name) for name in map(tm.identifier, names)}
