"""A payoff that is homogeneous in two stocks, counted in units of the second."""

from sympy import exp, log

from derivations import result
from derivations.catalogue.vulnerable.calls import paid
from derivations.catalogue.vulnerable.exchange import constants, two_stocks
from symcalc import E, F, Fact, Has, Model, calculate, equal, establish, indicator
from symcalc.terms import Covariation, path
from theorems.rules.conditioning import bayes
from theorems.rules.differentials import expand_differential
from theorems.rules.martingales import bayes_criterion, zero_drift


@result(
    "vulnerable.homogeneous_reduction",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. 2.5",
)
def homogeneous_reduction(m: Model) -> dict[str, Fact]:
    """With the second stock as numeraire, a homogeneous payoff is one on a single martingale."""
    constants(m)
    r, T, D, beta, sigma, g2 = (m.names[x] for x in ["r", "T", "D", "beta", "sigma", "gamma2"])
    (first, second, Y), k = two_stocks(m, r), m.define("k", r + sigma * g2 * m.names["rho23"])
    Q = m.measure("Q2", lambda u: exp(-r * u) * second(u) / m.names["S2"])
    Z, assets = (
        m.define("Z", lambda u: first(u) / second(u)),
        m.define("Y_tilde", lambda u: exp(-k * u) * Y(u)),
    )
    level, Sigma, t = D * exp(-k * T), m.names["Sigma"], m.t
    share = indicator(assets(T) >= level) + (1 - beta) * assets(T) / level * indicator(
        assets(T) < level
    )

    # The payoff is S2 times its value at (Z, 1). That value is any variable known at T.
    X = m.variable("Phi", measurable=F(T))
    price = calculate(m, exp(-r * T) * E(second(T) * X * paid(m, Y(T))))
    logs = path(lambda u: log(Z(u))), path(lambda u: log(Y(u)))
    return {
        "price": price.equals(m.names["S2"] * E(X * share, under=Q), bayes).done(),
        "ratio": establish(m, Has(Z, "martingale", F, Q), bayes_criterion, zero_drift),
        "assets": establish(m, Has(assets, "martingale", F, Q), bayes_criterion, zero_drift),
        "volatility": establish(
            m, equal(Covariation(logs[0], logs[0])(t), Sigma**2 * t), expand_differential
        ),
        "correlation": establish(
            m,
            equal(Covariation(*logs)(t), m.names["varrho"] * Sigma * sigma * t),
            expand_differential,
        ),
    }
