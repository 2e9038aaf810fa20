"""The drift of a local martingale before and after an honest time."""

from sympy import S, exp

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
from symcalc.terms import Avoids, Bracket, DualProjection, Honest
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.comparison import zero_mean
from theorems.rules.differentials import change_of_clock
from theorems.rules.projections import (
    dual_projection,
    optional_is_predictable,
    undo_dual_projection,
)
from theorems.rules.random_times import (
    honest_decomposition,
    honest_survival,
    optional_martingale,
    stopped_mean,
    total_mass,
)
from theorems.rules.shapes import default_indicator
from theorems.solvers.antiderivatives import antiderivative


@result(
    "enlargement.honest_after",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Props. 8.8.12 and 8.8.13",
)
def honest_after(m: Model) -> dict[str, Fact]:
    """A local martingale in the filtration enlarged with an honest time."""
    tau, X = m.random_time(), m.process("X", "local martingale")
    m.assume(tau < S.Infinity, Honest(tau, F))
    full, (Z, mu, A) = m.enlargement("G", tau), doob_meyer(m, tau)
    mart = m.define("m", optional_martingale(tau))
    pull = m.define(
        "k", lambda t: indicator(t <= tau) / Z.left(t) - indicator(tau < t) / (1 - Z.left(t))
    )
    hat = m.define("X_hat", lambda t: X(t) - integral(pull, 0, t, Bracket(X, mart, F, P)))

    n = m.assuming(Avoids(tau, F))
    A_o, end = DualProjection(default_indicator(tau), "optional", F, P), A(S.Infinity)
    away = lambda clock: integral(lambda u: 1 - Z(u), 0, S.Infinity, clock)  # noqa: E731
    elsewhere = (
        calculate(n, E(away(A)))
        .equals(E(away(A_o)), optional_is_predictable)
        .equals(E(1 - Z(tau)), undo_dual_projection, total_mass)
        .equals(0, honest_survival)
        .done()
    )
    later = (
        calculate(n, E(end - A(tau))).equals(elsewhere.left, stopped_mean).then(elsewhere).done()
    )
    stopped = establish(n, equal(end, A(tau)), zero_mean, later)

    z = n.constant("z", positive=True)
    balance = (
        calculate(n, E(exp(-z * end)))
        .equals(E(exp(-z * A(tau))), stopped)
        .equals(E(integral(lambda u: exp(-z * A(u)), 0, S.Infinity, A)), dual_projection)
        .equals((1 - E(exp(-z * end))) / z, change_of_clock, fundamental_theorem(antiderivative))
        .done()
    )
    return {
        "decomposition": establish(m, Has(hat, "local martingale", full), honest_decomposition),
        "martingales": establish(
            n, always(lambda t: equal(mart(t), mu(t))), optional_is_predictable
        ),
        "value at the time": establish(n, equal(Z(tau), 1), honest_survival),
        "support": elsewhere,
        "constant afterwards": stopped,
        "exponential law": establish(n, equal(balance.left, 1 / (1 + z)), balance),
    }
