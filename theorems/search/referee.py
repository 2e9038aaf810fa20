"""The verdict on a claim, with the help that a referee would give."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import Expr

from symcalc import terms as tm
from symcalc.calculation import simplify
from symcalc.errors import Refusal, SymcalcError
from symcalc.kernel import infer
from symcalc.kernel.fact import Fact
from symcalc.model import effort
from symcalc.model.model import Model
from symcalc.terms import Has, Property, Relation, Statement
from theorems import queries
from theorems.refutation import refute
from theorems.refutation.search import refute_at_length
from theorems.search.evaluation import evaluate
from theorems.search.prover import EFFORT, Search, prove
from theorems.verdict import Status, Verdict

MAX_SUGGESTIONS = 2
# In questions to the engine: before looking for a witness, and for each piece of advice.
BRIEF_EFFORT = 5000
ADVICE_EFFORT = 3000
_WITHOUT_DRIFT = (Property.MARTINGALE, Property.LOCAL_MARTINGALE, Property.BROWNIAN)


def check(model: Model, claim: Any, nonzero: Sequence[Expr] = ()) -> Verdict:
    """Prove or refute a claim. `nonzero` are its denominators, which sympy may have cancelled."""
    claim = tm.statement(claim)
    search = Search(model, claim)
    fact = search.run(BRIEF_EFFORT, detours=False)
    witness = None
    if fact is None:
        witness = refute(model, claim, nonzero=nonzero)
        fact = None if witness else _at_length(search)
    if fact is None and witness is None:
        witness = refute_at_length(model, claim, nonzero)
    if fact is not None:
        return with_proof(model, claim, fact, nonzero)
    verdict = Verdict(Status.REFUTED if witness else Status.OPEN, claim, witness=witness)
    with suppress(SymcalcError), effort.at_most(ADVICE_EFFORT):
        verdict = replace(verdict, **_comparison(search))
    note = "" if witness else str(search.refusal())
    return replace(verdict, needs=tuple(_remedies(search)), note=note)


def _at_length(search: Search) -> Fact | None:
    """Every attempt gets a short turn before any gets a long one."""
    fact = search.run(EFFORT // 2, BRIEF_EFFORT) or _afresh(search.model, search.claim)
    return fact or search.run(EFFORT // 2)


def _afresh(model: Model, claim: Statement) -> Fact | None:
    """Known facts can lead the search astray, so it is also tried without them."""
    if not model.facts:
        return None
    alone = model.assuming()
    alone.facts = ()
    return Search(alone, claim).run(2 * BRIEF_EFFORT)


def with_proof(model: Model, claim: Statement, fact: Fact, nonzero: Sequence[Expr]) -> Verdict:
    """A witness overrules a derivation that rests on an obligation."""
    for condition in nonzero:
        try:
            fact = infer.with_denominators(model, fact, [condition])
        except Refusal as refusal:
            if not isinstance(condition, tm.Indicator):
                return Verdict(Status.OPEN, claim, note=str(refusal))
            domain = Search(model, condition.event).run(BRIEF_EFFORT)
            if domain is None or domain.obligations:
                note = "a root or a logarithm in it may have no value"
                return Verdict(Status.OPEN, claim, needs=(condition.event,), note=note)
    if not fact.obligations:
        return Verdict(Status.PROVED, claim, fact)
    witness = refute(model, claim, quick=True, nonzero=nonzero)
    if witness is None:
        return Verdict(Status.CONDITIONAL, claim, fact)
    owed = tuple(obligation.statement for obligation in fact.obligations)
    return Verdict(Status.REFUTED, claim, witness=witness, needs=owed)


def _comparison(search: Search) -> dict[str, Any]:
    """The difference of the two sides, and what the left side really comes to."""
    model, claim = search.model, search.claim
    if isinstance(claim, Has) and claim.property in _WITHOUT_DRIFT:
        parts = queries.decompose(model, claim.process, claim.filtration, claim.measure)
        return {"difference": drift} if (drift := parts.drift(model.t)) != 0 else {}
    if not isinstance(claim, Relation):
        return {}
    if tm.contains(claim, tm.Differential):
        time = tm.differential_time(claim)
        gap = tm.Path(time, tm.integrated(claim.left - claim.right, time))
        found = {"difference": queries.differential(model, gap).right}
        if isinstance(claim.left, tm.Differential):
            found["correction"] = queries.differential(model, claim.left.process).right
        return found
    left, right = (evaluate(model, side).right for side in (claim.left, claim.right))
    found = {"difference": simplify(model, left - right).right}
    if claim.op == "=" and simplify(model, claim.left).right != left:
        found["correction"] = left
    return found


def _remedies(search: Search) -> Iterator[Statement]:
    """Hypotheses that a rule asked for, and with which the claim is then in fact proved."""
    asked: list[Any] = [x.needs for x in search.refusals] + [x.needs for x in search.missing]
    options = [x for x in dict.fromkeys(asked) if _is_a_hypothesis(x, search.claim)]
    for hypothesis in options[:MAX_SUGGESTIONS]:
        proved = False
        with suppress(SymcalcError), effort.at_most(ADVICE_EFFORT):
            stronger = search.model.assuming(hypothesis)
            proved = hypothesis in prove(stronger, search.claim).hypotheses
        if proved:
            yield hypothesis


def _is_a_hypothesis(needs: Any, claim: Statement) -> bool:
    """Whether it is a statement about the model, other than the claim in another form."""
    if not isinstance(needs, Statement) or any(x.is_Dummy for x in tm.free(needs)):
        return False
    if isinstance(needs, Has):
        return not isinstance(needs.process, tm.Path) and tm.unfold(needs) != tm.unfold(claim)
    return not (isinstance(needs, Relation) and needs.op == "=") and needs != claim
