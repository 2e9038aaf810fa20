"""Two assets that diffuse, and jump at default."""

from sympy import Expr, Min, exp

from derivations import result
from symcalc import Fact, Has, Model, d, equal, establish, indicator, integral
from symcalc.terms import Named, Relation, path
from theorems import Quantity, quantity
from theorems.rules.martingales import zero_drift
from theorems.search.background import with_compensators


def _market(m: Model, intensity: str, *drifts: Expr) -> tuple[Model, list[Named]]:
    t, W, rate = m.t, m.brownian("W"), m.constant(intensity, positive=True)
    tau = m.cox_time(rate)
    full, M = (
        m.enlargement("G", tau),
        m.define("M", lambda u: indicator(tau <= u) - rate * Min(u, tau)),
    )
    assets = []
    for i, nu in enumerate(drifts, 1):
        sigma, rho = m.constants(f"sigma{i} rho{i}")
        m.assume(rho >= -1)
        change = nu * d(t) + sigma * d(W) + rho * d(M)
        assets.append(m.sde(f"Y{i}", lambda x, change=change: x.left(t) * change, filtration=full))  # type: ignore[misc]
    return with_compensators(m), assets


@result(
    "replication.jump_market_emm",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Lemma 1.8",
)
def jump_market_emm(m: Model) -> dict[str, Fact | Quantity]:
    """The kernels that remove the excess return of both assets up to default."""
    r, nu1, nu2 = m.constants("r nu1 nu2")
    n, assets = _market(m, "varsigma", nu1, nu2)
    t, W, M, tau, rate = (n.names[x] for x in ("t", "W", "M", "tau", "varsigma"))
    s1, s2, r1, r2 = (n.names[x] for x in ("sigma1", "sigma2", "rho1", "rho2"))
    full, (psi, kappa), Delta = n.filtrations["G"], n.constants("psi kappa"), r1 * s2 - r2 * s1
    L = n.sde("L", lambda x: x.left(t) * (psi * d(W) + kappa * d(M)), start=1, filtration=full)
    parts, excess = (
        {},
        [nu1 - r + s1 * psi + r1 * kappa * rate, nu2 - r + s2 * psi + r2 * kappa * rate],
    )
    for Y, gain, nu, s in zip(assets, excess, (nu1, nu2), (s1, s2), strict=True):
        deflated = path(lambda u, Y=Y: exp(-r * u) * L(u) * Y(u))  # type: ignore[misc]
        drift = path(
            lambda u, X=deflated, a=gain, b=nu - r + s * psi: (  # type: ignore[misc]
                X(u) * (a * indicator(u < tau) + b * indicator(tau <= u))
            )
        )
        rest = path(lambda u, X=deflated, drift=drift: X(u) - integral(drift, 0, u))  # type: ignore[misc]
        parts[f"drift of {Y.name}"] = establish(n, Has(rest, "local martingale", full), zero_drift)
    n.assume(Relation(Delta, "!=", 0), *(equal(gain, 0) for gain in excess))
    return {
        "Brownian kernel": quantity(
            n, establish(n, equal(psi, ((nu1 - r) * r2 - (nu2 - r) * r1) / Delta))
        ),
        "jump kernel": establish(n, equal(kappa * rate, ((nu2 - r) * s1 - (nu1 - r) * s2) / Delta)),
        **parts,
    }
