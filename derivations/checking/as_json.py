"""The outcomes as the JSON object that `check --json` prints."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from derivations.checking.outcome import CheckedTarget, Outcome, tally
from theorems.verdict import Status


def as_json(targets: list[CheckedTarget]) -> dict[str, Any]:
    counts = tally(targets)
    return {
        "targets": [{"target": x.target, "steps": list(map(_step, x.steps))} for x in targets],
        "summary": {str(status): counts[status] for status in Status},
    }


def _step(outcome: Outcome) -> dict[str, Any]:
    fact, witness = outcome.derived, outcome.witness
    return {
        "label": outcome.label,
        "file": outcome.file,
        "line": outcome.line,
        "column": outcome.column,
        "verdict": str(outcome.status),
        "text": outcome.text,
        "claim": _text(outcome.claim),
        "rules": [citation.name for citation in fact.citations] if fact else [],
        "obligations": list(map(str, fact.obligations)) if fact else [],
        "witness": witness and {**asdict(witness), "values": dict(witness.values)},
        "difference": _text(outcome.difference),
        "correction": _text(outcome.correction),
        "needs": list(map(str, outcome.needs)),
        "note": outcome.note,
    }


def _text(term: object) -> str | None:
    return None if term is None else str(term)
