"""The stock and the writer's assets as numeraires."""

from sympy import exp, sqrt

from derivations import result
from symcalc import F, Fact, Has, Model, d, establish
from symcalc.terms import path
from theorems.rules.martingales import bayes_criterion, zero_drift


@result(
    "vulnerable.numeraire_kernel",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Sec. 2",
    partial="volatilities that depend on time",
)
def numeraire_kernel(m: Model) -> dict[str, Fact]:
    """The drifts under the two numeraires, and the kernel that makes the assets the numeraire."""
    t, (r, alpha, mu, rho) = m.t, m.constants("r alpha mu rho")
    (gamma, sigma, S0, Y0), (W1, W2) = (
        m.constants("gamma sigma S0 Y0", positive=True),
        m.brownians("W1 W2"),
    )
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
        steady = {
            "savings": path(lambda u, unit=unit: exp(r * u) / unit(u)),  # type: ignore[misc]
            "other asset": path(lambda u, unit=unit, other=other: other(u) / unit(u)),  # type: ignore[misc]
            "drift of the stock": path(lambda u, a=drifts[0]: exp(-a * u) * stock(u)),  # type: ignore[misc]
            "drift of the assets": path(lambda u, a=drifts[1]: exp(-a * u) * Y(u)),  # type: ignore[misc]
        }
        for name, X in steady.items():
            parts[f"{unit.name}: {name}"] = establish(
                m, Has(X, "local martingale", F, Q), bayes_criterion, zero_drift
            )
    return parts
