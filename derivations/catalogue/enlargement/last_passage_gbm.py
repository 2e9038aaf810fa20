"""The last time at which a geometric Brownian motion is at a level."""

from sympy import Max, Min, log, sqrt

from derivations import result
from derivations.catalogue.enlargement.setting import at_all_times, doob_meyer
from symcalc import (
    E,
    Fact,
    Model,
    NormalCdf,
    calculate,
    d,
    equal,
    establish,
    indicator,
    probability,
)
from symcalc.terms import last_visit, local_time
from theorems import Quantity, quantity
from theorems.rules.conditioning import tower
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.last_times import last_passage
from theorems.rules.projections import compensator
from theorems.solvers.antiderivatives import antiderivative


@result(
    "enlargement.last_passage_gbm",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 8.9.3",
)
def last_passage_gbm(m: Model) -> dict[str, Fact | Quantity]:
    """The last passage of a driftless geometric Brownian motion."""
    t, (a, sigma), W = m.t, m.constants("a sigma", positive=True), m.brownian("W")
    S = m.sde("S", lambda S: sigma * S(t) * d(W))
    m.assume((S0 := S(0)) > 0)
    tau = m.define("tau", last_visit(lambda t: equal(S(t), a)))
    Z, mu, A = doob_meyer(m, tau)
    at_t = establish(m, equal(Z(t), Min(S(t) / a, 1)), last_passage)
    rules = ito_lemma, compensator, at_all_times(m, at_t)

    n = m.assuming(t > 0)
    plus, minus = ((log(S0 / a) + sign * sigma**2 * t / 2) / (sigma * sqrt(t)) for sign in (1, -1))
    law = (
        calculate(n, probability(tau <= t))
        .equals(1 - E(Z(t)), tower)
        .equals(E(Max(1 - S(t) / a, 0)), at_t)
        .equals(NormalCdf(-minus) - S0 / a * NormalCdf(-plus), gaussian_mean(antiderivative))
    )
    return {
        "law": quantity(n, law.done(), inputs={"S0": S0}),
        "survival": rules[-1],
        "martingale part": establish(m, equal(d(mu), indicator(S(t) < a) * d(S) / a), *rules),
        "compensator": establish(m, equal(A(t), local_time(S, a)(t) / (2 * a)), *rules),
    }
