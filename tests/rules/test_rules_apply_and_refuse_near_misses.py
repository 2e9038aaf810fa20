"""Each rule proves a statement, and refuses it once a hypothesis that it needs is taken away."""

import pytest
from sympy import Max, Min, exp, log, oo, sqrt

from symcalc import (
    E,
    F,
    Has,
    Immersed,
    Model,
    P,
    Refusal,
    always,
    d,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc import terms as tm
from tests.rules.harness import check_rule
from theorems.lemmas.cox import by_cox_law
from theorems.lemmas.key import by_key_lemma
from theorems.rules import conditioning, differentials, enlargement, martingales, projections
from theorems.rules.convexity import jensen
from theorems.rules.shapes import default_indicator, survival

CASES = []


def case(build):
    CASES.append(build)
    return build


def default(m):
    tau = m.random_time()
    return (
        tau,
        m.enlargement("G", tau),
        survival(tau),
        tm.DualProjection(default_indicator(tau), "predictable", F, P),
    )


@case
def tower(m):
    s, t = m.time("s"), m.t
    X, A = m.variable("X", bounded=True), m.variable("A", bounded=True)
    claim = equal(E(A * E(X, F(t)), F(s)), E(A * X, F(s)))
    return claim, [conditioning.tower], [s <= t, tm.Measurable(A, F(t))]


@case
def condition_on(m):
    s, t, X = m.time("s"), m.t, m.variable("X", bounded=True)
    return equal(E(X, F(s)), E(E(X, F(t)), F(s))), [conditioning.condition_on(F(t))], [s <= t]


@case
def taking_out_what_is_known(m):
    t, X, A = m.t, m.variable("X", bounded=True), m.variable("A", bounded=True)
    return equal(E(A * X, F(t)), A * E(X, F(t))), [], [tm.Measurable(A, F(t))]


@case
def independence(m):
    t, U, A = m.t, m.variable("U", bounded=True), m.variable("A", bounded=True)
    claim = equal(E(A * U**2), E(A) * E(U**2))
    return claim, [conditioning.independence], [tm.Independent(U, F(t), P), tm.Measurable(A, F(t))]


@case
def fubini(m):
    t, X = m.t, m.process("X", "bounded")
    A = m.process("A", "increasing", "bounded")
    swapped = [
        equal(E(integral(X, 0, t, y)), integral(lambda u: E(X(u)), 0, t, y)) for y in (None, A)
    ]
    return swapped[0], [conditioning.fubini], [], swapped[1]


@case
def bayes(m):
    t, T = m.times("t <= T")
    L, X = m.process("L", "bounded"), m.variable("X", bounded=True)
    Q = m.measure("Q", L)
    wrong = equal(E(X, under=Q), E(L(t) * X))
    return equal(E(X, under=Q), E(L(T) * X)), [conditioning.bayes], [tm.Measurable(X, F(T))], wrong


@case
def monotonicity(m):
    X, Y = m.variable("X"), m.variable("Y")
    sides = E(X, F(m.t)), E(Y, F(m.t))
    return sides[0] <= sides[1], [conditioning.monotonicity], [X <= Y], sides[0] < sides[1]


@case
def convexity(m):
    X, k = m.variable("X", bounded=True), m.constant("k")
    wrong = (
        E(Min(X, k)) >= Min(E(X), k),
        E(Max(X, k) + indicator(k < X)) >= Max(E(X), k) + indicator(E(X) > k),
    )
    return E(X**3) >= E(X) ** 3, [jensen], [X > 0], *wrong


@case
def finite_mean(m):
    tau, _, Z, _ = default(m)
    X = m.variable("X", measurable=F(m.t))
    rules = [conditioning.finite_mean, conditioning.condition_on(F)]
    claims = [tm.Integrable(indicator(m.t < tau) * X / Z(m.t) ** k, P) for k in (1, 2)]
    return claims[0], rules, [X > 0], claims[1]


@case
def key_lemma(m):
    tau, _, Z, _ = default(m)
    t, T, Y, K = m.t, m.time("T"), m.variable("Y"), m.filtration("K")
    payoff = indicator(tau > T) * Y
    right = indicator(t < tau) * E(payoff, F(t)) / Z(t)
    claims = [
        equal(E(payoff, m.enlargement(f"G{k}", tau, base=x)(t)), right)
        for k, x in enumerate((F, K))
    ]
    return claims[0], [by_key_lemma], [t <= T], claims[1]


@case
def dual_projection(m):
    tau, _, _, A = default(m)
    t, Y = m.t, m.process("Y", "bounded")
    claim = equal(E(Y(tau) * indicator(tau <= t)), E(integral(Y, 0, t, A)))
    forever = equal(E(Y(tau)), E(integral(Y, 0, oo, A)))
    return claim, [projections.dual_projection], [Has(Y, "predictable")], forever


@case
def undo_dual_projection(m):
    claim, _, needs, _ = dual_projection(m)
    return claim, [projections.undo_dual_projection], needs


@case
def project_integrand(m):
    tau, _, Z, _ = default(m)
    t, C = m.t, m.process("C", "increasing", "bounded")
    claims = [
        equal(E(integral(lambda u: indicator(u <= tau), 0, t, C)), E(integral(x, 0, t, C)))
        for x in (Z.left, Z)
    ]
    return claims[0], [projections.project_integrand], [Has(C, "predictable")], claims[1]


@case
def tower_under_integral(m):
    t, X, G = m.t, m.variable("X", bounded=True), m.filtration("G")
    C = m.process("C", "increasing", "bounded", filtration=G)
    claim = equal(E(integral(lambda u: E(X, F(u)), 0, t, C)), E(X * (C(t) - C(0))))
    return claim, [projections.tower_under_integral], [Has(C, "adapted")]


@case
def optional_stopping(m):
    tau, G, _, _ = default(m)
    T, X = m.time("T"), m.variable("X", bounded=True)
    M, hit = tm.path(lambda u: E(X, F(u))), indicator(tau <= T)
    needs = [Immersed(F, G, P), tm.Measurable(X, F(T))]
    return equal(E(M(tau) * hit), E(X * hit)), [projections.optional_stopping], needs


@case
def compensator(m):
    _, _, Z, A = default(m)
    claim = always(lambda t: equal(A(t), 1 - Z(t)))
    return claim, [projections.compensator], [Has(Z, "decreasing"), Has(Z, "predictable")]


@case
def optional_is_predictable(m):
    tau, _, _, A = default(m)
    other = tm.DualProjection(default_indicator(tau), "optional", F, P)
    return equal(other(m.t), A(m.t)), [projections.optional_is_predictable], [tm.Avoids(tau, F)]


@case
def projection(m):
    tau, _, Z, _ = default(m)
    seen = tm.Projection(tm.path(lambda u: indicator(u < tau)), "predictable", F, P)
    return equal(seen(m.t), Z.left(m.t)), [projections.projection], [tm.Avoids(tau, F)]


@case
def cox_law(m):
    s, t, lam = m.time("s"), m.t, m.process("lam", "nonnegative")
    tau = m.cox_time(lam)
    law = [
        equal(probability(s < tau, given=x(t)), exp(-integral(lam, 0, s)))
        for x in (F, m.enlargement("G", tau))
    ]
    return law[0], [by_cox_law], [s <= t], law[1]


@case
def conditional_law(m):
    t, lam = m.t, m.constant("lam", positive=True)
    tau, X = m.cox_time(lam), m.variable("X", bounded=True)
    claim = equal(E(X * indicator(t < tau)), exp(-lam * t) * E(X))
    return claim, [by_cox_law, enlargement.conditional_law], [tm.Measurable(X, F(oo))]


@case
def immersion(m):
    _, G, _, _ = default(m)
    t, X = m.t, m.variable("X")
    claim = equal(E(X, G(t)), E(X, F(t)))
    return claim, [enlargement.immersion], [Immersed(F, G, P), tm.Measurable(X, F(oo))]


@case
def no_later_news(m):
    tau, G, Z, _ = default(m)
    s, t = m.time("s"), m.t
    claim = equal(probability(s < tau, given=F(t)), Z(s))
    return claim, [enlargement.no_later_news], [Immersed(F, G, P), s <= t]


@case
def immersion_persists(m):
    _, G, _, _ = default(m)
    L = m.process("L", filtration=G)
    claim = Immersed(F, G, m.measure("Q", L, filtration=G))
    return claim, [enlargement.immersion_persists], [Immersed(F, G, P), Has(L, "adapted")]


@case
def immersed_projection(m):
    _, G, Z, _ = default(m)
    return Has(Z, "decreasing"), [], [Immersed(F, G, P)]


@case
def ito_lemma(m):
    t, X = m.t, m.process("X")
    claim = equal(d(log(X(t))), d(X) / X(t) - d(X) ** 2 / (2 * X(t) ** 2))
    needs = [Has(X, kind) for kind in ("semimartingale", "continuous", "positive")]
    return claim, [differentials.ito_lemma], needs, equal(d(log(X(t))), d(X) / X(t))


@case
def ito_lemma_at_a_kink(m):
    t, W = m.t, m.brownian("W")
    wrong = (
        equal(d(Max(W(t), 0)), indicator(W(t) > 0) * d(W)),
        equal(d(W(t + 1) * W(t)), W(t + 1) * d(W)),
    )
    return equal(d(W(t) ** 2), 2 * W(t) * d(W) + d(t)), [differentials.ito_lemma], [], *wrong


@case
def relative_differential(m):
    t, W, N, k = m.t, m.brownian("W"), m.poisson("N", 1), m.constant("k")
    S = m.sde("S", lambda x: x(t) * d(W))
    rate = k * d(W) + k * (k - 1) * d(t) / 2
    wrong = (
        equal(d(S(t) ** k), S(t) ** k * k * d(W)),
        equal(d(2 ** N(t)), 2 ** N(t) * log(2) * d(N)),
    )
    return (
        equal(d(S(t) ** k), S(t) ** k * rate),
        [differentials.relative_differential],
        [S(0) > 0],
        *wrong,
    )


@case
def expand_differential(m):
    t, X, Y = m.t, m.process("X", "finite variation"), m.process("Y", "bounded")
    claim = equal(
        integral(Y, 0, t, lambda u: X(u) ** 2), 2 * integral(lambda u: Y(u) * X(u), 0, t, X)
    )
    return claim, [differentials.expand_differential], [Has(X, "continuous")]


@case
def unique_solution(m):
    t, W = m.t, m.brownian("W")
    S = m.sde("S", lambda x: x(t) * d(W))
    claim = equal(S(t), exp(W(t) - t / 2))
    return claim, [differentials.unique_solution], [equal(S(0), 1)], equal(S(t), exp(W(t)))


@case
def path_from_differential(m):
    A, c = m.process("A", "finite variation", "continuous"), m.constant("c")
    claim = Has(lambda t: A(t) ** 3 - A(t) ** 2 + c * A(t), "increasing")
    return claim, [differentials.path_from_differential], [c >= 1, Has(A, "increasing")]


@case
def change_of_clock(m):
    t, A, x = m.t, m.process("A"), tm.fresh()
    claim = equal(
        integral(lambda u: sqrt(1 + A(u) ** 2), 0, t, A),
        tm.Integral(x, sqrt(1 + x**2), x, A(0), A(t)),
    )
    return claim, [differentials.change_of_clock], [Has(A, "continuous"), Has(A, "increasing")]


@case
def no_fixed_jump(m):
    t, N = m.t, m.poisson("N", 1)
    return (
        equal(N.left(t), N(t)),
        [differentials.no_fixed_jump],
        [],
        always(lambda u: equal(N.left(u), N(u))),
    )


@case
def zero_drift(m):
    G = m.filtration("G")
    M, Y = m.process("M", "finite variation"), m.process("Y", filtration=G)
    claim = Has(lambda t: integral(Y, 0, t, M), "local martingale", G)
    needs = [Has(M, "local martingale"), Has(Y, "predictable", G), Immersed(F, G, P)]
    return claim, [martingales.zero_drift], needs


@case
def bayes_criterion(m):
    t, W, theta, c = m.t, m.brownian("W"), m.constant("theta"), m.constant("c")
    Q = m.measure("Q", m.sde("L", lambda x: theta * x(t) * d(W), start=1))
    claim = Has(lambda t: W(t) - c * t, "local martingale", F, Q)
    return claim, [martingales.bayes_criterion, martingales.zero_drift], [equal(c, theta)]


@case
def levy(m):
    M = m.process("M")
    clock = always(lambda t: equal(tm.Covariation(M, M)(t), t))
    needs = [Has(M, "local martingale"), Has(M, "continuous"), equal(M(0), 0), clock]
    return Has(M, "brownian"), [martingales.levy], needs


@case
def martingale_property(m):
    X, G = m.variable("X"), m.filtration("G")
    mean = tm.path(lambda t: E(X, G(t)))
    rules = [martingales.martingale_property, conditioning.tower]
    return Has(mean, "martingale", G), rules, [], Has(mean, "martingale", F)


@case
def martingale_mean(m):
    t, T, M = m.t, m.time("T"), m.process("M", "local martingale")
    rules = [martingales.martingale_mean(M, T, F(t))]
    return equal(E(M(T), F(t)), M(t)), rules, [t <= T, Has(M, "martingale")]


@case
def dynkin(m):
    t, T, M = m.t, m.time("T"), m.process("M", "bounded")
    return equal(E(M(T), F(t)), M(t)), [martingales.dynkin], [t <= T, Has(M, "local martingale")]


@case
def terminal_value(m):
    t, T, W = m.t, m.time("T"), m.brownian("W")
    mean = E(W(T) ** 2, F(t))
    wrong = equal(mean, W(t) ** 2), equal(mean, W(t) ** 2 - t)
    return equal(mean, W(t) ** 2 + T - t), [martingales.terminal_value], [t <= T], *wrong


@case
def martingale_from_zero(m):
    t, M, A = m.t, m.process("M", "bounded"), m.process("A", "increasing", "bounded")
    claims = [equal(E(M(t) * A(t)), E(integral(x, 0, t, A))) for x in (M, M.left)]
    return (
        claims[0],
        [martingales.martingale_from_zero],
        [Has(M, "martingale"), equal(A(0), 0)],
        claims[1],
    )


@case
def continuous_martingale(m):
    M = m.process("M")
    needs = [tm.ContinuousMartingales(F), Has(M, "local martingale")]
    return Has(M, "continuous"), [martingales.continuous_martingale], needs


@case
def linear_equation_sign(m):
    t, N, c = m.t, m.poisson("N", 1), m.constant("c")
    S = m.sde("S", lambda x: c * x.left(t) * d(N))
    return Has(S, "positive"), [], [c > -1, S(0) > 0]


@case
def minimum_principle(m):
    X = m.process("X", "positive")
    return always(lambda t: X.left(t) > 0), [], [Has(X, "supermartingale")]


@case
def no_common_jumps(m):
    Gamma, X = m.process("Gamma", "increasing"), m.process("X")
    m.assume(equal(Gamma(0), 0))
    tau = m.cox_time(hazard=Gamma)
    return equal(X.jump(tau) * indicator(tau <= m.t), 0), [], [Has(Gamma, "continuous")]


@pytest.mark.parametrize("build", CASES, ids=lambda build: build.__name__)
def test_rule(build):
    check_rule(build)


def test_a_refusal_names_the_missing_hypothesis():
    m = Model()
    _, G, _, _ = default(m)
    Q = m.measure("Q", m.process("L", filtration=G), filtration=G)
    X = m.variable("X", measurable=F(1), bounded=True)
    with pytest.raises(Refusal, match="needs F immersed in G under Q"):
        establish(m, equal(E(X, G(m.t), Q), E(X, F(m.t), Q)), enlargement.immersion)


def test_a_local_martingale_is_a_martingale_only_with_an_obligation():
    m = Model()
    W = m.brownian("W")
    X = m.sde("X", lambda x: x(m.t) ** 2 * d(W), start=1)
    assert not establish(m, Has(X, "local martingale"), martingales.zero_drift).obligations
    (owed,) = establish(m, Has(X, "martingale"), martingales.zero_drift).obligations
    assert owed.kind == "integrability"
