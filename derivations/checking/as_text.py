"""The outcomes as a compiler would print them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from click import style

from derivations.checking.outcome import CheckedTarget, Outcome, tally
from symcalc.latex.printer import to_latex
from theorems.verdict import Status, Witness

_COLOURS = {
    Status.PROVED: "green",
    Status.CONDITIONAL: "cyan",
    Status.REFUTED: "red",
    Status.OPEN: "yellow",
    Status.UNREAD: "magenta",
}


def step_text(outcome: Outcome) -> str:
    """`file:line: verdict`, then what the author needs to know, indented."""
    place = f"{outcome.file}:{outcome.line}:"
    if outcome.status == Status.UNREAD:
        place += f"{outcome.column}:"
    head = [_printable(place), style(outcome.status, fg=_COLOURS[outcome.status], bold=True)]
    if outcome.label:
        head.append(_printable(f"[{outcome.label}]"))
    if outcome.derived and outcome.derived.citations:
        head.append(style("by " + ", ".join(x.name for x in outcome.derived.citations), dim=True))
    details = (line for detail in _details(outcome) for line in detail.splitlines())
    return "\n".join([" ".join(head), *(f"    {_printable(line)}" for line in details)])


def summary_text(targets: list[CheckedTarget]) -> str:
    counts = tally(targets)
    lines = [f"{target.target}: nothing found to check" for target in targets if not target.steps]
    if total := counts.total():
        parts = [style(f"{counts[x]} {x}", fg=_COLOURS[x]) for x in Status if counts[x]]
        lines.append(f"{total} step{'s' * (total != 1)}: {', '.join(parts)}")
    return "\n".join(lines) or "nothing found to check"


def _details(outcome: Outcome) -> Iterator[str]:
    """Formulas for a paper are given in LaTeX, ready to paste."""
    shown = to_latex if outcome.file.endswith(".tex") else str
    if outcome.derived is None:
        yield " ".join(outcome.text.split())
    elif outcome.computed:
        yield shown(outcome.claim)
    if outcome.derived is not None:
        yield from (f"obligation ({x.kind}): {x.statement}" for x in outcome.derived.obligations)
    if outcome.note:
        yield outcome.note
    if outcome.witness is not None:
        yield from _witness(outcome.witness)
    if outcome.difference is not None:
        yield f"difference: {shown(outcome.difference)}"
    if outcome.correction is not None:
        yield f"the right side should be: {shown(outcome.correction)}"
    yield from (f"needs: {hypothesis}" for hypothesis in outcome.needs)


def _witness(witness: Witness) -> Iterator[str]:
    yield f"witness: {witness.summary}"
    if witness.values:
        yield "  with " + ", ".join(f"{name} = {value}" for name, value in witness.values)
    widths = [max(map(len, column)) for column in zip(*witness.table, strict=False)]
    for row in witness.table:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    for side, value in ("left: ", witness.left), ("right:", witness.right):
        if value is not None:
            yield f"  {side} {value}"


def _printable(text: str) -> str:
    """A paper's control characters must not reach the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda match: ascii(match[0])[1:-1], text)
