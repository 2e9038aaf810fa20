"""Portfolios that match the diffusion and the jump of a claim."""

from sympy import Expr, Min, exp

from derivations import result
from symcalc import Fact, Model, d, equal, establish, indicator, integral
from symcalc.terms import Named, Relation, path
from theorems.rules.differentials import ito_lemma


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
    "replication.pde_hedge",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 1.12",
    partial="the survival claim of Prop. 1.13; the martingale part of the price is the starting "
    "point",
)
def pde_hedge(m: Model) -> Fact:
    """Two assets replicate any combination of the Brownian motion and the default martingale."""
    t, W, (s1, s2, r1, r2) = m.t, m.brownian("W"), m.constants("sigma1 sigma2 rho1 rho2")
    tau = m.cox_time(gamma := m.process("gamma"))
    full, c = m.enlargement("G", tau), r2 * s1 - r1 * s2
    m.assume(Relation(c, "!=", 0), r1 > -1, r2 > -1)
    M = m.define("M", lambda u: indicator(tau <= u) - integral(gamma, 0, Min(u, tau)))
    Y1 = m.sde("Y1", lambda x: x.left(t) * (s1 * d(W) + r1 * d(M)), filtration=full)
    Y2 = m.sde("Y2", lambda x: x.left(t) * (s2 * d(W) + r2 * d(M)), filtration=full)
    m.assume(Y1(0) > 0, Y2(0) > 0)
    slope, J = (m.process(name, "predictable", cadlag=False) for name in "SJ")
    phi1, phi2 = (
        (r2 * slope(t) - s2 * J(t)) / (c * Y1.left(t)),
        (s1 * J(t) - r1 * slope(t)) / (c * Y2.left(t)),
    )
    return establish(
        m, equal(phi1 * d(Y1) + phi2 * d(Y2), slope(t) * d(W) + J(t) * d(M)), ito_lemma
    )


@result(
    "replication.numeraire_wealth",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Lemmas 1.3 to 1.7",
    partial="more than three assets, constrained portfolios and futures",
)
def numeraire_wealth(m: Model) -> Fact:
    """Wealth in units of one asset gains from the other assets in those units."""
    t, (Y1, Y2, Y3) = (
        m.t,
        (m.process(f"Y{i}", "continuous", "semimartingale", "positive") for i in "123"),
    )
    phi2, phi3 = (m.process(name, "predictable", cadlag=False) for name in ("phi2", "phi3"))
    A = m.process("A", "continuous", "finite variation")

    def gains(V: Named) -> Expr:
        first = (V(t) - phi2(t) * Y2(t) - phi3(t) * Y3(t)) / Y1(t)
        return first * d(Y1) + phi2(t) * d(Y2) + phi3(t) * d(Y3) + d(A)

    V, second, third = (path(lambda u, X=X: X(u) / Y1(u)) for X in (m.sde("V", gains), Y2, Y3))  # type: ignore[misc]
    return establish(
        m, equal(d(V), phi2(t) * d(second) + phi3(t) * d(third) + d(A) / Y1(t)), ito_lemma
    )


@result(
    "replication.predefault_bond_dynamics",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Lemma 1.2",
    partial="the change to the forward measure; the martingale of survival is the starting point",
)
def predefault_bond_dynamics(m: Model) -> dict[str, Fact]:
    """The pre-default price of a zero-recovery bond grows at the rate plus the intensity."""
    t, W = m.t, m.brownian("W")
    r, gamma, b, beta = (m.process(name, cadlag=False) for name in ("r", "gamma", "b", "beta"))
    forward = m.define("W_T", lambda u: W(u) - integral(b, 0, u))
    B = m.sde("B", lambda B: B(t) * (r(t) * d(t) + b(t) * d(W)))
    N = m.sde("N", lambda N: N(t) * beta(t) * d(forward))
    ratio = m.define("R", lambda u: exp(integral(gamma, 0, u)) * N(u))
    D = m.define("D", lambda u: B(u) * ratio(u))
    return {
        "bond": establish(
            m, equal(d(D), D(t) * ((r(t) + gamma(t)) * d(t) + (b(t) + beta(t)) * d(W))), ito_lemma
        ),
        "ratio": establish(
            m, equal(d(ratio), ratio(t) * (gamma(t) * d(t) + beta(t) * d(forward))), ito_lemma
        ),
    }
