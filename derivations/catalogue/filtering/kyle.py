"""Kyle's model of one trading round."""

from derivations import result
from symcalc import E, Fact, Model, calculate, equal, establish
from theorems import Quantity, quantity
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


@result(
    "filtering.kyle_price_impact",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, Sec. 3.3",
)
def kyle_price_impact(m: Model) -> dict[str, Fact | Quantity]:
    """The price impact at which market makers and the insider each reply best to the other."""
    sv, sz, lam = m.constants("sigma_v sigma_z lam", positive=True)
    (mean, eta), (B, W) = m.constants("v_bar eta"), m.brownians("B W")
    v, z = mean + sv * B(1), sz * W(1)
    order, slope = eta * (v - mean) + z, eta * sv**2 / (eta**2 * sv**2 + sz**2)

    n = m.assuming()
    price = establish(
        n,
        equal(E(v, n.enlargement("G", initial=[order])(0)), mean + slope * order),
        gaussian_mean(antiderivative),
    )
    value, x = n.constants("v x")
    profit = calculate(n, E(x * (value - mean - lam * (x + z))))
    profit = profit.equals(
        (value - mean) ** 2 / (4 * lam) - lam * (x - (value - mean) / (2 * lam)) ** 2,
        gaussian_mean(antiderivative),
    )

    m.assume(equal(lam, slope), equal(2 * lam * eta, 1))
    return {
        "impact": quantity(m, establish(m, equal(lam, sv / (2 * sz)))),
        "intensity": establish(m, equal(eta, sz / sv)),
        "price": price,
        "profit": profit.done(),
    }
