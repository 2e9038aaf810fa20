"""A function of the surplus without drift, when the jumps are exponential."""

from sympy import Expr, exp

from derivations import result
from derivations.catalogue.levy.hedging import gkw_hedge_ratio, residual_risk
from derivations.catalogue.levy.setting import Firm, Price, exponential_jumps, firm
from symcalc import E, Fact, Has, Model, calculate, equal, establish, indicator, probability
from symcalc.terms import NOTHING, Exprel
from theorems import Quantity, quantity
from theorems.rules.martingales import martingale_mean, zero_drift
from theorems.search.strategy import INTEGRATION


def _harmonic(m: Model) -> tuple[Firm, Price, Expr, Expr, Expr]:
    c = firm(m, **exponential_jumps(m))
    x, lam, delta = (m.names[y] for y in ("x", "lam", "delta"))
    rho = m.define("varrho", lam / (c.mu * delta))
    return c, lambda _, z: 1 - rho * exp(-delta * (1 - rho) * z), x, delta, rho


def _ratio(x: Expr, delta: Expr, rho: Expr) -> Expr:
    return (
        delta * (1 - rho) / (2 * rho) * ((1 + rho) * exp(-delta * (1 - rho) * x) - exp(-delta * x))
    )


@result(
    "levy.harmonic_martingale",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Example 5.7",
)
def harmonic_martingale(m: Model) -> dict[str, Fact]:
    """The killed generator vanishes on the probability of never defaulting."""
    t, (c, f, x, delta, rho) = m.t, _harmonic(m)
    Z, alive = m.define("Z", c.killed(f)), indicator(t < c.tau)
    fair = establish(m, Has(Z, "martingale"), zero_drift, INTEGRATION)
    mean = probability(t < c.tau) - rho * E(exp(-delta * (1 - rho) * c.X(t)) * alive)
    return {
        "martingale": fair,
        "generator": establish(m, equal(c.generator(f)(t, x), 0), INTEGRATION),
        "mean": establish(m, equal(mean, f(0, x)), martingale_mean(Z, t, NOTHING), fair),
    }


@result(
    "levy.harmonic_hedge_ratio",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Example 5.7, corrected",
)
def harmonic_hedge_ratio(m: Model) -> dict[str, Fact | Quantity]:
    """The regression of the jumps of the claim on those of the surplus."""
    c, f, x, delta, rho = _harmonic(m)
    ratio = establish(m, equal(c.hedge(f)(m.t, x), _ratio(x, delta, rho)), INTEGRATION)
    return {"ratio": quantity(m, ratio), "bracket": gkw_hedge_ratio.at(m, "bracket", f=f, w=x)}


@result(
    "levy.harmonic_residual_rate",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorem 5.8 and Example 5.7",
)
def harmonic_residual_rate(m: Model) -> dict[str, Fact | Quantity]:
    """The rate at which the risk that the hedge leaves builds up."""
    (c, f, x, delta, rho), lam = _harmonic(m), m.names["lam"]
    ratio = m.define("vartheta", _ratio(x, delta, rho))
    spread = 1 + 2 * rho * delta * x * Exprel((2 * rho - 1) * delta * x)
    closed = lam * (1 - rho) ** 2 * exp(-delta * x) * spread - 2 * lam / delta**2 * ratio**2
    rate = calculate(m, c.nu(lambda y: (c.change(f, m.t, x, y) - c.hedge(f)(m.t, x) * y) ** 2))
    return {
        "rate": quantity(m, rate.equals(closed, INTEGRATION).done()),
        "bracket": residual_risk.at(m, "bracket", f=f, w=x),
    }
