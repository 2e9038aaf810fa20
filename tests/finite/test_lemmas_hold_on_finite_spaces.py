"""Each line of the proof of each lemma is true on finite spaces, where it has a meaning there."""

import importlib
import pkgutil
from itertools import islice

import pytest

from symcalc.model.model import Model
from symcalc.terms import Brownian, Cox, Poisson
from theorems import lemmas
from theorems.lemma import Lemma
from theorems.refutation.finite import holds, instances, refute_on_finite_space

MODULES = [
    importlib.import_module(f"{lemmas.__name__}.{module.name}")
    for module in pkgutil.iter_modules(lemmas.__path__)
]
LEMMAS = {x.id: x for module in MODULES for x in vars(module).values() if isinstance(x, Lemma)}
WITH_A_DRIFT_RATE = ("filtering.projected_drift", "filtering.projected_bracket")


def scope_of(fact):
    """The model in which a fact was derived."""
    model = Model(trivial_start=False)
    model.assume(*fact.scope)
    return model


@pytest.fixture(params=LEMMAS)
def facts(request):
    lemma = LEMMAS[request.param]
    model, parts = lemma.proved
    if any(isinstance(h, Brownian | Cox | Poisson) for h in model.hypotheses):
        pytest.skip("no finite space bears its drivers")
    if request.param in WITH_A_DRIFT_RATE:
        pytest.skip("no finite space is drawn in which a process has a given drift rate")
    return [lemma.fact(part) for part in parts]


def answers(fact, count):
    owed = [obligation.statement for obligation in fact.obligations]
    spaces = islice(instances(scope_of(fact), 0, about=[fact.statement, *owed]), count)
    return {holds(x, fact.statement) for x in spaces if all(holds(x, each) for each in owed)}


def test_the_basic_lemmas_are_among_those_tested():
    assert {"hazard.key_lemma", "enlargement.compensator"} <= LEMMAS.keys()


def test_a_lemma_is_true(facts):
    for fact in facts:
        found = answers(fact, 8)
        assert True in found, fact
        assert False not in found, fact


def test_each_line_of_its_proof_is_true(facts):
    for line in {line for fact in facts for line in fact.ancestry()}:
        assert False not in answers(line, 3), line


@pytest.mark.slow
def test_a_lemma_survives_a_deep_search(facts):
    for fact in facts:
        model = scope_of(fact).assuming(*(obligation.statement for obligation in fact.obligations))
        assert refute_on_finite_space(model, fact.statement, effort=10) is None
