"""A Brownian motion that is named in a second group is no more independent than it was."""

import pytest

from symcalc import Model, Refusal, equal, establish
from symcalc import terms as tm
from tests.soundness.pairs import steps
from theorems import Status, check
from theorems.rules.differentials import expand_differential
from theorems.rules.signals import independent_signal


def restated(m, *motions, correlation=0):
    table = [[1 if x == y else correlation for y in motions] for x in motions]
    m.know(establish(m, tm.Brownian(motions, table, tm.F)))


def test_a_process_in_no_group_has_no_known_correlation():
    m = Model()
    W, B, X = m.brownian("W"), m.brownian("B"), m.process("X", "brownian")
    restated(m, W, B)
    establish(m, equal(tm.Covariation(W, B)(m.t), 0), expand_differential)
    with pytest.raises(Refusal):
        establish(m, equal(tm.Covariation(W, X)(m.t), 0), expand_differential)


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_a_signal_is_independent_only_at_correlation_zero(correlation):
    m = Model()
    W, B = m.brownians("W B", correlation)
    restated(m, B, W, correlation=tm.term(correlation))
    restated(m, W)
    claim = tm.Has(W, "brownian", m.enlargement("G", initial=[B(1)]))
    if correlation:
        with pytest.raises(Refusal):
            establish(m, claim, independent_signal)
    else:
        establish(m, claim, independent_signal)


def test_motions_that_are_tied_through_a_third_are_not_apart():
    tied, apart = steps(
        r"brownian W, B: correlation \frac12",
        "brownian V",
        "process X",
        r"assume X, W: jointly brownian, correlation \frac12",
        "claim [X, B]_t = 0",
        "claim [X, V]_t = 0",
    )
    assert check(tied.model, tied.claim).status != Status.PROVED
    assert check(apart.model, apart.claim).status == Status.PROVED
