"""The `by` comments, which tell the checker how each printed line was found."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from sympy import Basic

from derivations.appendix.declarations import Declarations, comment
from derivations.appendix.typesetting import Typesetter
from symcalc import terms as tm
from symcalc.errors import SymcalcError
from symcalc.kernel.fact import Choice, Fact
from symcalc.latex.outline import Step
from symcalc.latex.polish import polished
from symcalc.latex.printer.claims import claim
from symcalc.latex.printer.spelling import named_parts
from theorems.search.by_name import rules_by_name

Lines = Sequence[Sequence[Fact]]


@dataclass
class Checked:
    """What the sections so far give the checker: the label of each fact, and the names in it."""

    labels: dict[Fact, str]
    names: dict[str, dict[Any, str]] = field(default_factory=dict)


class Hints:
    """The hints of one part, whose proof is `steps`. They use only the names in `terms`.

    A premise that is not printed is claimed in a comment. So is a line that was derived from fewer
    hypotheses than it is printed under, since further ones can get in the way of its rules.
    """

    def __init__(
        self,
        goal: Fact,
        steps: Sequence[Step],
        hypotheses: Sequence[tm.Statement],
        terms: Sequence[Any],
        declarations: Declarations,
        checked: Checked,
    ) -> None:
        self.goal, self.last, self.hypotheses = goal, steps[-1], hypotheses
        self.declarations, self.labels, self.names = declarations, checked.labels, checked.names
        self.allowed = {tm.TIME, tm.F, tm.P, tm.TRIVIAL, *named_parts(terms, spaces=True)}
        self.label, self.count = self.labels[goal], 0
        self.steps = {step.fact: self._new_label() for step in steps}
        for fact in (step.fact for step in steps[:-1]):
            if self._own(fact) == self._printed(fact):
                self.labels[fact] = self.steps[fact]

    def statement(self, shown: tm.Statement) -> Iterator[str]:
        """The declarations and the hints that stand above the statement of the part."""
        if len(self.last.lines) == 1:
            yield from self._above(self.label, self.last, [shown])
        else:
            yield from self._enter(self.label, self.hypotheses, [shown])
            yield comment(f"by[{self.label}] [{self.steps[self.last.fact]}]")

    def step(self, step: Step, shown: Sequence[tm.Statement]) -> Iterator[str]:
        """Those above a step of its proof."""
        return self._above(self.steps[step.fact], step, shown)

    def _above(self, label: str, step: Step, shown: Sequence[Any]) -> Iterator[str]:
        """A display is read at one time, so what holds at all times is claimed in words too."""
        lines = [line.facts for line in step.lines]
        yield from self._hinted(label, self._printed(step.fact), lines, shown)
        yield from (self._hint(label, line) for line in lines)
        if isinstance(shown[0], tm.ForAll) and Typesetter.is_displayed(shown[0]):
            yield self._claim(shown[0])
            reasons = [x for link in lines[0] for x in self._reasons(link, label)]
            generalised = any(isinstance(x, Fact) for link in lines[0] for x in _taken(link))
            yield comment(f"by {f'[{label}]' if generalised else ', '.join(reasons)}".rstrip())

    def _hinted(
        self, label: str, setting: Sequence[tm.Statement], lines: Lines, shown: Sequence[Any]
    ) -> Iterator[str]:
        """What must stand above the hints on some lines."""
        links = [link for line in lines for link in line]
        for link in links:
            if self._own(link) != setting:
                yield from self._unprinted(link)
            for premise in self._premises(link, label):
                yield from self._unprinted(premise)
        terms = (self._plain(y) for link in links for x in link.choices for y in _terms(x))
        yield from self._enter(label, setting, [*shown, *filter(self._is_known, terms)])

    def _unprinted(self, fact: Fact) -> Iterator[str]:
        links = fact.premises if fact.rule == "chain" else (fact,)
        if fact in self.labels:
            return
        shown = [self._plain(polished(x.statement)) for x in links]
        if all(map(self._is_known, [*shown, *self._own(fact)])):
            label = self.labels[fact] = self._new_label()
            yield from self._hinted(label, self._own(fact), [[x] for x in links], shown)
            for link, statement in zip(links, shown, strict=True):
                yield from (self._hint(label, [link]), self._claim(statement))

    def _new_label(self) -> str:
        self.count += 1
        return f"{self.label}:{self.count}"

    def _printed(self, fact: Fact) -> list[tm.Statement]:
        return [*self.hypotheses, *(x for x in fact.scope if x not in self.goal.scope)]

    def _own(self, fact: Fact) -> list[tm.Statement]:
        return [x for x in self._printed(fact) if x in fact.scope]

    def _enter(self, label: str, setting: Sequence[Any], terms: Sequence[Any]) -> Iterator[str]:
        yield from self.declarations.enter(setting, terms)
        text = self.declarations.formulas.text
        self.names[label] = {x: text(x) for x in self.declarations.known}

    def _claim(self, statement: tm.Statement) -> str:
        return comment(f"claim {claim(statement, self.declarations.formulas)}")

    def _hint(self, label: str, links: Sequence[Fact]) -> str:
        reasons = dict.fromkeys(x for link in links for x in self._reasons(link, label))
        return comment(f"by[{label}] {', '.join(reasons)}".rstrip())

    def _is_elsewhere(self, link: Fact, label: str) -> bool:
        return self.labels.get(link, label) not in (label, self.label)

    def _premises(self, link: Fact, label: str) -> list[Fact]:
        """The facts that a line rests on, bar the lemmas that a rule finds for itself."""
        if self._is_elsewhere(link, label):
            return [link]
        named = [x for x in _taken(link) if isinstance(x, Fact)]
        own = [x for x in link.premises if x.rule != "hypothesis" and {*x.scope} <= {*link.scope}]
        return list(dict.fromkeys([*named, *own]))

    def _reasons(self, link: Fact, label: str) -> Iterator[str]:
        """One that cannot be written is left out, and the search makes up for it."""
        for choice in () if self._is_elsewhere(link, label) else link.choices:
            with suppress(KeyError, SymcalcError):
                yield self._choice(choice)
        for premise in self._premises(link, label):
            if premise in self.labels and not any(premise is x for x in _taken(link)):
                yield self._argument(premise)

    def _choice(self, choice: Choice) -> str:
        if isinstance(choice.of, str):
            try:
                arguments = ", ".join(map(self._argument, choice.arguments))
            except SymcalcError:
                if not _is_last_optional(choice):
                    raise
                return self._choice(Choice(choice.of, choice.arguments[:-1]))
            return f"{choice.of}({arguments})" if arguments else choice.of
        names = self.names[self.labels[choice.of]]
        images = (f"{names[a]} = {self._argument(b)}" for a, b in choice.arguments if a in names)
        return f"{self._argument(choice.of)}({', '.join(images)})"

    def _argument(self, value: Any) -> str:
        if isinstance(value, Fact):
            return f"[{self.labels[value]}]"
        if isinstance(value, tuple | list):
            return f"({', '.join(map(self._argument, value))})"
        if isinstance(value, str | bool | None):
            return str(value).lower()
        value, formulas = self._plain(value), self.declarations.formulas
        if not self._is_known(value):
            raise SymcalcError(f"{value} has a name that the section does not declare")
        if isinstance(value, tm.Statement):
            return f"{{{claim(value, formulas)}}}"
        return formulas.text(value)

    def _plain(self, term: Any) -> Any:
        """A function of time as a process, and a term without the names that the page lacks."""
        if isinstance(term, tm.Abbreviation) and len(term.parameters) == 1:
            term = tm.Path(*term.template.open())
        term = tm.term(term)
        return term if self._is_known(term) else tm.unfold(term)

    def _is_known(self, term: Any) -> bool:
        return self.allowed.issuperset(named_parts([term], spaces=True))


def _is_last_optional(choice: Choice) -> bool:
    """Whether a rule can do without the last argument that it was given."""
    rule = rules_by_name()[str(choice.of)]
    parameters = list(inspect.signature(rule.check).parameters.values())[2 + len(rule.arguments) :]
    last = parameters[: len(choice.arguments)][-1]
    return last.default is not last.empty


def _taken(link: Fact) -> list[Any]:
    given = (x for choice in link.choices for x in (choice.of, *choice.arguments))
    return [x for each in given for x in (each if isinstance(each, tuple) else (each,))]


def _terms(choice: Choice) -> Iterator[Any]:
    """Those among the arguments of a rule, or the images of an instance."""
    for argument in choice.arguments:
        parts = argument if isinstance(argument, tuple | list) else (argument,)
        parts = parts[1:] if isinstance(choice.of, Fact) else parts
        yield from (x for x in parts if isinstance(x, Basic))
