"""Levy processes: each statement holds with its hypotheses, and its near misses are refused."""

from pathlib import Path

import pytest
from sympy import exp, oo

from symcalc import E, F, Has, Model, P, d, equal, establish, indicator, integral
from symcalc.errors import ModelError
from symcalc.latex.reader import read_paper
from symcalc.terms import Bracket, Immersed, Integrable, StoppingTime, always, path, real
from tests.prover.test_marked_steps_get_their_verdicts import steps
from tests.rules.harness import check_rule
from theorems import Status, check
from theorems.rules.differentials import ito_lemma, no_fixed_jump
from theorems.rules.martingales import dynkin, zero_drift
from theorems.rules.projections import compensator

CASES = []
LOCAL = "local martingale"


def case(build):
    CASES.append(build)
    return build


def less_intensity(X, tau, nu, filtration=F):
    rate = path(lambda s: indicator(s < tau) * nu(lambda y: indicator(X(s) + y < 0)))
    return Has(lambda u: indicator(tau <= u) - integral(rate, 0, u), "martingale", filtration)


@case
def compensation_needs_immersion_and_the_measure_of_the_declaration(m):
    J, nu = m.levy("J", sizes=(-1, 1))
    G, Q = m.filtration("G"), m.measure("Q", m.process("L"))
    M = path(lambda u: J(u) - u * nu(lambda y: y))
    wrong = Has(M, LOCAL, F, Q), Has(J, LOCAL, G), Has(lambda u: J(u) - u * nu(1), LOCAL, G)
    return Has(M, LOCAL, G), [zero_drift], [Immersed(F, G, P)], *wrong


@case
def the_integrand_must_be_predictable(m):
    (J, nu), X = m.levy("J", sizes=(-1, 1)), m.process("X")

    def claim(weight):
        gain = path(lambda u: integral(weight, 0, u, J) - nu(lambda y: y) * integral(weight, 0, u))
        return Has(gain, LOCAL)

    return claim(X), [zero_drift], [Has(X, "predictable")], claim(J)


@case
def independent_drivers_do_not_jump_together(m):
    (J, _), (K, _), N = m.levy("J"), m.levy("K", "mu"), m.poisson("N", 1)

    def product(X, Y):
        return equal(d(X(m.t) * Y(m.t)), X.left(m.t) * d(Y) + Y.left(m.t) * d(X))

    return (
        product(J, path(lambda u: K(u) + N(u))),
        [ito_lemma],
        [],
        product(J, J),
        product(J, m.process("X")),
    )


@case
def two_drivers_are_compensated_one_by_one(m):
    (J, nu), (K, mu), N = (
        m.levy("J", sizes=(0, 1)),
        m.levy("K", "mu", sizes=(0, 1)),
        m.poisson("N", 1),
    )
    X = path(lambda u: exp(J(u) + K(u) + N(u)))
    first, second = (x(lambda y: exp(y) - 1) for x in (nu, mu))
    right, wrong = (
        Has(lambda u, c=c: X(u) * exp(-c * u), LOCAL)
        for c in (first + second + exp(1) - 1, first + second)
    )
    return right, [zero_drift], [], wrong


@case
def ruin_comes_by_a_jump_under_a_positive_drift(m):
    (J, nu), x, mu = m.levy("J"), m.constant("x", positive=True), m.constant("mu")
    X = path(lambda u: x + mu * u + J(u))
    return less_intensity(X, m.ruin_time(X), nu), [zero_drift], [mu > 0]


@case
def a_diffusion_creeps(m):
    (J, nu), W = m.levy("J", rate=1), m.brownian("W")
    X, Y = path(lambda u: 1 + u + J(u)), path(lambda u: 1 + u + J(u) + W(u))
    claims = [less_intensity(Z, m.ruin_time(Z, name), nu) for Z, name in ((X, "tau"), (Y, "rho"))]
    return claims[0], [zero_drift], [], claims[1]


@case
def a_drift_that_varies_needs_finitely_many_jumps_and_to_be_positive_at_zero(m):
    (J, nu), (c, r) = m.levy("J"), m.constants("c r")
    R = m.sde("R", lambda R: (c + r * R(m.t)) * d(m.t) + d(J), start=1)
    return less_intensity(R, m.ruin_time(R), nu), [zero_drift], [c > 0, Integrable(nu(1), P)]


