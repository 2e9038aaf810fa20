"""An ordinary control problem with the solution of the mean-variance equilibrium."""

from sympy import exp

from derivations import result
from symcalc import E, F, Fact, Model, d, equal, establish, integral
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import path
from theorems.rules.martingales import terminal_value


@result(
    "inconsistent.mv_equivalent_problem",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, Prop. 5.2",
    partial="the general reduction of Prop. 4.1",
)
def mv_equivalent_problem(m: Model) -> Fact:
    """Any control earns the equilibrium value less a weighted square of its error."""
    (t, T), (r, alpha), (gamma, sigma) = (
        m.times("t <= T"),
        m.constants("r alpha"),
        m.constants("gamma sigma", positive=True),
    )
    W, a = m.brownian("W"), m.process("a", "predictable", cadlag=False)
    X = m.sde("X", lambda X: (r * X(t) + (alpha - r) * a(t)) * d(t) + sigma * a(t) * d(W))
    best = m.define("u_hat", lambda u: (alpha - r) / (gamma * sigma**2) * exp(-r * (T - u)))
    V = m.define(
        "V", lambda u: exp(r * (T - u)) * X(u) + (alpha - r) ** 2 / (2 * gamma * sigma**2) * (T - u)
    )
    cost = path(
        lambda u: gamma * sigma**2 / 2 * exp(2 * r * (T - u)) * (a(u) ** 2 - (a(u) - best(u)) ** 2)
    )
    steady = establish(
        m, equal(E(X(T) - integral(cost, 0, T), F(t)), V(t) - integral(cost, 0, t)), terminal_value
    )
    return apply_to_sides(m, steady, lambda x: x + integral(cost, 0, t))
