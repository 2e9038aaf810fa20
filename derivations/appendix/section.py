"""One result: its notation and assumptions, and each of its parts stated and proved."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, takewhile
from typing import Any

from sympy import Symbol

from derivations.appendix.conditions import conditions, stated_conditions
from derivations.appendix.declarations import Declarations, comment
from derivations.appendix.folding import Folder
from derivations.appendix.hints import Checked, Hints
from derivations.appendix.naming import Names
from derivations.appendix.notation import notation
from derivations.appendix.plan import Topic
from derivations.appendix.sources import Sources
from derivations.appendix.text import in_the_plural, prose, worded
from derivations.appendix.typesetting import LIST, Typesetter, punctuated
from derivations.result import SOLE_PART
from symcalc import terms as tm
from symcalc.kernel.fact import Fact
from symcalc.latex.calculation import phrases
from symcalc.latex.outline import Line, Reason, Step, merged, outline
from symcalc.latex.polish import polished, stated
from symcalc.latex.printer.claims import claim
from symcalc.latex.printer.sentences import listed
from symcalc.latex.printer.spelling import Letters, named_parts
from symcalc.latex.setting import STANDING, Assumption, assumptions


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
        shown = [stated(x.statement) for x in parts] + self._proof_lines()
        owed = [polished(x.statement) for fact in parts for x in fact.obligations]
        self.hypotheses = _relevant(parts, [*shown, *owed])
        self.local = [
            x for fact, proof in self.proofs.items() for y in proof for x in _supposed(y, fact)
        ]
        terms = [*self.hypotheses, *shown, *owed, *self.local]
        self.page = Typesetter(Letters(terms), style.room)
        self.fold = Folder(terms, self.page.formulas.letters)
        self.fold.name_discounts([*shown, *dict.fromkeys(owed)])
        self.owed = {fact: conditions(fact, self.fold) for fact in parts}
        for step in (step for proof in self.proofs.values() for step in proof):
            step.lines = _folded(step.lines, self.fold)
        shown = [self._shown(x.statement) for x in parts] + self._proof_lines()
        self.names = Names(shown, self.page.formulas)
        self.shown = [self.names(x) for group in (shown, *self.owed.values()) for x in group]
        self.declarations = Declarations(self.page.inline, [*self.local, *self.shown])
        self.numbers: dict[tm.Statement, str] = {}

    def _shown(self, statement: tm.Statement) -> tm.Statement:
        return self.fold.discounted(stated(statement))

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
        body = "\n".join(self._parts())
        setting = [*self.hypotheses, *self.local]
        shown = [*self.shown, *map(self._shown, setting)]
        head = notation(setting, shown, self.page, self.names.given, body)
        yield punctuated("\n".join([*head, body]))

    def _parts(self) -> Iterator[str]:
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
            unused = x in STANDING and not (
                any(x in part.hypotheses for part in parts) and self._is_stochastic()
            )
            ranging = _is_range(x) and not all(x in part.scope for part in parts)
            if not (x in self.numbers or x == STANDING[0] or unused or ranging):
                groups.setdefault(holds, []).append(x)
        found = [x for group in groups.values() for x in self._said(group)]
        if not found:
            return
        yield rf"\paragraph{{{'Further assumptions' if self.numbers else 'Assumptions'}.}}"
        yield from (r"\leavevmode\nopagebreak", LIST)
        for index, (sentence, hypotheses) in enumerate(found, 1):
            label = f"{self.style.labels[fact]}:assumption{index}"
            self.numbers |= dict.fromkeys(hypotheses, label)
            yield rf"\assumptionitem\label{{{label}}} {_capital(sentence)}."
        yield r"\end{itemize}"

    def _is_stochastic(self) -> bool:
        """Whether the section speaks of anything but numbers."""
        names = named_parts([*self.shown, *set(self.hypotheses) - set(STANDING)], spaces=True)
        return not all(isinstance(x, Symbol | tm.Abbreviation | tm.Function) for x in names)

    def _said(self, hypotheses: Sequence[tm.Statement]) -> list[Assumption]:
        found = assumptions(hypotheses, self.page.sentences, self._shown)
        return [Assumption(self.page.introduced(words, of[0]), of) for words, of in found]

    def _proposition(self, fact: Fact, part: str) -> Iterator[str]:
        kind = f"symcalc{self.topic.kind(fact).lower()}"
        main = [x for x in self.topic.parts if x not in self.topic.auxiliary]
        name = re.sub(r"^eqn?:", "", part).replace("_", " ")
        note = [prose(name)] * (part != SOLE_PART and fact in main)
        if self.topic.source and fact is main[0]:
            note.append(f"after {self.style.sources.cite(self.topic.source)}")
        heading = f"[{{{', '.join(note)}}}]" if note else ""
        statement, label = self.names(self._shown(fact.statement)), self.style.labels[fact]
        yield from self.hints.statement(statement)
        yield rf"\begin{{{kind}}}{heading}\label{{{label}}}"
        yield from self._statement(self._opening(fact), statement, label)
        yield from self._obligations(fact)
        yield rf"\end{{{kind}}}"

    def _obligations(self, fact: Fact) -> Iterator[str]:
        """Those of an earlier part are referred to."""
        owed = self.owed[fact]
        earlier = takewhile(lambda part: part is not fact, self.owed)
        shared = (x for x in earlier if self.owed[x] and set(self.owed[x]) <= set(owed))
        other = max(shared, key=lambda x: len(self.owed[x]), default=None)
        own = [self.names(x) for x in owed if other is None or x not in self.owed[other]]
        return stated_conditions(own, self.references[other] if other else "", self.page)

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
        return listed([x.sentence for x in self._said(hypotheses)])

    def _statement(
        self, opening: str, statement: Any, label: str = "", rules: str = ""
    ) -> Iterator[str]:
        """A sentence that ends with a statement, in a form that is checked."""
        if self.page.is_displayed(statement):
            yield _capital(opening or "we have")
            yield from self.page.display(statement, label and f"{label}:formula", rules)
            return
        yield comment(f"claim{f'[{label}]' * bool(label)} {claim(statement, self.page.inline)}")
        words = self.page.said(statement)
        if not opening and words[0] == "$":
            opening = "the process" if isinstance(statement, tm.Has) else "we find that"
        yield _capital(f"{opening} {words}{rules and f' ({rules})'}.".lstrip())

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
            if supposed and supposed != before:
                yield f"Suppose that {self._all_of(supposed)}."
            yield from self.hints.step(step, [line.statement for line in lines])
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
        """The results that are cited, as a list, and the rules."""
        cited = self._why(replace(reason, rules={}), steps)
        rules = ", ".join(x for x in self._why(reason, steps) if x not in cited)
        return listed(cited) if cited else "", rules

    def _conclusion(self, reason: Reason, steps: Sequence[Step]) -> str:
        if not _is_numbered(steps):
            reason = replace(reason, steps={})
        cited, rules = self._grounds(reason, steps)
        rules = rules and f" ({rules})"
        if len(steps) > 1:
            return f"The claim now follows{cited and f' from {cited}'}{rules}."
        if not cited and not rules and isinstance(steps[0].fact.statement, tm.Relation):
            return "This is a direct calculation."
        return f"This follows from {cited or 'the assumptions and definitions'}{rules}."

    def _why(self, reason: Reason, steps: Sequence[Step]) -> list[str]:
        labels = dict.fromkeys(self.numbers[x] for x in reason.hypotheses if x in self.numbers)
        assumed = [rf"assumption~\ref{{{label}}}" for label in labels]
        found = [*phrases(reason, steps, self.references.__getitem__, worded), *assumed]
        return in_the_plural(found, [*self.style.labels.values(), *self.numbers.values()])


def _is_numbered(steps: Sequence[Step]) -> bool:
    """One step and a closing sentence need no numbers."""
    return len(steps) - (len(steps[-1].lines) == 1) > 1


def _folded(lines: list[Line], fold: Folder) -> list[Line]:
    """Discount factors have their names throughout, and other processes in the inner members."""
    first, last = lines[0].statement, lines[-1].statement
    if len(lines) == 1:
        named = fold(first) if isinstance(first, tm.Has) else fold.discounted(first)
        return [replace(lines[0], statement=named)]
    whole = tm.Relation(first.left, "=", last.right)
    if fold.discounted(whole) == fold.discounts(whole):
        lines = merged([replace(x, statement=fold.discounts(x.statement)) for x in lines])
    for before, after in pairwise(lines):
        first, second = before.statement, after.statement
        member = fold(first.right)
        if member not in (first.left, second.right):
            before.statement = tm.Relation(first.left, first.op, member)
            after.statement = tm.Relation(member, second.op, second.right)
    return lines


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
