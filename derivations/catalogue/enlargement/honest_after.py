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
from symcalc.terms import (
    NOTHING,
    Avoids,
    Bracket,
    Covariation,
    DualProjection,
    Honest,
    RandomTime,
    Relation,
    path,
)
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.comparison import zero_mean
from theorems.rules.conditioning import tower
from theorems.rules.differentials import change_of_clock
from theorems.rules.martingales import martingale_mean, zero_drift
from theorems.rules.projections import (
    dual_projection,
    optional_is_predictable,
    project_integrand,
    undo_dual_projection,
)
from theorems.rules.random_times import (
    honest_decomposition,
    honest_survival,
    off_the_level,
    optional_martingale,
    stopped_mean,
    total_mass,
)
from theorems.rules.shapes import default_indicator
from theorems.solvers.antiderivatives import antiderivative


def _against_split_integrands(m: Model, tau: RandomTime) -> Fact:
    """For an honest time every predictable integrand is y up to tau and z afterwards, with y and z
    predictable in F. Its integrals against a continuous X and against the drift have one mean."""
    t, X, Z, A = m.t, m.names["X"], m.names["Z"], m.names["A^p"]
    y, z = (m.process(name, "predictable", "bounded", cadlag=False) for name in "yz")
    bracket, gap = Covariation(X, Z), path(lambda u: y(u) - z(u))
    K, whole = path(lambda t: integral(gap, 0, t, X)), path(lambda t: integral(z, 0, t, X))
    paid = path(lambda t: integral(K, 0, t, A) + whole(t))
    product = path(lambda t: K(t) * Z(t) + paid(t) - integral(gap, 0, t, bracket))
    split = path(lambda u: y(u) * indicator(u <= tau) + z(u) * indicator(tau < u))
    inside = path(
        lambda u: (
            y(u) * indicator(Relation(Z(u), "!=", 0)) - z(u) * indicator(Relation(Z(u), "!=", 1))
        )
    )
    before = integral(lambda u: y(u) * indicator(u <= tau) / Z.left(u), 0, t, bracket)
    after = integral(lambda u: z(u) * indicator(tau < u) / (1 - Z.left(u)), 0, t, bracket)
    return (
        calculate(m, E(integral(split, 0, t, X)))
        .equals(E(K(t) * indicator(t < tau) + K(tau) * indicator(tau <= t) + whole(t)))
        .equals(E(K(t) * indicator(t < tau) + paid(t)), dual_projection)
        .equals(E(K(t) * Z(t) + paid(t)), tower)
        .equals(E(integral(gap, 0, t, bracket)), martingale_mean(product, t, NOTHING), zero_drift)
        .equals(E(integral(inside, 0, t, bracket)), off_the_level)
        .equals(E(before) - E(after), project_integrand)
        .done()
    )


@result(
    "enlargement.honest_after",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Props. 8.8.12 and 8.8.13",
)
def honest_after(m: Model) -> dict[str, Fact]:
    """A local martingale in the filtration enlarged with an honest time.

    The decomposition is cited. For a continuous X it is also checked against split integrands.
    """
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
        "split integrands": _against_split_integrands(m.assuming(Has(X, "continuous")), tau),
        "martingales": establish(
            n, always(lambda t: equal(mart(t), mu(t))), optional_is_predictable
        ),
        "value at the time": establish(n, equal(Z(tau), 1), honest_survival),
        "support": elsewhere,
        "constant afterwards": stopped,
        "exponential law": establish(n, equal(balance.left, 1 / (1 + z)), balance),
    }
