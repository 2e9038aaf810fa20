"""Misprints in the arbitrage of bonds through a risk measure."""

from sympy import Abs, Max, Min, Rational

from symcalc import equal, indicator
from symcalc.terms import term
from tests.errata.record import OKHRATI, erratum

ERRATA = []


def _rounds_to(value, figure):
    digits = len(figure.partition(".")[2])
    return Abs(value - Rational(figure)) <= Rational(1, 2 * 10**digits)


def _ratio(m, last):
    """The first bond of Table 6.2 or 6.3 over the second, per unit of price, at the worst rate."""
    z = term(1.03)
    return m.define(
        "R", Min(*((10 * x + last) / 1010 / ((x + 909) / term(908.9)) for x in (z, z + term(0.02))))
    )


@erratum(ERRATA, "riskmeasure.two_state_cvar", OKHRATI, "(6.13)")
def range_of_the_weight(m):
    """The weight w of the second rate is allowed all of [0, q / alpha], though the first rate must
    get a density between 0 and 1 / alpha too."""
    (q, alpha), w = m.constants("q alpha", positive=True), m.constant("w")
    m.assume(q < 1, alpha < 1)
    ranges = (0, q / alpha), (Max(0, 1 - (1 - q) / alpha), Min(1, q / alpha))
    allowed = indicator(0 <= w, w * alpha <= q, w <= 1, (1 - w) * alpha <= 1 - q)
    return [indicator(low <= w, w <= high) <= allowed for low, high in ranges]


@erratum(ERRATA, "riskmeasure.two_bond_index", OKHRATI, "Example 6.2")
def index_of_two_bonds(m):
    """The index of Table 6.2 comes from the printed range of the weight."""
    index = 1 - 1 / _ratio(m, 1010)
    return _rounds_to(index, "0.00869"), _rounds_to(index, "0.00886")


@erratum(ERRATA, "riskmeasure.two_bond_index", OKHRATI, "after Table 6.3")
def index_of_the_obvious_arbitrage(m):
    """The index of Table 6.3 is not that of its data."""
    index = 1 - 1 / _ratio(m, 101000)
    return _rounds_to(index, "0.9989874"), _rounds_to(index, "0.98999")


@erratum(ERRATA, "riskmeasure.two_bond_index", OKHRATI, "Example 6.6")
def spread_of_the_short_bond(m):
    """The spread of the bond that is sold short in Table 6.2 is not the index times its price."""
    spread = (1 - 1 / _ratio(m, 1010)) * term(908.9)
    return _rounds_to(spread, "16.92069"), _rounds_to(spread, "8.0568")


@erratum(ERRATA, "riskmeasure.arbitrage_dual", OKHRATI, "Examples 6.4 and 6.5")
def short_sales_beyond_the_limit(m):
    """The optimal portfolios sell far more than 1 short. That of Example 6.4 is shown here."""
    prices = map(term, (98.77, 99.96, 99))
    p1, p2, p3 = (m.define(f"p{j}", x) for j, x in enumerate(prices, 1))
    return p2 * term(0.50503) + p3 * term(0.50018) <= 1, p1 * term(0.010124) <= 1


@erratum(ERRATA, "riskmeasure.arbitrage_dual", OKHRATI, "Example 6.5")
def swapped_multipliers(m):
    """The multipliers of the last two bonds are exchanged: that of the fourth is its spread in
    Table 6.9."""
    spread = m.define("p4", term(112.7)) - m.define("p4_star", term(112.03))
    return _rounds_to(spread, "0.00"), _rounds_to(spread, "0.67")


@erratum(ERRATA, "riskmeasure.arbitrage_dual", OKHRATI, "Table 6.9")
def theoretical_prices(m):
    """The first three theoretical prices are not the prices less the spreads. One is shown."""
    price = m.define("p1", term(98.77)) - m.define("lam1", term(4.37731))
    return _rounds_to(price, "94.96"), _rounds_to(price, "94.39")


@erratum(ERRATA, "riskmeasure.sequential_arbitrage_dual", OKHRATI, "after (6.16)", scan=True)
def sign_of_the_risk(m):
    """The risk of a cash flow is the greatest weighted payment, and must be the greatest weighted
    loss. Here there are two dates, and the weights decrease."""
    c1, c2 = m.constants("c1 c2")
    risk = -Min(c1, (c1 + c2) / 2)
    return [equal(Max(x * c1, x * (c1 + c2) / 2), risk) for x in (1, -1)]
