"""Linear backward equations."""

from typing import Any

from sympy import exp

from derivations import result
from symcalc import E, F, Fact, Model, calculate, d, equal, establish, integral
from symcalc.terms import Named, Process, path
from theorems import Quantity, prove, quantity
from theorems.rules.conditioning import fubini
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.martingales import dynkin, terminal_value
from theorems.solvers.antiderivatives import antiderivative


def _deflated(m: Model, a: Any, b: Any, f: Any) -> tuple[Named, Process]:
    """A solution Y for the driver a y + b z + f, and the local martingale that it gives."""
    t, B, Z = m.t, m.brownian("B"), m.process("Z", "predictable", cadlag=False)
    Y = m.sde("Y", lambda Y: -(a(t) * Y(t) + b(t) * Z(t) + f(t)) * d(t) + Z(t) * d(B))
    Q = m.define(
        "Q",
        lambda u: exp(
            integral(b, 0, u, against=B) + integral(lambda v: a(v) - b(v) ** 2 / 2, 0, u)
        ),
    )
    return Y, path(lambda u: Q(u) * Y(u) + integral(lambda v: Q(v) * f(v), 0, u))


@result(
    "bsde.linear_solution",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, proof of "
    "Theorem 3.3",
)
def linear_solution(m: Model) -> dict[str, Fact | Quantity]:
    """The solution of a linear equation as a mean, and its value for an exponential claim."""
    n = m.assuming()
    t, T = n.times("t <= T")
    rate, tilt = (n.process(x, "bounded", cadlag=False) for x in "ab")
    Y, M = _deflated(n, rate, tilt, n.process("f", cadlag=False))
    general = establish(n, equal(E(M(T), F(t)), M(t)), terminal_value)

    T, k, (a, b, f) = m.time("T"), m.constant("k"), (m.function(x) for x in "abf")
    Y, M = _deflated(m, a, b, f)
    B, Q = m.names["B"], m.names["Q"]
    start = establish(m, equal(Y(0), E(M(T))), dynkin)
    m.assume(equal(Y(T), exp(k * B(T))))
    income = integral(lambda u: f(u) * exp(integral(a, 0, u)), 0, T)
    value = (
        calculate(m, Y(0))
        .then(start)
        .equals(E(Q(T) * exp(k * B(T))) + integral(lambda u: f(u) * E(Q(u)), 0, T), fubini)
        .equals(
            exp(integral(lambda u: a(u) + k * b(u), 0, T) + k**2 * T / 2) + income,
            gaussian_mean(antiderivative),
        )
    )
    return {"value": quantity(m, value.done()), "representation": general}


@result(
    "bsde.black_scholes_evaluation",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, Sec. 3",
    partial="more than one stock",
)
def black_scholes_evaluation(m: Model) -> dict[str, Fact]:
    """Self-financing wealth solves a linear backward equation, so it is a discounted mean."""
    (t, T), B = m.times("t <= T"), m.brownian("B")
    r, b, pi = (m.process(x) for x in ("r", "b", "pi"))
    sigma = m.process("sigma", "positive", "continuous")
    theta, z = (
        m.define("vartheta", lambda u: (b(u) - r(u)) / sigma(u)),
        m.define("z", lambda u: sigma(u) * pi(u)),
    )
    y = m.sde("y", lambda y: (y(t) - pi(t)) * r(t) * d(t) + pi(t) * (b(t) * d(t) + sigma(t) * d(B)))
    Q = m.measure("Q", m.sde("L", lambda L: -L(t) * theta(t) * d(B), start=1))
    discounted = path(lambda u: exp(-integral(r, 0, u)) * y(u))
    return {
        "equation": establish(
            m, equal(d(y), (r(t) * y(t) + theta(t) * z(t)) * d(t) + z(t) * d(B)), ito_lemma
        ),
        "price": prove(m, equal(E(discounted(T), F(t), Q), discounted(t))),
    }


@result(
    "bsde.energy_estimate",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, Lemma 3.1",
    partial="the two inequalities, beyond the one between the integrands",
)
def energy_estimate(m: Model) -> dict[str, Fact]:
    """The energy identity of a backward equation with a given driver."""
    (t, T), B, beta = m.times("t <= T"), m.brownian("B"), m.constant("beta", positive=True)
    g, z = m.process("g", cadlag=False), m.process("z", "predictable", cadlag=False)
    y = m.sde("y", lambda _: -g(t) * d(t) + z(t) * d(B))
    work = path(lambda u: exp(beta * u) * (2 * y(u) * g(u) - beta * y(u) ** 2 - z(u) ** 2))
    energy = path(lambda u: exp(beta * u) * y(u) ** 2 + integral(work, 0, u))
    return {
        "solution": establish(m, equal(y(t), E(y(T) + integral(g, t, T), F(t))), dynkin),
        "identity": establish(m, equal(E(energy(T), F(t)), energy(t)), terminal_value),
        "integrands": establish(m, 2 * y(t) * g(t) <= beta / 2 * y(t) ** 2 + 2 / beta * g(t) ** 2),
    }
