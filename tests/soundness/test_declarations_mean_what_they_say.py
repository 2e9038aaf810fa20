"""A misprinted declaration is reported, and a restricted equation keeps its range."""

import pytest
from sympy import exp

from symcalc import Model, ModelError
from symcalc.errors import SymcalcError
from symcalc.latex.reader import read_text
from symcalc.model.consistency import ensure_consistent
from tests.soundness.pairs import steps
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


MARKET = (
    "brownian W",
    "constant a, b",
    r"constant \sigma, K: positive",
    "time T",
    "assume T > 0",
    r"variable \xi",
    r"define dS_t = a S_t\,dt + \sigma S_t\,dW_t",
    "assume S_0 > K",
    r"define dr_t = a (b - r_t)\,dt + \sigma\,dW_t",
    r"define dX_t = a (b - X_t)\,dt + b\,dW_t",
    r"define V_t = K e^{\sigma W_t + a t}",
)


@pytest.mark.parametrize(
    ("impossible", "possible"),
    [
        ("assume S_t > K", "assume S_t > K at t"),
        (r"assume S_u \ge K for all u \in [0, T]", r"assume S_u \ge -K for all u \in [0, T]"),
        ("assume S_T < 2 K", r"assume S_T \ne 2 K"),
        ("assume V_t > K/2", "assume V_t > 0"),
        ("assume r: nonnegative", "assume X: nonnegative"),
        (r"random time \tau: cox r", r"random time \tau: cox r^2"),
    ],
)
def test_a_normal_or_lognormal_variable_has_no_bound(impossible, possible):
    with pytest.raises(SymcalcError, match="contradict"):
        steps(*MARKET, impossible)
    steps(*MARKET, possible)


@pytest.mark.parametrize(
    ("random", "constant"),
    [
        (r"assume X_0 = \xi", r"assume X_0 = \mathbb{E}[\xi]"),
        (r"assume e^{\xi} = X_0", "assume X_0 = S_0"),
        ("assume X_0: normal", r"assume X_T = \xi"),
    ],
)
def test_a_solution_starts_from_a_constant(random, constant):
    with pytest.raises(SymcalcError, match="must start from a constant"):
        steps(*MARKET, random)
    steps(*MARKET, constant)
