"""An insurer in Lundberg's model who invests in a stock."""

from sympy import S

from derivations import result
from symcalc import Fact, Model, d, equal, establish
from symcalc.terms import (
    ForAll,
    LevyMeasure,
    Process,
    Relation,
    fresh,
    path,
)
from theorems import hjb


def invested(m: Model) -> tuple[Process, Process, LevyMeasure]:
    """The surplus, the amount in the stock, and the measure of the claims."""
    t, a, (b, c, lam) = m.t, m.constant("a"), m.constants("b c lam", positive=True)
    m.define("m", a**2 / (2 * b**2))
    (J, nu), W = m.levy("J", sizes=(0, S.Infinity), rate=lam), m.brownian("W")
    A = m.process("A", "predictable", cadlag=False)
    return m.sde("U", lambda _: c * d(t) - d(J) + A(t) * (a * d(t) + b * d(W))), A, nu


@result(
    "insurance.investment_hjb",
    source="Hipp, Stochastic Control with Application in Insurance, (11) to (13)",
    partial="several stocks; the value function is taken to be smooth across 0",
)
def investment_hjb(m: Model) -> dict[str, Fact]:
    """The amount that maximises the drift of the value, and the equation that is left."""
    t, (U, A, nu), V, s = m.t, invested(m), m.function("V", "s"), m.constant("s")
    c, a, b, k = (m.names[x] for x in "cabm")
    slope, bend = path(lambda z: V(z).partial(0)), path(lambda z: V(z).partial(0).partial(0))
    y = fresh()
    m.assume(ForAll(y, Relation(bend(y), "<", 0), S.NegativeInfinity, S.Infinity))
    B = path(lambda z: -slope(z) / bend(z))
    problem = hjb(m, lambda u: V(U(u)), [A], guess=[a * B(U(t)) / b**2])
    most = nu(lambda y: V(s - y) - V(s)) + c * slope(s) + k * slope(s) * B(s)
    return {
        "drift": problem.drift,
        "maximum": problem.best.bound,
        "amount": problem.best.attained,
        "equation": establish(m, equal(problem.equation({s: U}).left, most)),
    }
