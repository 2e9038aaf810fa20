"""The hypotheses and definitions of a model, in as few sentences as read well."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from symcalc import terms as tm
from symcalc.latex.polish import polished, stated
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


def assumptions(
    hypotheses: Iterable[tm.Statement],
    sentences: Sentences,
    shown: Callable[[Any], Any] = stated,
) -> list[Assumption]:
    """One sentence for the inequalities between constants, and one for each kind of process."""
    hypotheses = list(hypotheses)
    solutions = {x.process(0): x for x in hypotheses if isinstance(x, tm.Dynamics)}
    groups: dict[Any, list[Any]] = {}
    for hypothesis in hypotheses:
        start = solutions.get(hypothesis.left) if isinstance(hypothesis, tm.Relation) else None
        groups.setdefault(start or _subject(hypothesis), []).append(hypothesis)
    found = []
    for subject, group in groups.items():
        if subject is tm.Relation:
            sentence = _inequalities(_from_zero(group), sentences)
        elif isinstance(subject, tm.Dynamics):
            starts = [sentences.say(x) for x in group if x != subject]
            sentence = sentences.say(subject) + (f" with {listed(starts)}" if starts else "")
        elif isinstance(group[0], tm.Has):
            sentence = sentences.properties(_strongest(group))
        else:
            first, *more = (sentences.say(shown(x)) for x in group)
            sentence = listed([first, *(x.partition(" is ")[2] for x in more)])
        if isinstance(subject, tm.Cox) and sum(isinstance(x, tm.Cox) for x in hypotheses) > 1:
            sentence += " and of the other such variables"
        found.append(Assumption(sentence, group))
    return _joined(found)


def _subject(hypothesis: Any) -> Any:
    if isinstance(hypothesis, tm.Has):
        return hypothesis.process, hypothesis.until
    if isinstance(hypothesis, tm.Relation) and not tm.is_random(hypothesis):
        return tm.Relation
    if isinstance(hypothesis, tm.Measurable | tm.Independent | tm.Bounded | tm.Integrable):
        return hypothesis.variable
    return hypothesis


def _joined(found: list[Assumption]) -> list[Assumption]:
    """Sentences that say the same of several names become one."""
    alike: dict[str, list[tuple[str, Assumption]]] = {}
    for one in found:
        match = re.fullmatch(r"(\$[^$]+\$) is (?!the )(.*)", one.sentence)
        name, said = match.groups() if match else ("", one.sentence)
        alike.setdefault(said, []).append((name, one))
    joined = []
    for said, group in alike.items():
        names, sentence = listed([name for name, _ in group]), group[0][1].sentence
        if len(group) > 1 and group[0][0]:
            is_noun = said.startswith(("a ", "an "))
            sentence = f"each of {names} is {said}" if is_noun else f"{names} are {said}"
        joined.append(Assumption(sentence, [x for _, one in group for x in one.hypotheses]))
    return joined


def _from_zero(relations: list[tm.Relation]) -> list[tm.Relation]:
    """Where t is bounded above, its chain starts with 0 <= t."""
    bounded = any(x.left == tm.TIME and x.op[0] == "<" for x in relations)
    return [STANDING[0], *relations] if bounded and STANDING[0] not in relations else relations


def _inequalities(relations: list[tm.Relation], sentences: Sentences) -> str:
    r"""`0 \le t \le T`, `0 < q < 1` and `r, \sigma > 0`, with none that another implies."""
    rising = list(dict.fromkeys(x.ascending for x in relations))
    links = chains([x for x in rising if not _is_implied(x, rising)])
    signs: dict[Any, list[Any]] = {}
    for chain in links:
        one = chain[0]
        one = one if one in relations and not one.left.is_Number else one.mirrored
        if len(chain) > 1:
            signs[tuple(chain)] = []
        elif one.left.is_Symbol and one.right.is_Number:
            signs.setdefault(one.args[1:], []).append(one)
        else:
            signs[(one,)] = []

    def written(key: Any, group: list[Any]) -> str:
        names = "".join(f"{sentences.formulas.text(x.left)}, " for x in group[:-1])
        return sentences.formula(lambda formulas: names + formulas.chain(group[-1:] or key))

    parts = [written(*item) for item in signs.items()]
    has_lists = any(len(group) > 1 for group in signs.values())
    return "; ".join(parts) if has_lists and len(parts) > 2 else listed(parts)


def _is_implied(weak: tm.Relation, rising: list[tm.Relation]) -> bool:
    """Beside 0 < x there is no need for 0 <= x, and beside 0 <= t <= T none for 0 <= T."""
    if weak.op != "<=":
        return False
    pairs = {(x.left, x.right) for x in rising if x.op[0] == "<"}
    through = weak.left == 0 and any(b == weak.right and (weak.left, a) in pairs for a, b in pairs)
    acyclic = not any((b, a) in pairs for a, b in pairs)
    return tm.Relation(weak.left, "<", weak.right) in rising or (through and acyclic)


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
        taken.add(formulas.text(parameters[-1]))
    with formulas.reserving(parameters):
        return formulas.text(node(*parameters)), formulas.text(polished(node(*parameters).meaning))
