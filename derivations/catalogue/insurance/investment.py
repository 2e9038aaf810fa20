"""An insurer in Lundberg's model who invests in a stock."""

from sympy import Matrix, S

from derivations import result
from symcalc import Fact, Model, calculate, d, equal, establish
from symcalc.kernel.infer import mirror
from symcalc.terms import (
    Derivative,
    ForAll,
    Function,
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


def _concave(m: Model) -> tuple[Function, Process, Process]:
    """The value V, its slope, and -V' / V''."""
    V, y = m.function("V", "s"), fresh()
    slope, bend = path(lambda z: V(z).partial(0)), path(lambda z: V(z).partial(0).partial(0))
    m.assume(ForAll(y, Relation(bend(y), "<", 0), S.NegativeInfinity, S.Infinity))
    return V, slope, path(lambda z: -slope(z) / bend(z))


def _two_stocks(m: Model) -> Fact:
    """The drifts are the vector a, and the volatilities the matrix b."""
    t, (c, lam), (V, _, B) = m.t, m.constants("c lam", positive=True), _concave(m)
    a, b = Matrix(m.constants("a1 a2")), Matrix(2, 2, m.constants("b11 b12 b21 b22"))
    m.assume(Relation(b.det(), "!=", 0))
    (J, _), noise = m.levy("J", sizes=(0, S.Infinity), rate=lam), m.brownians("W1 W2")
    A = [m.process(name, "predictable", cadlag=False) for name in ("A1", "A2")]
    gains = Matrix([x(t) for x in A]).dot(a * d(t) + b * Matrix([d(W) for W in noise]))
    U = m.sde("U", lambda _: c * d(t) - d(J) + gains)
    best = B(U(t)) * (b * b.T).adjugate() * a / b.det() ** 2
    found = hjb(m, lambda u: V(U(u)), A, guess=list(best)).best
    return calculate(m, found.bound.left).then(found.bound).then(mirror(found.attained)).done()


def _differentiated(m: Model) -> Fact:
    """For a = b = 1, the derivative of the HJB equation in terms of the square of the amount."""
    (V, slope, B), g, (lam, c, s), y = (
        _concave(m),
        m.function("g", "s"),
        m.constants("lam c s"),
        fresh(),
    )
    side = lam * (g(y) - V(y)) + (c + B(y) / 2) * slope(y)
    lower = B(s) * ((lam + S.Half) * slope(s) - lam * g(s).partial(0)) + c * slope(s)
    upper = Derivative(y, B(y) ** 2, s) * slope(s) / 4
    return establish(m, equal(B(s) * Derivative(y, side, s), upper - lower))


@result(
    "insurance.investment_hjb",
    source="Hipp, Stochastic Control with Application in Insurance, (11) to (13)",
    partial="more than two stocks; the value function is taken to be smooth across 0",
)
def investment_hjb(m: Model) -> dict[str, Fact]:
    """The amount that maximises the drift of the value, and the equation that is left."""
    t, (U, A, nu), (V, slope, B), s = m.t, invested(m), _concave(m), m.constant("s")
    c, a, b, k = (m.names[x] for x in "cabm")
    problem = hjb(m, lambda u: V(U(u)), [A], guess=[a * B(U(t)) / b**2])
    most = nu(lambda y: V(s - y) - V(s)) + c * slope(s) + k * slope(s) * B(s)
    return {
        "drift": problem.drift,
        "maximum": problem.best.bound,
        "amount": problem.best.attained,
        "equation": establish(m, equal(problem.equation({s: U}).left, most)),
        "differentiated": _differentiated(Model()),
        "two stocks": _two_stocks(Model()),
    }