@case
def the_surplus_is_nonnegative_before_ruin_only(m):
    X = m.process("X")
    tau = m.ruin_time(X)
    misses = (
        indicator(m.t <= tau) * X(m.t) >= 0,
        always(lambda u: X.left(u) >= 0),
        X(m.t) + indicator(tau <= m.t) > 0,
    )
    return (
        always(lambda u: indicator(u < tau) * X(u) + indicator(u <= tau) * X.left(u) >= 0),
        [],
        [],
        *misses,
    )


@case
def ruin_is_seen_where_the_surplus_is(m):
    G = m.filtration("G")
    tau = m.ruin_time(m.process("X", filtration=G))
    return StoppingTime(tau, G), [], [], StoppingTime(tau, F)


@case
def no_jump_at_a_fixed_time_is_not_no_jump_at_all(m):
    J, _ = m.levy("J")
    return equal(J.jump(m.t), 0), [no_fixed_jump], [], always(lambda u: equal(J.jump(u), 0))


@case
def jumps_keep_to_their_sizes(m):
    J, _ = m.levy("J", sizes=(1, 2))
    return (
        always(lambda u: J.jump(u) < 2),
        [],
        [],
        always(lambda u: J.jump(u) > 1),
        Has(J, "decreasing"),
    )


@case
def a_moment_is_finite_below_a_finite_one(m):
    _, nu = m.levy("J")
    finite = [Integrable(nu(lambda y, k=k: y**k), P) for k in (1, 0, 3)]
    return finite[0], [], [Integrable(nu(lambda y: y**2), P)], *finite[1:], nu(1) < oo


@case
def a_density_must_outweigh_the_integrand(m):
    (a, b), k = m.constants("a b", positive=True), m.constant("k")
    m.assume(k > -2)
    _, nu = m.levy("J", sizes=(0, oo), density=lambda y: y**k * exp(-b * y))
    return (
        Integrable(nu(lambda y: exp(a * y)), P),
        [],
        [a < b, k > -1],
        Integrable(nu(lambda y: exp(y**2)), P),
    )


@case
def integrals_that_are_written_combine_linearly(m):
    (_, nu), (_, mu), f = m.levy("J"), m.levy("K", "mu"), m.function("f", "y")
    whole, part = nu(lambda y: (f(y) - y) ** 2), nu(lambda y: f(y) ** 2) + nu(lambda y: y**2)
    return (
        equal(whole, part - 2 * nu(lambda y: y * f(y))),
        [],
        [],
        equal(whole, part),
        equal(nu(f), mu(f)),
    )


@case
def the_bracket_is_the_second_moment(m):
    J, nu = m.levy("J", sizes=(-1, 1))
    bracket = Bracket(J, J, F, P)(m.t)
    return (
        equal(bracket, m.t * nu(lambda y: y**2)),
        [compensator],
        [],
        equal(bracket, m.t * nu(lambda y: y) ** 2),
    )


@pytest.mark.parametrize("build", CASES, ids=lambda build: build.__name__)
def test_it_holds_and_its_near_misses_do_not(build):
    check_rule(build)


def test_a_mean_that_may_not_exist_is_owed():
    m = Model()
    J, nu = m.levy("J")
    claim = equal(E(J(m.t)), m.t * nu(lambda y: y))
    assert establish(m, claim, dynkin).obligations
    assert not establish(m.assuming(Integrable(nu(lambda y: y), P)), claim, dynkin).obligations


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda m: m.levy("J", density=lambda y: y), "nonnegative"),
        (lambda m: m.levy("J", density=lambda y: abs(y) ** -2.5), "finite sum"),
        (lambda m: m.levy("J", sizes=(0, 1), density=lambda y: y ** real("k")), "finite sum"),
        (lambda m: m.levy("J", sizes=(1, 0)), "contradict"),
        (lambda m: m.levy("J", rate=m.t), "cannot depend on time"),
        (lambda m: m.levy("J", rate=1, density=1), "one of the two"),
        (lambda m: m.ruin_time(m.brownian("W")), "contradict"),
        (lambda m: m.ruin_time(m.process("X", cadlag=False)), "cadlag"),
    ],
)
def test_a_declaration_that_cannot_hold_is_an_error(declare, message):
    m = Model()
    with pytest.raises(ModelError, match=message):
        declare(m)
        establish(m, equal(1, 1))


@pytest.mark.slow
def test_a_paper_on_levy_processes_gets_its_verdicts():
    right = {"holds": {Status.PROVED, Status.CONDITIONAL}, "fails": {Status.REFUTED}}
    paper = Path(__file__).parents[1] / "data" / "exercises" / "levy.tex"
    assert len(steps(paper)) == len(read_paper(paper).steps)
    for step, mark in steps(paper):
        assert check(step.model, step.claim, step.nonzero).status in right[mark], step.label
