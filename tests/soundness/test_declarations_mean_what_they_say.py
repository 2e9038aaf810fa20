"""A misprinted declaration is reported, and a restricted equation keeps its range."""

import pytest
from sympy import exp

from symcalc import Model, ModelError
from symcalc.latex.reader import read_text
from symcalc.model.consistency import ensure_consistent
from theorems import Status, check


def with_density(sign):
    m = Model()
    W, theta = m.brownian("W"), m.constant("theta", positive=True)
    m.measure("Q", lambda t: exp(theta * W(t) + sign * theta**2 * t / 2))
    return m


def test_a_density_has_no_drift():
    with pytest.raises(ModelError, match="martingale"):
        ensure_consistent(with_density(1))
    ensure_consistent(with_density(-1))


def test_a_cox_time_has_no_bound():
    m = Model()
    tau, other, T = m.cox_time(1), m.random_time("sigma"), m.time("T")
    with pytest.raises(ModelError, match="Cox"):
        ensure_consistent(m.assuming(tau <= T))
    ensure_consistent(m.assuming(other <= T))


@pytest.mark.parametrize(
    ("condition", "status"), [("t > s", Status.PROVED), ("t < s", Status.REFUTED)]
)
def test_differentials_are_equated_only_where_the_condition_holds(condition, status):
    (step,) = read_text(
        "% symcalc: time s\n"
        "% symcalc: define A_t = (t - s)^+\n"
        rf"\[ dA_t = dt \quad \text{{for }} {condition} \]"
    ).steps
    assert check(step.model, step.claim).status == status
