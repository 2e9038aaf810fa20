"""The rules for conditional densities, families of processes and levels, with their near misses."""

import pytest
from sympy import Min, oo

from symcalc import (
    E,
    F,
    Has,
    Immersed,
    Model,
    P,
    d,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc import terms as tm
from symcalc.latex.printer import to_latex
from symcalc.latex.reader import read_text
from tests.rules.harness import check_rule
from theorems.rules import densities, enlargement, initial, random_times, suprema
from theorems.rules.families import for_every
from theorems.rules.martingales import martingale_mean, martingale_property, zero_drift
from theorems.rules.occupation import mean_local_time

CASES = []
t, u, x = Model.t, tm.fresh(), tm.fresh()


def case(build):
    CASES.append(build)
    return build


@case
def a_family_is_known_at_a_known_point(m):
    xi, y = m.variable("xi"), m.family("y")
    hidden = m.family("z", filtration=m.filtration("G"))
    claims = (tm.Measurable(value, F(t)) for value in (y(t, xi), y(t + 1, xi), hidden(t, xi)))
    return next(claims), [], [tm.Measurable(xi, F(t))], *claims


@case
def an_equation_for_every_member(m):
    y, s, tau = m.family("y"), m.constant("s"), m.random_time()
    m.assume(tau <= t)
    still = tm.ForAll(x, tm.ForAll(u, equal(y(u, x), y(x, x)), x, oo), 0, oo)
    misses = equal(y(t, tau), y(tau, tau)), equal(y(t, s), y(t, t))
    return equal(y(t, s), y(s, s)), [for_every(still)], [still, s >= 0, s <= t], *misses


@case
def given_the_value(m):
    s, tau, y = m.time("s"), m.random_time(), m.family("y")
    G, more = m.enlargement("G", tau), m.enlargement("K", tau, m.random_time("sigma"))
    Q, hidden = m.measure("Q", m.process("L", filtration=G), filtration=G), m.variable("xi")
    m.assume(s <= t)

    def claim(event, *where, factor=1):
        def value(time):
            return indicator(event) * tm.substitute(
                y(s, x) / tm.ConditionalDensity(tau, F, x)(time), {x: tau}
            )

        return equal(E(value(t) * factor, *where), value(s) * factor)

    misses = claim(tau <= t, G(s)), claim(tau <= s, more(s)), claim(tau <= s, G(s), Q)
    misses += (claim(tau <= s, G(s), factor=hidden),)
    needs = [tm.EquivalentLaw(tau, F), tau < oo]
    return claim(tau <= s, G(s)), [densities.given_the_value], needs, *misses


@case
def no_atoms(m):
    tau = m.random_time()
    needs = [tm.EquivalentLaw(tau, F), Has(densities.distribution(tau), "continuous"), tau < oo]
    return tm.Avoids(tau, F), [densities.no_atoms], needs, tm.Avoids(tau, m.filtration("G"))


@case
def after_the_time(m):
    tau, sigma = m.random_time(), m.random_time("sigma")
    G, K = m.enlargement("G", tau), m.enlargement("K", initial=[tau])
    M, other = m.process("M", filtration=K), m.enlargement("L", tau, sigma)
    later = tm.path(lambda t: M(t) - M(Min(t, tau)))
    wrong = [(M, G), (lambda t: later(t) + t, G), (later, other)]
    claims = (Has(process, "local martingale", where) for process, where in [(later, G), *wrong])
    return next(claims), [initial.after_the_time(M)], [Has(M, "local martingale", K)], *claims


@case
def immersion_from_finite_times(m):
    tau, Q = m.random_time(), m.measure("Q", m.process("L"))
    G = m.enlargement("G", tau)

    def still(R):
        mean = equal(*(E(indicator(u < tau), F(now), R) for now in (x, u)))
        return tm.ForAll(u, tm.ForAll(x, mean, u, oo), 0, oo)

    n = m.assuming(still(P))
    s, _ = n.times("s <= t")
    fact = establish(
        n, equal(*(probability(s < tau, given=F(now)) for now in (t, s))), for_every(still(P))
    )
    rules = [enlargement.immersion_criterion(fact, s, t), enlargement.immersion_criterion(fact, s)]
    return Immersed(F, G, P), rules, [still(P)], Immersed(F, G, Q)


@case
def off_the_level(m):
    X, Y, V = (m.process(name, "semimartingale") for name in "XYV")
    bracket = tm.Covariation(X, Y)
    gaps = Y(u) - 1, Y(u) - u, Y(u) - V(u), V(u)
    flags = (tm.Path(u, indicator(tm.Relation(gap, "!=", 0))) for gap in gaps)
    claims = (equal(integral(flag, 0, t, bracket), bracket(t)) for flag in flags)
    return next(claims), [random_times.off_the_level], [Has(X, "continuous")], *claims


@case
def a_borel_function_of_the_maximum(m):
    N = m.process("N", "local martingale", "continuous", "nonnegative")
    m.assume(equal(N(0), 1), equal(N(oo), 0))
    f, top = m.process("f", "bounded", cadlag=False), tm.running_maximum(N)
    value = f(top(t)) * (1 - N(t) / top(t)) + N(t) * integral(lambda y: f(y) / y**2, top(t), oo)
    return (
        equal(E(f(top(oo)), F(t)), value),
        [suprema.law_of_maximum],
        [Has(f, "adapted", tm.TRIVIAL)],
    )


@case
def mean_of_a_local_time(m):
    (s, a, c), W, G = m.constants("s a c"), m.brownian("W"), m.function("G", ["t", "x"])
    X, V = m.sde("X", lambda _: 2 * d(W)), m.process("V")
    Y = m.sde("Y", lambda _: V(t) * d(W))

    def law(X):
        return tm.ForAll(u, tm.ForAll(x, equal(probability(X(u) <= x), G(u, x)), -oo, oo), s, t)

    def claim(X, variance):
        L = tm.local_time(lambda t: c * (a - X(t)))
        return equal(E(L(t)) - E(L(s)), c * integral(lambda u: variance * G(u, a).diff(a), s, t))

    m.assume(law(Y))
    rules = [mean_local_time(law(each), tm.Path(x, c * (a - x)), a) for each in (X, Y)]
    return claim(X, 4), rules, [law(X), c > 0, s >= 0, s <= t], claim(X, 1), claim(Y, V(t) ** 2)


@pytest.mark.parametrize("build", CASES, ids=lambda build: build.__name__)
def test_rule(build):
    check_rule(build)


def test_a_fact_does_not_pay_what_it_owes():
    m = Model()
    M = m.process("M", "local martingale")
    n = m.assuming()
    s, _ = n.times("s <= t")
    fair = establish(n, equal(E(M(t), F(s)), M(s)), martingale_mean(M, t, F(s)), zero_drift)
    claim = Has(M, "martingale")
    owed = establish(m, claim, martingale_property(fair, s, t)).obligations
    assert claim in [obligation.statement for obligation in owed]


def test_a_family_is_read_and_printed():
    start = "% symcalc: random time \\tau\n% symcalc: family y\n"
    (step,) = read_text(start + r"\[ y_t(\tau)^2 \ge y_{t}(t) + y_\tau(1) \]").steps
    y, tau = step.model.names["y"], tm.RandomTime(r"\tau")
    assert step.claim == tm.Relation(y(t, tau) ** 2, ">=", y(t, t) + y(tau, 1))
    assert read_text(rf"{start}\[ {to_latex(step.claim)} \]").steps[0].claim == step.claim
    assert "y_t(x)" in str(read_text(start + r"\[ y_t = 0 \]").steps[0].unread)
