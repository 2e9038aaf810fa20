"""Two martingales of the full filtration."""

from sympy import Min, log

from derivations import result
from symcalc import Fact, Has, Model, d, equal, establish, indicator
from theorems.lemmas.compensator import survival_martingale
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import zero_drift


@result(
    "hazard.survival_martingales",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Lemma 3.8 and Prop. 3.7",
)
def survival_martingales(m: Model) -> dict[str, Fact]:
    """The survival martingale and the compensated default indicator."""
    parts = survival_martingale.restate(m)
    t, tau, G, L = m.t, m.names["tau"], m.names["G"], m.names["L"]
    Gamma = m.define("Gamma", lambda t: -log(G(t)))
    M = m.define("M", lambda t: indicator(tau <= t) - Gamma(Min(t, tau)))
    n = m.assuming(Has(Gamma, "continuous"), Has(Gamma, "increasing"))
    parts["differential"] = establish(n, equal(d(L), -L.left(t) * d(M)), ito_lemma)
    parts["M"] = establish(n, Has(M, "martingale", m.filtrations["G"]), zero_drift, parts["L"])
    return parts
