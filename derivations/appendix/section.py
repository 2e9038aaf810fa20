"""One result: its notation and assumptions, and each of its parts stated and proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, takewhile
from typing import Any

from derivations.appendix.declarations import Declarations, comment
from derivations.appendix.folding import Folder
from derivations.appendix.hints import Checked, Hints
from derivations.appendix.naming import Names
from derivations.appendix.notation import notation
from derivations.appendix.plan import Topic
from derivations.appendix.sources import Sources
from derivations.appendix.text import prose
from derivations.appendix.typesetting import Typesetter
from derivations.result import SOLE_PART
from symcalc import terms as tm
from symcalc.kernel.fact import Fact
from symcalc.latex.calculation import phrases
from symcalc.latex.outline import Line, Reason, Step, outline
from symcalc.latex.polish import polished
from symcalc.latex.printer.claims import claim
from symcalc.latex.printer.sentences import listed
from symcalc.latex.printer.spelling import Letters, named_parts
from symcalc.latex.setting import STANDING, assumptions

_LIST = r"\begin{itemize}\setlength{\itemsep}{0pt}\setlength{\parskip}{1pt}"


@dataclass(frozen=True)
class Style:
    """What all sections share. `references` has the words for every fact that may be cited."""

    room: float
    brief: bool
    labels: dict[Fact, str]
    references: dict[Fact, str]
    sources: Sources
    checked: Checked


class Section:
    def __init__(self, topic: Topic, style: Style) -> None:
        self.topic, self.style = topic, style
        self.references = dict(style.references)
        self.proofs = {fact: self._outline(fact) for fact in topic.parts}
        parts = list(topic.parts)
        shown = [polished(x.statement) for x in parts]
        shown += [polished(x.statement) for fact in parts for x in fact.obligations]
        shown += self._proof_lines()
        self.hypotheses = _relevant(parts, shown)
        self.local = [
            x for fact, proof in self.proofs.items() for y in proof for x in _supposed(y, fact)
        ]
        terms = [*self.hypotheses, *shown, *self.local]
        self.page = Typesetter(Letters(terms), style.room)
        fold = Folder(terms, self.page.formulas.letters)
        self.owed = {
            fact: list(dict.fromkeys(fold(polished(x.statement)) for x in fact.obligations))
            for fact in parts
        }
        for step in (step for proof in self.proofs.values() for step in proof):
            _fold_between(step.lines, fold)
        shown = [polished(x.statement) for x in parts] + self._proof_lines()
        self.names = Names(shown, self.page.formulas)
        self.shown = [self.names(x) for group in (shown, *self.owed.values()) for x in group]
        self.declarations = Declarations(self.page.inline, [*self.local, *self.shown])
        self.numbers: dict[tm.Statement, str] = {}

    def _proof_lines(self) -> list[tm.Statement]:
        return [x.statement for proof in self.proofs.values() for y in proof for x in y.lines]

    def _outline(self, fact: Fact) -> list[Step]:
        """A later proof cites the steps of this one."""
        steps = outline(fact, self.references, brief=self.style.brief)
        for number, step in enumerate(steps[:-1], 1):
            place = f"step {number}" if _is_numbered(steps) else "the proof"
            self.references[step.fact] = f"{place} of {self.references[fact]}"
        return steps

    def lines(self) -> Iterator[str]:
        yield from notation([*self.hypotheses, *self.local], self.shown, self.page)
        for fact, part in self.topic.parts.items():
            setting = self._own(fact), [*self.hypotheses, *self.local, *self.shown]
            self.hints = Hints(
                fact, self.proofs[fact], *setting, self.declarations, self.style.checked
            )
            yield from self._assumptions(fact)
            yield from self._proposition(fact, part)
            yield from self._proof(fact)

    def _own(self, fact: Fact) -> list[tm.Statement]:
        return [x for x in self.hypotheses if x in fact.scope]

    def _assumptions(self, fact: Fact) -> Iterator[str]:
        """Number what this part is the first to assume, bar the range of its own times."""
        parts = list(self.topic.parts)
        later = parts[parts.index(fact) :]
        groups: dict[tuple[bool, ...], list[tm.Statement]] = {}
        for x in self._own(fact):
            holds = tuple(x in part.scope for part in later)
            unused = x in STANDING and not any(x in part.hypotheses for part in parts)
            ranging = _is_range(x) and not all(x in part.scope for part in parts)
            if not (x in self.numbers or x == STANDING[0] or unused or ranging):
                groups.setdefault(holds, []).append(x)
        found = [x for group in groups.values() for x in assumptions(group, self.page.inline)]
        if not found:
            return
        yield rf"\paragraph{{{'Further assumptions' if self.numbers else 'Assumptions'}.}}"
        yield from (r"\leavevmode\nopagebreak", _LIST)
        for index, (sentence, hypotheses) in enumerate(found, 1):
            label = f"{self.style.labels[fact]}:assumption{index}"
            self.numbers |= dict.fromkeys(hypotheses, label)
            yield rf"\assumptionitem\label{{{label}}} {self.page.text(_capital(sentence))}."
        yield r"\end{itemize}"

    def _proposition(self, fact: Fact, part: str) -> Iterator[str]:
        kind = "symcalcproposition" if self.topic.asked else "symcalclemma"
        note = [prose(part.replace("_", " "))] * (part != SOLE_PART)
        if self.topic.source and fact is next(iter(self.topic.parts)):
            note.append(f"after {self.style.sources.cite(self.topic.source)}")
        heading = f"[{{{', '.join(note)}}}]" if note else ""
        statement, label = self.names(polished(fact.statement)), self.style.labels[fact]
        yield from self.hints.statement(statement)
        yield rf"\begin{{{kind}}}{heading}\label{{{label}}}"
        yield from self._statement(self._opening(fact), statement, label)
        yield from self._obligations(fact)
        yield rf"\end{{{kind}}}"

    def _obligations(self, fact: Fact) -> Iterator[str]:
        """Those of an earlier part are referred to, and all that must be integrable is one item."""
        owed = self.owed[fact]
        if not owed:
            return
        earlier = takewhile(lambda part: part is not fact, self.owed)
        shared = (x for x in earlier if len(self.owed[x]) > 1 and set(self.owed[x]) <= set(owed))
        items = []
        if (other := max(shared, key=lambda x: len(self.owed[x]), default=None)) is not None:
            items.append(f"those of {self.references[other]}")
            owed = [x for x in owed if x not in self.owed[other]]
        owed = list(map(self.names, owed))
        means = [x for x in owed if isinstance(x, tm.Integrable) and x.measure == tm.P]
        if len(means) > 1:
            variables = listed([f"${self.page.inline.text(x.variable)}$" for x in means])
            items.append(self.page.text(f"each of {variables} is integrable"))
            owed = [x for x in owed if x not in means]
        items += map(self.page.said, owed)
        yield "This is subject to regularity conditions that are not proved here:"
        yield from (rf"{_LIST}\raggedright", ";\n".join(rf"\item {x}" for x in items) + ".")
        yield r"\end{itemize}"

    def _opening(self, fact: Fact) -> str:
        """`Under (A1)--(A3) and (A5), for t <= T,`."""
        own = {self.numbers[x] for x in fact.scope if x in self.numbers}
        spans = []
        for holds, run in groupby(dict.fromkeys(self.numbers.values()), own.__contains__):
            refs = [rf"\eqref{{{label}}}" for label in run if holds]
            spans += [f"{refs[0]}--{refs[-1]}"] if len(refs) > 2 else refs
        ranges = [x for x in self._own(fact) if x not in self.numbers and x not in STANDING]
        clauses = [f"under {listed(spans)},"] if spans else []
        return " ".join(clauses + ([f"for {self._all_of(ranges)},"] if ranges else []))

    def _all_of(self, hypotheses: Sequence[tm.Statement]) -> str:
        found = assumptions(hypotheses, self.page.inline)
        return self.page.text(listed([x.sentence for x in found]))

    def _statement(
        self, opening: str, statement: Any, label: str = "", rules: str = ""
    ) -> Iterator[str]:
        """A sentence that ends with a statement, in a form that is checked."""
        if self.page.is_displayed(statement):
            yield _capital(
                f"{opening} we have{rules}".lstrip() if rules or not opening else opening
            )
            yield from self.page.display(statement, label and f"{label}:formula")
            return
        subject = "the process " * (isinstance(statement, tm.Has) and not opening)
        yield _capital(f"{opening} {subject}{self.page.said(statement)}{rules}.".lstrip())
        yield comment(f"claim{f'[{label}]' * bool(label)} {claim(statement, self.page.inline)}")

    def _proof(self, fact: Fact) -> Iterator[str]:
        steps = self.proofs[fact]
        yield r"\begin{proof}"
        supposed: list[tm.Statement] = []
        for number, step in enumerate(steps, 1):
            lines = [replace(line, statement=self.names(line.statement)) for line in step.lines]
            yield from ["", r"\smallskip\noindent"] * (number > 1)
            if step is steps[-1] and len(lines) == 1:
                yield self._conclusion(lines[0].reason, steps)
                break
            if _is_numbered(steps):
                yield rf"\emph{{Step {number}.}}"
            supposed, before = _supposed(step, fact), supposed
            yield from self.hints.step(step, [line.statement for line in lines])
            if supposed and supposed != before:
                yield f"Suppose that {self._all_of(supposed)}."
            yield from self._step(lines, steps, step is steps[-1])
        yield r"\end{proof}"

    def _step(self, lines: list[Line], steps: Sequence[Step], last: bool) -> Iterator[str]:
        def why(reason: Reason) -> str:
            return ", ".join(self._why(reason, steps))

        if len(lines) == 1:
            cited, rules = self._grounds(lines[0].reason, steps)
            opening = cited and f"by {cited},"
            yield from self._statement(opening, lines[0].statement, rules=rules)
            return
        yield "We have"
        yield from self.page.calculation(lines, why, "," if last else ".")
        yield from ["as claimed."] * last

    def _grounds(self, reason: Reason, steps: Sequence[Step]) -> tuple[str, str]:
        """The results that are cited, as a list, and the rules, in brackets."""
        cited = self._why(replace(reason, rules={}), steps)
        rules = ", ".join(x for x in self._why(reason, steps) if x not in cited)
        return listed(cited) if cited else "", rules and f" ({rules})"

    def _conclusion(self, reason: Reason, steps: Sequence[Step]) -> str:
        if not _is_numbered(steps):
            reason = replace(reason, steps={})
        cited, rules = self._grounds(reason, steps)
        if len(steps) > 1:
            return f"The claim now follows{cited and f' from {cited}'}{rules}."
        return f"This follows from {cited or 'the assumptions and definitions'}{rules}."

    def _why(self, reason: Reason, steps: Sequence[Step]) -> list[str]:
        labels = dict.fromkeys(self.numbers[x] for x in reason.hypotheses if x in self.numbers)
        assumed = [rf"assumption~\ref{{{label}}}" for label in labels]
        return [*phrases(reason, steps, self.references.__getitem__, prose), *assumed]


def _is_numbered(steps: Sequence[Step]) -> bool:
    """One step and a closing sentence need no numbers."""
    return len(steps) - (len(steps[-1].lines) == 1) > 1


def _fold_between(lines: list[Line], fold: Folder) -> None:
    """Use names in the inner members of a calculation, unless a line would then say nothing."""
    for before, after in pairwise(lines):
        first, second = before.statement, after.statement
        member = fold(first.right)
        if member not in (first.left, second.right):
            before.statement = tm.Relation(first.left, first.op, member)
            after.statement = tm.Relation(member, second.op, second.right)


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def _is_range(hypothesis: Any) -> bool:
    """Whether a hypothesis only compares two symbols, or one with zero."""
    if not isinstance(hypothesis, tm.Relation) or hypothesis.op[0] != "<":
        return False
    return bool(hypothesis.right.is_Symbol and (hypothesis.left.is_Symbol or hypothesis.left == 0))


def _supposed(step: Step, goal: Fact) -> list[tm.Statement]:
    """What a step assumes beyond the result that it serves."""
    return [x for x in step.fact.scope if x not in goal.scope]


def _relevant(facts: Sequence[Fact], shown: Sequence[Any]) -> list[tm.Statement]:
    """The hypotheses that were used, and the others that speak only of what is on the page."""
    used = {x for fact in facts for x in fact.hypotheses}
    scope = list(dict.fromkeys(x for fact in facts for x in fact.scope))
    names = {tm.TIME, tm.F, tm.P, *named_parts([*used, *shown], spaces=True)}
    while more := {
        name
        for x in scope
        if not names.isdisjoint(_introduced(x))
        for name in named_parts([x], spaces=True)
        if name not in names
    }:
        names |= more
    return [x for x in scope if x in used or names.issuperset(named_parts([x], spaces=True))]


def _introduced(hypothesis: Any) -> Sequence[Any]:
    """The names that would have no meaning without a hypothesis."""
    if isinstance(hypothesis, tm.Brownian):
        return hypothesis.processes
    if isinstance(hypothesis, tm.Levy):
        return hypothesis.args[:2]
    if isinstance(hypothesis, tm.Has):
        return [hypothesis.process] if hypothesis.property == "adapted" else []
    introduces = isinstance(
        hypothesis,
        tm.Poisson
        | tm.Dynamics
        | tm.Cox
        | tm.Hitting
        | tm.LastPassage
        | tm.Ruin
        | tm.Density
        | tm.LevyDensity,
    )
    return hypothesis.args[:1] if introduces else []
