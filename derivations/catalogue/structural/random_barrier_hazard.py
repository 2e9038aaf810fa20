"""A default barrier that the market does not see."""

from sympy import S, log

from derivations import result
from symcalc import E, F, Fact, Immersed, Model, P, calculate, equal, establish, indicator, integral
from symcalc.terms import ForAll, fresh, probability, running_minimum
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import tower
from theorems.rules.differentials import ito_lemma
from theorems.rules.enlargement import immersion
from theorems.rules.passages import freeze_level, passage_event


@result(
    "structural.random_barrier_hazard",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 2.4",
)
def random_barrier_hazard(m: Model) -> dict[str, Fact]:
    """The hazard process and the spread when the barrier is an independent random variable."""
    t, T = m.times("t < T")
    mu, sigma, W = m.constant("mu"), m.constant("sigma", positive=True), m.brownian("W")
    Psi = m.define("Psi", lambda u: mu * u + sigma * W(u))
    lowest = m.define("Psi_star", running_minimum(Psi))
    # F has the firm, the market O has the rates too, and K knows all of the rates from the start.
    O = m.filtration("O")
    K = m.filtration("K", containing=O)
    m.assume(Immersed(F, O, P), Immersed(F, K, P))
    psi, Phi = m.variable("psi", independent=K(S.Infinity)), m.function("Phi", "x", positive=True)
    x = fresh()
    m.assume(ForAll(x, equal(probability(psi < x), Phi(x)), -S.Infinity, S.Infinity))
    tau = m.hitting_time(lambda u: Psi(u) <= psi)
    m.assume(equal(Phi(0), 1))  # the barrier is negative
    full, alive = m.enlargement("G", tau, base=O), indicator(t < tau)

    rate = integral(lambda u: Phi(lowest(u)).partial(0) / Phi(lowest(u)), 0, t, against=lowest)
    hazard = (
        calculate(m, -log(E(alive, F(t))))
        .equals(-log(probability(psi < lowest(t), given=F(t))), passage_event)
        .equals(-log(Phi(lowest(t))), freeze_level)
        .done()
    )

    # The spread is minus the logarithm of this ratio of bond prices, per unit of time.
    R, later = m.variable("R", measurable=K(0), positive=True), Phi(lowest(T))
    ratio = (
        calculate(m, E(R * indicator(tau > T), full(t)) / E(R, O(t)))
        .by(by_key_lemma)
        .equals(
            alive * E(R * later, O(t)) / (Phi(lowest(t)) * E(R, O(t))), passage_event, freeze_level
        )
        .equals(alive * E(R * E(later, K(t)), O(t)) / (Phi(lowest(t)) * E(R, O(t))), tower)
        .equals(alive * E(later / Phi(lowest(t)), F(t)), immersion)
    )
    return {
        "hazard process": hazard,
        "as an integral": establish(m, equal(hazard.right, -rate), ito_lemma),
        "ratio of bond prices": ratio.done(),
    }
