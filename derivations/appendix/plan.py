"""Which facts an appendix states, and in what order: each once, after all that it uses."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from derivations.index import catalogue
from derivations.result import SOLE_PART, Result
from symcalc.kernel.fact import Fact
from symcalc.latex.outline import lemmas_of
from symcalc.latex.printer.spelling import named_parts, spell


@dataclass(eq=False)
class Topic:
    """A result that was `asked` for, or one that is there for the lemmas that it lends.

    The `auxiliary` parts are those that its script proved on the way, in models of their own.
    """

    id: str
    title: str
    source: str = ""
    partial: str = ""
    asked: bool = False
    parts: dict[Fact, str] = field(default_factory=dict)
    auxiliary: set[Fact] = field(default_factory=set)

    def kind(self, fact: Fact) -> str:
        return "Proposition" if self.asked and fact not in self.auxiliary else "Lemma"

    def settings(self) -> list[Topic]:
        """The parts in runs that share a notation: within a run, a name means one thing."""
        runs: list[Topic] = []
        meanings: dict[str, Any] = {}
        for fact, part in self.parts.items():
            own = {spell(x.name): x for x in named_parts([fact.statement, *fact.scope])}
            if not runs or any(meanings.get(name, x) != x for name, x in own.items()):
                runs.append(replace(self, source="", parts={}))
                meanings = {}
            meanings |= own
            runs[-1].parts[fact] = part
        next(x for x in runs if x.parts.keys() - self.auxiliary).source = self.source
        return runs


class Plan:
    """The topics in the order asked for, except that each follows those that it uses.

    `stated` maps every fact that a proof may cite to the copy of it that the appendix states.
    """

    def __init__(self, results: Sequence[Result]) -> None:
        self.stated: dict[Fact, Fact] = {}
        self._copies: dict[Hashable, Fact] = {}
        self._homes: dict[Fact, tuple[Topic, str]] = {}
        self._lenders: dict[str, Topic] = {}
        self._uses: dict[Fact, list[Fact]] = {}
        self._ask(results)
        for fact in list(self._homes):
            self._place(fact, self._homes[fact][0])
        self.topics: list[Topic] = []
        entered: set[Topic] = set()
        for topic, _ in self._homes.values():
            self._enter(topic, entered)

    def _ask(self, results: Sequence[Result]) -> None:
        """The steps of a paper make one topic for as long as they share its declarations."""
        before: Result | None = None
        files = {result.id.partition(":")[0] for result in results}
        for result in results:
            file, _, label = result.id.partition(":")
            if not label:
                topic = Topic(result.id, result.title, result.source, result.partial, asked=True)
                self._lenders.setdefault(result.id, topic)
            elif not _continues(before, result):
                topic = Topic(
                    file, "Proofs" if len(files) == 1 else f"Proofs for {file}", asked=True
                )
            for part, fact in result.facts.items():
                if label:
                    part = label if part == SOLE_PART else f"{label}, {part}"
                self._homes.setdefault(self._original(fact), (topic, part))
            before = result

    def _original(self, fact: Fact) -> Fact:
        """Each process that checks a paper has its own copy of a lemma, and so may a script."""
        identity = (fact.label, fact.statement, fact.scope) if fact.label else _proof_of(fact)
        original = self.stated.setdefault(fact, self._copies.setdefault(identity, fact))
        if fact.rule == "result" and fact.premises[0].rule not in ("result", "hypothesis"):
            self.stated.setdefault(fact.premises[0], original)
            self._copies.setdefault(_proof_of(fact.premises[0]), original)
        return original

    def _place(self, fact: Fact, user: Topic) -> None:
        """A lemma with no name of its own goes with the first topic that uses it."""
        if fact in self._uses:
            return
        if fact not in self._homes and fact.label:
            id, _, part = fact.label.partition(":")
            name = part.replace(":", ", ") or SOLE_PART
            self._homes[fact] = self._lenders.setdefault(id, _lender(id)), name
        elif fact not in self._homes:
            user.auxiliary.add(fact)
            self._homes[fact] = user, f"lemma {len(user.auxiliary)}"
        topic, part = self._homes[fact]
        self._uses[fact] = [self._original(x) for x in lemmas_of(fact, self.stated)]
        for lemma in self._uses[fact]:
            self._place(lemma, topic)
        topic.parts[fact] = part

    def _enter(self, topic: Topic, entered: set[Topic]) -> None:
        if topic not in entered:
            entered.add(topic)
            for fact in topic.parts:
                for lemma in self._uses[fact]:
                    self._enter(self._homes[lemma][0], entered)
            self.topics.append(topic)


def _proof_of(fact: Fact) -> Hashable:
    """A calculation that is closed twice gives two facts with the same lines."""
    return (fact.statement, fact.scope, fact.premises) if fact.rule == "chain" else fact


def _continues(before: Result | None, result: Result) -> bool:
    if before is None or ":" not in before.id or before.files != result.files:
        return False
    same_names = before.model.names.items() <= result.model.names.items()
    return same_names and set(before.model.hypotheses) <= set(result.model.hypotheses)


def _lender(id: str) -> Topic:
    if (entry := catalogue().get(id)) is not None:
        return Topic(id, entry.title, entry.source)
    return Topic(id, id.rpartition(".")[2].replace("_", " ").capitalize())
