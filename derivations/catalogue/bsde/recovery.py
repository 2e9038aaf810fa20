"""A driver is recovered from the expectations of linear claims."""

from sympy import Abs

from derivations import result
from symcalc import Fact, Has, Model, always, d, equal, establish, integral
from theorems import prove
from theorems.rules.differentials import ito_lemma


@result(
    "bsde.generator_recovery",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, Prop. 4.1",
    partial="uniqueness of the solutions, which are checked by substitution",
)
def generator_recovery(m: Model) -> dict[str, Fact]:
    """The solution for a linear claim, and the increasing part of a linear supersolution."""
    t, T, B, z, mu = (
        m.t,
        m.time("T"),
        m.brownian("B"),
        m.constant("z"),
        m.constant("mu", nonnegative=True),
    )
    g = m.function("g", "tz")
    m.assume(always(lambda u: g(u, z) <= mu * Abs(z)))
    Y = m.define("Y", lambda u: z * B(u) + integral(lambda s: g(s, z), u, T))
    A = m.define("A", lambda u: mu * Abs(z) * u - integral(lambda s: g(s, z), 0, u))
    X = m.define("X", lambda u: z * B(u) - mu * Abs(z) * u)
    return {
        "equation": establish(m, equal(d(Y), -g(t, z) * d(t) + z * d(B)), ito_lemma),
        "horizon": establish(m, equal(Y(T), z * B(T))),
        "decomposition": establish(m, equal(d(X), -g(t, z) * d(t) - d(A) + z * d(B)), ito_lemma),
        "increasing": prove(m, Has(A, "increasing")),
    }
