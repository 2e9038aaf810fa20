"""Random terms and statements over the model of the reader's tests."""

import sympy
from sympy import Abs, Max, Min, Rational, exp, log, oo, sqrt

from symcalc import terms as tm
from symcalc.terms import F, P, Relation
from tests.reader.papers import names

m = names()


class Terms:
    def __init__(self, random):
        self.random = random
        self.times = [m.s, m.t, m.T]

    def pick(self, *options):
        """One of the options. A lambda is called only if it is chosen."""
        chosen = self.random.choice(options)
        return chosen() if getattr(chosen, "__name__", "") == "<lambda>" else chosen

    def bound(self, make):
        u = tm.fresh()
        self.times += [u, u]
        body = make(u)
        del self.times[-2:]
        return u, body

    def time(self):
        return self.pick(*self.times, sympy.S.Zero)

    def moment(self):
        return self.pick(*self.times, *self.times, m.tau, Min(m.t, m.tau), m.T - m.s)

    def filtration(self):
        return self.pick(
            F, m.G, tm.Enlarged("", F, [], [m.W(m.T)]), tm.Enlarged("", m.G, [], [m.U])
        )

    def field(self):
        return self.filtration()(self.pick(*self.times, oo))

    def setting(self):
        return self.filtration(), self.pick(P, m.Q)

    def process(self, depth):
        named = self.pick(m.X, m.W, m.B_2, m.Z_1, m.lam, m.L, m.N)
        if depth <= 0 or self.random.random() < 0.5:
            return named
        inner, kind = self.process(depth - 1), self.pick("optional", "predictable")
        return self.pick(
            lambda: tm.Path(*self.bound(lambda u: named(u) * self.term(depth - 1) + u)),
            lambda: tm.Covariation(inner, self.pick(inner, named)),
            lambda: tm.ContinuousCovariation(inner, named),
            lambda: tm.Bracket(inner, self.pick(inner, named), *self.setting()),
            lambda: tm.Exponential(inner),
            lambda: tm.Projection(inner, kind, *self.setting()),
            lambda: tm.DualProjection(inner, kind, *self.setting()),
        )

    def relation(self, depth):
        sign = self.pick("=", "!=", "<", "<=", ">", ">=")
        return Relation(self.term(depth), sign, self.term(depth))

    def atom(self):
        return self.pick(
            *(m.a, m.x, m.sigma, m.sigma_1, m.rho_12, m.U, m.tau, m.d_1, sympy.pi),
            lambda: self.pick(*self.times),
            lambda: self.process(0)(self.moment()),
            lambda: self.process(0).left(self.moment()),
            lambda: tm.Barrier(m.tau),
        )

    def term(self, depth):
        if depth <= 0:
            return self.atom()

        def x():
            return self.term(depth - self.pick(1, 1, 2))

        def integral():
            u, (body, driver) = self.bound(
                lambda u: (x(), self.pick(u, self.process(depth - 1)(u)))
            )
            return tm.Integral(u, body, driver, self.time(), self.pick(*self.times, oo))

        def jumps():
            u, body = self.bound(lambda u: x() * m.X.jump(u))
            return self.pick(tm.JumpSum, tm.JumpProduct)(u, body, self.time(), m.T)

        number = self.pick(2, -1, -3, Rational(1, 2), Rational(-5, 3))
        return self.pick(
            lambda: x() + x(),
            lambda: x() - x() + number,
            lambda: x() * x(),
            lambda: number * x() * x(),
            lambda: x() / self.atom() + x() / (1 + x() ** 2),
            lambda: x() ** self.pick(2, 3, m.a, m.t),
            lambda: self.pick(
                exp, log, sqrt, Abs, sympy.sin, tm.NormalCdf, tm.NormalPdf, tm.Exprel
            )(x()),
            lambda: self.pick(Max, Min)(self.atom(), self.pick(0, self.atom())),
            lambda: tm.BivariateNormalCdf(x(), x(), m.rho),
            lambda: tm.Indicator(self.relation(depth - 1)),
            lambda: tm.E(x(), self.pick(tm.NOTHING, self.field()), self.pick(P, m.Q)),
            lambda: self.process(depth)(self.moment()),
            lambda: self.process(depth).left(self.moment()),
            lambda: tm.Call(m.v, [self.pick(0, 1), self.pick(0, 1, 2)], [self.time(), x()]),
            lambda: tm.Call(self.pick(m.f, m.g), [self.pick(0, 1, 2, 4)], [x()]),
            lambda: m.P(self.time(), x()),
            lambda: integral(),
            lambda: jumps(),
            lambda: tm.Sum(*self.bound(lambda k: k * x()), 1, m.n),
            lambda: tm.Derivative(*self.bound(lambda u: m.g(u) * m.a + m.P(u, m.T)), self.atom()),
            lambda: tm.substitute(tm.E(m.X(m.T), F(m.s)), {m.s: m.tau}),
            lambda: tm.Counterpart(x(), m.tau, self.field()),
        )

    def differential_equation(self, depth):
        right = self.term(depth) * tm.d(m.t) + self.term(depth) * tm.d(m.W) * self.pick(
            1, tm.d(m.X)
        )
        process = self.process(depth)
        return tm.equal(tm.d(m.X if m.t in tm.free(process) else process), right)

    def statement(self, depth):
        value, process = self.term(depth), self.process(depth)
        filtration, measure = self.setting()
        return self.pick(
            lambda: self.relation(depth),
            lambda: tm.ForAll(
                *self.bound(lambda u: Relation(m.X(u), "<", value)), 0, self.pick(m.T, oo)
            ),
            lambda: tm.Has(
                process, self.pick(*tm.Property), filtration, measure, self.pick(m.T, oo)
            ),
            lambda: tm.Measurable(value, self.field()),
            lambda: tm.Independent(value, self.field(), measure),
            lambda: tm.Bounded(value),
            lambda: tm.Integrable(value, measure),
            lambda: tm.Integer(value),
            lambda: tm.FunctionSign(m.g, self.pick("positive", "nonnegative")),
            lambda: tm.Contains(filtration, F),
            lambda: tm.TrivialStart(filtration),
            lambda: tm.Immersed(F, filtration, measure),
            lambda: tm.ContinuousMartingales(filtration),
            lambda: tm.Avoids(m.tau, filtration),
            lambda: tm.StoppingTime(m.tau, filtration),
            lambda: tm.Brownian([m.X, m.Y], [[1, m.rho], [m.rho, 1]], filtration),
            lambda: tm.Poisson(m.X, tm.path(self.pick(m.f, m.kappa)), filtration),
            lambda: tm.Cox(m.tau, process, filtration),
            lambda: tm.Dynamics(m.X, process, filtration),
            lambda: tm.Density(m.Q, process, filtration, P),
        )
