"""The last zero of a Brownian motion before a horizon."""

from functools import partial

from sympy import Abs, Expr, pi, sign, sqrt

from derivations import result
from derivations.catalogue.enlargement.setting import at_all_times, doob_meyer
from symcalc import (
    Fact,
    Has,
    Model,
    NormalCdf,
    NormalPdf,
    P,
    d,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.terms import Path, Process, Relation, local_time, path, running_maximum
from theorems import Quantity, quantity
from theorems.rules.differentials import ito_lemma
from theorems.rules.last_times import last_passage
from theorems.rules.projections import compensator
from theorems.rules.random_times import honest_decomposition


def Phi(y: Expr) -> Expr:
    return 2 * NormalCdf(y) - 1


def _is_at(X: Process, level: Process, t: Expr) -> Relation:
    return equal(X(t), level(t))


@result(
    "enlargement.last_zero",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Lemma 8.10.7 and "
    "Example 8.8.14",
)
def last_zero(m: Model) -> dict[str, Fact | Quantity]:
    """The last zero of a Brownian motion, and the time of its maximum."""
    t, T, W = m.t, m.constant("T", positive=True), m.brownian("W")
    top, parts = m.define("W_star", running_maximum(W)), {}
    cases = ("", 0, Abs(W(t)), local_time(W)), (" at the maximum", top, top(t) - W(t), top)
    for name, level, distance, clock in cases:
        n = m.assuming()
        tau = n.last_time(partial(_is_at, W, path(level)), until=T)
        Z, mu, A = doob_meyer(n, tau)
        y = n.define("y", Path(t, distance / sqrt(T - t)))
        before = n.assuming(t < T)
        at_t = establish(before, equal(Z(t), 1 - Phi(y(t))), last_passage)
        parts[f"survival{name}"] = at_t if name else quantity(before, at_t, inputs={"w": W(t)})

        U = n.time("U")
        n.assume(U < T)
        n.know(at_all_times(n, at_t, U))
        k, rules = n.assuming(t <= U), (ito_lemma, compensator)
        slope = (1 if name else -sign(W(t))) * 2 * NormalPdf(y(t)) / sqrt(T - t)
        parts[f"martingale part{name}"] = establish(k, equal(d(mu), slope * d(W)), *rules)
        parts[f"compensator{name}"] = establish(
            k, equal(d(A), sqrt(2 / pi) * d(clock) / sqrt(T - t)), *rules
        )
        if not name:
            pull = Path(
                t, slope * (indicator(t <= tau) / (1 - Phi(y(t))) - indicator(tau < t) / Phi(y(t)))
            )
            hat = n.define("W_hat", lambda t, pull=pull: W(t) - integral(pull, 0, t))
            claim = Has(hat, "local martingale", n.enlargement("G", tau), P, U)
            parts["drift"] = establish(n, claim, honest_decomposition)
    return parts
