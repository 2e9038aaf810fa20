"""A change of measure by a function of the default time."""

from sympy import Min, S, log

from derivations import result
from symcalc import E, Fact, Has, Model, P, calculate, d, equal, establish, indicator, integral
from symcalc.terms import NOTHING, TRIVIAL, Integrable
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import split_at_default
from theorems.rules.differentials import ito_lemma
from theorems.rules.enlargement import conditional_law
from theorems.rules.shapes import default_indicator, survival


@result(
    "hazard.density_of_tau",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 3.1",
)
def density_of_tau(m: Model) -> dict[str, Fact]:
    """The density process of a function of the default time."""
    t, tau, h = m.t, m.random_time(), m.function("h")
    own = m.enlargement("H", tau, base=TRIVIAL)
    H, G = m.define("H", default_indicator(tau)), m.define("G", survival(tau, TRIVIAL))
    m.assume(tau < S.Infinity, Has(G, "positive"), Has(G, "continuous"), Integrable(h(tau), P))
    Gamma = m.define("Gamma", lambda t: -log(G(t)))
    M = m.define("M", lambda t: H(t) - Gamma(Min(t, tau)))
    g = m.define("g", lambda t: -integral(h, t, S.Infinity, against=G) / G(t))
    eta = m.define("eta", lambda t: H(t) * h(tau) + indicator(t < tau) * g(t))
    conditional = (
        calculate(m, E(h(tau), own(t)))
        .by(split_at_default, by_key_lemma)
        .equals(eta(t), conditional_law(NOTHING))
    )
    represented = conditional.equals(g(0) + integral(lambda u: h(u) - g(u), 0, t, M), ito_lemma)

    n = m.assuming(Has(g, "positive"), equal(g(0), 1))
    kappa = n.define("kappa", lambda t: h(t) / g(t) - 1)
    tail = calculate(n, E(h(tau) * indicator(t < tau))).equals(
        g(t) * G(t), conditional_law(NOTHING)
    )
    Gamma_star = n.define("Gamma_star", lambda t: -log(g(t)) - log(G(t)))
    decay = equal(log(g(t)), -integral(kappa, 0, t, against=Gamma))
    return {
        "density": conditional.done(),
        "representation": represented.done(),
        "survival under the new measure": tail.done(),
        "hazard": establish(n, equal(d(Gamma_star), (1 + kappa(t)) * d(Gamma)), ito_lemma),
        "linear equation": establish(n, equal(d(eta), eta.left(t) * kappa(t) * d(M)), ito_lemma),
        "exponential": establish(n, decay, ito_lemma),
    }
