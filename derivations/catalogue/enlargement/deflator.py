"""Deflators that keep a price a local martingale in a progressive enlargement."""

from sympy import Min

from derivations import result
from derivations.catalogue.calculus.doob_maximal import dying_martingale
from derivations.catalogue.enlargement.setting import at_all_times, doob_meyer
from symcalc import F, Fact, Has, Model, P, always, d, equal, establish, indicator, integral
from symcalc.kernel.rules import Judgement
from symcalc.terms import Covariation, DualProjection, Honest, Path, Process, RandomTime
from theorems.rules.differentials import expand_differential, ito_lemma
from theorems.rules.last_times import last_passage
from theorems.rules.martingales import zero_drift
from theorems.rules.projections import compensator
from theorems.rules.random_times import honest_decomposition, stopped_decomposition
from theorems.rules.shapes import default_indicator, survival
from theorems.search.background import with_compensators


def _with_jumps(m: Model, tau: RandomTime, honest: bool) -> Fact:
    """In a Poisson filtration, where dm = nu dM and dS = psi dM for the compensated process M."""
    t, full, Z, lam = m.t, m.filtrations["G"], m.names["Z"], m.constant("lam", positive=True)
    N = m.poisson("N", lam)
    M = m.define("M", lambda t: N(t) - lam * t)
    nu, psi = (m.process(name, "predictable", cadlag=False) for name in ("nu", "psi"))
    dual = DualProjection(default_indicator(tau), "optional", F, P)
    m.assume(always(lambda t: equal(dual(t), 1 + integral(nu, 0, t, M) - Z(t))))
    early, late = m.names["k"], m.names["l"]
    if honest:
        on, rule, pull = indicator(tau < t), honest_decomposition, early(t) - late(t)
        moves, slope = M(t), on / (1 - Z.left(t) - nu(t))
    else:
        on, rule, pull = indicator(t <= tau), stopped_decomposition, early(t)
        moves, slope = integral(Path(t, on), 0, t, M), -on / (Z.left(t) + nu(t))
    hat = m.define("M_hat", Path(t, moves - integral(Path(t, lam * nu(t) * pull), 0, t)))
    m.know(
        establish(m, Has(hat, "local martingale", full), rule(M), compensator, expand_differential)
    )
    L = m.sde("L", lambda L: L.left(t) * slope * nu(t) * d(hat), start=1, filtration=full)
    price = m.sde("S", lambda _: on * psi(t) * d(M), filtration=full)
    deflated = Has(lambda t: L(t) * price(t), "local martingale", full)
    return establish(with_compensators(m), deflated, zero_drift)


def _at_the_maximum(m: Model) -> Fact:
    """For the time of the overall maximum of N, the equation of the deflator is solved by 1/N."""
    t, (N, top) = m.t, dying_martingale(m)
    m.assume(equal(N(0), 1))
    tau = m.last_time(lambda t: equal(N(t), top(t)))
    Z, mu, _ = doob_meyer(m, tau)
    m.know(at_all_times(m, establish(m, equal(Z(t), N(t) / top(t)), last_passage)))
    k = m.define("k", lambda t: indicator(t <= tau) / Z.left(t))
    hat = m.define("m_hat", lambda t: mu(Min(t, tau)) - integral(k, 0, t, Covariation(mu, mu)))
    L = m.define("L", lambda t: 1 / N(Min(t, tau)))
    return establish(m, equal(d(L), -L(t) * k(t) * d(hat)), ito_lemma, compensator)


@result(
    "enlargement.deflator",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 8.11",
)
def deflator(m: Model) -> dict[str, Fact]:
    """Deflators up to any random time and after an honest one."""
    maximum, t, tau = _at_the_maximum(m.assuming()), m.t, m.random_time()
    full, Z = m.enlargement("G", tau), m.define("Z", survival(tau))
    early = m.define("k", lambda t: indicator(t <= tau) / Z.left(t))
    late = m.define("l", lambda t: indicator(tau < t) / (1 - Z.left(t)))
    ends = Honest(tau, F), Z(tau) < 1
    jumps = {
        "before, with jumps": _with_jumps(m.assuming(), tau, honest=False),
        "after, with jumps": _with_jumps(m.assuming(*ends), tau, honest=True),
    }
    S, mart = (m.process(name, "local martingale", "continuous") for name in ("S", "m"))
    dual = DualProjection(default_indicator(tau), "optional", F, P)
    m.assume(always(lambda t: equal(dual(t), mart(t) - Z(t))))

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

    stop, honest = Path(t, Min(t, tau)), m.assuming(*ends)
    stopped, rest = Path(t, S(stop(t))), Path(t, S(t) - S(stop(t)))
    return {
        "before": deflated(
            m.assuming(), stopped, Path(t, -early(t)), stop, early, stopped_decomposition
        ),
        "after": deflated(
            honest, rest, late, Path(t, t), Path(t, early(t) - late(t)), honest_decomposition
        ),
        **jumps,
        "overall maximum": maximum,
    }
