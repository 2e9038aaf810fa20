"""A proof as a person would set it out: numbered steps, each a calculation with its reasons."""

from __future__ import annotations

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from symcalc import terms as tm
from symcalc.kernel.fact import Citation, Fact
from symcalc.latex.polish import is_idle, polished


@dataclass
class Reason:
    """What a line rests on. `lemmas` are proved elsewhere, and `steps` earlier in this proof."""

    rules: dict[Citation, None] = field(default_factory=dict)
    lemmas: dict[Fact, None] = field(default_factory=dict)
    steps: dict[Fact, None] = field(default_factory=dict)
    hypotheses: dict[tm.Statement, None] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def absorb(self, other: Reason) -> None:
        for name, items in vars(other).items():
            getattr(self, name).update(items)


@dataclass
class Line:
    statement: tm.Statement
    reason: Reason
    facts: tuple[Fact, ...] = ()


@dataclass
class Step:
    """One statement, or a calculation in which each line starts where the last one ended."""

    fact: Fact
    lines: list[Line]


def outline(fact: Fact, known: Container[Fact] = (), *, brief: bool = False) -> list[Step]:
    """The steps that prove a fact, its own last. `known` facts are cited and not proved again.

    A `brief` outline has the last step alone, with the reasons of the others beside its lines.
    """
    writer = _Outliner(known, brief)
    proved = fact.premises[0] if fact.rule == "result" else fact
    if proved.rule == "result":
        return [
            Step(fact, [Line(polished(fact.statement), Reason(lemmas={proved: None}), (proved,))])
        ]
    writer.add(proved)
    return list(writer.steps.values())


def lemmas_of(fact: Fact, known: Container[Fact] = ()) -> list[Fact]:
    """The published and the `known` facts that a proof uses directly."""
    (step,) = outline(fact, known, brief=True)
    return list({lemma: None for line in step.lines for lemma in line.reason.lemmas})


class _Outliner:
    def __init__(self, known: Container[Fact], brief: bool) -> None:
        self.known = known
        self.brief = brief
        self.steps: dict[Fact, Step] = {}
        self.reasons: dict[Fact, Reason] = {}

    def add(self, fact: Fact) -> None:
        links = list(self._links(fact))
        if not _connected(links):
            links = [fact]
        cited = [link is not fact and self._is_lemma(link) for link in links]
        lines = [
            Line(
                polished(link.statement),
                Reason(lemmas={link: None}) if cite else self._reason(link),
                (link,),
            )
            for link, cite in zip(links, cited, strict=True)
        ]
        self.steps[fact] = Step(fact, merged(lines, self.brief))

    def _is_lemma(self, fact: Fact) -> bool:
        return fact.rule == "result" or fact in self.known

    def _links(self, fact: Fact) -> Iterator[Fact]:
        if fact.rule != "chain":
            yield fact
            return
        for line in fact.premises:
            yield from [line] if self._is_lemma(line) else self._links(line)

    def _reason(self, fact: Fact) -> Reason:
        if fact in self.reasons:
            return self.reasons[fact]
        reason = self.reasons[fact] = Reason(rules=dict.fromkeys(fact.cites))
        if fact.rule == "hypothesis":
            reason.hypotheses.update(dict.fromkeys(fact.hypotheses))
        inherited = {x for premise in fact.premises for x in premise.hypotheses}
        special = (x for x in fact.hypotheses if isinstance(x, tm.ForAll | tm.Immersed))
        reason.hypotheses.update(dict.fromkeys(x for x in special if x not in inherited))
        for premise in fact.premises:
            if is_idle(premise.statement):
                continue
            if self._is_lemma(premise) or _is_foreign(premise, fact):
                reason.lemmas[premise] = None
            elif self.brief or not _worth_a_step(premise, fact):
                reason.absorb(self._reason(premise))
            else:
                same = (x for x in self.steps if x.statement == premise.statement)
                step = next((x for x in same if x.scope == premise.scope), premise)
                if step not in self.steps:
                    self.add(step)
                reason.steps[step] = None
        return reason


def _is_foreign(premise: Fact, user: Fact) -> bool:
    """Whether a fact was carried over from a model of its own."""
    carried = user.rule == "instance" and premise is user.premises[0]
    return carried and not set(premise.scope) <= set(user.scope)


def _worth_a_step(premise: Fact, user: Fact) -> bool:
    if premise.rule == "hypothesis" or tm.unfold(premise.statement) == tm.unfold(user.statement):
        return False
    return bool(premise.citations or premise.premises)


def _connected(links: list[Fact]) -> bool:
    if not links or not all(isinstance(link.statement, tm.Relation) for link in links):
        return False
    return all(first.right == second.left for first, second in pairwise(links))


def merged(lines: list[Line], brief: bool = False) -> list[Line]:
    """A line that changes nothing joins the one before it, and so does algebra after algebra.

    In a brief outline all algebra does.
    """
    kept = lines[:1]
    for line in lines[1:]:
        last, new = kept[-1], line.statement
        idle = new.left == new.right or last.statement.left == last.statement.right
        plain = not line.reason and (brief or not last.reason)
        if new.op != "=" or not (idle or plain):
            kept.append(line)
            continue
        kept[-1] = Line(tm.Relation(last.statement.left, last.statement.op, new.right), Reason())
        kept[-1].facts = last.facts + line.facts
        for joined in last, line:
            kept[-1].reason.absorb(joined.reason)
    return kept
