import pytest
from sympy import Min, exp, expand, log

import theorems
from symcalc import E, F, Immersed, Model, P, Refusal, d, equal, establish, indicator, integral
from symcalc.terms import real
from theorems import Status
from theorems.rules.differentials import ito_lemma


class Market:
    def __init__(self):
        self.m = m = Model()
        self.mu, self.c, self.theta = m.constants("mu c theta")
        self.sigma, self.lam = m.constants("sigma lam", positive=True)
        m.assume(self.c > -1)
        self.W, self.N = m.brownian("W"), m.poisson("N", self.lam)
        noise = self.mu * d(m.t) + self.sigma * d(self.W) + self.c * d(self.N)
        self.S = m.sde("S", lambda S: S.left(m.t) * noise)
        m.assume(self.S(0) > 0)

    def same(self, first, second):
        return establish(self.m, equal(first, second), ito_lemma)


@pytest.fixture
def x():
    return Market()


def test_the_differential_has_its_jump_term(x):
    t = x.m.t
    found = theorems.differential(x.m, log(x.S(t))).right
    assert found == (x.mu - x.sigma**2 / 2) * d(t) + x.sigma * d(x.W) + log(1 + x.c) * d(x.N)


def test_the_drift_depends_on_the_measure(x):
    t = x.m.t
    Q = x.m.measure("Q", x.m.sde("L", lambda L: -x.theta * L(t) * d(x.W), start=1))
    x.same(theorems.decompose(x.m, x.S).rate, (x.mu + x.c * x.lam) * x.S(t))
    x.same(theorems.decompose(x.m, x.W, F, Q).drift(t), -x.theta * t)
    facts = theorems.dynamics(x.m, x.S, Q)
    assert sorted(getattr(f.statement, "property", "") for f in facts.values()) == [
        "",
        "brownian",
        "local martingale",
    ]
    x.same(facts["dynamics"].right.coeff(d(t)), (x.mu - x.sigma * x.theta + x.c * x.lam) * x.S(t))


def test_the_two_brackets_differ(x):
    t, both = x.m.t, x.W(x.m.t) + x.N(x.m.t)
    x.same(theorems.covariation(x.m, both).right, t + x.N(t))
    x.same(theorems.bracket(x.m, both).right, t + x.lam * t)


def test_the_generator_of_a_jump_diffusion(x):
    s, v = real("s"), x.m.function("v", ("t", "s"))
    found = theorems.generator(x.m, v, {s: x.S})
    here = v(x.m.t, s)
    diffusion = (
        here.diff(x.m.t) + x.mu * s * here.diff(s) + (x.sigma * s) ** 2 * here.diff(s, 2) / 2
    )
    x.same(expand(found), diffusion + x.lam * (v(x.m.t, s + x.c * s) - here))


def test_the_compensator_depends_on_the_filtration(x):
    t, tau = x.m.t, x.m.cox_time(x.lam)
    G, H = x.m.enlargement("G", tau), indicator(tau <= t)
    x.same(theorems.compensator(x.m, H).right, 1 - exp(-x.lam * t))
    x.same(theorems.compensator(x.m, H, G).right, x.lam * Min(t, tau))


def test_linear_equations_are_solved_and_others_refused(x):
    t = x.m.t
    growth = exp((x.mu - x.sigma**2 / 2) * t + x.sigma * x.W(t)) * (1 + x.c) ** x.N(t)
    x.same(theorems.solve(x.m, x.S).statement.open(t)[1].right, x.S(0) * growth)
    r = x.m.sde("r", lambda r: -x.lam * r(t) * d(t) + d(x.W), start=0)
    x.same(
        theorems.solve(x.m, r).statement.open(t)[1].right,
        integral(lambda u: exp(x.lam * (u - t)), 0, t, x.W),
    )
    with pytest.raises(Refusal, match="not linear"):
        theorems.solve(x.m, x.m.sde("Y", lambda Y: Y(t) ** 2 * d(x.W)))


def test_a_refutation_comes_with_the_correct_side(x):
    verdict = theorems.check(x.m, equal(E(x.W(x.m.t) ** 2), 0))
    assert (verdict.status, verdict.correction) == (Status.REFUTED, x.m.t)


def test_a_refutation_names_the_hypothesis_that_would_mend_it():
    m = Model()
    G, X = (
        m.enlargement("G", m.random_time()),
        m.variable("X", measurable=F(m.time("T")), bounded=True),
    )
    verdict = theorems.check(m, equal(E(X, G(m.t)), E(X, F(m.t))))
    assert (verdict.status, verdict.needs) == (Status.REFUTED, (Immersed(F, G, P),))


def test_a_risky_annuity_is_one_integral_of_the_survival_probability():
    m = Model()
    T, r, lam = m.time("T"), m.function("r"), m.function("lam", nonnegative=True)
    tau = m.cox_time(lam)
    paid = integral(lambda s: exp(-integral(r, 0, s)), 0, Min(T, tau))
    risky = integral(lambda s: exp(-integral(lambda u: r(u) + lam(u), 0, s)), 0, T)
    assert theorems.compute(m, E(paid)).right == risky
