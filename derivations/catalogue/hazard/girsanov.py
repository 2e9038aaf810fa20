"""A change of measure that moves both the Brownian drift and the hazard."""

from sympy import Min, exp, log

from derivations import result
from derivations.catalogue.hazard.survival_martingales import survival_martingales
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Immersed,
    Model,
    P,
    always,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.terms import Exponential
from theorems import solve
from theorems.rules.conditioning import bayes
from theorems.rules.differentials import expand_differential, ito_lemma, unique_solution
from theorems.rules.enlargement import conditional_law, no_later_news
from theorems.rules.martingales import bayes_criterion, levy, zero_drift
from theorems.rules.shapes import survival


@result(
    "hazard.girsanov",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Prop. 3.11 and Cor. 3.6",
)
def girsanov(m: Model) -> dict[str, Fact]:
    """Girsanov's theorem with a default time."""
    t, tau = m.t, m.random_time()
    full = m.enlargement("G", tau)
    W_star, G = m.brownian("W_star"), m.define("G", survival(tau))
    Gamma = m.define("Gamma", lambda t: -log(G(t)))
    m.assume(Has(G, "positive"), Has(Gamma, "continuous"), Has(Gamma, "increasing"))
    m.assume(Immersed(F, full, P))
    M = m.define("M", lambda t: indicator(tau <= t) - Gamma(Min(t, tau)))
    m.know(survival_martingales.at(m, "M"))
    beta, kappa = (
        m.process(x, "predictable", filtration=full, cadlag=False) for x in ("beta", "kappa")
    )
    m.assume(always(lambda t: kappa(t) > -1))
    eta = m.sde(
        "eta",
        lambda x: x.left(t) * (kappa(t) * d(M) - beta(t) * d(W_star)),
        start=1,
        filtration=full,
    )
    Q = m.measure("Q", eta, filtration=full)

    diffusion = Exponential(m.define("U", lambda t: -integral(beta, 0, t, against=W_star)))
    jump = Exponential(m.define("V", lambda t: integral(kappa, 0, t, against=M)))
    W = m.define("W", lambda t: W_star(t) + integral(beta, 0, t))
    Gamma_new = m.define("Gamma_hat", lambda t: integral(lambda u: 1 + kappa(u), 0, t, Gamma))
    M_new = m.define("M_hat", lambda t: indicator(tau <= t) - Gamma_new(Min(t, tau)))
    local = establish(m, Has(M_new, "local martingale", full, Q), bayes_criterion, zero_drift)
    parts = {
        "density": establish(
            m, always(lambda t: equal(eta(t), diffusion(t) * jump(t))), unique_solution
        ),
        "brownian": establish(m, Has(W, "brownian", full, Q), levy, bayes_criterion, zero_drift),
        "compensator": establish(m, Has(M_new, "martingale", full, Q), zero_drift, local),
    }

    n = m.assuming(Has(beta, "predictable"), Has(kappa, "predictable"))
    kept = n.define("K", lambda t: exp(integral(lambda u: kappa(u) / G(u), 0, t, against=G)))
    lost = integral(lambda u: (1 + kappa(u)) * kept(u), 0, t, against=G)
    mass = establish(n, equal(lost, kept(t) * G(t) - 1), ito_lemma)
    parts["hazard process"] = (
        calculate(n, E(indicator(t < tau), F(t), Q))
        .by(bayes)
        .by(solve(n, eta))
        .by(conditional_law(F(t)), no_later_news)
        .equals(exp(-Gamma_new(t)), mass, expand_differential)
        .done()
    )

    n = m.assuming()
    mu, sigma = n.process("mu"), n.process("sigma")
    gamma = n.sde("gamma", lambda _: mu(t) * d(t) + sigma(t) * d(W_star))
    moved = (mu(t) - beta(t) * sigma(t)) * d(t) + sigma(t) * d(W)
    parts["intensity dynamics"] = establish(n, equal(d(gamma), moved), ito_lemma)
    return parts
