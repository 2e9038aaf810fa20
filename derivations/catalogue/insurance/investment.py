"""An insurer in Lundberg's model who invests in a stock."""

from sympy import Expr, S, exp, log, sqrt

from derivations import result
from symcalc import Fact, Model, always, calculate, d, equal, establish, indicator, integral
from symcalc.terms import (
    Derivative,
    ForAll,
    LevyMeasure,
    Process,
    Relation,
    fresh,
    path,
    substitute,
)
from symcalc.terms.roots import Root
from theorems import Quantity, hjb, quantity


def invested(m: Model) -> tuple[Process, Process, LevyMeasure]:
    """The surplus, the amount in the stock, and the measure of the claims."""
    t, a, (b, c, lam) = m.t, m.constant("a"), m.constants("b c lam", positive=True)
    m.define("m", a**2 / (2 * b**2))
    (J, nu), W = m.levy("J", sizes=(0, S.Infinity), rate=lam), m.brownian("W")
    A = m.process("A", "predictable", cadlag=False)
    return m.sde("U", lambda _: c * d(t) - d(J) + A(t) * (a * d(t) + b * d(W))), A, nu


def _exponents(m: Model) -> tuple[Expr, ...]:
    """The constants of the model with exponential claims, and the two roots R and -gamma."""
    (lam, c, theta, b), a = m.constants("lam c theta b", positive=True), m.constant("a")
    m.assume(Relation(a, "!=", 0))
    k = m.define("m", a**2 / (2 * b**2))
    middle = lam + k - c * theta
    spread = sqrt(middle**2 + 4 * c * k * theta)
    R, gamma = (
        m.define("R", (spread - middle) / (2 * c)),
        m.define("gamma", (spread + middle) / (2 * c)),
    )
    return lam, c, theta, k, R, gamma


def _surplus(B: Expr, theta: Expr, R: Expr, gamma: Expr) -> Expr:
    """The surplus at which -V' / V'' is B."""
    return -(gamma * log(1 - R * B) + R * log(1 + gamma * B)) / (theta * (R + gamma))


def _ratio(s: Expr, theta: Expr, R: Expr, gamma: Expr) -> Expr:
    """The inverse of `_surplus`, by way of the logarithm of its distance from the limit 1 / R."""
    w = fresh()
    root = Root(w, _surplus((1 - exp(-w)) / R, theta, R, gamma) - s, 0, S.Infinity)
    return indicator(s > 0) * (1 - exp(-root)) / R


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
    problem = hjb(m, lambda u: V(U(u)), [A])
    B = path(lambda z: -slope(z) / bend(z))
    most = nu(lambda y: V(s - y) - V(s)) + c * slope(s) + k * slope(s) * B(s)
    return {
        "drift": problem.drift,
        "maximum": problem.best.bound,
        "amount": establish(m, equal(problem.best.point[A(t)], a * B(U(t)) / b**2)),
        "equation": establish(m, equal(problem.equation({s: U}).left, most)),
    }


@result(
    "insurance.investment_exponential_amount",
    source="Hipp, Stochastic Control with Application in Insurance, (15) and (16), corrected",
    partial="that the equation of B has one solution from 0; it is checked by substitution",
)
def investment_exponential_amount(m: Model) -> dict[str, Fact | Quantity]:
    """The best amount in the stock when claims are exponential."""
    (lam, c, theta, k, R, gamma), s, y = _exponents(m), m.constant("s", nonnegative=True), fresh()
    n, (a, b) = m.assuming(), (m.names[x] for x in "ab")
    V, B, z = (
        n.function("V", "s"),
        n.function("B", "s", positive=True),
        n.constant("z", positive=True),
    )
    n.assume(
        always(lambda v: equal(V(v).partial(0).partial(0), -V(v).partial(0) / B(v))), R * z < 1
    )
    g = path(lambda v: integral(lambda w: V(w) * theta * exp(-theta * (v - w)), 0, v))
    hjb_side = path(lambda v: lam * (g(v) - V(v)) + (c + k * B(v)) * V(v).partial(0))
    separated = k * B(s) * B(s).partial(0) - c * (1 - R * B(s)) * (1 + gamma * B(s))
    derived = equal(
        Derivative(y, hjb_side(y), s) + theta * hjb_side(s), V(s).partial(0) * separated / B(s)
    )
    solves = equal(
        Derivative(y, _surplus(y, theta, R, gamma), z) * c * (1 - R * z) * (1 + gamma * z), k * z
    )
    amount = a / b**2 * _ratio(s, theta, R, gamma)
    return {
        "amount": quantity(m, calculate(m, m.define("A_star", amount)).equals(amount).done()),
        "equation": establish(n, derived),
        "solution": establish(n, solves),
        "exponent": establish(m, equal((lam + c * R + k) * (theta - R), lam * theta)),
    }


@result(
    "insurance.investment_exponential_ruin",
    source="Hipp, Stochastic Control with Application in Insurance, (17)",
    partial="the verification theorem; the candidate is shown to solve the HJB equation, with the "
    "ratio of its slope to that at 0 for a parameter",
)
def investment_exponential_ruin(m: Model) -> dict[str, Fact | Quantity]:
    """The least probability of ruin with a stock, when claims are exponential."""
    n, y = m.assuming(), fresh()
    lam, c, theta, k, R, gamma, v = n.constants("lam c theta m R gamma v", positive=True)
    n.assume(v < 1, equal(theta, c * R * gamma / k), equal(lam, c * (gamma - R) - k + c * theta))
    ratio = path(
        lambda z: (1 - z ** (c * (R + gamma) / k)) / (R + gamma * z ** (c * (R + gamma) / k))
    )
    scale = c + lam * integral(ratio, 0, 1)
    V, slope = (
        path(lambda z: 1 - lam * integral(ratio, 0, z) / scale),
        path(lambda z: lam * z / scale),
    )
    level = path(lambda z: _surplus(ratio(z), theta, R, gamma))
    g = path(lambda z: V(z) - (c + k * ratio(z)) * slope(z) / lam)

    def in_surplus(f: Process) -> Expr:
        return Derivative(y, f(y), v) / Derivative(y, level(y), v)

    def parameter(s: Expr, B: Expr) -> Expr:
        return exp(-R * s) * (1 + gamma * B) ** (-R / theta)

    parts = {
        "slope": establish(n, equal(in_surplus(V), slope(v))),
        "curvature": establish(n, equal(in_surplus(slope), -slope(v) / ratio(v))),
        "claims": establish(n, equal(in_surplus(g), theta * (V(v) - g(v)))),
        "no surplus": establish(n, equal(g(1) ** 2 + level(1) ** 2, 0)),
        "parameter": establish(n, equal(parameter(level(v), ratio(v)), v)),
    }
    images = dict(zip((lam, c, theta, k, R, gamma), _exponents(m), strict=True))
    s = m.constant("s", nonnegative=True)
    u = m.define("u", substitute(parameter(s, _ratio(s, theta, R, gamma)), images))
    value = m.define("V", substitute(V(v), images), (v,))
    ruin = substitute(lam * integral(ratio, 0, u) / scale, images)
    return {"ruin": quantity(m, establish(m, equal(1 - value(u), ruin))), **parts}
