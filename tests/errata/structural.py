"""Misprints in structural models."""

from sympy import Max, Min, S, exp, log

from symcalc import E, F, NormalCdf, equal, indicator, probability
from symcalc.terms import running_minimum
from tests.errata.record import BJR, erratum

ERRATA = []


@erratum(ERRATA, "structural.black_cox_pde", BJR, "Sec. 2.2, before Prop. 2.2")
def terminal_condition(m):
    """The terminal condition takes the bankruptcy cost from a solvent firm too."""
    T, L, W = m.time("T"), m.constant("L", positive=True), m.brownian("W")
    beta, V = m.constant("beta1", between=(0, 1)), m.define("V", lambda t: exp(W(t) - t / 2))
    at_maturity = E(L * indicator(V(T) >= L) + beta * V(T) * indicator(V(T) < L), F(T))
    correct = L - (L - beta * V(T)) * indicator(V(T) < L)
    return equal(at_maturity, Min(beta * V(T), L)), equal(at_maturity, correct)


@erratum(ERRATA, "structural.merton_hedge_spread", BJR, "Sec. 2.2, Merton's model")
def equity_without_the_payout(m):
    """Equity is said to be the call on the firm, which leaves out the payouts before maturity."""
    kappa, L = m.constants("kappa L", positive=True)
    W = m.brownian("W")
    V = m.define("V", lambda t: exp(W(t) - t / 2 - kappa * t))
    equity, call = V(0) - E(Min(V(1), L)), E(Max(V(1) - L, 0))
    return equal(equity, call), equal(equity, call + V(0) * (1 - exp(-kappa)))


@erratum(ERRATA, "structural.stochastic_rates_bond", BJR, "Prop. 2.3")
def payout_counted_twice(m):
    """The forward value, which is net of payouts, stands in a formula that deducts them again."""
    kappa, K = m.constants("kappa K", positive=True)
    W = m.brownian("W")
    m.assume(log(K) + kappa < 0)
    Y = m.define("Y", lambda t: exp(W(t) - t / 2 - kappa))
    alive = probability(running_minimum(lambda t: W(t) - t / 2)(1) > log(K) + kappa)

    def survival(Y):
        return NormalCdf(log(Y / K) - S.Half) - Y / K * NormalCdf(log(K / Y) - S.Half)

    return [equal(alive, survival(x * Y(0))) for x in (exp(-kappa), 1)]
