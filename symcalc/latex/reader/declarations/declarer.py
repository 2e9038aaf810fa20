"""Carry out the declarations of a paper, one comment at a time."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

from sympy import Symbol

from symcalc import terms as tm
from symcalc.latex.reader import claims
from symcalc.latex.reader.contradictions import refuse_contradiction
from symcalc.latex.reader.declarations import definitions, hints, levy, names, statements
from symcalc.latex.reader.declarations.arguments import Arguments
from symcalc.latex.reader.declarations.phrases import Phrase
from symcalc.latex.reader.document import Document
from symcalc.latex.reader.paper import Hint, Step
from symcalc.latex.reader.scope import Scope, name_of
from symcalc.latex.reader.tokens import Token, Unreadable
from symcalc.model.model import Model

_RULES: dict[str, Callable[[Arguments, Phrase], None]] = {
    "constant": names.constant,
    "time": names.time,
    "function": names.function,
    "brownian": names.brownian,
    "poisson": names.poisson,
    "levy": levy.declare,
    "process": names.process,
    "family": names.family,
    "variable": names.variable,
    "random variable": names.variable,
    "random time": names.random_time,
    "filtration": names.filtration,
    "measure": names.measure,
    "define": definitions.define,
    "assume": lambda p, phrase: p.scope.model.assume(*statements.statements(p, phrase)),
}
_KEYWORDS = [*_RULES, "claim", "compute", "by", "skip", "reset"]
_KEYWORD = re.compile(f"({'|'.join(_KEYWORDS).replace(' ', ' +')})(?:e?s)?(?![a-z])", re.IGNORECASE)


class Declarer:
    """The model that the comments so far have built."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._skipping = False
        self._snapshot: Model | None = None
        self._hints: list[Hint] = []
        self._models: dict[str, Model] = {}
        self._begin(Model())

    def snapshot(self) -> Model:
        """A copy of the model, made anew only after a declaration."""
        if self._snapshot is None:
            self._snapshot = self.scope.model.assuming()
        return self._snapshot

    def skips(self) -> bool:
        """Whether to pass over the display that comes now."""
        skipping, self._skipping = self._skipping, False
        return skipping

    def hinted(self, step: Step) -> Step:
        """The step with the first hint that waits for one."""
        if self._hints:
            step = replace(step, hint=self._hints.pop(0))
        if step.name is not None:
            self._models[step.name] = step.model
        return step

    def drop_hints(self) -> None:
        """Hints reach no further than the next display or claim."""
        self._hints.clear()

    def finish(self) -> None:
        """Refuse the declarations since the last reset if they contradict each other."""
        refuse_contradiction(self.scope.model, self._history)

    def declare(self, comment: Token) -> list[Step]:
        """Carry out one comment. It gives steps if it is a `claim` or a `compute`."""
        try:
            return self.carry_out(comment)
        except Unreadable as fault:
            raise fault.fatal() from None

    def carry_out(self, comment: Token) -> list[Step]:
        """The same, raising `Unreadable`."""
        phrase = Phrase.of(self._document, comment)
        found = _KEYWORD.match(phrase.text)
        if found is None:
            raise statements.unknown(phrase.split(r"[\s:\0]")[0], "a declaration", _KEYWORDS)
        keyword = " ".join(found[1].lower().split())
        rest = phrase.part(phrase.start + found.end(), phrase.end)
        if keyword in ("claim", "compute"):
            steps = list(map(self.hinted, self._steps(keyword, rest)))
            self.drop_hints()
            return steps
        if keyword == "by":
            name, rest = _labelled(rest, r"(?<=by)\[([^\]]*)\]")
            self._hints.append(hints.hint(self.scope, name, rest, self._models))
        elif keyword == "skip" and not rest:
            self._skipping = True
        elif keyword == "reset" and rest.text in ("", "any start"):
            self.finish()
            self._begin(Model(trivial_start=not rest))
        elif keyword not in _RULES:
            raise rest.fault(f"'{rest.text}' cannot follow '{keyword}'; a remark starts with %")
        else:
            self._change(_RULES[keyword], rest)
        return []

    def _begin(self, model: Model) -> None:
        self.scope = Scope(model)
        self._snapshot = None
        self._history: list[tuple[Token, int]] = []

    def _change(self, rule: Callable[[Arguments, Phrase], None], phrase: Phrase) -> None:
        model = self.scope.model
        known, hypotheses = len(model.names), len(model.hypotheses)
        self._snapshot = None
        with claims.blamed_on(phrase.token):
            rule(Arguments(self.scope), phrase)
        self.scope.refresh()
        for text in islice(model.names, known, None):
            self._tie_start(text)
        if len(model.hypotheses) > hypotheses:
            self._history.append((phrase.comment, len(model.hypotheses)))

    def _tie_start(self, text: str) -> None:
        """A constant X_0 hides the value of the process X at 0, so the two must be one."""
        if (name := name_of(text)) is not None and name.sub in ("", "0"):
            process, start = (self.scope.quantities.get(name._replace(sub=x)) for x in ("", "0"))
            if isinstance(process, tm.Named) and isinstance(start, Symbol | tm.Alias):
                self.scope.model.assume(tm.equal(process(0), start))

    def _steps(self, keyword: str, phrase: Phrase) -> list[Step]:
        """A claim that cannot be read changes no model, so it is an unread step and no error."""
        label, phrase = _labelled(phrase, r"\[([^\]\[]*)\](?![_^]|\s*[:=<>,])")
        if not phrase:
            raise phrase.fault(f"say what to {keyword}")
        at = phrase.token
        place = at.source.name, at.line, at.column, label, phrase.text, self.snapshot()
        try:
            if keyword == "compute":
                member = claims.member(self.scope, phrase.tokens(), at)
                return [Step(*place, compute=member.alone(at), nonzero=member.nonzero)]
            p = Arguments(self.scope)
            with claims.blamed_on(at):
                said = statements.statements(p, phrase, is_claim=True)
            if not said:
                raise phrase.fault("this claims nothing")
        except Unreadable as fault:
            return [Step(*place, unread=fault.unread)]
        conditions = p.nonzero(*said)
        return [
            Step(*place, claim, nonzero=tuple(x for x in conditions if _applies(x, claim)))
            for claim in said
        ]


def _labelled(phrase: Phrase, pattern: str) -> tuple[str | None, Phrase]:
    """The label with which a phrase starts, if it has one, and the rest."""
    found = re.compile(pattern).match(phrase.comment.note, phrase.start, phrase.end)
    if found is None:
        return None, phrase
    return found[1].strip() or None, phrase.part(found.end(), phrase.end)


def _applies(condition: tm.Node, claim: tm.Statement) -> bool:
    """Where t runs over all times, a condition in t says nothing of the declared t."""
    return tm.TIME not in tm.free(condition) or isinstance(claim, tm.Relation)
