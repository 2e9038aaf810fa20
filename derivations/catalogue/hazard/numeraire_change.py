"""Survival probabilities and pre-default prices under another numeraire."""

from derivations import result
from symcalc import E, F, Fact, Has, Model, always, calculate, equal, establish, indicator
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import path
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import bayes, tower
from theorems.rules.martingales import bayes_criterion, martingale_mean
from theorems.rules.shapes import survival


@result(
    "hazard.numeraire_change",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Lemmas 3.10 to 3.12 and Prop. 3.12",
)
def numeraire_change(m: Model) -> dict[str, Fact]:
    """A change of numeraire from beta, whose measure is P, to alpha."""
    t, T = m.times("t <= T")
    tau = m.random_time()
    full = m.enlargement("G", tau)
    alpha, beta = (m.process(name, "positive", filtration=full) for name in ("alpha", "beta"))
    start, ratio = m.constant("c", positive=True), m.define("rho", lambda t: alpha(t) / beta(t))
    Q = m.measure("Q", lambda t: ratio(t) / start, filtration=full)
    Y = m.variable("Y", measurable=full(T))
    alive = indicator(t < tau)
    G_alpha, G_beta = m.define("G_alpha", survival(tau, F, Q)), m.define("G_beta", survival(tau))
    preprice_alpha = alpha(t) * E(Y / alpha(T), F(t), Q)
    preprice_beta = beta(t) * E(Y / beta(T), F(t))

    density = path(lambda t: ratio(t) / start)
    fair = establish(
        m, equal(E(density(T), full(t)), density(t)), martingale_mean(density, T, full(t))
    )
    seen = apply_to_sides(m, fair, lambda side: start * E(side, F(t)))
    mean = calculate(m, E(ratio(T), F(t))).equals(seen.left, tower).then(seen).done()
    tilted = E(alive * ratio(t), F(t)) / E(ratio(t), F(t))
    preprice = (
        calculate(m, preprice_alpha)
        .equals(alpha(t) * preprice_beta / (beta(t) * E(ratio(t), F(t))), bayes)
        .equals(alpha(t) * preprice_beta / (beta(t) * E(ratio(T), F(t))), mean)
    )
    payoff = indicator(tau > T) * Y / alpha(T)
    price = equal(
        alpha(t) * E(payoff, full(t), Q), alive * alpha(t) * E(payoff, F(t), Q) / G_alpha(t)
    )

    n, k = m.assuming(), m.assuming()
    seen_ratio = n.process("R", "positive")
    n.assume(always(lambda t: equal(alpha(t), seen_ratio(t) * beta(t))))
    price_process = k.process("S", filtration=full)
    k.assume(Has(lambda t: price_process(t) / beta(t), "martingale", full))
    deflated = Has(lambda t: price_process(t) / alpha(t), "martingale", full, Q)
    return {
        "survival": establish(m, equal(G_alpha(t), tilted), bayes),
        "preprice": preprice.done(),
        "price": establish(m, price, by_key_lemma),
        "same hazard": establish(n, equal(G_alpha(t), G_beta(t)), bayes),
        "same preprice": establish(n, equal(preprice_alpha, preprice_beta), bayes, tower),
        "numeraire": establish(k, deflated, bayes_criterion),
    }
