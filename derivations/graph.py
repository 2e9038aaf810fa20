"""A drawing, for the terminal, of what a result rests on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from derivations.result import SOLE_PART, Result
from symcalc.kernel.fact import Fact
from symcalc.latex.outline import Reason, outline


class _Branch(NamedTuple):
    text: str
    branches: list[_Branch]


def draw_graph(result: Result) -> str:
    """A tree of the lemmas, cited rules, hypotheses and obligations under each part of a result.

    A lemma that is used twice is unfolded once.
    """
    names = {
        fact: result.id if part == SOLE_PART else f"{result.id}:{part}"
        for part, fact in result.facts.items()
    }
    drawn: set[Fact] = set()

    def supports(fact: Fact) -> list[_Branch]:
        drawn.add(fact)
        reason = Reason()
        for line in outline(fact, names, brief=True)[0].lines:
            reason.absorb(line.reason)
        branches = []
        for lemma in reason.lemmas:
            name = f"lemma {names.get(lemma, lemma.label)}"
            seen = lemma in drawn
            branches.append(
                _Branch(f"{name} (above)", []) if seen else _Branch(name, supports(lemma))
            )
        return branches + [_Branch(f"rule {x.name}: {x.title}", []) for x in reason.rules]

    trees = []
    for fact, name in names.items():
        assumed = [_Branch(f"hypothesis {x}", []) for x in fact.hypotheses]
        owed = [_Branch(f"obligation ({x.kind}) {x.statement}", []) for x in fact.obligations]
        trees.append("\n".join(_lines(_Branch(name, supports(fact) + assumed + owed))))
    return "\n\n".join(trees)


def _lines(tree: _Branch) -> Iterator[str]:
    yield tree.text
    for index, branch in enumerate(tree.branches, 1):
        first, later = ("└── ", "    ") if index == len(tree.branches) else ("├── ", "│   ")
        for number, line in enumerate(_lines(branch)):
            yield (later if number else first) + line
