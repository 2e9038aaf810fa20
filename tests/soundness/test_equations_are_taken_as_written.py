"""Equations whose terms are not the usual integrals. The marks are model-labelled."""

import pytest

from tests.soundness.pairs import check_pair, steps
from theorems import prove


@pytest.mark.parametrize(
    ("ahead", "behind"),
    [
        ("X_1/2", "X_{t \\wedge 1}/2"),
        ("X_{t+1}", "X_{t/2}"),
        (r"\int_0^1 X_u\,du", r"\int_0^t X_u\,du"),
        (r"\mathbf{1}_{\{t < 1\}} X_1/2", r"\mathbf{1}_{\{t > 1\}} X_1/2"),
        (r"\sup_{u \le 2t} X_u", r"\sup_{u \le t} X_u"),
    ],
)
def test_a_solution_that_reads_its_own_future_is_not_adapted(ahead, behind):
    start = (
        "brownian W",
        rf"define dX_t = ({ahead})\,dt + dW_t",
        rf"define dY_t = ({behind.replace('X', 'Y')})\,dt + dW_t",
    )
    check_pair(start, "X: adapted", "Y: adapted")


def test_an_integral_that_lags_behind_does_not_keep_the_sign():
    start = (
        "process X, Y",
        r"assume X: increment -\int_0^{t/2} X_u\,du",
        r"assume Y: increment -\int_0^t Y_u\,du",
        "assume X_0 = 1, Y_0 = 1",
    )
    check_pair(start, "X_t > 0", "Y_t > 0")


@pytest.mark.parametrize(
    ("increment", "claim"),
    [
        ("W + t", r"\mathbb{E}[X_t] = X_0 + t"),
        (r"a \int_0^t X_u\,dW_u", r"dX_t = a X_t\,dW_t"),
    ],
)
def test_an_increment_need_not_be_a_sum_of_integrals(increment, claim):
    start = "brownian W", "constant a", "process X", f"assume X: increment {increment}"
    (step,) = steps(*start, f"claim {claim}")
    assert not prove(step.model, step.claim).obligations
