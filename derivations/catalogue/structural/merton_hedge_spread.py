"""Merton's bond as an option position, its hedge and its credit spread."""

from sympy import Expr, Max, Min, S, exp, log, sqrt

from derivations import result
from derivations.catalogue.structural.merton_bond import firm
from symcalc import E, F, Fact, Model, NormalCdf, calculate, equal, establish
from symcalc.kernel.infer import instantiate
from symcalc.terms import Derivative, Limit, fresh, path
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.real_functions import limit_laws, mean_value
from theorems.solvers.antiderivatives import antiderivative


def positive_spread() -> Fact:
    """The spread is positive, in terms of z = d_2 and w = sigma sqrt(s)."""
    m = Model()
    z, (w, s) = m.constant("z"), m.constants("w s", positive=True)
    growth = path(lambda y: exp(y * w + w**2 / 2))
    rising = path(lambda y: growth(z) * (NormalCdf(-y - w) - NormalCdf(-y) / growth(y)))
    ratio = NormalCdf(z) + growth(z) * NormalCdf(-z - w)
    put = establish(m, 1 + rising(z) < 1, mean_value(rising, z, S.Infinity))
    below = calculate(m, ratio).then(put).done()
    return establish(m, -log(ratio) / s > 0, below)


@result(
    "structural.merton_hedge_spread",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Sec. 2.2",
)
def merton_hedge_spread(m: Model) -> dict[str, Fact]:
    """The options in Merton's bond, the portfolio that replicates it, and its spread."""
    t, T = m.times("t < T")
    r, kappa = m.constants("r kappa")
    sigma, L, v = m.constants("sigma L v", positive=True)
    V, s, x = firm(m, r - kappa, sigma), T - t, fresh()

    def worth(payoff: Expr) -> Expr:
        return exp(-r * s) * E(payoff, F(t))

    def d(sign: int, v: Expr = v, s: Expr = s) -> Expr:
        return (log(v / L) + (r - kappa + sign * sigma**2 / 2) * s) / (sigma * sqrt(s))

    def bond(v: Expr) -> Expr:
        return v * exp(-kappa * s) * NormalCdf(-d(1, v)) + L * exp(-r * s) * NormalCdf(d(-1, v))

    def spread(s: Expr) -> Expr:
        ratio = NormalCdf(d(-1, v, s)) + v / L * exp((r - kappa) * s) * NormalCdf(-d(1, v, s))
        return -log(ratio) / s

    D, put, call = worth(Min(V(T), L)), worth(Max(L - V(T), 0)), worth(Max(V(T) - L, 0))
    equity = calculate(m, V(t) - D).equals(V(t) + call - worth(V(T)))
    equity = equity.equals(call + V(t) * (1 - exp(-kappa * s)), gaussian_mean(antiderivative))
    shares = establish(m, equal(Derivative(x, bond(x), v), exp(-kappa * s) * NormalCdf(-d(1))))
    bonds = calculate(m, (bond(v) - shares.left * v) * exp(r * s)).equals(L * NormalCdf(d(-1)))

    sign = positive_spread()
    names = {y.name: y for y in sign.statement.free_symbols}
    sign = instantiate(m, sign, {names["z"]: d(-1), names["w"]: sigma * sqrt(s), names["s"]: s})
    safe, insolvent = m.assuming(v > L), m.assuming(v < L)
    return {
        "put": establish(m, equal(D, L * exp(-r * s) - put)),
        "equity": equity.done(),
        "shares": shares,
        "bonds": bonds.done(),
        "spread": establish(m, equal(-log(bond(v) / (L * exp(-r * s))) / s, spread(s))),
        "positive spread": calculate(m, spread(s)).then(sign).done(),
        "short end": establish(safe, equal(Limit(x, spread(x), 0, "above"), 0), limit_laws),
        "short end if insolvent": establish(
            insolvent, equal(Limit(x, 1 / spread(x), 0, "above"), 0), limit_laws
        ),
    }
