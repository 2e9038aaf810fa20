"""The drift of a local martingale before any random time."""

from sympy import Min

from derivations import result
from derivations.catalogue.enlargement.setting import doob_meyer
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
)
from symcalc.terms import Avoids, Bracket, ContinuousMartingales, Covariation, RandomTime, path
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import split_at_default, tower
from theorems.rules.martingales import (
    continuous_martingale,
    martingale_mean,
    martingale_property,
    zero_drift,
)
from theorems.rules.projections import (
    compensator,
    dual_projection,
    optional_is_predictable,
    project_integrand,
)
from theorems.rules.random_times import off_the_level, optional_martingale, stopped_decomposition


def _by_the_key_lemma(m: Model, tau: RandomTime) -> Fact:
    """The drift of a continuous martingale X, without the general theorem."""
    X, full, Z, A = m.names["X"], m.filtrations["G"], m.names["Z"], m.names["A^p"]
    bracket, weight = Covariation(X, Z), path(lambda u: indicator(u <= tau) / Z.left(u))
    U = m.define("U", lambda t: X(Min(t, tau)) - integral(weight, 0, t, bracket))
    product = path(lambda t: X(t) * Z(t) + integral(X, 0, t, A) - bracket(t))
    n = m.assuming()
    s, t = n.times("s <= t")
    step, pull = X(Min(t, tau)) - X(Min(s, tau)), integral(weight, s, t, bracket)
    kept, start = X(t) * indicator(t < tau), X(s) * Z(s)
    moved = (
        calculate(n, E(step, F(s)))
        .equals(E(kept + X(tau) * indicator(s < tau, tau <= t), F(s)) - start)
        .equals(E(kept + integral(X, s, t, A), F(s)) - start, dual_projection)
        .equals(E(X(t) * Z(t) + integral(X, s, t, A), F(s)) - start, tower)
        .equals(E(bracket(t) - bracket(s), F(s)), martingale_mean(product, t, F(s)), zero_drift)
        .equals(E(pull, F(s)), project_integrand, off_the_level)
    )
    fair = (
        calculate(n, E(U(t), full(s)))
        .equals(U(s) + E(step - pull, full(s)))
        .equals(
            U(s) + indicator(s < tau) * E(step - pull, F(s)) / Z(s), split_at_default, by_key_lemma
        )
        .equals(U(s), moved.done())
    )
    return establish(m, Has(U, "martingale", full), martingale_property(fair.done(), s, t))


@result(
    "enlargement.before_default",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Props. 8.3.1 and 8.3.2",
)
def before_default(m: Model) -> dict[str, Fact]:
    """A local martingale up to a random time, in the enlarged filtration.

    The formula for any local martingale is cited. For a continuous martingale it is derived too.
    """
    tau, X = m.random_time(), m.process("X", "local martingale")
    full, (Z, mu, _) = m.enlargement("G", tau), doob_meyer(m, tau)
    mart = m.define("m", optional_martingale(tau))
    hat = m.define(
        "X_hat",
        lambda t: (
            X(Min(t, tau))
            - integral(lambda u: 1 / Z.left(u), 0, Min(t, tau), Bracket(X, mart, F, P))
        ),
    )
    parts = {"any time": establish(m, Has(hat, "local martingale", full), stopped_decomposition)}

    n = m.assuming(ContinuousMartingales(F), Avoids(tau, F))
    plain = n.define(
        "U",
        lambda t: (
            X(Min(t, tau)) - integral(lambda u: 1 / Z(u), 0, Min(t, tau), Bracket(X, mu, F, P))
        ),
    )
    n.know(establish(n, Has(X, "continuous"), continuous_martingale))
    parts["under (C) and (A)"] = establish(
        n, Has(plain, "local martingale", full), stopped_decomposition, optional_is_predictable
    )

    n = m.assuming(always(lambda t: equal(mart(t), 1)))
    stopped = Has(lambda t: X(Min(t, tau)), "local martingale", full)
    parts["pseudo-stopping time"] = establish(n, stopped, stopped_decomposition, compensator)
    continuous = m.assuming(Has(X, "martingale"), Has(X, "continuous"))
    return {**parts, "from the key lemma": _by_the_key_lemma(continuous, tau)}
