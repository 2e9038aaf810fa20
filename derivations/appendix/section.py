"""One result: its notation and assumptions, and each of its parts stated and proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from derivations.appendix.declarations import Declarations, comment
from derivations.appendix.naming import Names
from derivations.appendix.notation import notation
from derivations.appendix.plan import Topic
from derivations.appendix.sources import Sources
from derivations.appendix.text import prose
from derivations.appendix.typesetting import Typesetter
from derivations.result import SOLE_PART
from symcalc import terms as tm
from symcalc.kernel.fact import Fact
from symcalc.latex.calculation import is_calculation, phrases
from symcalc.latex.outline import Line, Reason, Step, outline
from symcalc.latex.printer.claims import claim
from symcalc.latex.printer.sentences import listed
from symcalc.latex.printer.spelling import Letters, named_parts
from symcalc.latex.setting import STANDING, assumptions


@dataclass(frozen=True)
class Style:
    """What all sections share. `labels` has every fact that is stated, `asked` the propositions."""

    heading: str
    room: float
    brief: bool
    labels: dict[Fact, str]
    asked: set[Fact]
    sources: Sources

    def reference(self, fact: Fact) -> str:
        kind = "Proposition" if fact in self.asked else "Lemma"
        return rf"{kind}~\ref{{{self.labels[fact]}}}"


class Section:
    def __init__(self, topic: Topic, style: Style) -> None:
        self.topic, self.style = topic, style
        self.proofs = {x: outline(x, style.labels, brief=style.brief) for x in topic.parts}
        steps = [step for proof in self.proofs.values() for step in proof]
        shown = [x.statement for x in topic.parts]
        shown += [line.statement for step in steps for line in step.lines]
        shown += [x.statement for fact in topic.parts for x in fact.obligations]
        self.hypotheses = _relevant(list(topic.parts), shown)
        local = [x for step in steps for x in _supposed(step, list(topic.parts))]
        self.page = Typesetter(Letters([*self.hypotheses, *shown, *local]), style.room)
        self.names = Names(shown, self.page.formulas)
        self.shown = list(map(self.names, shown))
        self.common = [x for x in self.hypotheses if all(x in y.scope for y in topic.parts)]
        self.declarations = Declarations(self.page.inline)
        self.numbers: dict[tm.Statement, str] = {}

    def lines(self) -> Iterator[str]:
        stated = [self.names(fact.statement) for fact in self.topic.parts]
        yield from self.declarations.enter(self.common, stated)
        yield from notation(self.hypotheses, self.shown, self.page)
        yield from self._assumptions()
        for fact, part in self.topic.parts.items():
            yield from self._proposition(fact, part)
            yield from self._proof(fact)
        if self.topic.partial:
            yield rf"\noindent\emph{{Not derived here:}} {prose(self.topic.partial).rstrip('.')}."

    def _assumptions(self) -> Iterator[str]:
        found = assumptions([x for x in self.common if x != STANDING[0]], self.page.inline)
        if not found:
            return
        yield from (r"\paragraph{Assumptions.}\leavevmode", r"\begin{itemize}\itemsep0pt")
        stem = self.style.labels[next(iter(self.topic.parts))]
        for index, (sentence, hypotheses) in enumerate(found, 1):
            label = f"{stem}:assumption{index}"
            self.numbers |= dict.fromkeys(hypotheses, label)
            yield rf"\assumptionitem\label{{{label}}} {self.page.text(_capital(sentence))}."
        yield r"\end{itemize}"

    def _proposition(self, fact: Fact, part: str) -> Iterator[str]:
        kind = "symcalcproposition" if self.topic.asked else "symcalclemma"
        note = [prose(part.replace("_", " "))] * (part != SOLE_PART and not part.isdigit())
        if self.topic.source and fact is next(iter(self.topic.parts)):
            note.append(f"after {self.style.sources.cite(self.topic.source)}")
        heading = f"[{{{', '.join(note)}}}]" if note else ""
        statement, label = self.names(fact.statement), self.style.labels[fact]
        own = [x for x in self.hypotheses if x in fact.scope]
        yield from self.declarations.enter(own, [statement])
        yield rf"\begin{{{kind}}}{heading}\label{{{label}}}"
        yield self._opening(fact, [x for x in own if x not in self.common])
        if isinstance(statement, tm.Relation):
            yield from self.page.equation(statement, f"{label}:formula")
        else:
            yield self.page.said(statement) + "."
            yield comment(f"claim[{label}] {claim(statement, self.page.inline)}")
        if fact.obligations:
            yield "This is subject to regularity conditions that are not proved here:"
            yield r"\begin{itemize}\itemsep0pt"
            for obligation in fact.obligations:
                yield rf"\item {self.page.said(self.names(obligation.statement))}."
            yield r"\end{itemize}"
        yield rf"\end{{{kind}}}"

    def _opening(self, fact: Fact, more: Sequence[tm.Statement]) -> str:
        labels = list(dict.fromkeys(self.numbers.values()))
        ends = [rf"\eqref{{{x}}}" for x in dict.fromkeys(labels[:1] + labels[-1:])]
        span = (" and " if len(labels) == 2 else "--").join(ends)
        if not more:
            return f"Under {span}," if span else "We have" if _is_formula(fact) else "It holds that"
        return f"Assume {f'{span} and ' if span else ''}that {self._all_of(more)}. Then"

    def _all_of(self, hypotheses: Sequence[tm.Statement]) -> str:
        found = assumptions(hypotheses, self.page.inline)
        return self.page.text(listed([x.sentence for x in found]))

    def _proof(self, fact: Fact) -> Iterator[str]:
        steps = self.proofs[fact]
        yield r"\begin{proof}"
        for number, step in enumerate(steps, 1):
            if len(steps) > 1:
                yield "\n" * (number > 1) + rf"\noindent\emph{{Step {number}.}}"
            yield from self._step(step, steps, fact)
        yield r"\end{proof}"

    def _step(self, step: Step, steps: Sequence[Step], goal: Fact) -> Iterator[str]:
        lines = [replace(line, statement=self.names(line.statement)) for line in step.lines]
        if len(lines) == 1 and lines[0].statement == self.names(goal.statement):
            yield f"This follows {self._by(lines[0].reason, steps)}."
            return
        supposed = _supposed(step, [goal])
        own = [x for x in self.hypotheses if x in goal.scope]
        yield from self.declarations.enter([*own, *supposed], [x.statement for x in lines])
        if supposed:
            yield f"Suppose that {self._all_of(supposed)}."
        if len(lines) == 1:
            yield f"{_capital(self._by(lines[0].reason, steps))},"
            yield from self._statement(lines[0])
            return
        yield "Then" if supposed else "We have"
        assert is_calculation(step)
        yield from self.page.calculation(lines, lambda reason: ", ".join(self._why(reason, steps)))

    def _statement(self, line: Line) -> Iterator[str]:
        if isinstance(line.statement, tm.Relation):
            yield from self.page.calculation([Line(line.statement, Reason())], lambda reason: "")
        else:
            yield self.page.said(line.statement) + "."
            yield comment(f"claim {claim(line.statement, self.page.inline)}")

    def _why(self, reason: Reason, steps: Sequence[Step]) -> list[str]:
        labels = dict.fromkeys(self.numbers[x] for x in reason.hypotheses if x in self.numbers)
        assumed = [rf"\ref{{{label}}}" for label in labels]
        return [*phrases(reason, steps, self.style.reference, prose), *assumed]

    def _by(self, reason: Reason, steps: Sequence[Step]) -> str:
        if why := self._why(reason, steps):
            return f"by {listed(why)}"
        return "by assumption" if reason.hypotheses else "by direct calculation"


def _is_formula(fact: Fact) -> bool:
    return isinstance(fact.statement, tm.Relation)


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def _supposed(step: Step, goals: Sequence[Fact]) -> list[tm.Statement]:
    """What a step assumes beyond the result that it serves."""
    return [x for x in step.fact.scope if not any(x in goal.scope for goal in goals)]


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
    if isinstance(hypothesis, tm.Has):
        return [hypothesis.process] if hypothesis.property == "adapted" else []
    introduces = isinstance(hypothesis, tm.Poisson | tm.Dynamics | tm.Cox | tm.Density)
    return hypothesis.args[:1] if introduces else []
