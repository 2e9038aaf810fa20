"""Deflators that keep a price a local martingale in a progressive enlargement."""

from sympy import Min

from derivations import result
from symcalc import F, Fact, Has, Model, P, always, d, equal, establish, indicator, integral
from symcalc.kernel.rules import Judgement
from symcalc.terms import Covariation, DualProjection, Honest, Path, Process
from theorems.rules.martingales import zero_drift
from theorems.rules.projections import compensator
from theorems.rules.random_times import honest_decomposition, stopped_decomposition
from theorems.rules.shapes import default_indicator, survival


@result(
    "enlargement.deflator",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 8.11",
    partial="a Poisson filtration, and the closed form for the time of the overall maximum",
)
def deflator(m: Model) -> dict[str, Fact]:
    """Deflators up to any random time and after an honest one, with continuous martingales."""
    t, tau = m.t, m.random_time()
    full, Z = m.enlargement("G", tau), m.define("Z", survival(tau))
    S, mart = (m.process(name, "local martingale", "continuous") for name in ("S", "m"))
    dual = DualProjection(default_indicator(tau), "optional", F, P)
    m.assume(always(lambda t: equal(dual(t), mart(t) - Z(t))))
    early = m.define("k", lambda t: indicator(t <= tau) / Z.left(t))
    late = m.define("l", lambda t: indicator(tau < t) / (1 - Z.left(t)))

    def deflated(
        n: Model, price: Process, slope: Process, end: Process, pull: Process, rule: Judgement
    ) -> Fact:
        for X in S, mart:
            value = integral(1, 0, end(t), X) - integral(pull, 0, t, Covariation(X, mart))
            hat = n.define(f"{X.name}_hat", Path(t, value))
            n.know(establish(n, Has(hat, "local martingale", full), rule(X), compensator))
        L = n.sde(
            "L", lambda L: L.left(t) * slope(t) * d(n.names["m_hat"]), start=1, filtration=full
        )
        return establish(n, Has(lambda t: L(t) * price(t), "local martingale", full), zero_drift)

    stop, honest = Path(t, Min(t, tau)), m.assuming(Honest(tau, F), Z(tau) < 1)
    stopped, rest = Path(t, S(stop(t))), Path(t, S(t) - S(stop(t)))
    return {
        "before": deflated(
            m.assuming(), stopped, Path(t, -early(t)), stop, early, stopped_decomposition
        ),
        "after": deflated(
            honest, rest, late, Path(t, t), Path(t, early(t) - late(t)), honest_decomposition
        ),
    }
