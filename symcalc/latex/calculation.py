"""A calculation as the rows of a two-column alignment, and its reasons in words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from symcalc import terms as tm
from symcalc.kernel import citations
from symcalc.kernel.fact import Fact
from symcalc.latex.outline import Line, Reason, Step
from symcalc.latex.printer.algebra import RELATION_SIGNS
from symcalc.latex.printer.breaking import broken
from symcalc.latex.printer.layout import finished
from symcalc.latex.printer.sentences import listed
from symcalc.latex.printer.stochastic import Formulas
from symcalc.latex.printer.width import width

# What the indentation of a continued row takes from the room for unbreakable parts.
INDENT = 60.0
_SIGN, _QUAD = 14.0, 10.0
_ROUTINE = (
    citations.KNOWN,
    citations.LINEARITY,
    citations.INTEGRALS,
    citations.PRESERVATION,
    citations.POSITIVITY,
    citations.NO_COMMON_JUMPS,
    citations.LINEAR_SIGN,
    citations.MINIMUM_PRINCIPLE,
    citations.DUAL_PROJECTION,
    citations.MOMENTS,
)


class Row(NamedTuple):
    """`reason` is set on the last row of each line."""

    left: str
    right: str
    reason: Reason | None = None


def rows(lines: Sequence[Line], formulas: Formulas, room: float) -> list[Row]:
    """Relations one under the other, within `room` points. A long start gets a row of its own."""
    start = formulas.text(lines[0].statement.left)
    members = [formulas.text(line.statement.right) for line in lines]
    beside = room - width(start) - _SIGN
    share = 0.25 if len(lines) == 1 else 0.15
    if width(start) <= share * room or max(map(width, members)) <= beside - _margin(lines, room):
        found, left, indent = [], finished(start), ""
    else:
        first, *more = broken(start, room, room - 2 * _QUAD)
        found = [Row("", first), *(Row("", rf"\qquad {part}") for part in more)]
        left, indent, beside = "", r"\quad ", room - _QUAD - _SIGN
    for line, member in zip(lines, members, strict=True):
        first, *more = broken(member, beside, beside - _QUAD)
        found.append(Row(left, f"{indent}{RELATION_SIGNS[line.statement.op]} {first}"))
        found += [Row("", rf"{indent}\qquad {part}") for part in more]
        found[-1] = found[-1]._replace(reason=line.reason)
        left = ""
    return found


def _margin(lines: Sequence[Line], room: float) -> float:
    return 0.25 * room if any(line.reason for line in lines) else 0.0


def is_calculation(step: Step) -> bool:
    return isinstance(step.lines[0].statement, tm.Relation)


def phrases(
    reason: Reason,
    steps: Sequence[Step],
    lemma: Callable[[Fact], str] = lambda fact: fact.label or "a lemma",
    text: Callable[[str], str] = str,
) -> list[str]:
    """The lemmas, steps and rules of a reason. `text` is applied to the titles of the rules.

    The rules behind routine algebra and side conditions are named only where nothing else is.
    """
    numbers = [str(k) for k, step in enumerate(steps, 1) if step.fact in reason.steps]
    used = list(dict.fromkeys(map(lemma, reason.lemmas)))
    used += [f"step{'s' * (len(numbers) > 1)} {listed(numbers)}"] if numbers else []
    rules = [rule for rule in reason.rules if rule not in _ROUTINE]
    if not rules and not reason.lemmas:
        rules = [rule for rule in _ROUTINE[: 3 if used else None] if rule in reason.rules][:2]
    return used + [text(rule.title) for rule in rules]
