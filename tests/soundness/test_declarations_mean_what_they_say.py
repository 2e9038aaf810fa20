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
    with pytest.raises(ModelError, match="contradict"):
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


DEFAULT = (
    "brownian W, B",
    "poisson N: intensity 1",
    r"constant \rho, k",
    r"process \lambda: positive",
    r"random time \tau: cox \lambda",
    r"filtration \mathcal{G} = \mathcal{F} \vee \tau",
    r"define M_t = \mathbf{1}_{\{\tau \le t\}} - \int_0^{t \wedge \tau} \lambda_u\,du",
    r"define dL_t = k L_{t-}\,dM_t in \mathcal{G}",
    "process X, Y",
    r"process S in \mathcal{G}",
)


@pytest.mark.parametrize(
    ("clash", "fine", "advice"),
    [
        (r"assume dW_t\,dB_t = \rho\,dt", r"assume dW_t\,dB_t = 0", "declared independent"),
        (r"assume \langle W, B \rangle_t = t/2", "assume [W, X]_t = t/2", "declared independent"),
        (
            r"assume W, B: jointly brownian, correlation \rho",
            r"assume W, B: jointly brownian in \mathcal{G}",
            "declared independent",
        ),
        (r"assume \tau: stopping time", r"assume \tau: stopping time in \mathcal{G}", "not see"),
        (
            r"assume \mathbf{1}_{\{\tau > 1\}}: measurable \mathcal{F}_1",
            r"assume \mathbf{1}_{\{\tau > 1\}}: measurable \mathcal{G}_1",
            "not see",
        ),
        (
            r"assume X_t = \mathbf{1}_{\{t < \tau\}} Y_t",
            r"assume X_t = S_t + \mathbf{1}_{\{t < \tau\}} Y_t",
            "not see",
        ),
        ("assume M: martingale", r"assume M: martingale in \mathcal{G}", "not see"),
        (
            r"measure \mathbb{Q}: density L",
            r"measure \mathbb{Q}: density L in \mathcal{G}",
            "not see",
        ),
        (r"assume \tau > 1", r"assume \tau > 0", "contradict"),
        (r"assume \mathcal{F}: continuous martingales", "assume X: continuous", "contradict"),
        (
            r"measure \mathbb{Q}: density 2^{N_t}",
            r"measure \mathbb{Q}: density 2^{N_t} e^{-t}",
            "contradict",
        ),
        (r"assume variable W_1: bounded", r"assume variable W_0: bounded", "contradict"),
        (
            r"assume \mathcal{F} immersed in \mathcal{F} \vee \sigma(W_1)",
            r"assume \mathcal{F} immersed in \mathcal{G}",
            "contradict",
        ),
    ],
)
def test_a_later_line_does_not_change_a_driver(clash, fine, advice):
    with pytest.raises(SymcalcError, match=advice):
        steps(*DEFAULT, clash)
    steps(*DEFAULT, fine)


@pytest.mark.parametrize(
    ("start", "impossible", "possible"),
    [
        (
            ("brownian W", r"measure \mathbb{Q}: density \mathcal{E}(W)"),
            r"assume W: brownian under \mathbb{Q}",
            r"assume W - t: brownian under \mathbb{Q}",
        ),
        (
            (r"random time \tau: cox 1", r"random time \sigma: cox 2", r"random time \rho"),
            r"assume \tau < \sigma",
            r"assume \tau < \rho",
        ),
        (
            (r"random time \tau: cox 1",),
            r"assume \mathcal{F} \vee \tau: continuous martingales",
            r"assume \mathcal{F}: continuous martingales",
        ),
        (MARKET, "assume S: bounded", "assume X: bounded"),
    ],
)
def test_a_law_is_not_overruled(start, impossible, possible):
    with pytest.raises(SymcalcError, match="contradict"):
        steps(*start, impossible)
    steps(*start, possible)


def test_the_second_parameter_of_a_normal_law_is_its_variance():
    law = "constant a", "variable Z", r"assume Z \sim \mathcal{N}(a, 4)"
    claims = (rf"claim \mathbb{{E}}[e^Z] = e^{{a + {k}}}" for k in (2, 8))
    right, wrong = (check(x.model, x.claim).status for x in steps(*law, *claims))
    assert right == Status.PROVED != wrong


@pytest.mark.parametrize(
    ("law", "advice"),
    [
        (r"Z \sim \mathrm{Exp}(1)", "only a normal law"),
        (r"Z \sim N(0)", "only a normal law"),
        (r"Z \sim N(X_1, 1)", "must not be random"),
        (r"Z \sim N(0, -1)", "contradict"),
        (r"X_t \sim N(0, t)", "one time only"),
    ],
)
def test_a_law_that_cannot_be_assumed_is_reported(law, advice):
    with pytest.raises(SymcalcError, match=advice):
        steps("variable Z", "process X", f"assume {law}")
