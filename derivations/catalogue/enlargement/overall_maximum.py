"""The time at which a local martingale that dies out is at its overall maximum."""

from sympy import S, log

from derivations import result
from derivations.catalogue.calculus.doob_maximal import dying_martingale
from derivations.catalogue.enlargement.setting import at_all_times, doob_meyer
from symcalc import Fact, Has, Model, d, equal, establish, indicator, integral
from symcalc.terms import Covariation
from theorems.rules.differentials import ito_lemma
from theorems.rules.last_times import after_last_maximum, last_passage
from theorems.rules.projections import compensator
from theorems.rules.random_times import honest_decomposition


@result(
    "enlargement.overall_maximum",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 8.8.18 to "
    "Thm. 8.8.20",
)
def overall_maximum(m: Model) -> dict[str, Fact]:
    """Enlargement with the time of the overall maximum."""
    t, (N, top) = m.t, dying_martingale(m)
    m.assume(equal(N(0), 1))
    tau = m.last_time(lambda t: equal(N(t), top(t)))
    full, (Z, mu, A) = m.enlargement("G", tau), doob_meyer(m, tau)
    m.know(ratio := at_all_times(m, establish(m, equal(Z(t), N(t) / top(t)), last_passage)))
    rules = ito_lemma, compensator

    X = m.process("X", "local martingale", "continuous")
    pull = lambda u: indicator(u <= tau) / N(u) - indicator(tau < u) / (top(S.Infinity) - N(u))  # noqa: E731
    hat = m.define("X_hat", lambda t: X(t) - integral(pull, 0, t, Covariation(X, N)))
    return {
        "survival": ratio,
        "martingale part": establish(
            m, equal(mu(t), 1 + integral(lambda u: 1 / top(u), 0, t, N)), *rules
        ),
        "compensator": establish(m, equal(A(t), log(top(t))), *rules),
        "hazard": establish(m, equal(d(A), Z.left(t) * d(log(top(t)))), *rules),
        "drift": establish(
            m, Has(hat, "local martingale", full), honest_decomposition(X), after_last_maximum
        ),
    }
