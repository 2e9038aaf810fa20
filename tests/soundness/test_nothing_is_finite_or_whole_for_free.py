"""Events that compare with infinity, counts, poles and limits. The marks are model-labelled."""

import pytest
from sympy import exp, floor, oo

from symcalc import Model, Refusal, equal, establish
from symcalc import terms as tm
from tests.soundness.pairs import check_pair, steps


@pytest.mark.parametrize(
    ("false", "true"),
    [
        (r"\int_0^1 1/u\,du", r"\int_0^1 W_u^2\,du"),
        (r"\sum_{u \le 1} |\Delta X_u|", r"X_1"),
        (r"\mathbb{E}[X_1^2]", r"\mathbb{E}[W_1^2]"),
    ],
)
def test_a_term_is_below_infinity_only_if_it_converges(false, true):
    events = (rf"\mathbb{{P}}({x} < \infty) = 1" for x in (false, true))
    check_pair(["process X", "brownian W"], *events)


def test_an_infinite_levy_measure_is_no_contradiction():
    (step,) = steps(r"levy J: measure \nu", r"assume \nu(\mathbb{R}) = \infty", "claim 0 = 1")
    with pytest.raises(Refusal):
        establish(step.model, step.claim)


def test_a_sum_counts_its_terms_only_between_integers():
    check_pair(
        ["time T", "constant n: positive, integer"], r"\sum_{k=1}^T 1 = T", r"\sum_{k=1}^n 1 = n"
    )


def test_a_power_that_may_be_a_root_owes_its_base():
    m, x = Model(), tm.fresh()
    a = m.constant("a")
    root, smooth = (
        establish(m, equal(tm.Derivative(x, (x**2 + a**2) ** (a**2 + least), 0), 0))
        for least in (tm.term(0.25), 1)
    )
    assert root.obligations
    assert not any(owed.statement == tm.Relation(a, "!=", 0) for owed in smooth.obligations)


@pytest.mark.parametrize("body", [lambda u: (exp(u) + 1) ** (1 / u), lambda u: floor(1 - exp(-u))])
def test_infinity_is_not_put_into_a_form_without_a_limit_there(body):
    with pytest.raises(Refusal):
        establish(Model(), equal(tm.path(body)(oo), 1))
    establish(Model(), equal(tm.path(lambda u: 1 - exp(-u))(oo), 1))
