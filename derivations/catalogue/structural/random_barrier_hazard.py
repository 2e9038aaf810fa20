"""A default barrier that the market does not see."""

from sympy import S, log

from derivations import result
from symcalc import E, F, Fact, Model, calculate, equal, establish, indicator, integral
from symcalc.terms import ForAll, fresh, probability, running_minimum
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import independence
from theorems.rules.differentials import ito_lemma
from theorems.rules.passages import freeze_level, passage_event


@result(
    "structural.random_barrier_hazard",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 2.4",
    partial="observed rates: the discount factor is independent of the whole filtration",
)
def random_barrier_hazard(m: Model) -> dict[str, Fact]:
    """The hazard process and the spread when the barrier is an independent random variable."""
    t, T = m.times("t < T")
    mu, sigma, W = m.constant("mu"), m.constant("sigma", positive=True), m.brownian("W")
    Psi = m.define("Psi", lambda u: mu * u + sigma * W(u))
    lowest = m.define("Psi_star", running_minimum(Psi))
    psi, Phi = m.variable("psi", independent=F(S.Infinity)), m.function("Phi", "x", positive=True)
    x = fresh()
    m.assume(ForAll(x, equal(probability(psi < x), Phi(x)), -S.Infinity, S.Infinity))
    tau = m.hitting_time(lambda u: Psi(u) <= psi)
    m.assume(equal(Phi(0), 1))  # the barrier is negative
    full, alive = m.enlargement("G", tau), indicator(t < tau)

    rate = integral(lambda u: Phi(lowest(u)).partial(0) / Phi(lowest(u)), 0, t, against=lowest)
    hazard = (
        calculate(m, -log(E(alive, F(t))))
        .equals(-log(probability(psi < lowest(t), given=F(t))), passage_event)
        .equals(-log(Phi(lowest(t))), freeze_level)
        .done()
    )

    # The spread is minus the logarithm of this ratio of bond prices, per unit of time.
    R = m.variable("R", independent=full(S.Infinity), positive=True)
    ratio = (
        calculate(m, E(R * indicator(tau > T), full(t)) / E(R))
        .by(independence)
        .by(by_key_lemma)
        .equals(alive * E(Phi(lowest(T)) / Phi(lowest(t)), F(t)), passage_event, freeze_level)
    )
    return {
        "hazard process": hazard,
        "as an integral": establish(m, equal(hazard.right, -rate), ito_lemma),
        "ratio of bond prices": ratio.done(),
    }
