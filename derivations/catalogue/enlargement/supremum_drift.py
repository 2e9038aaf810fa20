"""Brownian motion, to someone who knows how high it will get."""

from sympy import Expr, sqrt

from derivations import result
from symcalc import F, Fact, Model, NormalCdf, NormalPdf, equal, establish, indicator, probability
from symcalc.terms import Derivative, fresh, running_maximum
from theorems import Quantity, quantity
from theorems.rules.reflection import reflection
from theorems.rules.suprema import split_maximum


@result(
    "enlargement.supremum_drift",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 6.4.2",
    partial="that the logarithmic derivative of the conditional law is the drift in the "
    "larger filtration",
)
def supremum_drift(m: Model) -> dict[str, Fact | Quantity]:
    """The conditional law of the maximum, and its logarithmic derivative in the position."""
    (t, T), B, x = m.times("t < T"), m.brownian("B"), m.constant("x")
    top, s, b, y = m.define("B_star", running_maximum(B)), sqrt(T - t), fresh(), fresh()

    def below(x: Expr, b: Expr) -> Expr:
        return 2 * NormalCdf((x - b) / s) - 1

    claim = equal(probability(top(T) <= x, given=F(t)), indicator(top(t) <= x) * below(x, B(t)))
    law = establish(m, claim, split_maximum, reflection)

    # That law has a density above the maximum so far, and an atom at it.
    b_now, m_now = m.constants("b m")
    m.assume(b_now <= m_now, m_now <= x, b_now < x)
    parts = (x > m_now, Derivative(y, below(y, b), x)), (x <= m_now, below(m_now, b))
    rho = sum(
        indicator(on) * Derivative(b, part, b_now) / part.subs(b, b_now) for on, part in parts
    )
    atom = -2 * NormalPdf((m_now - b_now) / s) / (s * below(m_now, b_now))
    value = establish(
        m, equal(rho, indicator(x > m_now) * (x - b_now) / s**2 + indicator(x <= m_now) * atom)
    )
    return {"drift": quantity(m, value), "law": law}
