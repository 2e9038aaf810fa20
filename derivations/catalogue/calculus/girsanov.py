"""Local martingales under an equivalent measure."""

from sympy import Min

from derivations import result
from symcalc import F, Fact, Has, Model, P, always, d, establish, indicator, integral
from symcalc.terms import Bracket, Covariation
from theorems.rules.martingales import bayes_criterion, levy, zero_drift


@result(
    "calculus.girsanov",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 1.3.3",
)
def girsanov(m: Model) -> dict[str, Fact]:
    """Girsanov's theorem."""
    n = m.assuming()
    X, L = n.process("X", "local martingale"), n.process("L")
    Q = n.measure("Q", L)
    square, angle = Covariation(X, L), Bracket(X, L, F, P)
    optional = n.define("U", lambda t: X(t) - integral(lambda u: 1 / L(u), 0, t, square))
    predictable = n.define("V", lambda t: X(t) - integral(lambda u: 1 / L.left(u), 0, t, angle))
    rules = bayes_criterion, zero_drift
    return {
        "optional": establish(n, Has(optional, "local martingale", F, Q), *rules),
        "predictable": establish(n, Has(predictable, "local martingale", F, Q), *rules),
        **_with_a_default_time(m),
    }


def _with_a_default_time(m: Model) -> dict[str, Fact]:
    t, tau = m.t, m.random_time()
    G = m.enlargement("G", tau)
    W = m.process("W", "brownian", filtration=G)
    psi, zeta, lam = (
        m.process(name, "predictable", filtration=G, cadlag=False)
        for name in ("psi", "zeta", "lam")
    )
    M = m.define("M", lambda t: indicator(tau <= t) - integral(lam, 0, Min(t, tau)))
    m.assume(Has(lam, "nonnegative"), always(lambda t: zeta(t) > -1), Has(M, "martingale", G))
    L = m.sde("L", lambda L: L.left(t) * (psi(t) * d(W) + zeta(t) * d(M)), start=1, filtration=G)
    Q = m.measure("Q", L, filtration=G)

    W_new = m.define("W_tilde", lambda t: W(t) - integral(psi, 0, t))
    rate = m.define("lam_tilde", lambda t: lam(t) * (1 + zeta(t)))
    M_new = m.define("M_tilde", lambda t: indicator(tau <= t) - integral(rate, 0, Min(t, tau)))
    local = establish(m, Has(M_new, "local martingale", G, Q), bayes_criterion, zero_drift)
    return {
        "brownian": establish(m, Has(W_new, "brownian", G, Q), levy, bayes_criterion, zero_drift),
        "intensity": establish(m, Has(M_new, "martingale", G, Q), zero_drift, local),
    }
