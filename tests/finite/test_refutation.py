"""False statements get a witness, and true ones never do."""

from itertools import islice

import pytest

from symcalc import Model, always, equal, integral
from tests.finite.cases import STEPS
from tests.finite.textbook import PAIRS
from theorems.refutation.finite import holds, instances, refute_on_finite_space

FALSE = {name: (model, claim) for name, (model, claim, truth) in STEPS.items() if not truth}
FALSE |= {name: (model, claim) for name, (model, _, claim) in PAIRS.items()}
TRUE = {name: (model, claim) for name, (model, claim, truth) in STEPS.items() if truth}
TRUE |= {name: (model, claim) for name, (model, claim, _) in PAIRS.items()}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_statement_has_a_small_witness(name):
    witness = refute_on_finite_space(*FALSE[name])
    assert witness is not None
    assert len(witness.table) - 1 <= 6


@pytest.mark.parametrize("name", TRUE)
def test_a_true_statement_is_decided_true_on_instances(name):
    model, claim = TRUE[name]
    assert [holds(space, claim) for space in islice(instances(model, 1), 3)] == [True] * 3


@pytest.mark.parametrize("name", TRUE)
def test_a_true_statement_has_no_witness(name):
    assert refute_on_finite_space(*TRUE[name], effort=0.3) is None


@pytest.mark.slow
@pytest.mark.parametrize("name", TRUE)
def test_a_true_statement_survives_a_deep_search(name):
    model, claim = TRUE[name]
    assert refute_on_finite_space(model, claim, effort=8) is None
    assert False not in {holds(space, claim) for space in islice(instances(model, 2), 30)}


def test_a_relation_that_is_claimed_at_all_times_has_a_witness():
    m = Model()
    X = m.process("X", "continuous")
    claim = always(lambda t: equal(X(t), X(0) + integral(X, 0, t)))
    assert "fails at t" in refute_on_finite_space(m, claim).summary
