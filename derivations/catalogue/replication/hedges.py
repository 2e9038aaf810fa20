"""Portfolios that match the diffusion and the jump of a claim."""

from sympy import Expr, exp, log

from derivations import result
from symcalc import E, F, Fact, Has, Model, calculate, d, equal, establish, integral
from symcalc.terms import Covariation, Named, Path, Relation
from theorems.rules.conditioning import bayes
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import bayes_criterion, levy, zero_drift


@result(
    "replication.frmv_split",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, (1.17)",
)
def frmv_split(m: Model) -> dict[str, Fact]:
    """The amounts in defaultable and default-free assets that match a claim across default."""
    a, safe, U, Z, delta = m.constants("a m U Z delta")
    m.assume(Relation(delta, "!=", 1), equal(a + safe, U), equal(delta * a + safe, Z))
    return {
        "defaultable": establish(m, equal(a, (U - Z) / (1 - delta))),
        "default-free": establish(m, equal(safe, (Z - delta * U) / (1 - delta))),
    }


@result(
    "replication.numeraire_wealth",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Lemmas 1.3 to 1.7",
    partial="more than four assets and one futures contract",
)
def numeraire_wealth(m: Model) -> dict[str, Fact]:
    """Wealth in units of one asset gains from the other assets in those units."""
    t, A = m.t, m.process("A", "continuous", "finite variation")
    Y1, Y2, Y3, Y4, Y5 = (
        m.process(f"Y{i}", "continuous", "semimartingale", "positive") for i in "12345"
    )
    phi2, phi3, phi4, phi5 = (m.process(f"phi{i}", "predictable", cadlag=False) for i in "2345")
    held = (phi2, Y2), (phi3, Y3), (phi4, Y4)

    def gains(V: Named) -> Expr:
        first = (V(t) - sum(phi(t) * Y(t) for phi, Y in held)) / Y1(t)
        return first * d(Y1) + sum(phi(t) * d(Y) for phi, Y in (*held, (phi5, Y5))) + d(A)

    def bracket(X: Expr, Y: Expr) -> Expr:
        return Covariation(Path(t, log(X)), Path(t, log(Y)))(t)

    # The fifth asset is a futures contract, and Z is the amount in the third and the fourth.
    V, Z = m.sde("V", gains), m.define("Z", lambda u: phi3(u) * Y3(u) + phi4(u) * Y4(u))
    a = m.define("a", Path(t, bracket(Y5(t), Y1(t))))(t)
    alpha = m.define("alpha", Path(t, bracket(Y3(t) / Y4(t), Y1(t) / Y4(t))))(t)
    outside = phi5(t) * exp(a) / Y1(t) * d(Y5(t) * exp(-a)) + d(A) / Y1(t)
    free = [phi(t) * d(Y(t) / Y1(t)) for phi, Y in held]
    tied = phi3(t) * exp(alpha) * Y4(t) / Y1(t) * d(Y3(t) / Y4(t) * exp(-alpha))
    tied += Z(t) / Y4(t) * d(Y4(t) / Y1(t))
    return {
        "free": establish(m, equal(d(V(t) / Y1(t)), sum(free) + outside), ito_lemma),
        "constrained": establish(m, equal(d(V(t) / Y1(t)), free[0] + tied + outside), ito_lemma),
    }


@result(
    "replication.predefault_bond_dynamics",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Lemma 1.2",
)
def predefault_bond_dynamics(m: Model) -> dict[str, Fact]:
    """The pre-default price of a zero-recovery bond grows at the rate plus the intensity."""
    t, W = m.t, m.brownian("W")
    r, gamma, b, beta = (m.process(name, cadlag=False) for name in ("r", "gamma", "b", "beta"))
    forward = m.define("W_T", lambda u: W(u) - integral(b, 0, u))
    B = m.sde("B", lambda B: B(t) * (r(t) * d(t) + b(t) * d(W)))
    n = m.assuming()
    N = m.sde("N", lambda N: N(t) * beta(t) * d(forward))
    ratio = m.define("R", lambda u: exp(integral(gamma, 0, u)) * N(u))
    D = m.define("D", lambda u: B(u) * ratio(u))

    # Under the forward measure, beta is the volatility of the mean of exp(-Gamma(T)), which is N.
    _, T = n.times("t <= T")
    n.assume(B(0) > 0, equal(B(T), 1))
    Q = n.measure("Q_T", lambda u: exp(-integral(r, 0, u)) * B(u) / B(0))
    price = calculate(n, E(exp(-integral(lambda u: r(u) + gamma(u), t, T)), F(t)))
    survival = exp(integral(gamma, 0, t)) * E(exp(-integral(gamma, 0, T)), F(t), Q)
    return {
        "price": price.equals(B(t) * survival, bayes).done(),
        "forward noise": establish(
            n, Has(forward, "brownian", F, Q), levy, bayes_criterion, zero_drift
        ),
        "bond": establish(
            m, equal(d(D), D(t) * ((r(t) + gamma(t)) * d(t) + (b(t) + beta(t)) * d(W))), ito_lemma
        ),
        "ratio": establish(
            m, equal(d(ratio), ratio(t) * (gamma(t) * d(t) + beta(t) * d(forward))), ito_lemma
        ),
    }
