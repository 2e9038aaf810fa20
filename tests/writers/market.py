"""One model with a name of every kind, as Python objects and as declarations."""

import random

import sympy
from sympy import Max, Min, Rational, exp, log, sqrt

from symcalc import terms as tm
from symcalc.model.model import Model
from symcalc.terms import E, F, d, indicator, integral

model = Model()
t, T = model.times("t <= T")
r, mu, sigma, K, delta, lam = model.constants("r mu sigma K delta lam")
W = model.brownian("W")
N = model.poisson("N", lam)
S = model.sde("S", lambda S: mu * S(t) * d(t) + sigma * S(t) * d(W))
gamma = model.process("gamma", "nonnegative")
Z = model.process("Z", "positive")
A = model.process("A", "predictable", "increasing")
L = model.process("L1")
X = model.variable("X", measurable=F(T))
f = model.function("f")
v = model.function("v", ("t", "x"))
tau = model.cox_time(gamma)
G = model.enlargement("G", tau)
Q = model.measure("Q_star", L)

PROCESSES = [W, N, S, Z, A, L]


def random_term(rng: random.Random, depth: int, time=t):
    """A term in which any node can stand under any other."""
    if depth == 0:
        process = rng.choice(PROCESSES)
        numbers = [sympy.Integer(rng.randint(2, 5)), Rational(rng.choice([-3, -1, 1]), 2)]
        values = [process(time), process.left(time), process(0), process(Min(time, tau))]
        return rng.choice([r, mu, sigma, K, T, time, X, tau, f(time), *numbers, *values])

    def part(time=time):
        return random_term(rng, rng.randrange(depth), time)

    def process():
        return rng.choice([rng.choice(PROCESSES), tm.path(lambda u: part(u) + W(u))])

    def space():
        return rng.choice([F, G]), rng.choice([tm.P, Q])

    u = tm.fresh()
    makers = [
        *[lambda: part() + part(), lambda: part() - part(), lambda: part() * part() * part()] * 3,
        *[lambda: part() / (part() + K), lambda: part() * part() / sigma] * 2,
        lambda: (part() + K) ** rng.choice([2, 3, -2, Rational(3, 2), r]),
        lambda: exp(-part() * part()),
        lambda: rng.choice([log, sqrt, sympy.Abs, tm.NormalCdf, tm.NormalPdf])(part() + K),
        lambda: rng.choice([tm.Exprel, sympy.cosh])(part()),
        lambda: tm.BivariateNormalCdf(part(), part(), delta),
        lambda: Max(S(time) - K, 0) * part(),
        lambda: indicator(tm.Relation(part(), rng.choice(["<", ">=", "="]), part())) * part(),
        lambda: indicator(time < tau, tau <= T) * part(),
        lambda: E(part(), rng.choice([tm.NOTHING, F(time), G(T)]), space()[1]),
        lambda: integral(lambda u: part(u), time, T),
        lambda: integral(lambda u: part(u), 0, Min(time, tau), rng.choice(PROCESSES)),
        lambda: tm.JumpSum(u, N.jump(u) * part(u), 0, time),
        lambda: tm.Sum(u, part() * u, 1, K),
        lambda: tm.Call(v, (rng.randint(0, 1), rng.randint(0, 2)), (time, part())),
        lambda: tm.Covariation(process(), process())(time),
        lambda: tm.Bracket(process(), process(), *space())(time),
        lambda: tm.Exponential(process())(time),
        lambda: tm.Projection(process(), "optional", *space())(time),
        lambda: tm.DualProjection(process(), "predictable", *space()).left(time),
        lambda: process().left(time),
        lambda: part() * (part() - S.jump(time)),
        lambda: tm.Counterpart(part(), tau, F(time)),
        lambda: tm.substitute(E(Z(T), F(u)) * part(u), {u: tau}),
        lambda: tm.Derivative(u, f(u) * u, part()),
    ]
    return rng.choice(makers)()


def random_terms(seed: int, count: int, depth: int = 3):
    rng = random.Random(seed)
    terms = (random_term(rng, depth) for _ in range(count))
    return [term for term in terms if not any(map(is_degenerate, tm.subterms(term)))]


def is_degenerate(node):
    return node in (sympy.zoo, sympy.nan, sympy.I) or (
        isinstance(node, tm.Binder) and node.args[1] == 0
    )
