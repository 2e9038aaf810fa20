"""The best expected power utility in the market of Black and Scholes."""

from operator import itemgetter

from sympy import Expr, S, exp, log

from derivations import result
from derivations.catalogue.utility.setting import Utility
from symcalc import E, Fact, Has, Model, calculate, d, equal, establish, indicator, integral
from symcalc.terms import Relation, path, real
from theorems import Quantity, quantity
from theorems.rules.conjugates import conjugate_at
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.martingales import zero_drift
from theorems.solvers.antiderivatives import antiderivative

w = real("w")


@result(
    "utility.black_scholes_power_value",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, Theorem 3.1",
)
def black_scholes_power_value(m: Model) -> dict[str, Fact | Quantity]:
    """The utility of the constant proportion that leaves the value function without drift."""
    t, (x, sigma, T), (alpha, mu) = (
        m.t,
        m.constants("x sigma T", positive=True),
        m.constants("alpha mu"),
    )
    m.assume(alpha < 1)
    W, theta = m.brownian("W"), m.define("vartheta", mu / sigma)
    best, rate = m.define("pi_star", mu / ((1 - alpha) * sigma**2)), theta**2 / (2 * (1 - alpha))
    power, logarithm = indicator(Relation(alpha, "!=", 0)), indicator(equal(alpha, 0))

    n = m.assuming()
    pi = n.process("pi")
    Y = n.sde("Y", lambda Y: Y(t) * pi(t) * (mu * d(t) + sigma * d(W)), start=x)
    loss = path(lambda u: (1 - alpha) * sigma**2 * (pi(u) - best) ** 2 / 2)
    J = path(lambda u: Y(u) ** alpha * exp(alpha * rate * (T - u)))
    of_power = Has(
        lambda u: J(u) / alpha + integral(lambda v: J(v) * loss(v), 0, u), "local martingale"
    )
    of_log = Has(lambda u: log(Y(u)) + rate * (T - u) + integral(loss, 0, u), "local martingale")

    X = m.sde("X", lambda X: X(t) * best * (mu * d(t) + sigma * d(W)), start=x)
    value = calculate(m, power * E(X(T) ** alpha) / alpha + logarithm * E(log(X(T))))
    value = value.equals(
        power * x**alpha / alpha * exp(alpha * rate * T) + logarithm * (log(x) + theta**2 * T / 2),
        gaussian_mean(antiderivative),
    )
    return {
        "value": quantity(m, value.done()),
        "power": establish(n.assuming(Relation(alpha, "!=", 0)), of_power, zero_drift),
        "logarithm": establish(n.assuming(equal(alpha, 0)), of_log, zero_drift),
        "power: bound": _bound(
            m.assuming(Relation(alpha, "!=", 0)),
            w**alpha / alpha,
            x**alpha / alpha * exp(alpha * rate * T),
        ),
        "logarithm: bound": _bound(m.assuming(equal(alpha, 0)), log(w), log(x) + rate * T),
    }


def _bound(m: Model, U: Expr, value: Expr) -> Fact:
    """By duality, no wealth that x can buy has a greater utility than that of the proportion."""
    x, T, W, theta, alpha = itemgetter("x", "T", "W", "vartheta", "alpha")(m.names)
    Z, u = exp(-theta * W(T) - theta**2 * T / 2), Utility(m.define("U", U, [w]), S.Zero)
    other, y = (
        m.variable("H", positive=True),
        x ** (alpha - 1) * exp(alpha * theta**2 * T / (2 * (1 - alpha))),
    )
    m.assume(E(Z * other) <= x)
    bound = u.bound(m, other, Z, y).at_most(E(u.V(y * Z)) + x * y)
    best = exp((log(y) + log(Z)) / (alpha - 1))
    return bound.equals(value, conjugate_at(best), gaussian_mean(antiderivative)).done()
