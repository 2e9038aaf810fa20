"""The drift of a local martingale before any random time."""

from sympy import Min

from derivations import result
from derivations.catalogue.enlargement.setting import doob_meyer
from symcalc import F, Fact, Has, Model, P, always, equal, establish, integral
from symcalc.terms import Avoids, Bracket, ContinuousMartingales
from theorems.rules.martingales import continuous_martingale
from theorems.rules.projections import compensator, optional_is_predictable
from theorems.rules.random_times import optional_martingale, stopped_decomposition


@result(
    "enlargement.before_default",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Props. 8.3.1 and 8.3.2",
)
def before_default(m: Model) -> dict[str, Fact]:
    """A local martingale up to a random time, in the enlarged filtration."""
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
    return parts
