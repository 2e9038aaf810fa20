"""Linear backward equations."""

from typing import Any

from sympy import Abs, Matrix, exp, ones

from derivations import result
from symcalc import E, F, Fact, Model, calculate, d, equal, establish, integral
from symcalc.terms import Integrable, Named, P, Process, Relation, path, real
from symcalc.terms.backward import g_expectation
from theorems import Quantity, prove, quantity
from theorems.backward import backward
from theorems.rules.backward import backward_uniqueness
from theorems.rules.conditioning import fubini, monotonicity, tower
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.martingales import dynkin, terminal_value
from theorems.rules.optimality import signed_drift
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
    partial="a control that is square integrable but not locally bounded",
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
    mean = E(Q(T) * exp(k * B(T)) + integral(lambda u: Q(u) * f(u), 0, T))
    value = (
        calculate(m, mean)
        .equals(E(Q(T) * exp(k * B(T))) + integral(lambda u: f(u) * E(Q(u)), 0, T), fubini)
        .equals(
            exp(integral(lambda u: a(u) + k * b(u), 0, T) + k**2 * T / 2) + income,
            gaussian_mean(antiderivative),
        )
    )
    first = calculate(m, Y(0)).then(start).equals(mean).then(value.done())
    return {"value": quantity(m, value.done()), "start": first.done(), "representation": general}


@result(
    "bsde.black_scholes_evaluation",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, Sec. 3",
    partial="more than two stocks",
)
def black_scholes_evaluation(m: Model) -> dict[str, Fact]:
    """Self-financing wealth solves a linear backward equation, so it is a discounted mean."""
    (t, T), B, r = m.times("t <= T"), m.brownians("B1 B2"), m.process("r")

    def column(name: str) -> Matrix:
        return Matrix([m.process(f"{name}{i}")(t) for i in (1, 2)])

    # An invertible sigma lets the drifts be written with a market price of risk.
    sigma, theta, pi = (
        column("sigma1").row_join(column("sigma2")).T,
        column("vartheta"),
        column("pi"),
    )
    dB, b, z = Matrix([d(x) for x in B]), r(t) * ones(2, 1) + sigma * theta, sigma.T * pi
    gains = (pi.T * (b * d(t) + sigma * dB))[0]
    y = m.sde("y", lambda y: (y(t) - sum(pi)) * r(t) * d(t) + gains)
    Q = m.measure("Q", m.sde("L", lambda L: -L(t) * (theta.T * dB)[0], start=1))
    discounted = path(lambda u: exp(-integral(r, 0, u)) * y(u))
    change = (r(t) * y(t) + (theta.T * z)[0]) * d(t) + (z.T * dB)[0]
    hedge, regular = (
        sigma.T.adjugate() * z / sigma.det(),
        m.assuming(Relation(sigma.det(), "!=", 0)),
    )
    return {
        "equation": establish(m, equal(d(y), change), ito_lemma),
        "price": prove(m, equal(E(discounted(T), F(t), Q), discounted(t))),
        **{f"hedge {i + 1}": establish(regular, equal(pi[i], hedge[i])) for i in (0, 1)},
    }


@result(
    "bsde.energy_estimate",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, Lemma 3.1",
    partial="a control that is square integrable but not locally bounded",
)
def energy_estimate(m: Model) -> dict[str, Fact]:
    """The energy identity of a backward equation with a given driver, and two estimates."""
    (t, T), B, beta = m.times("t <= T"), m.brownian("B"), m.constant("beta", positive=True)
    g, z = m.process("g", cadlag=False), m.process("z", "predictable", cadlag=False)
    y = m.sde("y", lambda _: -g(t) * d(t) + z(t) * d(B))
    work = path(lambda u: exp(beta * u) * (2 * y(u) * g(u) - beta * y(u) ** 2 - z(u) ** 2))
    energy = path(lambda u: exp(beta * u) * y(u) ** 2 + integral(work, 0, u))
    spent = path(lambda u: exp(beta * u) * (beta / 2 * y(u) ** 2 + z(u) ** 2))
    income = path(lambda u: exp(beta * u) * 2 / beta * g(u) ** 2)
    reserve = path(
        lambda u: exp(beta * u) * y(u) ** 2 + integral(lambda v: income(v) - spent(v), 0, u)
    )
    estimate = Relation(
        exp(beta * t) * y(t) ** 2 + E(integral(spent, t, T), F(t)),
        "<=",
        E(exp(beta * T) * y(T) ** 2 + integral(income, t, T), F(t)),
    )
    return {
        "solution": establish(m, equal(y(t), E(y(T) + integral(g, t, T), F(t))), dynkin),
        "identity": establish(m, equal(E(energy(T), F(t)), energy(t)), terminal_value),
        "estimate": establish(m, estimate, signed_drift(reserve, T, F(t))),
        "mean square": _mean_square(Model()),
    }


def _mean_square(m: Model) -> Fact:
    """For the driver mu |z| the square of the solution, compounded at mu^2, has a rising mean."""
    (t, T), B, mu, y, z = m.times("t <= T"), m.brownian("B"), m.constant("mu"), real("y"), real("z")
    xi, g = m.variable("xi", measurable=F(T)), m.define("g_mu", mu * Abs(z), (t, y, z))
    m.assume(Integrable(xi**2, P))
    value = g_expectation(g, xi, t, T, B)
    found = backward(m, "Y Z", value)
    Y, unique = found.process, backward_uniqueness(found.process, found.controls)
    square = path(lambda u: exp(mu**2 * (u - t)) * Y(u) ** 2)
    rising = establish(m, square(t) <= E(square(T), F(t)), signed_drift(square, T, F(t)))
    return (
        calculate(m, E(value**2))
        .equals(E(Y(t) ** 2), unique, found.horizon)
        .at_most(E(E(square(T), F(t))), monotonicity, rising)
        .equals(exp(mu**2 * (T - t)) * E(xi**2), tower, found.horizon)
        .done()
    )
