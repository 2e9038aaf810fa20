"""A result as plain text: hypotheses, steps with their rules, conclusion and obligations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from click import style

from derivations.result import SOLE_PART, Result
from symcalc.kernel.fact import Fact
from symcalc.latex.outline import Reason, Step, outline
from symcalc.terms import Relation
from theorems.quantity import Quantity

_bold = partial(style, bold=True)


def result_text(result: Result, *, brief: bool = False) -> str:
    facts = result.facts.values()
    hypotheses = dict.fromkeys(x for fact in facts for x in fact.hypotheses)
    in_order = sorted(hypotheses, key=(*result.model.hypotheses, *hypotheses).index)
    names = {x: f"H{k}" for k, x in enumerate(in_order, 1)}
    lines = [_bold(f"{result.id}: {result.title}")]
    lines += [f"Source: {result.source}"] if result.source else []
    lines += [f"Partial: {result.partial}"] if result.partial else []
    lines += _section("Hypotheses", (f"{name}. {x}" for x, name in names.items()))

    shown: dict[object, str] = dict(names.items())
    earlier: set[Fact] = set()
    for part, fact in result.facts.items():
        which = "" if part == SOLE_PART else f" ({part})"
        steps = outline(fact, earlier, brief=brief)
        lines += _section(f"Steps{which}", _steps(steps, shown))
        lines += _section(f"Result{which}", [str(fact.statement)])
        shown[fact] = f"part {part}"
        earlier.add(fact)

    obligations = dict.fromkeys(x for fact in facts for x in fact.obligations)
    lines += _section("Obligations", map(str, obligations))
    if result.quantity is not None:
        lines += _section("Closed form", _closed_form(result.quantity))
    return "\n".join(lines)


def _section(title: str, lines: Iterable[str]) -> list[str]:
    return ["", _bold(title), *([f"  {line}" for line in lines] or ["  none"])]


def _steps(steps: list[Step], shown: Mapping[object, str]) -> Iterator[str]:
    names: dict[object, str] = {step.fact: f"({k})" for k, step in enumerate(steps, 1)}
    names.update(shown)
    for number, step in enumerate(steps, 1):
        mark = f"({number}) "
        margin = " " * len(mark)
        for position, line in enumerate(step.lines):
            said, why = line.statement, style(f"   [{_why(line.reason, names)}]", dim=True)
            if len(step.lines) == 1 or not isinstance(said, Relation):
                yield f"{mark}{said}{why}"
                continue
            if position == 0:
                yield f"{mark}{said.left}"
            yield f"{margin}  {said.op} {said.right}{why}"


def _why(reason: Reason, names: Mapping[object, str]) -> str:
    words = [rule.name for rule in reason.rules]
    words += [names.get(lemma) or str(lemma.label) for lemma in reason.lemmas]
    words += [names.get(x) or str(x) for x in (*reason.steps, *reason.hypotheses)]
    return ", ".join(words) or "algebra"


def _closed_form(quantity: Quantity) -> Iterator[str]:
    yield str(quantity.formula)
    if quantity.on:
        yield "on " + ", ".join(map(str, quantity.on))
    if needed := [name for name, x in quantity.inputs.items() if quantity.formula.has(x)]:
        yield "inputs: " + ", ".join(needed)
