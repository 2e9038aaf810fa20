"""Getting a claim from facts that are at hand."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.kernel.rules import Rule
from symcalc.model.model import Model
from symcalc.terms import Relation, Statement


def from_facts(model: Model, claim: Statement, facts: Sequence[Fact], *rules: Rule) -> Fact:
    """The claim in one step from the facts, or as one of them in other words."""
    try:
        return establish(model, claim, *rules, *facts)
    except Refusal:
        for fact in facts:
            for attempt in reworded(model, claim, fact, *rules):
                with suppress(Refusal):
                    return attempt()
        raise


def reworded(
    model: Model, claim: Statement, fact: Fact, *rules: Rule
) -> Iterator[Callable[[], Fact]]:
    """Side by side the claim may be a relation as it stands, or with a mean taken of both sides."""
    if not isinstance(claim, Relation) or not isinstance(fact.statement, Relation):
        return
    yield partial(_side_by_side, model, claim, fact, rules)
    if fact.statement.op == "=":
        means = {x.args[1:] for x in tm.subterms(claim) if isinstance(x, tm.Expectation)}
        for given in sorted(means, key=str):
            yield partial(_averaged, model, claim, fact, given, rules)


def _side_by_side(model: Model, claim: Relation, fact: Fact, rules: Sequence[Rule]) -> Fact:
    if fact.statement.op != claim.op:
        raise Refusal(needs=claim)
    first = establish(model, tm.equal(claim.left, fact.left), *rules)
    last = establish(model, tm.equal(fact.right, claim.right), *rules)
    return infer.chain(model, first, fact, last)


def _averaged(
    model: Model, claim: Relation, fact: Fact, given: tuple[tm.Node, ...], rules: Sequence[Rule]
) -> Fact:
    mean = infer.apply_to_sides(model, fact, lambda side: tm.Expectation(side, *given))
    with suppress(Refusal):
        return establish(model, claim, *rules, mean)
    return _side_by_side(model, claim, mean, rules)
