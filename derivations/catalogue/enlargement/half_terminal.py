"""The last time at which a Brownian motion is half of its terminal value."""

from sympy import Abs, exp, pi, sign, sqrt

from derivations import result
from derivations.catalogue.enlargement.setting import at_all_times, doob_meyer
from symcalc import Fact, Model, NormalCdf, calculate, d, equal, establish, integral
from symcalc.terms import last_visit
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.differentials import ito_lemma
from theorems.rules.last_times import last_passage
from theorems.rules.projections import compensator
from theorems.solvers.antiderivatives import antiderivative


@result(
    "enlargement.half_terminal",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 8.7",
)
def half_terminal(m: Model) -> dict[str, Fact | Quantity]:
    """A last time that is not honest, and has an intensity."""
    t, T, W, c = m.t, m.constant("T", positive=True), m.brownian("W"), sqrt(2 / pi)
    Z, mu, A = doob_meyer(m, m.define("tau", last_visit(lambda t: equal(2 * W(t), W(T)), T)))
    y = m.define("y", lambda t: Abs(W(t)) / sqrt(T - t))
    bump, before = c * y(t) * exp(-(y(t) ** 2) / 2), m.assuming(t < T)
    at_t = establish(before, equal(Z(t), 2 - 2 * NormalCdf(y(t)) + bump), last_passage)
    maxwell = 1 - c * integral(lambda x: x**2 * exp(-(x**2) / 2), 0, y(t))
    rate = bump / (T - t)
    intensity = calculate(before, rate / Z(t)).equals(rate / at_t.right, at_t)

    U = m.time("U")
    m.assume(U < T)
    n, rules = m.assuming(t <= U), (ito_lemma, compensator, at_all_times(m, at_t, U))
    return {
        "intensity": quantity(before, intensity.done(), inputs={"w": W(t)}),
        "survival": at_t,
        "as an integral": establish(
            before, equal(Z(t), maxwell), at_t, fundamental_theorem(antiderivative)
        ),
        "martingale part": establish(
            n, equal(d(mu), -sign(W(t)) * y(t) * bump * d(W) / sqrt(T - t)), *rules
        ),
        "compensator": establish(n, equal(d(A), rate * d(t)), *rules),
    }
