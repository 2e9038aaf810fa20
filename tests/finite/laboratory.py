"""A model with one of everything that a finite space can bear, and random terms over it."""

from functools import cache
from itertools import islice

from sympy import Abs, Max, Min, Rational, S, exp, log, oo

from symcalc import terms as tm
from symcalc.model.model import Model
from symcalc.terms import E, F, Has, P, indicator, integral, path
from tests.finite.cases import default_model
from theorems.refutation.finite import holds, instances

m = Model()
s, t, T = m.times("s <= t <= T")
a = m.constant("a")
tau, G, Z, H = default_model(m, positive=False)
sigma = m.random_time("sigma")
m.assume(tm.StoppingTime(sigma, F))
K = m.filtration("K")
X = m.process("X", "semimartingale", "bounded")
M, N = (
    m.process("M", "martingale", "bounded"),
    m.process("N", "martingale", "bounded", filtration=G),
)
h = m.process("h", "predictable", "bounded")
k = m.process("k", "bounded", cadlag=False)
C = m.process("C", "continuous", "finite variation", "bounded")
A = m.process("A", "increasing", "bounded")
B = m.process("B", "predictable", "increasing", "bounded")
U = m.process("U", "supermartingale", "positive", "bounded")
L = m.process("L", "bounded")
Q = m.measure("Q", L)
Y, V = m.variable("Y", bounded=True), m.variable("V", independent=F(t), bounded=True)
xi = m.variable("xi", measurable=F(T), bounded=True)
eta = m.variable("eta", measurable=G(t), bounded=True)
I = m.enlargement("I", initial=[Y])

MODELS = {
    "general": m,
    "positive": m.assuming(Has(Z, "positive")),
    "immersed": m.assuming(Has(Z, "positive"), tm.Immersed(F, G, P)),
    "continuous": m.assuming(tm.ContinuousMartingales(F)),
}


@cache
def spaces(model, count):
    return list(islice(instances(model, 0), count))


def answers(model, fact, count=10):
    """What some spaces of a model say of a fact, where its obligations are met."""
    owed = [obligation.statement for obligation in fact.obligations]
    fit = (space for space in spaces(model, count) if all(holds(space, x) for x in owed))
    return {holds(space, fact.statement) for space in fit}


class Terms:
    """Seeded random variables, processes and statements."""

    def __init__(self, rng):
        self.rng = rng

    def pick(self, *options):
        return self.rng.choice(options)

    def build(self, *makers):
        return self.rng.choice(makers)()

    def filtration(self):
        return self.pick(F, F, F, G, G, G, K, I)

    def measure(self):
        return self.pick(P, P, P, P, Q)

    def date(self):
        return self.pick(s, t, t, T, T, S.Zero, S.One)

    def time(self):
        return self.pick(self.date(), self.date(), Min(self.date(), self.pick(tau, tau, sigma)))

    def event(self, now):
        time, op = self.pick(tau, tau, tau, sigma), self.pick("<", "<=", "<=", ">", ">", ">=", "=")
        other = self.pick(now, now, now, now, sigma if time == tau else tau)
        return tm.Indicator(tm.Relation(time, op, other))

    def combined(self, make):
        return self.build(
            lambda: make() * make(),
            lambda: make() * make(),
            lambda: make() + self.pick(1, -1, a) * make(),
            lambda: self.pick(Abs, exp, lambda x: x**2, lambda x: Max(x, 0))(make()),
        )

    def integrator(self, depth):
        """A process with right-continuous paths."""
        if depth <= 0:
            return self.pick(X, M, M, N, C, A, B, U, L, Z, Z, H, H, path(lambda u: u))

        def part():
            return self.integrator(self.rng.randrange(depth))

        def setting():
            return self.filtration(), self.measure()

        kind = self.pick("predictable", "optional")
        return self.build(
            lambda: path(lambda u: self.combined(lambda: part()(u))),
            lambda: path(lambda u: part()(Min(u, self.pick(tau, sigma, t)))),
            lambda: path(lambda u: integral(self.process(depth - 1), 0, u, part())),
            lambda: path(lambda u: integral(self.process(depth - 1), 0, Min(u, tau), part())),
            lambda: path(lambda u: E(self.variable(depth - 1), self.filtration()(u))),
            lambda: tm.Covariation(part(), part()),
            lambda: tm.Bracket(part(), part(), *setting()),
            lambda: tm.DualProjection(self.pick(H, H, A, B, C, part()), kind, *setting()),
            lambda: tm.Exponential(part()),
        )

    def process(self, depth):
        if depth <= 0:
            return self.build(
                lambda: self.integrator(0),
                lambda: path(self.integrator(0).left),
                lambda: path(self.event),
                lambda: self.pick(h, h, k, path(lambda u: 1 / U(u)), path(lambda u: 1 / Z.left(u))),
            )
        kind = self.pick("predictable", "optional")
        return self.build(
            lambda: self.integrator(depth),
            lambda: path(self.integrator(depth).left),
            lambda: path(lambda u: self.combined(lambda: self.process(depth - 1)(u))),
            lambda: path(
                lambda u: E(self.process(depth - 1)(u), self.filtration()(self.pick(u, t)))
            ),
            lambda: tm.Projection(self.process(depth - 1), kind, self.filtration(), self.measure()),
        )

    def variable(self, depth):
        if depth <= 0:
            return self.build(
                lambda: self.pick(Y, V, xi, xi, eta, log(U(t))),
                lambda: self.event(self.date()),
                lambda: self.process(0)(self.time()),
                lambda: self.process(0)(tau) * indicator(tau <= self.date()),
            )

        def part():
            return self.variable(self.rng.randrange(depth))

        def jumps():
            u, x = tm.fresh(), self.integrator(depth - 1)
            body = self.process(0)(u) * x.jump(u) ** self.pick(1, 2)
            if self.rng.random() < 0.7:
                return tm.JumpSum(u, body, 0, self.time())
            return tm.JumpProduct(u, 1 + body * Rational(1, 2), 0, self.time())

        def mean():
            return self.mean(self.combined(part) if self.rng.random() < 0.5 else part())

        def area():
            limits = self.pick((0, t), (s, T), (t, T), (T, t), (self.time(), self.time()))
            return integral(self.process(depth - 1), *limits, self.integrator(depth - 1))

        return self.build(
            lambda: self.combined(part),
            lambda: self.event(self.date()) * self.variable(depth),
            lambda: self.process(depth)(self.time()),
            lambda: self.integrator(depth - 1).jump(self.time()),
            *(mean, mean, mean, area, area, jumps),
        )

    def mean(self, body):
        time = self.pick(s, t, t, t, T, S.Zero, oo)
        return E(body, self.filtration()(time), self.measure())

    def statement(self, depth):
        """A claim of the kinds that side conditions ask."""
        field = self.filtration()(self.date())
        kind = self.pick(*(each for each in tm.Property if each != "brownian"))
        return self.build(
            lambda: Has(self.process(depth), kind, self.filtration(), self.measure()),
            lambda: Has(self.integrator(depth), kind, self.filtration(), self.measure()),
            lambda: Has(self.process(depth), "predictable", self.filtration()),
            lambda: Has(
                self.integrator(depth), "local martingale", self.pick(F, G), self.measure()
            ),
            lambda: tm.Measurable(self.variable(depth), field),
            lambda: tm.Relation(self.variable(depth), self.pick(">=", ">", "!=", "<=", "="), 0),
        )
