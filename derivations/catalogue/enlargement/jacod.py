"""Initial enlargement with a variable that has a conditional density."""

from sympy import S

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    P,
    always,
    calculate,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.terms import (
    Bracket,
    ConditionalDensity,
    Defined,
    EquivalentLaw,
    Integrable,
    fresh,
    substitute,
)
from theorems.rules.conditioning import fubini
from theorems.rules.densities import conditional_density, density_criterion
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.martingales import levy, martingale_property, zero_drift
from theorems.solvers.antiderivatives import antiderivative


def wiener_signal(m: Model) -> tuple[Defined, Defined]:
    """The Wiener integral of f so far, and the variance of what is still to come."""
    B, f = m.brownian("B"), m.function("f", ["u"])
    variance = m.define("v", lambda t: integral(lambda u: f(u) ** 2, t, S.Infinity))
    m.assume(
        Integrable(integral(lambda u: f(u) ** 2, 0, S.Infinity), P),
        always(lambda t: variance(t) > 0),
    )
    return m.define("m", lambda t: integral(f, 0, t, B)), variance


@result(
    "enlargement.jacod",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 6.2.1 and "
    "Sec. 6.4.4",
    partial="a density that may vanish, or that exists only before a horizon",
)
def jacod(m: Model) -> dict[str, Fact]:
    """Jacod's decomposition, and the decoupling measure."""
    n, t, x = m.assuming(), m.t, fresh()
    xi, X, a = n.variable("xi"), n.process("X", "local martingale"), n.constant("a")
    n.assume(EquivalentLaw(xi, F))
    full, p = n.enlargement("G", initial=[xi]), ConditionalDensity(xi, F, x)
    hat = n.define(
        "X_hat",
        lambda t: (
            X(t) - substitute(integral(lambda u: 1 / p.left(u), 0, t, Bracket(X, p, F, P)), {x: xi})
        ),
    )
    L = n.define("L", lambda t: substitute(1 / p(t), {x: xi}))
    apart = equal(E(L(t) * indicator(xi <= a), F(t)), probability(xi <= a))
    parts = {
        "decomposition": establish(
            n, Has(hat, "local martingale", full), density_criterion, zero_drift
        ),
        "decoupling density": establish(n, Has(L, "martingale", full), density_criterion),
        "independence": establish(n, apart, conditional_density),
    }

    seen, variance = wiener_signal(m)
    B, f, xi = m.names["B"], m.names["f"], seen.meaning(S.Infinity)
    full = m.enlargement("G", initial=[xi])
    beta = m.define(
        "beta", lambda t: B(t) - integral(lambda u: f(u) * (xi - seen(u)) / variance(u), 0, t)
    )
    n = m.assuming()
    s, _ = n.times("s <= t")
    pull = integral(lambda u: f(u) * (xi - E(seen(u), full(s))) / variance(u), s, t)
    fair = (
        calculate(n, E(beta(t), full(s)))
        .equals(beta(s) + E(B(t), full(s)) - B(s) - pull, fubini)
        .equals(beta(s), gaussian_mean(antiderivative), ito_lemma)
    )
    martingale = establish(m, Has(beta, "martingale", full), martingale_property(fair.done(), s, t))
    return {**parts, "Gaussian signal": establish(m, Has(beta, "brownian", full), levy, martingale)}
