"""What is taken for granted elsewhere is asked here. The marks are model-labelled."""

import pytest
from sympy import oo

from symcalc import E, Has, Model, Refusal, equal, establish, probability
from symcalc import terms as tm
from tests.soundness.pairs import check_pair
from theorems.rules.laplace import vanishing_discount
from theorems.rules.martingales import martingale_property
from theorems.rules.poisson import poisson_law

NAMES = (
    "brownian W",
    "poisson N: intensity 1",
    "process X",
    "process M: martingale",
    "process A: increasing",
    "variable Y",
    "time T",
    r"levy J: measure \nu on (0, 1)",
)


@pytest.mark.parametrize(
    ("endless", "finite"),
    [
        (r"\sum_{u \le T} |\Delta M_u|", r"\sum_{u \le T} |\Delta A_u|"),
        (r"\sum_{u \le T} (\Delta X_u)^2", r"\sum_{u \le T} (\Delta M_u)^2"),
        (r"\prod_{u \le T} (1 + |\Delta M_u|)", r"\prod_{u \le T} (1 + \Delta A_u)"),
        (r"\sum_{u \le T} \sqrt{\Delta J_u}", r"\sum_{u \le T} W_u \Delta N_u"),
        ("[X]_T", "[M]_T"),
        (r"\langle M \rangle_T", r"\langle M, W \rangle_T"),
        (r"(A)^{p, \mathcal{F}}_T", r"(N)^{p, \mathcal{F}}_T"),
        (r"{}^{o, \mathcal{F}}(Y^2)_T", r"{}^{o, \mathcal{F}}(Y)_T"),
        (r"\int_0^T \int_0^u 1/v\,dv\,du", r"\int_0^T \int_0^u X_v\,dv\,du"),
        (
            r"\left.\mathbb{E}[Y^2 u]\right|_{u = Y}",
            r"\left.\mathbb{E}[\sin(Y u)]\right|_{u = Y}",
        ),
    ],
)
def test_what_is_compared_with_infinity_converges(endless, finite):
    check_pair(NAMES, rf"{endless} < \infty", rf"{finite} < \infty")


def test_a_limit_is_not_finite_by_its_form():
    x = tm.fresh()
    with pytest.raises(Refusal):
        establish(Model(), tm.Relation(tm.Limit(x, 1 / x, 0, "above"), "<", oo))


def test_a_power_of_zero_jumps():
    check_pair(NAMES, "(Y^2)^t: continuous", "(1 + Y^2)^t: continuous")


def test_a_motion_is_independent_of_the_jumps_only_in_its_own_filtration():
    """G_0 may hold the product of the sign of W_T and a fair coin that is made of N."""
    start = r"filtration \mathcal{G} \supset \mathcal{F}", "brownian W", "time T"
    start += (r"brownian B in \mathcal{G}", r"poisson N: intensity 1 in \mathcal{G}")
    claim = r"\mathbb{E}[N_T #_T \mid \mathcal{G}_0] = T \mathbb{E}[#_T \mid \mathcal{G}_0]"
    check_pair(start, claim.replace("#", "W"), claim.replace("#", "B"), poisson_law)


def test_a_fact_of_the_wrong_kind_is_refused():
    m = Model()
    W, tau, q = m.brownian("W"), m.cox_time(1), m.constant("q", positive=True)
    fair = establish(m, Has(W, "martingale"))
    never = probability(tm.Relation(oo, "<=", tau))
    with pytest.raises(Refusal, match="gives no value"):
        establish(m, equal(never, 0), vanishing_discount(fair, q))
    mean = establish(m, equal(E(W(0)), 0))
    with pytest.raises(Refusal, match="two symbols"):
        establish(m, Has(lambda t: W(t) ** 2, "martingale"), martingale_property(mean, m.t))
