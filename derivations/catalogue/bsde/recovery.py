"""A driver is recovered from the expectations of linear claims."""

from sympy import Abs, oo

from derivations import result
from symcalc import Fact, Has, Model, always, calculate, d, equal, establish, integral
from symcalc.terms import ForAll, Relation, path, real
from symcalc.terms.backward import g_expectation
from theorems import prove
from theorems.rules.backward import backward_uniqueness
from theorems.rules.differentials import ito_lemma
from theorems.rules.real_functions import mean_value


@result(
    "bsde.generator_recovery",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, Prop. 4.1",
    partial="a driver that is not smooth",
)
def generator_recovery(m: Model) -> dict[str, Fact]:
    """The solution for a linear claim, and the increasing part of a linear supersolution."""
    (t, T), B, z, mu = (
        m.times("t <= T"),
        m.brownian("B"),
        m.constant("z_bar"),
        m.constant("mu", nonnegative=True),
    )
    g, y, x = m.function("g", "tz"), real("y"), real("z")
    for sign in 1, -1:
        m.assume(
            ForAll(t, ForAll(x, Relation(sign * g(t, x).partial(1), "<=", mu), -oo, oo), 0, oo)
        )
    driver, Y = (
        m.define("h", g(t, x), (t, y, x)),
        path(lambda u: z * B(u) + integral(lambda s: g(s, z), u, T)),
    )
    m.assume(always(lambda u: g(u, z) <= mu * Abs(z)))
    A = m.define("A", lambda u: mu * Abs(z) * u - integral(lambda s: g(s, z), 0, u))
    X = m.define("X", lambda u: z * B(u) - mu * Abs(z) * u)
    later = path(lambda u: X(u) - A(T) + A(u))
    return {
        "linear claim": establish(
            m,
            equal(g_expectation(driver, z * B(T), t, T, B), Y(t)),
            backward_uniqueness(Y, (z,), mu),
        ),
        "supermartingale": calculate(m, g_expectation(driver, X(T), t, T, B))
        .equals(later(t), backward_uniqueness(later, (z,), mu))
        .at_most(X(t), mean_value(A, t, T))
        .done(),
        "decomposition": establish(m, equal(d(X), -g(t, z) * d(t) - d(A) + z * d(B)), ito_lemma),
        "increasing": prove(m, Has(A, "increasing")),
    }
