import dataclasses

import networkx
import pytest
from sympy import Abs, Symbol, exp, oo

from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    ModelError,
    Refusal,
    SymcalcError,
    calculate,
    equal,
    establish,
    indicator,
)
from symcalc.kernel import infer
from symcalc.kernel.rules import Judgement, registry
from symcalc.terms import Relation
from theorems.lemmas.cox import canonical_construction
from theorems.lemmas.key import key_lemma
from theorems.rules.conditioning import tower
from theorems.rules.induction import induction


@pytest.fixture
def m():
    return Model()


def test_a_fact_cannot_be_made_or_changed_by_hand(m):
    fact = establish(m, m.t >= 0)
    with pytest.raises(SymcalcError):
        Fact(equal(0, 1), "algebra", (), (), (), (), (), ())
    with pytest.raises(SymcalcError):
        dataclasses.replace(fact, statement=equal(0, 1))
    with pytest.raises(dataclasses.FrozenInstanceError):
        fact.statement = equal(0, 1)


def test_a_rule_without_a_citation_is_refused(m):
    with pytest.raises(Refusal, match="cited"):
        establish(m, equal(0, 1), Judgement(None, Relation, lambda ctx, claim: True))


def test_a_fact_does_not_leave_its_model(m):
    x = m.constant("x")
    fact = establish(m.assuming(x > 1), x > 0)
    with pytest.raises(Refusal, match="another model"):
        establish(m, x > 0, fact)


def test_hypotheses_obligations_and_citations_pass_on(m):
    s, t = m.times("s <= t")
    X, a, unused = m.variable("X"), m.constant("a"), m.constant("b", positive=True)
    fact = (
        calculate(m, E(E(X, F(t)), F(s)) / a)
        .equals(E(X, F(s)) / a, tower)
        .equals(E(X / a, F(s)))
        .done()
    )
    assert Relation(s, "<=", t) in fact.hypotheses
    assert not any(hypothesis.has(unused) for hypothesis in fact.hypotheses)
    assert [str(x) for x in fact.obligations] == ["nonzero: a != 0"]
    assert registry()["tower"] in fact.citations
    assert list(networkx.topological_sort(fact.graph()))[-1] is fact


def test_lines_must_connect_and_point_one_way(m):
    t = m.t
    up, down = (
        establish(m, Relation(t, "<=", t + exp(t))),
        establish(m, Relation(t + exp(t), ">=", 0)),
    )
    with pytest.raises(Refusal, match="same way"):
        infer.chain(m, up, down)
    with pytest.raises(Refusal, match="starts from"):
        infer.chain(m, up, up)


def test_a_line_that_changes_nothing_says_what_its_rule_needs(m):
    s, X = m.time("s"), m.variable("X")
    with pytest.raises(Refusal, match="does not contain"):
        calculate(m, E(E(X, F(m.t)), F(s))).by(tower)


def test_an_instance_has_every_hypothesis_checked(m):
    tau, Gamma = m.random_time(), m.process("Gamma", "increasing")
    m.assume(equal(Gamma(0), 0))
    assert key_lemma.at(m, tau=tau, Y=1).rule == "instance"
    with pytest.raises(Refusal, match="Cox"):
        canonical_construction.at(m, tau=tau)


@pytest.mark.parametrize("image", [lambda tau: tau, lambda tau: oo])
def test_a_deterministic_time_stands_only_for_another(m, image):
    tau = m.random_time()
    with pytest.raises(Refusal, match="cannot stand for"):
        key_lemma.at(m, tau=tau, Y=1, t=image(tau))


def test_a_lemma_needs_a_measure_that_knows_its_events(m):
    tau, Q = m.random_time(), m.measure("Q", m.process("L"))
    with pytest.raises(Refusal, match="nothing is known"):
        key_lemma.at(m, tau=tau, Y=indicator(tau > 1), P=Q)


def test_contradictory_hypotheses_prove_nothing(m):
    x = m.constant("x", positive=True)
    with pytest.raises(ModelError, match="contradict"):
        establish(m.assuming(x < 0), equal(0, 1))
    with pytest.raises(ModelError, match="contradict"):
        establish(m.assuming(Has(m.brownian("W"), "bounded")), equal(0, 1))


def test_a_symbol_with_assumptions_of_its_own_does_not_stand_for_any_value(m):
    x = Symbol("x", positive=True)
    fact = establish(m, equal(Abs(x), x))
    with pytest.raises(ModelError, match="carries assumptions"):
        infer.instantiate(m, fact, {x: -1})
    with pytest.raises(ModelError, match="carries assumptions"):
        induction(x, -4, 0, (), ())
