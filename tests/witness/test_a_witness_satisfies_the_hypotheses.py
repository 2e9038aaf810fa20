"""No witness comes from a model that breaks a hypothesis, or from an undefined value."""

import pytest
from sympy import Rational, S, exp, log, sqrt

from symcalc import terms as tm
from symcalc.model.model import Model
from symcalc.numeric import Budget
from symcalc.terms import E, Has, Property, d, equal, indicator
from theorems.refutation import refute, shapes
from theorems.refutation.explicit.atoms import COIN, REVEAL
from theorems.refutation.explicit.world import World
from theorems.refutation.hypotheses import holds

t = tm.TIME


def test_the_values_shown_satisfy_the_constraints_and_break_the_claim():
    m = Model()
    a, b = m.constants("a b", positive=True)
    m.assume(a + b > 1000, a * b < 1)
    witness = refute(m, a > b)
    values = {name: Rational(value) for name, value in witness.values}
    assert 0 < values["a"] <= values["b"]
    assert values["a"] + values["b"] > 1000
    assert values["a"] * values["b"] < 1
    assert (Rational(witness.left), Rational(witness.right)) == (values["a"], values["b"])


def test_a_point_that_the_solver_only_imagines_is_rejected():
    m = Model()
    k, time = m.constants("k T", positive=True)
    assert refute(m, exp(-k * time) < 1) is None


def test_an_integer_stays_an_integer():
    m = Model()
    n = m.constant("n", integer=True)
    assert refute(m, n * (n - 1) >= 0) is None
    assert refute(m, n * (n - 2) >= 0).values == (("n", "1"),)


def test_a_point_where_a_side_is_undefined_is_no_witness():
    m = Model()
    a = m.constant("a", between=(-1, 0))
    assert refute(m, equal(1 / (1 + 1 / a), 7 * indicator(equal(a, 0)) + a / (a + 1))) is None
    assert refute(m, equal(log(a), 1)) is None


def test_a_hypothesis_of_an_unknown_kind_means_no_witness():
    class Odd(tm.Statement):
        value: object

    m = Model()
    a, b = m.constants("a b")
    assert refute(m, equal(a, 2 * a))
    assert refute(m.assuming(Odd(a)), equal(a, 2 * a)) is None
    assert refute(m.assuming(Odd(b)), equal(a, 2 * a)) is None


def test_a_term_of_an_unknown_kind_means_no_witness():
    class Odd(tm.Node):
        value: object

    assert refute(Model(), equal(Odd(t), 1 + Odd(t + 1))) is None


def test_hypotheses_that_the_claim_does_not_mention_must_hold_too():
    m = Model()
    a, w = m.constant("a"), m.brownian("W")
    assert refute(m.assuming(Has(w, "increasing")), equal(a, 1)) is None


def test_a_density_must_be_a_martingale():
    m = Model()
    a, w = m.constant("a"), m.brownian("W")
    m.measure("Q", lambda u: exp(a * w(u) - u / 2))
    assert refute(m, equal(a**2, 1)) is None
    assert refute(m, equal(a, 1)).values == (("a", "-1"),)


def test_an_equation_must_have_a_solution_for_all_time():
    m = Model()
    a, w = m.constant("a"), m.brownian("W")
    m.sde("X", lambda x: a * x(t) ** 2 * d(t) + x(t) * d(w), start=1)
    assert refute(m, a <= 0) is None
    assert refute(m, a >= 0)


def test_a_square_root_diffusion_is_followed_where_it_is_defined():
    m = Model()
    w = m.brownian("W")
    x = m.sde("X", lambda x: d(t) + sqrt(x(t)) * d(w), start=1)
    assert refute(m, x(t) >= 0, quick=True) is None
    assert refute(m, x(t) >= 1)


def test_perfectly_correlated_motions_have_one_path():
    m = Model()
    rho = m.constant("rho")
    w, b = m.brownians("W B", rho)
    assert refute(m.assuming(equal(rho, -1)), equal(w(t), -b(t))) is None
    assert refute(m.assuming(rho < 0), equal(w(t), -b(t)))


def test_nothing_jumps_at_a_zero_intensity():
    m = Model()
    rate = m.constant("lam", nonnegative=True)
    n, tau = m.poisson("N", rate), m.cox_time(rate)
    for claim in (equal(n(t), 0), Has(n, "continuous"), equal(indicator(tau <= t), 0)):
        assert refute(m, claim)
        assert refute(m.assuming(equal(rate, 0)), claim) is None


def test_a_default_cannot_come_before_its_intensity_starts():
    m = Model()
    tau = m.cox_time(lambda u: indicator(u >= 2))
    assert refute(m, tau >= 2) is None
    assert refute(m, tau >= 3)


def test_a_strict_local_martingale_is_not_refuted_by_its_mean():
    m = Model()
    w = m.brownian("W")
    x = m.define("X", lambda u: indicator(u < 1) * exp(-(w(u) ** 2) / (2 - 2 * u)) / sqrt(1 - u))
    assert refute(m, Has(x, "local martingale")) is None
    assert refute(m, Has(x, "martingale"))


def test_a_mean_that_does_not_exist_is_not_computed():
    m = Model()
    w, tau = m.brownian("W"), m.cox_time(1)
    for body in (w(tau) * exp(2 * tau), 1 / w(1), exp(w(1) ** 2)):
        assert refute(m, equal(E(body), 1)) is None


def test_the_answer_is_the_same_on_every_call():
    m = Model()
    w, x = m.brownian("W"), m.process("X", "continuous", "semimartingale")
    claim = equal(d(x(t) * w(t)), x(t) * d(w) + w(t) * d(x))
    first = refute(m, claim)
    assert first is not None
    assert refute(m, claim) == first


@pytest.mark.parametrize(
    "shape",
    shapes.processes(shapes.SPARE_WIENER, shapes.SPARE_COUNTER),
    ids=lambda shape: str(shape.meaning(t)),
)
def test_a_stand_in_process_has_the_properties_that_it_claims(shape):
    world = World({COIN: REVEAL, REVEAL: S.Half})
    budget = Budget(10**8)
    verified = {kind for kind in Property if holds(world, Has(shape.meaning, kind), budget)}
    assert shape.properties == verified


def test_a_cancelled_denominator_still_rules_out_its_zeros():
    m = Model()
    w = m.brownian("W")
    claim = equal(tm.probability(w(t) > t), tm.NormalCdf(-t / sqrt(t)))
    assert dict(refute(m, claim).values) == {"t": "0"}
    assert refute(m, claim, nonzero=[sqrt(t)]) is None


def test_one_value_of_a_function_may_be_assumed():
    m = Model()
    f = m.function("f", "k")
    m.assume(equal(f(0), 0))
    assert refute(m, f(0) >= 1) is not None
    assert refute(m, f(0) >= 0) is None


def test_a_variable_that_is_assumed_normal_is_given_a_normal_law():
    m = Model()
    z = m.variable("Z")
    m.assume(tm.Normal(z))
    variance = E(z**2) - E(z) ** 2
    assert refute(m, equal(variance, 0)) is not None
    assert refute(m, equal(E(exp(z)), exp(E(z) + variance / 2))) is None
    assert refute(m, equal(E((z - E(z)) ** 4), 3 * variance**2)) is None


def test_a_time_of_ruin_is_dropped_only_if_the_claim_does_not_name_it():
    m = Model()
    n = m.poisson("N", 1)
    tau = m.ruin_time(lambda u: 1 + u - 2 * n(u))
    assert refute(m, equal(E(n(t)), 2 * t)) is not None
    assert refute(m, tau > 0) is None
