"""The results in a paper: its derived steps, with their closed forms."""

from __future__ import annotations

import logging
from itertools import takewhile
from pathlib import Path

from sympy import Symbol

from derivations.checking.outcome import Outcome
from derivations.checking.paper import check_steps, selection
from derivations.progress import progress_bar
from derivations.result import SOLE_PART, Result
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.latex.reader import Step, read_paper
from symcalc.model.model import Model
from theorems.quantity import Quantity, quantity

_log = logging.getLogger("symcalc")


def paper_results(file: Path, label: str | None) -> list[Result]:
    """A result per label, and per unlabelled step. A label asked for must be derived in full."""
    paper = read_paper(file)
    positions = selection(paper, file, label)
    groups: dict[tuple[object, str], list[tuple[Step, Outcome]]] = {}
    with progress_bar("deriving", len(positions)) as advance:
        for position, outcome in zip(positions, check_steps(paper.steps, positions), strict=True):
            step = paper.steps[position]
            if outcome.derived is not None:
                key = (step.model.hypotheses, step.label or f"line-{step.line}")
                groups.setdefault(key, []).append((step, outcome))
            elif label is not None:
                raise SymcalcError(_complaint(outcome))
            else:
                _log.warning("left out: %s", _complaint(outcome))
            advance(1)
    if not groups:
        raise SymcalcError(f"{file} has no derived step; `symcalc check` says why")

    results: dict[str, Result] = {}
    for (_, name), members in groups.items():
        last = members[-1][0]
        while name in results:
            name += f"-{last.line}"
        facts = [outcome.derived for _, outcome in members if outcome.derived]
        names = [SOLE_PART] if len(facts) == 1 else [str(k + 1) for k in range(len(facts))]
        results[name] = Result(
            id=f"{file.name}:{name}",
            title=last.label or f"Line {last.line}",
            source="",
            partial="",
            model=last.model,
            facts=dict(zip(names, facts, strict=True)),
            quantity=_closed_form(last.model, facts) if last.label else None,
            files=tuple(map(Path, paper.files)),
        )
    return list(results.values())


def _complaint(outcome: Outcome) -> str:
    step = f"'{outcome.label}'" if outcome.label else "the step"
    why = f": {outcome.note}" if outcome.note else ""
    return f"{outcome.file}:{outcome.line}: {step} is {outcome.status}{why}"


def _is_equation(fact: Fact) -> bool:
    claim = fact.statement
    return (
        isinstance(claim, tm.Relation)
        and claim.op == "="
        and not tm.contains(claim, tm.Differential)
    )


def _closed_form(model: Model, facts: list[Fact]) -> Quantity | None:
    """The last member of a chain of equations, if it is a closed form for the first.

    That of a conditional expectation is taken before default, with states such as `r_t` as inputs.
    """
    lines: list[Fact] = []
    for line in takewhile(_is_equation, reversed(facts)):
        if lines and line.right != lines[0].left:
            break
        lines.insert(0, line)
    if not lines:
        return None
    fact = infer.chain(model, *lines) if len(lines) > 1 else lines[0]
    parts = list(tm.subterms(tm.unfold(fact.right)))
    times = {
        x.field.time for x in tm.subterms(tm.unfold(fact.left)) if isinstance(x, tm.Expectation)
    }
    events = (x.event.ascending for x in parts if isinstance(x, tm.Indicator))
    alive = [
        x.mirrored
        for x in events
        if x.op == "<" and x.left in times and isinstance(x.right, tm.RandomTime)
    ]
    states = {
        tm.identifier(f"{x.process.name}_{x.time.name}"): x
        for x in parts
        if isinstance(x, tm.Value)
        and isinstance(x.process, tm.Named)
        and isinstance(x.time, Symbol)
        and x.time in times
    }
    try:
        return quantity(model, fact, on=tm.ordered(alive), inputs=states)
    except SymcalcError:
        return None
