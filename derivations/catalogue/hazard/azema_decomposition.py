"""The Doob-Meyer and the multiplicative decomposition of the survival process."""

from sympy import exp, log

from derivations import result
from symcalc import E, F, Fact, Has, Model, P, always, calculate, equal, establish, integral
from symcalc.terms import Bracket, DualProjection, Exponential
from theorems.rules.conditioning import monotonicity, tower
from theorems.rules.differentials import ito_lemma, unique_solution
from theorems.rules.martingales import martingale_property, zero_drift
from theorems.rules.projections import compensator
from theorems.rules.shapes import default_indicator, survival


@result(
    "hazard.azema_decomposition",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Sec. 3.2",
)
def azema_decomposition(m: Model) -> dict[str, Fact]:
    """The Azema decomposition of the survival process."""
    tau = m.random_time()
    H, G = m.define("H", default_indicator(tau)), m.define("G", survival(tau))
    m.assume(Has(G, "positive"))
    distribution = m.define("F", lambda t: 1 - G(t))
    A = m.define("A", DualProjection(H, "predictable", F, P))
    mart = m.define("m", lambda t: distribution(t) - A(t))
    Lambda = m.define("Lambda", lambda t: integral(lambda u: 1 / G.left(u), 0, t, against=A))
    noise = m.define("U", lambda t: integral(lambda u: 1 / G.left(u), 0, t, against=mart))
    Gamma = m.define("Gamma", lambda t: -log(G(t)))

    n = m.assuming()
    s, t = n.times("s <= t")
    rising = (
        calculate(n, E(distribution(t), F(s)))
        .equals(E(H(t), F(s)), tower)
        .at_least(E(H(s), F(s)), monotonicity)
        .equals(distribution(s))
        .done()
    )
    N = Exponential(m.define("V", lambda t: -noise(t)))
    product = always(lambda t: equal(G(t), exp(-Lambda(t)) * N(t)))
    variance = Bracket(mart, mart, F, P)
    convexity = m.define("C", lambda t: integral(lambda u: G(u) ** -2, 0, t, against=variance))
    logarithm = always(lambda t: equal(Gamma(t), Lambda(t) + noise(t) + convexity(t) / 2))
    return {
        "submartingale": establish(
            m, Has(distribution, "submartingale"), martingale_property(rising, s, t)
        ),
        "martingale part": establish(m, Has(mart, "martingale"), zero_drift),
        "predictable": establish(m, Has(A, "predictable")),
        "increasing": establish(m, Has(A, "increasing")),
        "multiplicative": establish(m.assuming(Has(A, "continuous")), product, unique_solution),
        "hazard process": establish(
            m.assuming(Has(G, "continuous")), logarithm, ito_lemma, compensator
        ),
    }
