"""Which facts an appendix states, and in what order: each once, after all that it uses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from derivations.index import catalogue
from derivations.result import SOLE_PART, Result
from symcalc.kernel.fact import Fact
from symcalc.latex.outline import lemmas_of


@dataclass(eq=False)
class Topic:
    """A result that was `asked` for, or one that is there for the lemmas that it lends."""

    id: str
    title: str
    source: str = ""
    partial: str = ""
    asked: bool = False
    parts: dict[Fact, str] = field(default_factory=dict)


def plan(results: Sequence[Result]) -> list[Topic]:
    """The topics in the order asked for, except that each follows those that it uses."""
    topics: dict[str, Topic] = {}
    homes: dict[Fact, tuple[Topic, str]] = {}
    for result in results:
        new = Topic(result.id, result.title, result.source, result.partial, asked=True)
        id = result.id + "".join(map(str, result.files))
        topic = topics.setdefault(id, new)
        if topic is new:
            for part, fact in result.facts.items():
                homes.setdefault(fact, (topic, part))
    asked = frozenset(homes)
    uses: dict[Fact, list[Fact]] = {}

    def place(fact: Fact) -> None:
        if fact in uses:
            return
        uses[fact] = lemmas_of(fact, asked)
        for lemma in uses[fact]:
            place(lemma)
        if fact not in homes:
            id, _, part = str(fact.label).partition(":")
            homes[fact] = topics.setdefault(id, _lender(id)), part or SOLE_PART
        topic, part = homes[fact]
        topic.parts[fact] = part

    for fact in list(homes):
        place(fact)
    entered: set[Topic] = set()
    order: list[Topic] = []

    def enter(topic: Topic) -> None:
        if topic not in entered:
            entered.add(topic)
            for fact in topic.parts:
                for lemma in uses[fact]:
                    enter(homes[lemma][0])
            order.append(topic)

    for topic in topics.values():
        enter(topic)
    return [topic for topic in order if topic.parts]


def _lender(id: str) -> Topic:
    if (entry := catalogue().get(id)) is not None:
        return Topic(id, entry.title, entry.source)
    return Topic(id, id.rpartition(".")[2].replace("_", " ").capitalize())
