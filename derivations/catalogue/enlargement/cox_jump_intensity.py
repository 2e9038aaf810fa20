"""A Cox time whose hazard moves by jumps."""

from sympy import Min, S, exp, gamma

from derivations import result
from symcalc import F, Fact, Has, Model, P, always, calculate, equal, establish, integral
from symcalc.terms import DualProjection, Immersed
from theorems import Quantity, prove, quantity
from theorems.lemmas.compensator import jeulin_yor
from theorems.lemmas.cox import by_cox_law
from theorems.rules.immersed import immersed_dual_projection
from theorems.rules.laplace import laplace_table
from theorems.rules.martingales import zero_drift
from theorems.rules.shapes import default_indicator, survival
from theorems.search.strategy import PATHWISE


@result(
    "enlargement.cox_jump_intensity",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 2.3.7, corrected",
    partial="the optional projection is a cited theorem; the value for gamma jumps is the integral "
    "of the general intensity, worked out on its own",
)
def cox_jump_intensity(m: Model) -> dict[str, Fact | Quantity]:
    """A compound Poisson hazard gives a constant intensity."""
    t, lam, n = m.t, m.constant("lam", positive=True), m.assuming()
    X, nu = n.levy("X", sizes=(0, S.Infinity), rate=lam)
    tau = n.cox_time(hazard=X)
    G, c = n.enlargement("G", tau), n.define("c", nu(lambda y: 1 - exp(-y)))
    H, Z = n.define("H", default_indicator(tau)), n.define("Z", survival(tau))
    A, optional = (DualProjection(H, kind, F, P) for kind in ("predictable", "optional"))
    known = jeulin_yor.at(n, "martingale", *PATHWISE)
    immersion = prove(n, Immersed(F, G, P))
    parts = {
        "survival": establish(n, always(lambda u: equal(Z(u), exp(-X(u)))), *PATHWISE),
        "immersion": immersion,
        "predictable projection": establish(n, equal(A(t), c * integral(Z, 0, t)), *PATHWISE),
        "optional projection": establish(
            n, equal(optional(t), 1 - Z(t)), immersed_dual_projection(G), immersion, by_cox_law
        ),
        "intensity": establish(
            n, Has(lambda u: H(u) - c * Min(u, tau), "martingale", G), known, zero_drift, *PATHWISE
        ),
    }

    k, eta = m.constants("shape rate", positive=True)
    _, law = m.levy(
        "X",
        sizes=(0, S.Infinity),
        density=lambda y: lam * eta**k * y ** (k - 1) * exp(-eta * y) / gamma(k),
    )
    value = calculate(m, law(lambda y: 1 - exp(-y))).equals(
        lam * (1 - (eta / (eta + 1)) ** k), laplace_table
    )
    return {"gamma jumps": quantity(m, value.done()), **parts}
