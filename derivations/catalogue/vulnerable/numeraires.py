"""The stock and the writer's assets as numeraires."""

from sympy import exp, sqrt

from derivations import result
from symcalc import F, Fact, Has, Model, d, establish, integral
from symcalc.terms import Path
from theorems.rules.martingales import bayes_criterion, zero_drift


@result(
    "vulnerable.numeraire_kernel",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Sec. 2",
)
def numeraire_kernel(m: Model) -> dict[str, Fact]:
    """The drifts under the two numeraires, and the kernel that makes the assets the numeraire."""
    t, (r, rho), (S0, Y0) = m.t, m.constants("r rho"), m.constants("S0 Y0", positive=True)
    (W1, W2), (alpha, mu) = m.brownians("W1 W2"), (m.function(x)(t) for x in ("alpha", "mu"))
    gamma, sigma = (m.function(x, positive=True)(t) for x in ("gamma", "sigma"))
    m.assume(rho > -1, rho < 1)
    own, shared = sqrt(1 - rho**2), rho * gamma * sigma
    stock = m.sde("S", lambda x: x(t) * (alpha * d(t) + gamma * d(W1)), start=S0)
    Y = m.sde("Y", lambda x: x(t) * (mu * d(t) + sigma * (rho * d(W1) + own * d(W2))), start=Y0)
    parts = {}
    for unit, other, drifts in (
        (stock, Y, (r + gamma**2, r + shared)),
        (Y, stock, (r + shared, r + sigma**2)),
    ):
        phi1 = (drifts[0] - alpha) / gamma
        phi2 = (drifts[1] - mu - sigma * rho * phi1) / (sigma * own)
        kernel = phi1 * d(W1) + phi2 * d(W2)
        density = m.sde(f"L_{unit.name}", lambda x, dM=kernel: x(t) * dM, start=1)  # type: ignore[misc]
        Q = m.measure(f"Q_{unit.name}", density)
        grown = [exp(integral(Path(t, rate), 0, t)) for rate in drifts]
        steady = {
            "savings": exp(r * t) / unit(t),
            "other asset": other(t) / unit(t),
            "drift of the stock": stock(t) / grown[0],
            "drift of the assets": Y(t) / grown[1],
        }
        for name, X in steady.items():
            parts[f"{unit.name}: {name}"] = establish(
                m, Has(Path(t, X), "local martingale", F, Q), bayes_criterion, zero_drift
            )
    return parts
