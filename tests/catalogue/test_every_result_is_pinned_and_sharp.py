"""Each catalogue result: what it rests on is pinned, and no perturbed conclusion is accepted.

A perturbed conclusion is put in place of the last line, with the rules and facts of that line.
Some changes leave a statement true, such as Z for Z- where Z is continuous. Those that the kernel
accepts are pinned too, and the refuter must find no witness against them.

Run with SYMCALC_REPIN=1 to write the pins, then read the diff.
"""

import os
from pathlib import Path

import pytest

from derivations.index import catalogue
from derivations.scripts import derivation_of
from symcalc import Model, Refusal
from symcalc import terms as tm
from symcalc.kernel import infer
from symcalc.kernel.fact import Regularity
from symcalc.model import effort, judge
from symcalc.model.knowledge import knowledge
from tests.catalogue.perturbations import perturbed
from theorems.lemma import Lemma
from theorems.refutation import refute
from theorems.search.strategy import PROCESSES

PINS = Path(__file__).with_name("pins")
EFFORT = 3000
# Its nested extremes keep the solver busy for minutes. The part that it is an instance of is tried.
UNPERTURBED = ("riskmeasure.two_bond_index:index",)

QUICK_AREAS = ("calculus", "hazard", "recovery")
QUICK_RESULTS = ("enlargement.azema_decomposition", "enlargement.compensator")


def is_quick(id):
    """The results that the others build on. The rest run with the slow tests."""
    return id.partition(".")[0] in QUICK_AREAS or id in QUICK_RESULTS


def last_line(fact):
    while fact.rule in ("result", "chain"):
        fact = fact.premises[-1]
    return fact


def model_of(fact):
    model = Model(trivial_start=False)
    model.hypotheses = fact.scope
    return model


def is_accepted(ctx, statement):
    try:
        with effort.at_most(EFFORT):
            return ctx.traced(lambda: judge.follows(ctx, tm.unfold(statement)))[0]
    except (Refusal, effort.GaveUp):
        return False


def harmless_changes(fact, checks):
    line = last_line(fact)
    ctx = checks.get((line.statement, line.scope))
    if ctx is None or (line.rule == "instance" and not ctx.rules):
        ctx = infer.context(model_of(line), line, *PROCESSES)
    for kind, wrong in perturbed(line.statement):
        if is_accepted(ctx, wrong):
            assert refute(model_of(line), wrong, quick=True) is None, f"accepted: {wrong}"
            assert kind not in ("drift", "direction"), f"accepted: {wrong}"
            if isinstance(line.statement, tm.Relation) and kind in ("sign", "factor"):
                pytest.fail(f"accepted: {wrong}")
            yield kind


def pin(name, fact, checks):
    yield f"{name}: {fact.statement}"
    yield from (f"  assumes {hypothesis}" for hypothesis in fact.hypotheses)
    yield from sorted(f"  owes {obligation}" for obligation in fact.obligations)
    yield "  cites " + " ".join(citation.name for citation in fact.citations)
    if fact.label not in UNPERTURBED and (harmless := list(harmless_changes(fact, checks))):
        yield "  still true with another " + ", ".join(harmless)


@pytest.mark.parametrize(
    "id", [pytest.param(id, marks=() if is_quick(id) else pytest.mark.slow) for id in catalogue()]
)
def test_result(id, checks):
    # Proved afresh, so that the checks are recorded and no earlier test has a say in them.
    knowledge.cache_clear()
    parts = Lemma(derivation_of(catalogue()[id]).script, id).proved[1]
    facts = {name: getattr(part, "fact", part) for name, part in parts.items()}
    for fact in facts.values():
        assert all(obligation.kind in list(Regularity) for obligation in fact.obligations)
        assert last_line(fact).rule != "hypothesis" or fact.premises[0].rule == "chain"
    text = "".join(f"{line}\n" for name, fact in facts.items() for line in pin(name, fact, checks))
    if os.environ.get("SYMCALC_REPIN"):
        (PINS / f"{id}.txt").write_text(text, encoding="utf-8")
    assert text == (PINS / f"{id}.txt").read_text(encoding="utf-8")


def test_no_pin_outlives_its_result():
    assert {path.stem for path in PINS.iterdir()} == set(catalogue())
