"""Near misses at time 0, at infinity and at random times, and in other filtrations and measures."""

import pytest
from sympy import Min, exp, oo

from symcalc import (
    E,
    F,
    Has,
    Immersed,
    Model,
    ModelError,
    P,
    equal,
    indicator,
    integral,
    probability,
)
from symcalc import terms as tm
from symcalc.calculation import changes
from tests.rules.harness import check_rule
from theorems.rules import densities, enlargement, initial, projections, random_times, suprema
from theorems.rules.martingales import zero_drift
from theorems.rules.shapes import default_indicator, survival

CASES = []
t, x = Model.t, tm.fresh()


def case(build):
    CASES.append(build)
    return build


@case
def a_time_that_may_tie_at_infinity(m):
    tau, never = m.cox_time(lambda u: exp(-u)), m.random_time("never")
    m.assume(never >= oo)
    claims = (equal(probability(event), 1) for event in (tau <= never, tau < never))
    return next(claims), [enlargement.conditional_law], [], *claims


@case
def a_projection_at_time_zero(m):
    xi, T = m.variable("xi", bounded=True), m.time("T")
    seen = tm.Projection(tm.path(lambda u: xi * indicator(u <= T)), "predictable", F, P)
    return equal(seen(0), indicator(0 < T) * E(xi)), [projections.projection], [T > 0]


@case
def a_family_read_at_a_point_that_is_no_time(m):
    xi, Y = m.variable("xi", measurable=F(t)), m.variable("Y")
    m.assume(xi <= t)
    return tm.Measurable(tm.Frozen(x, E(Y, F(t - x)), xi), F(t)), [], [xi >= 0]


@case
def a_density_has_no_mass_at_infinity(m):
    tau = m.random_time()
    tail = integral(
        lambda u: tm.ConditionalDensity(tau, F, u)(t), t, oo, densities.distribution(tau)
    )
    needs = [tm.EquivalentLaw(tau, F), tau < oo]
    return equal(survival(tau)(t), tail), [densities.conditional_density], needs


@case
def the_criterion_looks_at_finite_values_alone(m):
    tau = m.random_time()
    G = m.enlargement("G", initial=[tau])
    claim = Has(lambda u: indicator(tau >= oo) * u, "local martingale", G)
    m.assume(tm.EquivalentLaw(tau, F))
    return claim, [densities.density_criterion, zero_drift], [tau < oo]


@case
def an_integrator_that_moves_just_after_a_stopping_time(m):
    tau, sigma = m.random_time(), m.random_time("sigma")
    A = m.process("A", "increasing", "bounded")
    m.assume(tm.StoppingTime(sigma, F))
    alive, Z = tm.path(lambda u: indicator(u <= tau)), survival(tau)
    clocks = A, default_indicator(sigma), tm.path(lambda u: indicator(sigma < u))
    claims = (equal(E(integral(alive, 0, t, k)), E(integral(Z.left, 0, t, k))) for k in clocks)
    return next(claims), [projections.project_integrand], [Has(A, "predictable")], *claims


@case
def the_mass_of_a_projection_is_that_of_a_cadlag_process(m):
    tau = m.random_time()
    raws = default_indicator(tau), tm.path(lambda u: indicator(tau < u))
    claims = (equal(E(tm.DualProjection(H, "optional", F, P)(t)), E(H(t))) for H in raws)
    return next(claims), [random_times.total_mass], [], *claims


@case
def increments_of_a_declared_motion(m):
    s, W, G = m.time("s"), m.brownian("W"), m.filtration("G")
    Q = m.measure("Q", m.process("L"))
    step = W(t + 1) - W(s)
    misses = [(step, G(s), P), (step, F(s), Q), (step, F(t), P), (step * W(s), F(s), P)]
    claims = (tm.Independent(*each) for each in [(step, F(s), P), *misses])
    return next(claims), [initial.independent_increments], [s <= t], *claims


@case
def a_dual_projection_needs_a_predictable_integrand_and_a_finite_time(m):
    tau, Y = m.random_time(), m.process("Y", "bounded")
    Q, G = m.measure("Q", m.process("L")), m.filtration("G")

    def claim(*where):
        A = tm.DualProjection(default_indicator(tau), "predictable", *where)
        return equal(E(Y(tau)), E(integral(Y, 0, oo, A)))

    needs = [Has(Y, "predictable"), tau < oo]
    return claim(F, P), [projections.dual_projection], needs, claim(F, Q), claim(G, P)


