"""Whatever the kernel derives from operator import attrgetter
from random inputs is true on finite spaces."""

from itertools import cycle, islice
from operator import attrgetter
from random import Random

import pytest

from symcalc.errors import Refusal
from symcalc.kernel import infer
from symcalc.kernel.rules import Rule
from symcalc.terms import DualProjection, F, P, Statement, indicator
from tests.finite.laboratory import MODELS, H, Terms, answers, t, tau
from tests.finite.recipes import RECIPES
from theorems.rules import conditioning, projections

MOST_SEEDS = 400


name = attrgetter("name")


def derived(make, seeds):
    """The facts that the kernel makes of some inputs, each with its model, if all are true."""
    for seed, model in zip(seeds, cycle(MODELS.values())):
        subject, *rules = make(Terms(Random(seed)))
        derive = infer.establish if isinstance(subject, Statement) else infer.rewrite
        try:
            fact = derive(model, subject, *rules)
        except Refusal:
            continue
        found = answers(model, fact)
        assert False not in found, f"seed {seed}: {fact.statement}"
        if True in found:
            yield fact


def fired(rule, fact):
    return rule.citation in fact.cites if rule.citation else fact.rule == "instance"


def plain(g):
    return (g.variable(g.pick(1, 1, 2)),)


def inferred(g):
    return (g.statement(g.pick(0, 1)),)


def test_every_conditioning_and_projection_rule_has_a_recipe():
    modules = conditioning, projections
    rules = {x for module in modules for x in vars(module).values() if isinstance(x, Rule)}
    assert sorted(map(name, rules - RECIPES.keys())) == []


@pytest.mark.parametrize("rule", RECIPES, ids=name)
def test_a_rule_fires_and_is_right(rule):
    facts = derived(RECIPES[rule], range(MOST_SEEDS))
    assert len(list(islice((fact for fact in facts if fired(rule, fact)), 3))) == 3


def test_the_normal_form_keeps_the_value():
    assert sum(fact.left != fact.right for fact in derived(plain, range(40))) >= 15


def test_an_event_is_not_supposed_inside_a_projection():
    projected = DualProjection(H, "predictable", F, P)
    fact = infer.rewrite(MODELS["general"], indicator(t < tau) * projected.jump(t))
    assert answers(MODELS["general"], fact, 24) == {True}


def test_inferred_properties_are_true():
    assert len(list(derived(inferred, range(60)))) >= 8


@pytest.mark.slow
@pytest.mark.parametrize("rule", RECIPES, ids=name)
def test_a_rule_is_right_on_many_inputs(rule):
    assert sum(fired(rule, fact) for fact in derived(RECIPES[rule], range(200))) >= 3


@pytest.mark.slow
@pytest.mark.parametrize("make", [plain, inferred])
def test_the_rule_free_engine_is_right_on_many_inputs(make):
    assert len(list(derived(make, range(1000)))) >= 100
