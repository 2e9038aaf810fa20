"""Quadratic hedging of a survival claim."""

from sympy import Expr, exp

from derivations import result
from symcalc import E, Fact, Model, calculate, d, equal, establish, indicator, integral
from symcalc.kernel.infer import instantiate
from symcalc.terms import Process, path
from theorems import Quantity, quantity
from theorems.rules.conditioning import monotonicity
from theorems.rules.martingales import terminal_value
from theorems.search.background import with_compensators


def _tracking(m: Model, name: str, feedback: bool) -> tuple[Expr, Process, Fact]:
    """The final error of wealth, its distance from the best hedge, and their mean squares."""
    t, T, v, theta, gamma, tau, W = (
        m.names[x] for x in ("t", "T", "v", "theta", "gamma", "tau", "W")
    )
    full, a = m.filtrations["G"], path(lambda u: exp(-(theta**2) * (T - u)))
    q = path(lambda u: exp(-integral(gamma, u, T)))
    X = path(lambda u: indicator(u < tau) * q(u))
    if feedback:
        V = m.sde(
            name, lambda V: -theta * (V(t) - X(t)) * (theta * d(t) + d(W)), start=v, filtration=full
        )
        stray = path(0)
    else:
        z = m.process("z", "predictable", filtration=full, cadlag=False)
        V = m.sde(name, lambda _: z(t) * (theta * d(t) + d(W)), start=v, filtration=full)
        stray = path(lambda u: z(u) + theta * (V(u) - X(u)))
    loss = path(lambda u: integral(lambda s: a(s) * stray(s) ** 2, 0, u))
    rest = path(lambda u: integral(lambda s: a(s) * gamma(s) * q(s), u, T))
    J = path(lambda u: a(u) * (V(u) - X(u)) ** 2 + X(u) * rest(u) - loss(u))
    gap, n = V(T) - indicator(T < tau), with_compensators(m.assuming(t <= T))
    steady = instantiate(m, establish(n, equal(E(J(T), full(t)), J(t)), terminal_value), {t: 0})
    mean = calculate(m, E(gap**2 - loss(T))).then(steady)
    return gap, stray, mean.equals(a(0) * (v - q(0)) ** 2 + q(0) * rest(0)).done()


@result(
    "indifference.quadratic_full",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 3.5",
    partial="claims other than survival under a deterministic intensity",
)
def quadratic_full(m: Model) -> dict[str, Fact | Quantity]:
    """The least mean square error in hedging a survival claim, with default in view."""
    T, (_, theta) = m.constant("T", positive=True), m.constants("v theta")
    m.brownian("W")
    m.enlargement("G", m.cox_time(m.function("gamma", nonnegative=True)))
    n = m.assuming()
    gap, stray, other = _tracking(n, "V", feedback=False)
    k = n.assuming()
    Y = k.process("Y", filtration=k.filtrations["G"], cadlag=False)
    sign = establish(
        k, E(integral(lambda u: exp(-(theta**2) * (T - u)) * Y(u) ** 2, 0, T)) >= 0, monotonicity
    )
    error = calculate(n, E(gap**2)).at_least(other.left, instantiate(n, sign, {Y: stray}))
    return {
        "least error": quantity(m, _tracking(m, "V_star", feedback=True)[2]),
        "bound": error.then(other).done(),
    }
