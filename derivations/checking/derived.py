"""Checking derivation scripts, side by side on all cores."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace
from pathlib import Path

from derivations.checking.outcome import Outcome, status_of
from derivations.checking.workers import Failure, Workers, cores
from derivations.index import Entry
from derivations.scripts import ScriptError, run
from symcalc.errors import SymcalcError

SCRIPT_BUDGET = 300.0


def check_entries(
    entries: Sequence[Entry], budget: float | None = None
) -> Generator[list[Outcome], None, None]:
    """For each entry an outcome per part, or a single open one where its script stopped."""
    with Workers(_outcomes, budget or SCRIPT_BUDGET, cores()) as workers:
        answers = workers.map(entries, [entry.file.parent for entry in entries])
        for entry, answer in zip(entries, answers, strict=True):
            if isinstance(answer, SymcalcError):
                raise answer
            yield (
                [replace(_blank(entry), note=answer.reason)]
                if isinstance(answer, Failure)
                else answer
            )


def _outcomes(entry: Entry) -> list[Outcome] | SymcalcError:
    blank = _blank(entry)
    try:
        facts = run(entry).facts
    except ScriptError as error:
        if error.refusal is not None:
            return [replace(blank, line=error.line).refused(error.refusal)]
        if entry.shipped:
            return [replace(blank, line=error.line, note=f"internal error: {error}")]
        return SymcalcError(str(error))
    return [
        replace(
            blank,
            label=entry.id if len(facts) == 1 else f"{entry.id}:{part}",
            status=status_of(fact),
            claim=fact.statement,
            fact=fact,
        )
        for part, fact in facts.items()
    ]


def _blank(entry: Entry) -> Outcome:
    file = entry.file
    if file.is_relative_to(Path.cwd()):
        file = file.relative_to(Path.cwd())
    return Outcome(str(file), entry.line, 1, entry.id, entry.title)
