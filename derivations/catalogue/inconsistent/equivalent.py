"""An ordinary control problem with the solution of the mean-variance equilibrium."""

from sympy import Expr, exp

from derivations import result
from symcalc import Fact, Model, d, equal, establish, integral
from symcalc.terms import path
from theorems import generator, hjb


def _cost(m: Model) -> Fact:
    """The terms that the extended equation adds, with the mean g frozen at the equilibrium."""
    t, T, r, alpha, gamma, sigma, W = (
        m.names[x] for x in ("t", "T", "r", "alpha", "gamma", "sigma", "W")
    )
    (x, amount), b = m.constants("x u"), m.function("b")
    state = {
        x: m.sde("Y", lambda Y: (r * Y(t) + (alpha - r) * amount) * d(t) + sigma * amount * d(W))
    }

    def g(u: Expr, z: Expr) -> Expr:
        return exp(r * (T - u)) * z + b(u)

    added = gamma * g(t, x) * generator(m, g, state)
    added -= generator(m, lambda u, z: gamma / 2 * g(u, z) ** 2, state)
    return establish(m, equal(added, -gamma * sigma**2 / 2 * exp(2 * r * (T - t)) * amount**2))


@result(
    "inconsistent.mv_equivalent_problem",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, Prop. 5.2",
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
    return {"equation": problem.best.bound, **problem.verify(T), "cost": _cost(m.assuming())}
