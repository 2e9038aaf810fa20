"""The extended HJB system in continuous time."""

from typing import Any

from sympy import Expr, oo

from derivations import result
from symcalc import E, F, Fact, Model, P, calculate, d, equal, establish
from symcalc.terms import ForAll, path, substitute
from theorems import generator
from theorems.rules.optimality import signed_drift


@result(
    "inconsistent.extended_hjb",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, Def. 3.3 and Theorem 3.1",
    partial="states other than a scalar diffusion with jumps at Poisson times",
)
def extended_hjb(m: Model) -> dict[str, Fact]:
    """A solution of the extended system is the reward of the control that attains its supremum."""
    (t, T), (x, y), W = m.times("t <= T"), m.constants("x y"), m.brownian("W")
    N, best = m.poisson("N", m.constant("lam", nonnegative=True)), m.function("u_hat", "tx")
    mu, sigma, beta = (m.function(name, "xu") for name in ("mu", "sigma", "beta"))
    V, g, f = m.function("V", "tx"), m.function("g", "tx"), m.function("f", "txy")
    payoff, G = m.function("F", "yx"), m.function("G", "xy")

    def move(state: Expr) -> Expr:
        at = state, best(t, state)
        return mu(*at) * d(t) + sigma(*at) * d(W) + beta(*at) * d(N)

    X, plain = m.sde("X", lambda X: move(X.left(t))), m.assuming()

    def A(h: Any) -> Expr:
        return generator(plain, h, {x: X})

    def everywhere(claim: Any) -> ForAll:
        return ForAll(x, claim, -oo, oo)

    Af, Ag = A(lambda u, z: f(u, z, y)), A(g)
    first = A(V) - A(lambda u, z: f(u, z, z)) + substitute(Af, {y: x})
    first += -A(lambda u, z: G(z, g(u, z))) + G(x, g(t, x)).partial(1) * Ag
    for drift in ForAll(y, equal(Af, 0), -oo, oo), equal(Ag, 0), equal(first, 0):
        m.assume(ForAll(t, everywhere(drift), 0, T))
    m.assume(everywhere(ForAll(y, equal(f(T, x, y), payoff(y, x)), -oo, oo)))
    m.assume(everywhere(equal(g(T, x), x)), everywhere(equal(V(T, x), payoff(x, x) + G(x, x))))

    def mean(h: Any, last: Expr) -> Fact:
        process = path(lambda u: h(u, X(u)))
        rule = signed_drift(process, T, F(t), P, "=")
        fair = establish(m, equal(process(t), E(process(T), F(t))), rule)
        return calculate(m, process(t)).then(fair).equals(E(last, F(t))).done()

    gap = mean(lambda u, z: V(u, z) - f(u, z, z) - G(z, g(u, z)), 0)
    return {
        "value": establish(m, equal(V(t, X(t)), f(t, X(t), X(t)) + G(X(t), g(t, X(t)))), gap),
        "f": mean(lambda u, z: f(u, z, y), payoff(y, X(T))),
        "g": mean(g, X(T)),
    }
