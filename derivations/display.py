"""A result as plain text: hypotheses, steps with their rules, conclusion and obligations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from click import style

from derivations.result import SOLE_PART, Result
from symcalc import terms as tm
from symcalc.latex.outline import Reason, Step, outline
from symcalc.latex.setting import is_defined
from theorems.quantity import Quantity

_bold = partial(style, bold=True)


def result_text(result: Result, *, brief: bool = False) -> str:
    """Each part stands with its own hypotheses, since parts may hold in different models."""
    lines = [_bold(result.id if result.title == result.name else f"{result.id}: {result.title}")]
    lines += [f"Source: {result.source}"] if result.source else []
    lines += [f"Partial: {result.partial}"] if result.partial else []
    earlier: dict[Any, str] = {}
    explained: set[object] = set()
    for part, fact in result.facts.items():
        used = dict.fromkeys([*(x for x in fact.scope if x in fact.hypotheses), *fact.hypotheses])
        names = {x: f"H{k}" for k, x in enumerate(used, 1)}
        steps = outline(fact, earlier, brief=brief)
        said = [*used, *(line.statement for step in steps for line in step.lines)]
        defined = dict.fromkeys(x for y in said for x in tm.subterms(y) if is_defined(x))
        new = sorted(
            (x for x in defined if x not in explained),
            key=lambda x: len(x.atoms(tm.Defined, tm.Abbreviation)),
        )
        explained.update(new)
        body = [
            *(_section("Definitions", map(_definition, new)) if new else ()),
            *_section("Hypotheses", (f"{name}. {x}" for x, name in names.items())),
            *_section("Steps", _steps(steps, earlier | names)),
            *_section("Result", [str(fact.statement)]),
            *_section("Obligations", map(str, fact.obligations)),
        ]
        if result.quantity is not None and result.quantity.fact.statement == fact.statement:
            body += _section("Closed form", _closed_form(result.quantity))
        if part != SOLE_PART:
            body = [_bold(f"Part: {part}"), *(f"  {line}" for line in body)]
        lines += ["", *body]
        earlier[fact] = f"part '{part}'"
    return "\n".join(lines)


def _section(title: str, lines: Iterable[str]) -> list[str]:
    lines = list(lines) or ["none"]
    if len(lines) == 1:
        return [f"{_bold(title)}: {lines[0]}"]
    return [f"{_bold(title)}:", *(f"  {line}" for line in lines)]


def _definition(name: Any) -> str:
    if isinstance(name, tm.Enlarged):
        return f"{name} = {tm.Enlarged('', *name.args[1:])}"
    if isinstance(name, tm.Defined):
        time = tm.real("u") if tm.TIME in tm.free(name) else tm.TIME
        return f"{name(time)} = {name.meaning(time)}"
    alias = name(*map(tm.real, map(str, name.parameters)))
    return f"{alias} = {alias.meaning}"


def _steps(steps: list[Step], shown: Mapping[object, str]) -> Iterator[str]:
    names: dict[object, str] = {step.fact: f"({k})" for k, step in enumerate(steps, 1)}
    names.update(shown)
    for number, step in enumerate(steps, 1):
        mark = f"({number}) "
        margin = " " * len(mark)
        for position, line in enumerate(step.lines):
            said, why = line.statement, style(f"   [{_why(line.reason, names)}]", dim=True)
            if len(step.lines) == 1 or not isinstance(said, tm.Relation):
                yield f"{mark}{said}{why}"
                continue
            if position == 0:
                yield f"{mark}{said.left}"
            yield f"{margin}  {said.op} {said.right}{why}"


def _why(reason: Reason, names: Mapping[object, str]) -> str:
    words = [rule.name for rule in reason.rules]
    words += [names.get(lemma) or str(lemma.label) for lemma in reason.lemmas]
    words += [names.get(x) or str(x) for x in (*reason.steps, *reason.hypotheses)]
    return ", ".join(words) or "directly"


def _closed_form(quantity: Quantity) -> Iterator[str]:
    yield str(quantity.formula)
    if quantity.on:
        yield "on " + ", ".join(map(str, quantity.on))
    if needed := [name for name, x in quantity.inputs.items() if quantity.formula.has(x)]:
        yield "inputs: " + ", ".join(needed)
