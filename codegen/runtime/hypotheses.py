"""The inputs of a formula, and the hypotheses that they have to meet."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from codegen.runtime.balls import Arithmetic, Ball, defined


class InputError(ValueError):
    """An input is missing, is not a number, or violates a hypothesis."""


class Term(NamedTuple):
    """A function of an arithmetic and of the inputs called `names`."""

    names: Sequence[str]
    function: Callable[..., Any]

    def at(self, f: Arithmetic, inputs: Mapping[str, Any]) -> Ball:
        """The value, for inputs that are numbers, input functions, or terms in other inputs."""
        arguments = (inputs[name] for name in self.names)
        balls = (
            x.at(f, inputs) if isinstance(x, Term) else x if callable(x) else f.number(x)
            for x in arguments
        )
        return f.number(self.function(f, *balls))


class Hypothesis(NamedTuple):
    """`difference op 0`. The operator "integer" says that the difference is one."""

    text: str
    op: str
    difference: Term


def violated(op: str, x: Ball) -> Any:
    """Where `x op 0` fails. A difference that is lost in its own rounding counts as zero."""
    value = -x.value if op.startswith(">") else x.value
    if op == "integer":
        return abs(value - x.f.raw("floor", value + 0.5)) > x.error
    if op == "=":
        return abs(value) > x.error * 4
    if op in ("<=", ">="):
        return value > x.error
    if op == "!=":
        return (abs(value) <= x.error) & (x.error < 1) & defined(value)
    return (value >= -x.error) & (value >= x.error - 1e-9) & defined(value + x.error)


def first_violation(
    f: Arithmetic, hypotheses: Sequence[Hypothesis], inputs: Mapping[str, Any]
) -> tuple[int, str] | None:
    """The first point at which a hypothesis fails, and a message that names it."""
    found = []
    for text, op, difference in hypotheses:
        if all(name in inputs for name in difference.names):
            wrong = violated(op, difference.at(f, inputs))
            if wrong.any():
                found.append((int(np.argmax(wrong)), text, difference.names))
    if not found:
        return None
    index, text, names = min(found, key=lambda entry: entry[0])
    shown = []
    for name in names:
        given = getattr(inputs[name], "source", inputs[name])
        if not callable(given):
            values = (given.at(f, inputs) if isinstance(given, Term) else f.number(given)).value
            shown.append(f"{name} = {float(values[index % len(values)]):.15g}")
    return index, f"the hypothesis {text} fails" + (f": {', '.join(shown)}" if shown else "")


def completed(
    inputs: Mapping[str, Any], needed: Sequence[str], fixed: Sequence[tuple[str, Term]]
) -> dict[str, Any]:
    """The given inputs, and a term for each other one that an equality hypothesis fixes."""
    known = {name: value for name, value in inputs.items() if value is not None}
    for _ in fixed:
        for name, term in fixed:
            if name not in known and all(other in known for other in term.names):
                known[name] = term
    if missing := [name for name in needed if name not in known]:
        raise InputError(f"missing input: {', '.join(missing)}")
    return known
