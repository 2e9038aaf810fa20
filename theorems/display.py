"""Verdicts and witnesses as a notebook shows them: Markdown, with typeset formulas."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from symcalc.latex.display import fact_latex
from symcalc.latex.printer import to_latex
from theorems.verdict import Verdict, Witness


def verdict_markdown(verdict: Verdict) -> str:
    """The verdict and the claim, then the proof, or the witness and what would mend the claim."""
    return "\n\n".join(_paragraphs(verdict))


def _paragraphs(verdict: Verdict) -> Iterator[str]:
    claim = "" if verdict.claim is None else f": {_math(verdict.claim)}"
    yield f"**{verdict.status}**{claim}"
    if verdict.derived is not None:
        yield fact_latex(verdict.derived)
    if verdict.note:
        yield _text(verdict.note)
    if verdict.witness is not None:
        yield witness_markdown(verdict.witness)
    if verdict.difference is not None:
        yield f"Difference of the two sides: {_math(verdict.difference)}"
    if verdict.correction is not None:
        yield f"The right side should be: {_math(verdict.correction)}"
    yield from (f"Needs: {_math(hypothesis)}" for hypothesis in verdict.needs)


def witness_markdown(witness: Witness) -> str:
    """The summary, the values, the table of outcomes and both sides."""
    parts = [f"Witness: {_text(witness.summary)}"]
    parts.append("\n".join(f"- {_text(name)} = {_text(value)}" for name, value in witness.values))
    if witness.table:
        header, *outcomes = (list(map(_text, row)) for row in witness.table)
        table = [header, ["---"] * len(header), *outcomes]
        parts.append("\n".join(f"| {' | '.join(row)} |" for row in table))
    sides = ("Left", witness.left), ("Right", witness.right)
    parts += [f"{side} side: {_text(value)}" for side, value in sides if value is not None]
    return "\n\n".join(filter(None, parts))


def _math(term: Any) -> str:
    return rf"$\displaystyle {to_latex(term)}$"


def _text(text: str) -> str:
    """Text that neither Markdown nor MathJax takes for markup."""
    return re.sub(r"[\\`*_\[\]<>&|$#~]", lambda x: f"&#{ord(x[0])};", " ".join(text.split()))