@case
def immersion_is_tied_to_its_measure(m):
    G, X = m.filtration("G"), m.variable("X", measurable=F(t + 1), bounded=True)
    Q = m.measure("Q", m.process("L", filtration=G), filtration=G)
    claims = (equal(E(X, G(t), R), E(X, F(t), R)) for R in (P, Q))
    return next(claims), [enlargement.immersion], [Immersed(F, G, P)], *claims


@case
def a_bridge_needs_fixed_times_and_its_own_measure(m):
    (s, t, T), c, tau = m.times("s <= t <= T"), m.constant("c"), m.random_time()
    m.assume(s < T, s <= tau, tau <= T)
    N, base = m.poisson("N", c), m.filtration("K")
    G = m.enlargement("G", initial=[N(T)], base=base)
    Q = m.measure("Q", m.process("L", filtration=G), filtration=G)
    more = m.enlargement("H", tau, base=G)

    def claim(time, *where):
        return equal(E(N(time), *where), N(s) + (time - s) / (T - s) * (N(T) - N(s)))

    misses = claim(tau, G(s)), claim(t, G(s), Q), claim(t, more(s))
    return claim(t, G(s)), [initial.binomial_mean], [c > 0, Immersed(F, base, P)], *misses


@case
def a_supremum_is_seen_from_its_own_filtration_and_time(m):
    N, G = m.process("N", "local martingale", "continuous", "positive"), m.filtration("G")
    m.assume(equal(N(oo), 0))
    blind = m.filtration("K", containing=tm.TRIVIAL)
    above = 1 < tm.Supremum(x, N(x), t, oo)
    fields = G(t), G(t + 1), blind(t), tm.NOTHING
    claims = (equal(probability(above, given=field), Min(N(t), 1)) for field in fields)
    return next(claims), [suprema.stopping_at_level], [Immersed(F, G, P)], *claims


@case
def means_of_projections_keep_to_their_measure(m):
    tau, A = m.random_time(), m.process("A", "increasing", "predictable")
    Q = m.measure("Q", m.process("L", filtration=(G := m.enlargement("G", tau))), filtration=G)
    H, Z = default_indicator(tau), survival(tau)
    dual, total = tm.DualProjection(H, "optional", F, P), A(0) + integral(Z.left, 0, oo, A)
    misses = equal(E(dual(t), under=Q), E(H(t), under=Q)), equal(E(dual(tau)), E(H(tau)))
    misses += (equal(E(A(tau), F(t)), E(total, F(t))),)
    rules = [random_times.total_mass, random_times.stopped_mean]
    return equal(E(dual(t) + A(tau)), E(H(t) + total)), rules, [], *misses


@case
def decompositions_keep_to_their_filtration_and_measure(m):
    tau, sigma = m.random_time(), m.random_time("sigma")
    X, G = m.process("X", "local martingale", "continuous"), m.enlargement("G", tau)
    Q, Z = m.measure("Q", m.process("L", filtration=G), filtration=G), survival(tau)
    pull = tm.path(lambda u: indicator(u <= tau) / Z.left(u))
    hat = tm.path(lambda t: X(Min(t, tau)) - integral(pull, 0, t, tm.Covariation(X, Z)))
    others = m.enlargement("H", tau, sigma), m.enlargement("K", tau, initial=[X(1)])
    misses = [Has(hat, "local martingale", *where) for where in [(G, Q), *zip(others)]]
    misses += [Has(hat, "martingale", G), Has(lambda t: hat(t) + X(1), "local martingale", G)]
    return Has(hat, "local martingale", G), [random_times.stopped_decomposition(X)], [], *misses


@pytest.mark.parametrize("build", CASES, ids=lambda build: build.__name__)
def test_rule(build):
    check_rule(build)


def test_there_is_no_sigma_field_at_a_random_time():
    m = Model()
    tau, W = m.random_time(), m.brownian("W")
    for time in tau, t + W(1) ** 2, m.variable("xi"):
        with pytest.raises(ModelError, match="deterministic time"):
            F(time)
    with pytest.raises(ModelError, match="deterministic time"):
        tm.substitute(tm.Measurable(W(t), F(t)), {t: tau})


def test_a_hazard_that_fades_leaves_a_mass_at_infinity():
    m = Model()
    fading = tm.path(lambda t: integral(lambda u: exp(u - t), 0, t))
    m.assume(Has(fading, "increasing"))
    times = m.cox_time(1), m.cox_time(hazard=fading, name="sigma")
    chances = (probability(2 * exp(-tau) < 1) for tau in times)
    assert [changes(m, x, enlargement.conditional_law) for x in chances] == [True, False]
