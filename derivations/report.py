"""Checked steps as one HTML page that needs no script and no network."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from typing import Any

from derivations.checking.outcome import CheckedTarget, Outcome, tally
from derivations.mathml import mathml, sentence_html
from symcalc import terms as tm
from symcalc.kernel.fact import Fact
from symcalc.latex.calculation import INDENT, is_calculation, phrases, rows
from symcalc.latex.outline import Line, Reason, Step, outline
from symcalc.latex.printer.breaking import broken
from symcalc.latex.printer.sentences import Sentences
from symcalc.latex.printer.spelling import Letters
from symcalc.latex.printer.stochastic import Formulas
from symcalc.latex.setting import STANDING, assumptions
from theorems.verdict import Status, Witness

_ROOM = 400.0
_MEANINGS = {
    Status.PROVED: "derived from the declarations",
    Status.CONDITIONAL: "derived up to regularity conditions",
    Status.REFUTED: "false in a model of the declarations",
    Status.OPEN: "neither derived nor refuted",
    Status.UNREAD: "notation not understood",
}


def html_report(targets: Sequence[CheckedTarget]) -> str:
    """Each step typeset and coloured by its verdict, with its proof or witness under it."""
    names = ", ".join(target.target for target in targets[:3]) + ", …" * (len(targets) > 3)
    style = files("derivations").joinpath("report.css").read_text()
    body = [f"<h1>Check of {escape(names)}</h1>", *_summary(targets)]
    for index, target in enumerate(targets):
        if len(targets) > 1:
            body.append(f"<h2>{escape(target.target)}</h2>")
        body += [_card(step, f"step-{index}-{k}") for k, step in enumerate(target.steps)]
        if not target.steps:
            body.append("<p>Nothing found to check.</p>")
    page = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        """<meta http-equiv="Content-Security-Policy" """
        """content="default-src 'none'; style-src 'unsafe-inline'">""",
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>symcalc: {escape(names)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
        *body,
        "</body>\n</html>\n",
    ]
    return "\n".join(page).encode(errors="replace").decode()


def _summary(targets: Sequence[CheckedTarget]) -> Iterator[str]:
    counts = tally(targets)
    yield '<ul class="summary">'
    for status in filter(counts.get, Status):
        badge = f'<span class="badge">{counts[status]} {status}</span>'
        yield f'<li class="{status}">{badge} {_MEANINGS[status]}</li>'
    yield "</ul>\n<nav>"
    for index, target in enumerate(targets):
        for k, step in enumerate(target.steps):
            hint = escape(f"{step.file}:{step.line}: {step.status}")
            yield f'<a class="{step.status}" href="#step-{index}-{k}" title="{hint}"></a>'
    yield "</nav>"


def _card(outcome: Outcome, anchor: str) -> str:
    place = f"{outcome.file}:{outcome.line}"
    place += f":{outcome.column}" if outcome.status == Status.UNREAD else ""
    label = f' <span class="label">{escape(outcome.label)}</span>' if outcome.label else ""
    return "\n".join(
        [
            f'<section class="step {outcome.status}" id="{anchor}">',
            f'<header><span class="badge">{outcome.status}</span> {escape(place)}{label}</header>',
            *_Card(outcome).parts(),
            "</section>",
        ]
    )


class _Card:
    """What stands under the heading of one step."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self.steps = outline(outcome.derived) if outcome.derived else []
        terms = [outcome.claim, outcome.difference, outcome.correction, *outcome.needs]
        terms += [line.statement for step in self.steps for line in step.lines]
        terms += outcome.derived.scope if outcome.derived else ()
        letters = Letters([term for term in terms if term is not None])
        self.formulas = Formulas(letters, _ROOM - INDENT)
        self.inline = Formulas(letters, _ROOM - INDENT, inline=True)

    def parts(self) -> Iterator[str]:
        outcome = self.outcome
        if isinstance(outcome.claim, tm.Relation):
            yield self._calculation([Line(outcome.claim, Reason())], "claim")
        elif outcome.claim is not None:
            yield f'<p class="claim">{self._said(outcome.claim)}.</p>'
        if outcome.derived is None:
            yield f"<pre>{escape(outcome.text)}</pre>"
        if outcome.note:
            yield f"<p>{escape(outcome.note)}</p>"
        if outcome.witness is not None:
            yield from _witness(outcome.witness)
        if outcome.difference is not None:
            yield self._formula("Difference of the two sides", outcome.difference)
        if outcome.correction is not None:
            yield self._formula("The right side should be", outcome.correction)
        yield from _list("Needs", map(self._said, outcome.needs))
        if outcome.derived is not None:
            yield from self._proof(outcome.derived)

    def _proof(self, fact: Fact) -> Iterator[str]:
        owed = (f"{self._said(x.statement)} ({x.kind})" for x in fact.obligations)
        yield from _list("Open obligations", owed)
        short = sum(len(step.lines) for step in self.steps) <= 8
        yield f"<details{' open' * short}><summary>Proof</summary>"
        for number, step in enumerate(self.steps, 1):
            yield from self._step(step, f"Step {number}. " if len(self.steps) > 1 else "")
        used = assumptions(
            [x for x in fact.hypotheses if x not in STANDING], Sentences(self.inline)
        )
        if used:
            words = "; ".join(sentence_html(x.sentence) for x in used)
            yield f'<p class="used">Hypotheses used: {words}.</p>'
        yield "</details>"

    def _step(self, step: Step, heading: str) -> Iterator[str]:
        line = step.lines[0]
        if not is_calculation(step):
            yield f"<p>{heading}{self._said(line.statement)} {self._why(line.reason)}</p>"
            return
        if heading:
            yield f"<p>{heading}</p>"
        yield self._calculation(step.lines, "proof")

    def _calculation(self, lines: Sequence[Line], kind: str) -> str:
        cells = []
        for left, right, reason in rows(lines, self.formulas, _ROOM):
            why = self._why(reason) if reason is not None and kind == "proof" else ""
            first = mathml(left, display=True) if left else ""
            second = mathml("{}" + right, display=True)
            cells.append(f"<tr><td>{first}</td><td>{second}</td><td>{why}</td></tr>")
        return f'<div class="{kind}"><table class="rows">{"".join(cells)}</table></div>'

    def _why(self, reason: Reason) -> str:
        """The reason, with the statements of its rules for a pointer that rests on it."""
        words = ", ".join(phrases(reason, self.steps))
        words = words or ("by hypothesis" if reason.hypotheses else "algebra")
        hint = "\n".join(f"{x.statement} ({x.source})" for x in reason.rules)
        return f'<span class="reason" title="{escape(hint)}">({escape(words)})</span>'

    def _formula(self, heading: str, term: Any) -> str:
        lines = broken(self.formulas.text(term), _ROOM, _ROOM)
        shown = "<br>".join(mathml(line, display=True) for line in lines)
        return f'<h3>{heading}</h3>\n<div class="claim">{shown}</div>'

    def _said(self, statement: tm.Statement) -> str:
        return sentence_html(Sentences(self.inline).say(statement))


def _witness(witness: Witness) -> Iterator[str]:
    yield f"<h3>Witness</h3>\n<p>{escape(witness.summary)}</p>"
    if witness.values:
        values = (f"<code>{escape(name)} = {escape(x)}</code>" for name, x in witness.values)
        yield f"<p>{', '.join(values)}</p>"
    if witness.table:
        header, *outcomes = witness.table
        yield _table([_cells("th", header), *(_cells("td", row) for row in outcomes)])
    sides = [("left side", witness.left), ("right side", witness.right)]
    if known := [_cells("th", [name]) + _cells("td", [x]) for name, x in sides if x is not None]:
        yield _table(known)


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _table(lines: Iterable[str]) -> str:
    inside = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="witness"><table>{inside}</table></div>'


def _list(heading: str, items: Iterable[str]) -> Iterator[str]:
    if shown := "".join(f"<li>{item}</li>" for item in items):
        yield f"<h3>{heading}</h3>\n<ul>{shown}</ul>"
