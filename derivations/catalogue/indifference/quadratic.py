"""Quadratic hedging with strategies that see default."""

from sympy import Expr, Min, exp

from derivations import result
from symcalc import E, Fact, Model, P, calculate, d, equal, establish, indicator, integral
from symcalc.terms import Named, Path, Process, path
from theorems import Quantity, hjb, quantity
from theorems.lemma import Lemma
from theorems.rules.optimality import signed_drift
from theorems.search.background import with_compensators


def hedged_claim(m: Model) -> tuple[Named, Process, Expr]:
    """Any wealth, the price of any claim under the martingale measure, and the risk that stays."""
    t, T, theta, gamma, tau, W = (m.names[x] for x in ("t", "T", "theta", "gamma", "tau", "W"))
    full, W_Q = m.filtrations["G"], m.define("W_Q", lambda u: W(u) + theta * u)
    M = m.define("M", lambda u: indicator(tau <= u) - integral(gamma, 0, Min(u, tau)))
    z, slope, jump = (
        m.process(x, "predictable", filtration=full, cadlag=False)
        for x in ("z", "x_hat", "x_tilde")
    )
    X = m.sde(
        "X", lambda _: slope(t) * d(W_Q) + jump(t) * d(M), start=m.constant("x"), filtration=full
    )
    rate = path(lambda u: exp(-(theta**2) * (T - u)) * gamma(u) * jump(u) ** 2 * indicator(u < tau))
    V = m.sde("V", lambda _: z(t) * d(W_Q), start=m.names["v"], filtration=full)
    return V, X, integral(rate, 0, t)


def _tracking(m: Model) -> dict[str, Fact]:
    """The least mean square error against the claim plus a constant c."""
    T, (v, theta), _ = m.constant("T", positive=True), m.constants("v theta"), m.brownian("W")
    full = m.enlargement("G", m.cox_time(m.process("gamma", "nonnegative", cadlag=False)))
    (V, X, risk), t = hedged_claim(m), m.t
    risk, a = Path(t, risk), path(lambda u: exp(-(theta**2) * (T - u)))
    c = m.constant("c")
    best = m.names["x_hat"](t) - theta * (V(t) - X(t) - c)
    gain = path(lambda u: a(u) * (V(u) - X(u) - c) ** 2 - risk(u))
    problem = hjb(m, gain, [m.names["z"]], full, minimise=True, guess=[best])
    start, parts = a(0) * (v - m.names["x"] - c) ** 2, {}
    for name, fact in problem.verify(T, start=0).items():
        n = m.assuming(*fact.scope)
        parts[name] = calculate(n, E(gain(T))).then(fact).equals(start).done()
    return parts


tracking = Lemma(_tracking, "indifference.quadratic_full")


@result(
    "indifference.quadratic_full",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 3.5",
)
def quadratic_full(m: Model) -> dict[str, Fact | Quantity]:
    """The least mean square error in hedging a claim, and its value for a survival claim."""
    t, T, (v, theta), W = (
        m.t,
        m.constant("T", positive=True),
        m.constants("v theta"),
        m.brownian("W"),
    )
    tau = m.cox_time(gamma := m.function("gamma", nonnegative=True))
    full, a = m.enlargement("G", tau), path(lambda u: exp(-(theta**2) * (T - u)))
    q = path(lambda u: exp(-integral(gamma, u, T)))
    X = path(lambda u: indicator(u < tau) * q(u))
    V = m.sde(
        "V_star", lambda V: -theta * (V(t) - X(t)) * (theta * d(t) + d(W)), start=v, filtration=full
    )
    rest = path(lambda u: integral(lambda s: a(s) * gamma(s) * q(s), u, T))
    J = path(lambda u: a(u) * (V(u) - X(u)) ** 2 + X(u) * rest(u))
    steady = establish(
        with_compensators(m), equal(E(J(T)), J(0)), signed_drift(J, T, full(0), P, "=")
    )
    error = calculate(m, E((V(T) - indicator(T < tau)) ** 2)).then(steady)
    error = error.equals(a(0) * (v - q(0)) ** 2 + q(0) * rest(0))
    return {
        "least error": quantity(m, error.done()),
        **{x: tracking.fact(x) for x in ("bound", "attained")},
    }
