"""False statements about jumps, short times and instances, each beside a true neighbour.

The marks are model-labelled.
"""

import pytest
from sympy import S, cos, exp, oo, sin, sqrt

from symcalc import E, F, Has, Model, P, Refusal, d, equal, establish, integral
from symcalc import terms as tm
from symcalc.kernel.infer import instantiate, rewrite
from symcalc.latex.reader import read_paper
from symcalc.terms import Integrable, Limit, fresh
from theorems.rules.differentials import expand_differential
from theorems.rules.short_time import initial_slope


def with_jumps(**measure):
    m = Model()
    return m, *m.levy("J", **measure)


def test_a_derived_equation_does_not_make_an_integral_converge():
    m, J, nu = with_jumps()
    moment, claim = nu(lambda y: y**2), Integrable(J(m.t), P)
    with pytest.raises(Refusal):
        establish(m, claim, establish(m, equal(moment, m.define("a", moment))))
    assert not establish(m.assuming(equal(moment, m.constant("b"))), claim).obligations


def test_a_finite_rate_is_owed_where_it_is_named_as_the_mass():
    m = Model()
    rate = m.constant("lam")
    _, nu = m.levy("J", rate=rate)
    finite = establish(m, nu(1) < oo)
    assert instantiate(with_jumps()[0], finite, {rate: nu(1)}).obligations
    assert not instantiate(with_jumps(rate=2)[0], finite, {rate: nu(1)}).obligations


def test_a_density_belongs_to_its_range():
    m, _, nu = with_jumps(sizes=(0, 2), density=1)
    mass = establish(m, equal(nu(1), 2))
    with pytest.raises(Refusal):
        instantiate(with_jumps(sizes=(0, 1), density=1)[0], mass, {})
    assert not instantiate(with_jumps(sizes=(0, 2), density=1)[0], mass, {}).obligations


@pytest.mark.parametrize("law", ["normal", "conditional density"])
def test_a_law_does_not_carry_over_to_another_measure(law):
    m = Model(trivial_start=False)
    Y, G = m.variable("Y"), m.filtration("G")
    stated, claim = {
        "normal": (tm.Normal(Y), Integrable(exp(Y), P)),
        "conditional density": (
            tm.EquivalentLaw(Y, F),
            Has(tm.ConditionalDensity(Y, F, 0), "martingale"),
        ),
    }[law]
    m.assume(stated, tm.Measurable(Y, G(1)))
    fact = establish(m, claim)
    Q = m.measure("Q", m.process("L", filtration=G), filtration=G)
    with pytest.raises(Refusal, match="does not carry over"):
        instantiate(m, fact, {P: Q})
    assert instantiate(m, fact, {}).statement == claim


@pytest.mark.parametrize("driver", ["levy", "poisson"])
def test_a_jump_in_proportion_to_the_value_after_it_may_have_no_mean(driver):
    m, J, _ = with_jumps(sizes=(0, 1), density=1)
    noise = d(J) if driver == "levy" else cos(m.t) * d(m.poisson("N", 1))
    after = m.sde("X", lambda X: X(m.t) * noise, start=1)
    before = m.sde("Y", lambda Y: Y.left(m.t) * noise, start=1)
    with pytest.raises(Refusal):
        establish(m, Integrable(after(m.t), P))
    assert not establish(m, Integrable(before(m.t), P)).obligations


def test_a_driver_that_is_read_at_two_times_keeps_its_integral():
    m, J, _ = with_jumps()
    X = m.process("X", "finite variation")
    weight = tm.path(lambda u: sin(X(u) + J.left(1)))
    whole = integral(lambda u: u, 0, m.t, lambda u: weight(u) * J(u))
    parts = rewrite(m, whole, expand_differential).right.args
    found = sum(x for x in parts if isinstance(x, tm.Integral) and x.integrator.has(J))
    establish(m, equal(found, integral(lambda u: u * weight.left(u), 0, m.t, J)))


def test_a_slope_says_nothing_of_the_second_order():
    m, T = Model(), fresh()
    mean = E(sin(m.brownian("W")(T)) ** 4)  # 3 T^2 and smaller terms

    def vanishes(ratio):
        return establish(m, equal(Limit(T, ratio, 0, "above"), 0), initial_slope)

    for ratio in mean / T**2, sqrt(mean) / T:
        with pytest.raises(Refusal):
            vanishes(ratio)
    assert not vanishes((sqrt(1 + mean) - 1) / T).obligations


@pytest.mark.parametrize("is_direct", [True, False])
def test_jumps_near_minus_one_leave_a_reciprocal_no_mean(is_direct):
    m, J, _ = with_jumps(sizes=(-1, 0), density=1)
    driver = J if is_direct else m.sde("K", lambda _: d(J), start=0)
    X = m.sde("X", lambda X: X.left(m.t) * d(driver), start=1)
    with pytest.raises(Refusal):
        establish(m, Integrable(1 / X(m.t), P))
    assert not establish(m, Integrable(X(m.t), P)).obligations


def test_a_range_of_sizes_that_runs_backwards_is_not_read(tmp_path):
    ranges = r"_0^{-\infty}", "_1^0", r"_\infty^1", r"_0^\infty"
    lines = [r"% symcalc: levy J: measure \nu on (0, 1), density y \mapsto 1"]
    lines += [rf"\begin{{equation}} \int{x} \nu(dy) = 1 \end{{equation}}" for x in ranges]
    (paper := tmp_path / "sizes.tex").write_text("\n".join(lines))
    assert [step.claim is None for step in read_paper(paper).steps] == [True, True, True, False]


def test_a_counted_jump_may_come_near_minus_one_as_time_passes():
    m = Model()
    N = m.poisson("N", 1)
    X = m.sde("X", lambda X: X.left(m.t) * (m.t - 1) * d(N), start=1)
    Y = m.sde("Y", lambda Y: Y.left(m.t) * (m.t - S.Half) * d(N), start=1)
    with pytest.raises(Refusal):
        establish(m, Integrable(1 / X(2), P))
    assert not establish(m, Integrable(1 / Y(2), P)).obligations
