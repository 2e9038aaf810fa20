"""Two correlated Brownian motions with drifts, of which the first is killed at a level."""

from collections.abc import Callable

from sympy import Expr, exp, pi, sqrt

from derivations import result
from symcalc import E, Fact, Model, calculate, equal, establish, indicator
from symcalc.terms import substitute
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.independent_drivers import average_out
from theorems.rules.passages import passage_event
from theorems.rules.reflection import cameron_martin, reflection
from theorems.solvers.antiderivatives import antiderivative


@result(
    "vulnerable.absorbed_density",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. B.1",
)
def absorbed_density(m: Model) -> dict[str, Fact]:
    """Above the level, the law of the pair is a normal law less a multiple of its mirror image."""
    (x0, z0, level, alpha, mu, rho), T = (
        m.constants("x0 z0 ell alpha mu rho"),
        m.constant("T", positive=True),
    )
    (W, B), (k, b, x, z) = m.brownians("W B"), m.constants("k b x z")
    m.assume(rho > -1, rho < 1, level < x0, level <= k)
    X, noise = m.define("X", lambda u: x0 + alpha * u + W(u)), rho * W(T) + sqrt(1 - rho**2) * B(T)
    tau = m.hitting_time(lambda u: X(u) <= level)

    def images(free: Callable[[Expr, Expr], Expr]) -> Expr:
        mirrored = free(2 * level - x0 + alpha * T, z0 + 2 * rho * (level - x0) + mu * T)
        return free(x0 + alpha * T, z0 + mu * T) - exp(-2 * alpha * (x0 - level)) * mirrored

    def test(p: Expr, q: Expr) -> Expr:
        """The means of these functions, for all k and b, determine a law above the level."""
        return indicator(p + W(T) > k) * exp(b * (q + noise))

    def normal(p: Expr, q: Expr) -> Expr:
        distance = (x - p) ** 2 - 2 * rho * (x - p) * (z - q) + (z - q) ** 2
        return exp(-distance / (2 * T * (1 - rho**2))) / (2 * pi * T * sqrt(1 - rho**2))

    law = (
        calculate(m, E(indicator(T < tau) * test(x0 + alpha * T, z0 + mu * T)))
        .by(average_out(B(T)))
        .by(passage_event)
        .by(cameron_martin)
        .by(reflection)
        .equals(images(lambda p, q: E(test(p, q))), gaussian_mean(antiderivative))
    )
    f = images(normal)
    return {
        "law": law.done(),
        "boundary": establish(m, equal(substitute(f, {x: level}), 0)),
    }
