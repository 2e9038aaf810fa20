"""The hypotheses and definitions of a model, in as few sentences as read well."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from symcalc import terms as tm
from symcalc.latex.polish import polished
from symcalc.latex.printer.sentences import Sentences, listed
from symcalc.latex.printer.spelling import TIMES
from symcalc.latex.printer.stochastic import Formulas, chains

STANDING = (tm.Relation(0, "<=", tm.TIME), tm.TrivialStart(tm.F))
_IMPLIED_BY = {
    "cadlag": ("continuous", "brownian"),
    "locally bounded": ("bounded", "continuous"),
    "nonnegative": ("positive",),
}


class Assumption(NamedTuple):
    sentence: str
    hypotheses: Sequence[tm.Statement]


def assumptions(hypotheses: Iterable[tm.Statement], formulas: Formulas) -> list[Assumption]:
    """One sentence for the inequalities between constants, and one for each process."""
    groups: dict[Any, list[Any]] = {}
    signs: dict[tm.Statement, tm.Statement] = {}
    for hypothesis in hypotheses:
        if isinstance(hypothesis, tm.FunctionSign) and len(hypothesis.function.parameters) == 1:
            signs[tm.Has(hypothesis.function, "nonnegative")] = hypothesis
        groups.setdefault(_subject(signs.get(hypothesis, hypothesis)), []).append(hypothesis)
    sentences = Sentences(formulas)
    found = []
    for subject, group in groups.items():
        if subject is tm.Relation:
            links = chains(_without_implied(_from_zero(group)))
            sentence = ", ".join(f"${formulas.chain(chain)}$" for chain in links)
        elif isinstance(group[0], tm.FunctionSign):
            sentence = sentences.say(group[0])
        elif isinstance(group[0], tm.Has):
            sentence = sentences.properties(_strongest(group))
        else:
            first, *more = (sentences.say(polished(x)) for x in group)
            sentence = listed([first, *(x.partition("$ is ")[2] for x in more)])
        found.append(Assumption(sentence, group))
    return found


def _subject(hypothesis: Any) -> Any:
    if isinstance(hypothesis, tm.Has):
        return hypothesis.process, hypothesis.until
    if isinstance(hypothesis, tm.Relation) and not tm.is_random(hypothesis):
        return tm.Relation
    if isinstance(hypothesis, tm.Measurable | tm.Independent | tm.Bounded | tm.Integrable):
        return hypothesis.variable
    return hypothesis


def _from_zero(relations: list[tm.Relation]) -> list[tm.Relation]:
    """Where t is bounded above, its chain starts with 0 <= t."""
    bounded = any(x.left == tm.TIME and x.op[0] == "<" for x in relations)
    return [STANDING[0], *relations] if bounded and STANDING[0] not in relations else relations


def _without_implied(relations: list[tm.Relation]) -> list[tm.Relation]:
    """Beside 0 <= t <= T, there is no need for 0 <= T."""
    above = {
        x.right for x in relations if x.op[0] == "<" and tm.Relation(0, "<=", x.left) in relations
    }
    return [x for x in relations if not (x.left == 0 and x.op == "<=" and x.right in above)]


def _strongest(group: list[tm.Has]) -> list[tm.Has]:
    """The properties that no other implies, with the adjectives before the nouns."""
    kinds = {has.property for has in group}

    def implied(has: tm.Has) -> bool:
        if has.property != "adapted":
            return not kinds.isdisjoint(_IMPLIED_BY.get(has.property, ()))
        others = (x for x in group if x != has and not tm.Property(x.property).is_pathwise)
        return any(x.filtration == has.filtration for x in others)

    order = list(map(str, tm.Property))
    return sorted((x for x in group if not implied(x)), key=lambda x: order.index(x.property))


def times_in(hypotheses: Sequence[tm.Statement], terms: Iterable[Any]) -> set[Any]:
    """The symbols that are times: at least 0, and used as one or compared with one."""
    used = {tm.TIME}
    parts = [x for term in dict.fromkeys((*hypotheses, *terms)) for x in tm.subterms(term)]
    for part in parts:
        if isinstance(part, tm.Evaluation | tm.Field):
            used.add(part.time)
        elif isinstance(part, tm.Integral | tm.ForAll):
            used.update(part.outside)
    for part in parts:
        if isinstance(part, tm.Relation) and part.op[0] in "<>":
            sides = {part.left, part.right}
            if any(isinstance(x, tm.RandomTime) or (x.is_Symbol and x in used) for x in sides):
                used |= sides
    return {x for x in used if x.is_Symbol and tm.Relation(0, "<=", x) in hypotheses}


def is_defined(node: Any) -> bool:
    """Whether a node is a name for something else."""
    return isinstance(node, tm.Defined | tm.Abbreviation) or (
        isinstance(node, tm.Enlarged) and bool(node.name)
    )


def definition(node: Any, formulas: Formulas) -> tuple[str, str]:
    """The two sides of the definition of a name."""
    name = formulas.text(node)
    if isinstance(node, tm.Enlarged):
        return name, formulas.enlargement(node)
    if isinstance(node, tm.Defined):
        time = tm.TIME
        if time in tm.free(node):
            time = tm.real(formulas.letters.unused(TIMES))
        with formulas.reserving([time]):
            return formulas.text(node(time)), formulas.text(polished(node.meaning(time)))
    taken = {formulas.text(x) for x in tm.free(node)}
    parameters: list[Any] = []
    for parameter in map(tm.real, map(str, node.parameters)):
        with formulas.reserving(parameters):
            spare = tm.real(formulas.letters.unused(TIMES))
        parameters.append(spare if formulas.text(parameter) in taken else parameter)
    with formulas.reserving(parameters):
        return formulas.text(node(*parameters)), formulas.text(polished(node(*parameters).meaning))
