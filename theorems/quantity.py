"""A derived closed form, with what it takes to evaluate it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Expr

from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.kernel.fact import Fact
from symcalc.model.model import Model


@dataclass(frozen=True)
class Quantity:
    """`fact` says `definition = formula` on the event `on`, such as "no default yet".

    `formula` has no defined names left. `inputs` maps the name of each input to what it stands
    for in the formula: a symbol, a declared `Function`, or a state such as `V(t)` or `S(0)`.
    A declared constant that cancels is listed too, and is optional.
    """

    model: Model
    fact: Fact
    formula: Expr
    inputs: Mapping[str, Any]
    on: tuple[tm.Relation, ...] = ()

    @property
    def definition(self) -> Expr:
        return self.fact.left


def quantity(
    model: Model, fact: Fact, *, on: Sequence[Any] = (), inputs: Mapping[str, Any] | None = None
) -> Quantity:
    """The right side of an equation as a function of the model's constants and named states."""
    events = tuple(map(tm.statement, on))
    sure = {tm.Indicator(form): 1 for event in events for form in (event, event.mirrored)}
    sure |= {tm.Indicator(flag.event.negated): 0 for flag in sure}
    formula = tm.substitute(tm.unfold(fact.right), sure)
    named = dict(inputs or {})
    candidates = [x for x in model.names.values() if x.is_Symbol or isinstance(x, tm.Function)]
    starts = (dynamics.process(0) for dynamics in model.stated(tm.Dynamics))
    candidates += [x for x in starts if formula.has(x) or not inputs]
    for candidate in candidates:
        if candidate not in named.values():
            start = isinstance(candidate, tm.Value)
            name = tm.identifier(f"{candidate.process.name}_0" if start else candidate.name)
            while name in named:
                name += "_"
            named[name] = candidate
    states = {x: tm.fresh() for x in named.values() if isinstance(x, Expr) and not x.is_Symbol}
    if tm.is_random(rest := tm.substitute(formula, states)) or tm.contains(rest, tm.Expectation):
        raise SymcalcError(f"{formula} is not a closed form in the constants of the model")
    return Quantity(model, fact, formula, named, events)
