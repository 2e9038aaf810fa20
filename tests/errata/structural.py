"""Misprints in structural models."""

from sympy import Max, Min, S, exp, log, sqrt

from symcalc import E, NormalCdf, equal, probability
from symcalc.terms import Limit, fresh
from tests.errata.record import BJR, erratum

ERRATA = []


@erratum(ERRATA, "structural.black_cox_pde", BJR, "Sec. 2.2, before Prop. 2.2", refuted=False)
def terminal_condition(m):
    """The terminal condition takes the bankruptcy cost from a solvent firm too."""
    v, L = m.constants("v L", positive=True)
    beta, s = m.constant("beta1", between=(0, 1)), fresh()
    m.assume(v > L)
    low, high = (log(v / L) / sqrt(s) + sign * sqrt(s) / 2 for sign in (-1, 1))
    at_maturity = Limit(s, L * NormalCdf(low) + beta * v * NormalCdf(-high), 0, "above")
    return equal(at_maturity, Min(beta * v, L)), equal(at_maturity, L)


@erratum(ERRATA, "structural.merton_hedge_spread", BJR, "Sec. 2.2, Merton's model")
def equity_without_the_payout(m):
    """Equity is said to be the call on the firm, which leaves out the payouts before maturity."""
    kappa, L = m.constants("kappa L", positive=True)
    W = m.brownian("W")
    V = m.define("V", lambda t: exp(W(t) - t / 2 - kappa * t))
    equity, call = V(0) - E(Min(V(1), L)), E(Max(V(1) - L, 0))
    return equal(equity, call), equal(equity, call + V(0) * (1 - exp(-kappa)))


@erratum(ERRATA, "structural.stochastic_rates_bond", BJR, "Prop. 2.3", refuted=False)
def payout_counted_twice(m):
    """The forward value, which is net of payouts, stands in a formula that deducts them again."""
    kappa, K = m.constants("kappa K", positive=True)
    W = m.brownian("W")
    V = m.define("V", lambda t: exp(W(t) - t / 2 - kappa * t))
    tau = m.hitting_time(lambda t: V(t) <= K * exp(kappa * (1 - t)))

    def survival(Y):
        return NormalCdf(log(Y / K) - S.Half) - Y / K * NormalCdf(log(K / Y) - S.Half)

    return [equal(probability(tau > 1), survival(exp(-k * kappa))) for k in (2, 1)]
