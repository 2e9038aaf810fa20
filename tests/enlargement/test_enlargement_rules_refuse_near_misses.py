"""Each rule proves a statement, and refuses it once a hypothesis that it needs is taken away."""

import pytest
from sympy import Abs, Min, exp, oo, sign, sqrt

from symcalc import (
    E,
    F,
    Has,
    Model,
    ModelError,
    NormalCdf,
    P,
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
from theorems.rules import (
    comparison,
    densities,
    initial,
    isometry,
    last_times,
    random_times,
    suprema,
)
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.martingales import zero_drift
from theorems.rules.pitman import pitman
from theorems.rules.shapes import default_indicator, survival
from theorems.solvers.antiderivatives import antiderivative

CASES = []
t, u = Model.t, tm.fresh()


def case(build):
    CASES.append(build)
    return build


def dying(m):
    N = m.process("N")
    m.assume(equal(N(0), 1))
    kinds = "continuous", "nonnegative", "local martingale"
    return N, tm.running_maximum(N), [*(Has(N, x) for x in kinds), equal(N(oo), 0)]


@case
def tanaka(m):
    X = m.process("X", "semimartingale")
    L = tm.local_time(X)
    claims = (equal(d(Abs(X(t))), sign(X(t)) * d(X) + c * d(L)) for c in (1, 0, 2))
    return next(claims), [ito_lemma], [Has(X, "continuous")], *claims


@case
def no_formula_across_a_step(m):
    W = m.brownian("W")
    above = indicator(W(t) > 0)
    smooth = equal(d(above * W(t) ** 2), 2 * above * W(t) * d(W) + above * d(t))
    misses = above, indicator(equal(W(t), 0)), above * sqrt(Abs(W(t)))
    return smooth, [ito_lemma], [], *(Has(tm.Path(t, x), "semimartingale") for x in misses)


@case
def local_time_scales(m):
    W, c = m.brownian("W"), m.constant("c")
    scaled = tm.local_time(lambda t: -c * W(t))
    return equal(scaled(t), c * tm.local_time(W)(t)), [], [c > 0]


@case
def support_of_local_time(m):
    W = m.brownian("W")
    L = tm.local_time(W, 1)
    return equal(W(t) * d(L), d(L)), [ito_lemma], [], equal(W(t) * d(L), 0)


@case
def support_of_a_maximum(m):
    X = m.process("X")
    top = tm.running_maximum(X)
    return equal(X.left(t) * d(top), top.left(t) * d(top)), [ito_lemma], [Has(X, "continuous")]


@case
def occupation(m):
    W, c = m.brownian("W"), m.constant("c")
    X = m.sde("X", lambda _: c * d(W), start=0)
    return equal(indicator(equal(X(t), 0)) * d(t), 0), [ito_lemma], [c > 0]


@case
def stopping_at_level(m):
    (N, _, needs), a = dying(m), m.constant("a")
    tail = probability(a < tm.Supremum(u, N(u), t, oo), given=F(t))
    peeking = probability(N(t + 1) + 1 < tm.Supremum(u, N(u), t, oo), given=F(t))
    misses = equal(tail, N(t) / a), equal(peeking, Min(N(t) / (N(t + 1) + 1), 1))
    return equal(tail, Min(N(t) / a, 1)), [suprema.stopping_at_level], [*needs, a > 0], *misses


@case
def long_run(m):
    W, b = m.brownian("W"), m.constant("b")
    X = m.sde("X", lambda x: x(t) * (b * d(t) + d(W)))
    Y = m.sde("Y", lambda y: exp(-t) * y(t) * d(W), start=1)
    return equal(X(oo), 0), [suprema.long_run], [2 * b < 1, X(0) > 0], equal(Y(oo), 0)


@case
def law_of_maximum(m):
    N, top, needs = dying(m)
    mean = E(1 / top(oo), F(t))
    value = (1 - N(t) / top(t)) / top(t) + N(t) * integral(lambda y: y**-3, top(t), oo)
    return equal(mean, value), [suprema.law_of_maximum], needs, equal(mean, 1 / top(t))


@case
def last_zero(m):
    W, T = m.brownian("W"), m.time("T")
    Z = survival(tm.last_visit(lambda t: equal(W(t), 0), T))
    still = survival(tm.last_visit(lambda t: equal(0 * W(t), 0), T))
    value = 2 * NormalCdf(-Abs(W(t)) / sqrt(T - t))
    return equal(Z(t), value), [last_times.last_passage], [t < T], equal(still(t), 0)


@case
def last_maximum(m):
    N, top, needs = dying(m)
    Z = survival(m.last_time(lambda t: equal(N(t), top(t))))
    return equal(Z(t), N(t) / top(t)), [last_times.last_passage], needs


@case
def after_last_maximum(m):
    N = m.process("N")
    top = tm.running_maximum(N)
    tau = m.last_time(lambda t: equal(N(t), top(t)))
    claims = (equal(indicator(x) * top(oo), indicator(x) * top(t)) for x in (tau <= t, t < tau))
    return next(claims), [last_times.after_last_maximum], [Has(N, "continuous")], *claims


@case
def pitman_law(m):
    W, (T, b) = m.brownian("W"), m.constants("T b")
    X = m.sde("X", lambda _: b * d(t) + d(W), start=0)
    claims = (
        equal(
            probability(2 * tm.running_maximum(X)(T) - k * X(T) < sqrt(T)),
            2 * NormalCdf(1) - 1 - 2 * tm.NormalPdf(1),
        )
        for k in (1, 2)
    )
    return next(claims), [pitman], [T > 0, equal(b, 0)], *claims


@case
def split_maximum(m):
    X, T = m.process("X"), m.time("T")
    top, later = tm.running_maximum(X), tm.Supremum(u, X(u), t, T)
    stays = indicator(top(t) < 1) * probability(later < 1, given=F(t))
    return equal(probability(top(T) < 1, given=F(t)), stays), [suprema.split_maximum], [t <= T]


def drifts(m):
    tau, X = m.random_time(), m.process("X")
    Z, G = survival(tau), m.enlargement("G", tau)

    def hat(end, before, after, martingale=random_times.optional_martingale(tau)):  # noqa: B008
        def weight(u):
            return before * indicator(u <= tau) / Z.left(u) - after * indicator(tau < u) / (
                1 - Z.left(u)
            )

        bracket = tm.Bracket(X, martingale, F, P)
        return Has(lambda t: X(end(t)) - integral(weight, 0, t, bracket), "local martingale", G)

    return tau, X, hat


@case
def stopped_decomposition(m):
    tau, X, hat = drifts(m)
    dual = tm.DualProjection(default_indicator(tau), "predictable", F, P)
    mu = tm.path(lambda t: survival(tau)(t) + dual(t))
    claims = (hat(lambda t: Min(t, tau), *x) for x in [(1, 0), (0, 0), (1, 0, mu)])
    rules = [random_times.stopped_decomposition(X)]
    return next(claims), rules, [Has(X, "local martingale")], *claims, hat(lambda t: t, 1, 0)


@case
def honest_decomposition(m):
    tau, X, hat = drifts(m)
    needs = [Has(X, "local martingale"), tm.Honest(tau, F)]
    claims = (hat(lambda t: t, 1, x) for x in (1, -1, 0))
    return next(claims), [random_times.honest_decomposition(X)], needs, *claims


@case
def honest_survival(m):
    tau = m.random_time()
    needs = [tm.Honest(tau, F), tm.Avoids(tau, F), tau < oo]
    return equal(survival(tau)(tau), 1), [random_times.honest_survival], needs


@case
def total_mass(m):
    tau = m.random_time()
    A = tm.DualProjection(default_indicator(tau), "optional", F, P)
    return equal(E(A(oo)), 1), [random_times.total_mass], [tau < oo], equal(E(A(oo), F(t)), 1)


@case
def own_projection(m):
    tau = m.random_time()
    H = default_indicator(tau)
    claims = (equal(tm.DualProjection(H, x, F, P)(t), H(t)) for x in ("optional", "predictable"))
    return next(claims), [random_times.own_projection], [tm.StoppingTime(tau, F)], *claims


@case
def stopped_mean(m):
    tau, A = m.random_time(), m.process("A")
    claim = equal(E(A(tau)), E(A(0) + integral(survival(tau).left, 0, oo, A)))
    return claim, [random_times.stopped_mean], [Has(A, "increasing"), Has(A, "predictable")]


@case
def independent_increments(m):
    G, s = m.filtration("G"), m.time("s")
    W = m.process("W", filtration=G)
    tau = m.random_time()
    m.assume(s <= tau)
    claims = (tm.Independent(x, G(s), P) for x in (W(t) - W(s), W(t), W(tau) - W(s)))
    return next(claims), [initial.independent_increments], [Has(W, "brownian", G), s <= t], *claims


@case
def binomial_mean(m):
    s, T, N = m.time("s"), m.time("T"), m.poisson("N", 2)
    m.assume(s < T)
    G, more = m.enlargement("G", initial=[N(T)]), m.enlargement("K", initial=[N(T), N(t)])
    claims = (equal(E(N(t), x(s)), N(s) + (t - s) / (T - s) * (N(T) - N(s))) for x in (G, more, F))
    return next(claims), [initial.binomial_mean], [s <= t, t <= T], *claims


@case
def finite_bracket(m):
    W, H = m.brownian("W"), m.process("H")
    M = tm.path(lambda t: integral(H, 0, t, W))
    rule = isometry.finite_bracket(M, t)
    (owed,) = establish(m, equal(E(M(t)), 0), rule).obligations
    assert owed.statement == tm.Integrable(integral(lambda u: H(u) ** 2, 0, t), P)
    rules = [rule, isometry.finite_bracket(tm.path(lambda t: W(t) ** 2), t)]
    return equal(E(M(t)), 0), rules, [], equal(E(W(t) ** 2), 0)


@case
def monotone_integral(m):
    X, T = m.process("X"), m.constant("T")
    square, plain = integral(lambda u: X(u) ** 2, 0, T), integral(X, 0, T)
    return 2 * plain <= square + T, [comparison.monotone_integral], [T > 0], 2 * plain <= square


@case
def zero_mean(m):
    X = m.variable("X")
    return equal(X, 0), [comparison.zero_mean], [X >= 0, equal(E(X), 0)]


@case
def increasing_image(m):
    tau, g = m.random_time(), m.function("g")
    claim = equal(probability(t < tau), probability(g(t) < g(tau)))
    rises = always(lambda u: g(u).diff(u) > 0)
    return claim, [comparison.increasing_image(tm.path(g))], [rises, t > 0, tau < oo]


@case
def wiener_integral_over_all_time(m):
    W, f = m.brownian("W"), m.function("f")
    finite = tm.Integrable(integral(lambda u: f(u) ** 2, 0, oo), P)
    claim = equal(E(integral(f, 0, oo, W), F(t)), integral(f, 0, t, W))
    return claim, [gaussian_mean(antiderivative)], [finite]


@case
def conditional_density(m):
    xi, Y = m.variable("xi"), m.variable("Y", bounded=True)
    p, law = (lambda x: tm.ConditionalDensity(xi, F, x)(t)), densities.distribution(xi)
    claim = equal(
        probability(xi <= Y, given=F(t)), integral(lambda x: indicator(x <= Y) * p(x), -oo, oo, law)
    )
    return claim, [densities.conditional_density], [tm.EquivalentLaw(xi, F), tm.Measurable(Y, F(0))]


@case
def density_criterion(m):
    xi, W = m.variable("xi"), m.brownian("W")
    G, p = m.enlargement("G", initial=[xi]), tm.ConditionalDensity(xi, F, u)
    L = tm.path(lambda t: tm.substitute(1 / p(t), {u: xi}))
    misses = (
        Has(W, "local martingale", G),
        Has(L, "martingale", m.enlargement("K", initial=[xi, W(1)])),
    )
    rules = [densities.density_criterion, zero_drift]
    return Has(L, "martingale", G), rules, [tm.EquivalentLaw(xi, F)], *misses


@case
def split_range(m):
    s, X = m.time("s"), m.process("X", "positive", cadlag=False)
    whole, *parts = (integral(lambda u: 1 / X(u), a, b) for a, b in ((s, oo), (s, t), (t, oo)))
    return equal(whole, sum(parts)), [densities.split_range(t)], [s <= t]


@pytest.mark.parametrize("build", CASES, ids=lambda build: build.__name__)
def test_rule(build):
    check_rule(build)


def test_a_last_time_that_may_be_zero_is_no_random_time():
    m = Model()
    W = m.brownian("W")
    m.last_time(lambda t: equal(W(t), 1), until=1)
    with pytest.raises(ModelError, match="could be 0"):
        establish(m, t >= 0)


def test_a_denominator_is_owed_only_where_it_divides():
    m = Model()
    X, tau = m.process("X"), m.random_time()
    claim = always(
        lambda t: equal(indicator(t < tau) * (1 + 1 / X(t)), indicator(t < tau) * (X(t) + 1) / X(t))
    )
    (owed,) = establish(m, claim).obligations
    assert owed.statement.has(tau)
