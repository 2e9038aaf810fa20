"""Which steps of a paper state the outcome of a calculation that stands elsewhere in it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from symcalc.latex.reader import Step
from symcalc.terms import Relation


def calculations(steps: Sequence[Step]) -> dict[int, list[int]]:
    """For a relation, the lines of a calculation between its two sides, all by their positions."""
    runs: list[list[int]] = []
    claims: dict[int, Any] = {
        k: x.claim for k, x in enumerate(steps) if isinstance(x.claim, Relation)
    }
    for k, claim in claims.items():
        if k - 1 in claims and claims[k - 1].right == claim.left:
            runs[-1].append(k)
        else:
            runs.append([k])
    by_ends: dict[Any, list[list[int]]] = {}
    for run in (x for x in runs if len(x) > 1):
        by_ends.setdefault((claims[run[0]].left, claims[run[-1]].right), []).append(run)
    found = {}
    for k, claim in claims.items():
        for run in by_ends.get((claim.left, claim.right), ()):
            needed = {x for line in run for x in steps[line].model.hypotheses}
            if k not in run and needed.issubset(steps[k].model.hypotheses):
                found[k] = run
    return found
