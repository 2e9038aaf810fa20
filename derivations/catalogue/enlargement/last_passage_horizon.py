"""The last time before a horizon at which a Brownian motion with drift is at a level."""

from sympy import Abs, exp, sign, sqrt

from derivations import result
from derivations.catalogue.enlargement.setting import at_all_times, doob_meyer
from symcalc import Fact, Model, NormalCdf, NormalPdf, d, equal, establish
from symcalc.terms import Derivative, last_visit, local_time, real
from theorems import Quantity, quantity
from theorems.rules.differentials import ito_lemma
from theorems.rules.last_times import last_passage
from theorems.rules.projections import compensator


@result(
    "enlargement.last_passage_horizon",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 8.9.4 and Sec. 8.10",
)
def last_passage_horizon(m: Model) -> dict[str, Fact | Quantity]:
    """The last passage of a Brownian motion with drift before a horizon."""
    t, (T, sigma), (a, b), W = (
        m.t,
        m.constants("T sigma", positive=True),
        m.constants("a mu"),
        m.brownian("W"),
    )
    X = m.sde("X", lambda _: b * d(t) + sigma * d(W))
    tau = m.define("tau", last_visit(lambda t: equal(X(t), a), T))
    Z, mu, A = doob_meyer(m, tau)
    nu, V, y, s = b / sigma, m.define("V", lambda t: (a - X(t)) / sigma), real("y"), T - t
    K = exp(-nu * y) * NormalCdf((nu * s - y) / sqrt(s)) + exp(nu * y) * NormalCdf(
        (-nu * s - y) / sqrt(s)
    )
    value, slope = K.subs(y, Abs(V(t))), Derivative(y, K, Abs(V(t)))
    before = m.assuming(t < T)
    at_t = establish(before, equal(Z(t), exp(nu * V(t)) * value), last_passage)

    U = m.time("U")
    m.assume(U < T)
    n, rules = m.assuming(t <= U), (ito_lemma, compensator, at_all_times(m, at_t, U))
    noise = -exp(nu * V(t)) * (nu * value + sign(V(t)) * slope)
    rate = nu * (2 * NormalCdf(nu * sqrt(s)) - 1) + 2 * NormalPdf(nu * sqrt(s)) / sqrt(s)
    return {
        "survival": quantity(before, at_t, inputs={"x": X(t)}),
        "martingale part": establish(n, equal(d(mu), noise * d(W)), *rules),
        "compensator": establish(n, equal(d(A), rate * d(local_time(V))), *rules),
        "rate": establish(before, equal(-Derivative(y, K, 0), rate)),
    }
