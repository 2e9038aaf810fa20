"""An insurer whose surplus is a diffusion."""

from sympy import Expr, S, exp, sqrt

from derivations import result
from symcalc import E, Fact, Model, calculate, d, equal, establish, indicator, probability
from symcalc.kernel.infer import Reason, instantiate
from symcalc.terms import Process, Relation, Supremum, fresh, path
from theorems import Quantity, hjb, quantity
from theorems.rules.convergence import dying_out
from theorems.rules.passages import value_at_passage
from theorems.rules.suprema import long_run, stopping_at_level


def _ruin(m: Model, R: Process, op: str, *reasons: Reason) -> Fact:
    """The probability of ruin, compared with exp(-k s)."""
    k, s, beta = (m.names[x] for x in ("k", "s", "beta"))
    n, psi = m.assuming(s > 0), path(lambda u: exp(-k * R(u)))
    tau = n.hitting_time(lambda u: R(u) <= 0)
    last = E(psi(tau) * indicator(tau < S.Infinity))
    limit = dying_out(psi, tau, k**2 * beta**2)
    bound = establish(n, Relation(last, op, exp(-k * s)), limit, *reasons)
    return (
        calculate(n, probability(tau < S.Infinity))
        .equals(last, value_at_passage)
        .then(bound)
        .done()
    )


@result(
    "insurance.browne_minimal_ruin",
    source="Hipp, Stochastic Control with Application in Insurance, (8) to (10), corrected",
)
def browne_minimal_ruin(m: Model) -> dict[str, Fact | Quantity]:
    """The least probability of ruin of a diffusive surplus that can be invested in a stock."""
    t, (alpha, a), (beta, b) = m.t, m.constants("alpha a"), m.constants("beta b", positive=True)
    s, (B, W), u = m.constant("s", nonnegative=True), m.brownians("B W"), fresh()
    n = m.assuming()
    k = n.constant("k", positive=True)
    n.assume(equal(alpha, beta**2 * k / 2 - a**2 / (2 * b**2 * k)))

    def best(u: Expr) -> Expr:
        return s + alpha * u + beta * B(u) + a / (b**2 * k) * (a * u + b * W(u))

    # Unlike a time of ruin, the supremum has a meaning where there is no surplus to start with.
    reached = probability(Supremum(u, exp(-k * best(u)), 0, S.Infinity) >= 1)
    ruin = establish(n, equal(reached, exp(-k * s)), stopping_at_level, long_run)
    attained = _ruin(n, path(best), "=")

    A = n.process("A", "predictable", cadlag=False)
    R = n.sde("R", lambda _: alpha * d(t) + beta * d(B) + A(t) * (a * d(t) + b * d(W)), start=s)
    problem = hjb(n, lambda u: exp(-k * R(u)), [A], minimise=True)

    root = sqrt(alpha**2 + a**2 * beta**2 / b**2)
    m.assume(alpha + root > 0)
    return {
        "ruin": quantity(m, instantiate(m, ruin, {k: m.define("k", (alpha + root) / beta**2)})),
        "drift": problem.best.bound,
        "best strategy": attained,
        "any strategy": _ruin(n, R, ">=", problem.best.rule),
    }
