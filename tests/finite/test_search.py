"""What the search promises: checked hypotheses, the same answer each time, a readable witness."""

from fractions import Fraction
from itertools import islice

import pytest
from sympy import Rational, oo, sqrt

from symcalc import terms as tm
from symcalc.errors import ModelError
from symcalc.model.model import Model
from symcalc.terms import E, F, Has, d, equal, probability
from tests.finite.cases import STEPS
from tests.finite.textbook import PAIRS
from theorems.refutation.finite import holds, instances, refute_on_finite_space

MODELS = {model.hypotheses: model for model, *_ in (*STEPS.values(), *PAIRS.values())}


def careless(m):
    X = m.variable("X")
    return equal(E(X**2), E(X) ** 2)


@pytest.mark.parametrize("model", MODELS.values())
def test_instances_satisfy_every_hypothesis(model):
    spaces = list(islice(instances(model, 7), 3))
    assert len(spaces) == 3
    assert {holds(space, h) for space in spaces for h in model.hypotheses} == {True}


def test_the_seed_fixes_the_instances():
    def weights(seed):
        spaces = islice(instances(STEPS["key_lemma:s1"][0], seed), 5)
        return [space[tm.P] for space in spaces]

    assert weights(1) == weights(1) != weights(2)


def test_the_witness_is_the_same_each_time():
    model, claim, _ = STEPS["azema:s6"]
    assert refute_on_finite_space(model, claim) == refute_on_finite_space(model, claim)


def test_the_table_can_be_redone_by_hand():
    m = Model()
    witness = refute_on_finite_space(m, careless(m))
    header, *rows = witness.table
    assert header == ("outcome", "P", "X", "left side", "right side")
    assert len(rows) == 2
    weighted = [(Fraction(row[1]), Fraction(row[2])) for row in rows]
    assert sum(p for p, _ in weighted) == 1
    assert Fraction(witness.left) == sum(p * x**2 for p, x in weighted)
    assert Fraction(witness.right) == sum(p * x for p, x in weighted) ** 2


def test_the_witness_shows_filtrations_and_paths():
    model, claim, _ = STEPS["azema:s5"]
    witness = refute_on_finite_space(model, claim)
    assert "{1} {2} from time" in dict(witness.values)["G"]
    assert {"tau", "m(t)", "A(t)", "Z(t)", "K(t)", "K(t-)"} <= set(witness.table[0])


class Unheard(tm.Statement):
    subject: tm.Variable


def test_an_unknown_hypothesis_forbids_a_witness():
    m = Model()
    claim = careless(m)
    m.assume(Unheard(m.variable("Y")))
    assert refute_on_finite_space(m, claim) is None
    assert not list(instances(m, 0))


def test_contradictory_hypotheses_give_no_witness():
    m = Model()
    claim, a = careless(m), m.constant("a", positive=True)
    assert refute_on_finite_space(m.assuming(a < 0), claim) is None


def test_a_relation_in_t_is_met_at_all_times():
    m = Model()
    X = m.process("X")
    assert refute_on_finite_space(m.assuming(X(m.t) > 0), Has(X, "positive")) is None


def market():
    m = Model()
    rho, sigma = m.constant("rho"), m.constant("sigma", positive=True)
    (W, B), N = m.brownians("W B", rho), m.poisson("N", sigma)
    S = m.sde("S", lambda S: S.left(m.t) * (sqrt(1 - rho**2) * d(W) + sigma * d(B) + d(N)))
    m.assume(S(0) > 0)
    return m, W, S, m.cox_time(m.process("lam", "nonnegative"))


def test_drivers_that_nothing_else_mentions_are_set_aside():
    m, *_ = market()
    witness = refute_on_finite_space(m, careless(m))
    assert {"W", "B", "N", "S", "tau"} <= dict(witness.values).keys()
    assert -1 <= Fraction(dict(witness.values)["rho"]) <= 1


def test_a_claim_about_a_driver_is_left_alone():
    m, W, S, tau = market()
    for claim in equal(W(1), 1), S(1) < 0, equal(probability(tau > 1), 2):
        assert refute_on_finite_space(m, claim) is None


def test_a_driver_that_a_hypothesis_feels_is_not_set_aside():
    m, W, _, tau = market()
    claim, Y = careless(m), m.variable("Y")
    felt = equal(Y, W(1)), tau < oo, tm.ContinuousMartingales(F), tm.Contains(tm.TRIVIAL, F)
    for hypothesis in felt:
        assert refute_on_finite_space(m.assuming(hypothesis), claim) is None
    m.sde("V", lambda V: V(m.t) ** 2 * d(m.t) + d(W))
    assert refute_on_finite_space(m, claim) is None


def test_correlations_must_be_possible():
    m = Model()
    rho = m.constant("rho")
    m.brownians("U V W", [[1, rho, -rho], [rho, 1, rho], [-rho, rho, 1]])
    assert refute_on_finite_space(m, rho <= Rational(1, 2)) is None
    assert refute_on_finite_space(m, rho > 0, effort=5) is not None


@pytest.mark.parametrize("effort", [0, -1, float("inf"), float("nan")])
def test_the_effort_must_be_a_positive_number(effort):
    with pytest.raises(ModelError, match="effort"):
        refute_on_finite_space(Model(), equal(0, 1), effort=effort)
