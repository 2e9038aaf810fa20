"""Getting a claim from facts that are at hand."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from sympy import Expr, S

from symcalc import terms as tm
from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.kernel.rules import Rule
from symcalc.model.model import Model
from symcalc.terms import Relation, Statement
from theorems.rules.conditioning import right_continuity

MAX_EARLIER = 4
_UNKNOWNS = (tm.Expectation, tm.Evaluation, tm.Variable, tm.Counterpart)


def unused(model: Model, stem: str) -> str:
    """A name that the model does not have."""
    names = (f"{stem}_{k}" if k else stem for k in range(len(model.names) + 1))
    return next(name for name in names if name not in model.names)


def related(
    model: Model, claim: Relation, kinds: tuple[type, ...] = (tm.Expectation,)
) -> list[Fact]:
    """The latest known relations that have a term of some kinds in common with the claim."""

    def parts(statement: Statement) -> set[Expr]:
        return {x for x in tm.subterms(tm.unfold(statement)) if isinstance(x, kinds)}

    own = parts(claim)
    known = (x for x in reversed(model.facts) if isinstance(x.statement, Relation))
    return list(islice((x for x in known if own & parts(x.statement)), MAX_EARLIER)) if own else []


def attempts(model: Model, claim: Relation) -> Iterator[Callable[[], Fact]]:
    """From one of the relations above, or from several."""
    facts = related(model, claim, _UNKNOWNS)
    for fact in facts:
        yield partial(from_facts, model, claim, [fact])
    if len(facts) > 1:
        yield partial(establish, model, claim, *facts)


def at_all_times(model: Model, claim: Statement) -> Iterator[Fact]:
    """The latest equations for a process of the claim at t, as equations of its paths."""
    own = {x for x in tm.subterms(tm.unfold(claim)) if isinstance(x, tm.Named)}
    ends = [x.right for x in model.stated(Relation) if x.left == tm.TIME and x.op == "<="]
    known = (x for x in reversed(model.facts) if isinstance(x.statement, Relation))
    fitting = (x for x in known if any(y(tm.TIME) == x.left for y in own))
    for fact in islice(fitting, MAX_EARLIER):
        for end in S.Infinity, *ends:
            with suppress(Refusal):
                always = tm.ForAll(tm.TIME, fact.statement, 0, end)
                yield establish(model, always, right_continuity(fact, tm.TIME))
                break


def at_other_times(model: Model, claim: Relation) -> Iterator[Fact]:
    """The latest equations at t, at each of the times of the claim, if they speak of its names."""
    times = [x for x in model.time_symbols if x in tm.free(tm.unfold(claim))]
    known = (x for x in reversed(model.facts) if isinstance(x.statement, Relation))
    timed = (x for x in known if tm.free(x.statement) & set(model.time_symbols) == {tm.TIME})
    fitting = (x for x in timed if x.statement.op == "=" and _names(x.statement) & _names(claim))
    for fact in islice(fitting, MAX_EARLIER) if set(times) - {tm.TIME} else ():
        for time in () if tm.contains(fact.statement, tm.Differential) else times:
            with suppress(Refusal):
                yield infer.instantiate(model, fact, {tm.TIME: time})


def _names(statement: Statement) -> set[tm.Process]:
    return {x for x in tm.subterms(statement) if isinstance(x, tm.Named | tm.Defined)}


def from_facts(model: Model, claim: Statement, facts: Sequence[Fact], *rules: Rule) -> Fact:
    """The claim in one step from the facts, or as one of them in other words."""
    try:
        return establish(model, claim, *rules, *facts)
    except Refusal:
        for fact in facts:
            for attempt in _reworded(model, claim, fact, *rules):
                with suppress(Refusal):
                    return attempt()
        raise


def _reworded(
    model: Model, claim: Statement, fact: Fact, *rules: Rule
) -> Iterator[Callable[[], Fact]]:
    """Side by side the claim may be a relation as it stands, or with a mean taken of both sides."""
    if not isinstance(claim, Relation) or not isinstance(fact.statement, Relation):
        return
    if tm.contains(claim, tm.Differential) or tm.contains(fact.statement, tm.Differential):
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
