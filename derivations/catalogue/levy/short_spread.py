"""The rate of default over a short time, for a surplus that diffuses and jumps."""

from dataclasses import replace

from sympy import Expr, exp, sqrt

from derivations import result
from derivations.catalogue.levy.setting import exponential_jumps
from symcalc import E, F, Fact, Model, calculate, d, establish, indicator, probability
from symcalc.kernel.infer import instantiate
from symcalc.terms import Limit, fresh, path
from theorems import Quantity, quantity
from theorems.lemma import Lemma
from theorems.rules.conditioning import monotonicity
from theorems.rules.optimality import signed_drift
from theorems.rules.short_time import initial_slope
from theorems.rules.squeezing import squeeze
from theorems.search.strategy import INTEGRATION

INNER_INTEGRATION = replace(INTEGRATION, nested=True)


def _multiples(m: Model) -> Fact:
    A, B, w = m.variable("A"), m.variable("B"), m.constant("w", positive=True)
    m.assume(A <= B)
    return establish(m, w * A <= w * B)


_scaled = Lemma(_multiples, "levy.jump_diffusion_short_spread:scale")


def _creeping(m: Model, U: Expr) -> Fact:
    """A bound on the rate of default without a jump, by a steep exponential of the surplus."""
    t, X, tau, mu, lam, delta = (m.names[x] for x in ("t", "X", "tau", "mu", "lam", "delta"))
    n = m.assuming()
    h, j = n.constants("h j", positive=True)
    k, crept = delta + j, path(lambda u: indicator(t < tau, tau <= u, X(tau) >= 0))
    near, a = path(lambda u: indicator(u < tau) * exp(-k * X(u)) + crept(u)), k**2 + mu**2
    Y = path(lambda u: exp(-a * (u - t)) * near(u) + lam * delta * (t + h - u) / j)
    chance = calculate(n, exp(-a * h) * E(crept(t + h), F(t)))
    chance = chance.at_most(E(Y(t + h), F(t)), monotonicity)
    bound = chance.at_most(Y(t), signed_drift(Y, t + h, F(t)), INNER_INTEGRATION).done()
    rate = _scaled.at(n, None, bound, A=bound.left, B=bound.right, w=exp(a * h) / h)
    return instantiate(m, rate, {h: U - t, j: 1 / sqrt(U - t)})


@result(
    "levy.jump_diffusion_short_spread",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Prop. 4.1, corrected",
    partial="jumps that are not exponential",
)
def jump_diffusion_short_spread(m: Model) -> Quantity:
    """The short-term rate of default does not feel the Brownian motion."""
    t, mu, W, T = m.t, m.constant("mu"), m.brownian("W"), fresh()
    J, _ = m.levy("J", **exponential_jumps(m))
    X = m.sde("X", lambda _: mu * d(t) + d(W) + d(J))
    m.assume(X(0) > 0)
    tau, lam, delta = m.ruin_time(X), m.names["lam"], m.names["delta"]
    n = m.assuming()
    _, U = n.times("t < U")
    high = _creeping(n, U)
    low = establish(n, high.left >= 0)

    on = [t < tau, X(t) > 0]
    by_any_way = probability(t < tau, tau <= T, given=F(t)) / (T - t)
    by_a_jump = path(lambda u: probability(t < tau, tau <= u, X(tau) < 0, given=F(t)) / (u - t))
    rate = calculate(m, indicator(*on) * Limit(T, by_any_way, t, "above"))
    rate = rate.equals(
        indicator(*on) * Limit(T, by_a_jump(T), t, "above"), squeeze(by_a_jump, U, low, high)
    )
    rate = rate.equals(indicator(*on) * lam * exp(-delta * X(t)), initial_slope, INNER_INTEGRATION)
    return quantity(m, rate.done(), on=on, inputs={"x": X(t)})
