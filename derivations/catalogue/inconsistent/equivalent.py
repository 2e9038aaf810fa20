"""An ordinary control problem with the solution of the mean-variance equilibrium."""

from sympy import exp

from derivations import result
from symcalc import Fact, Model, d, integral
from symcalc.terms import path
from theorems import hjb


@result(
    "inconsistent.mv_equivalent_problem",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, Prop. 5.2",
    partial="the general reduction of Prop. 4.1",
)
def mv_equivalent_problem(m: Model) -> dict[str, Fact]:
    """With a running cost of risk, the equilibrium is the best control and has the best value."""
    (t, T), (r, alpha) = m.times("t <= T"), m.constants("r alpha")
    gamma, sigma = m.constants("gamma sigma", positive=True)
    W, a = m.brownian("W"), m.process("a", "predictable", cadlag=False)
    X = m.sde("X", lambda X: (r * X(t) + (alpha - r) * a(t)) * d(t) + sigma * a(t) * d(W))
    best = m.define("u_hat", lambda u: (alpha - r) / (gamma * sigma**2) * exp(-r * (T - u)))
    premium = (alpha - r) ** 2 / (2 * gamma * sigma**2)
    V = m.define("V", lambda u: exp(r * (T - u)) * X(u) + premium * (T - u))
    cost = path(lambda u: gamma * sigma**2 / 2 * exp(2 * r * (T - u)) * a(u) ** 2)
    problem = hjb(m, lambda u: V(u) - integral(cost, 0, u), [a], guess=[best(t)])
    return {"equation": problem.best.bound, **problem.verify(T)}
