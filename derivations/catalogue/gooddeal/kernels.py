"""The kernels that move the drift of a price the most, when default has an intensity."""

from sympy import Expr, sqrt

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish


@result(
    "gooddeal.intensity_kernel",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, Prop. 3.1",
    partial="the maximum in the corner where the intensity is put to zero",
)
def intensity_kernel(m: Model) -> dict[str, Fact]:
    """The extremes of a linear drift over the kernels of bounded size."""
    (V, lam, q, sigma), y = (
        m.constants("V lam q sigma", positive=True),
        m.constant("y", nonnegative=True),
    )
    slope = m.constant("V_lam")
    R = m.define("R", sqrt((q * V) ** 2 + (sigma * slope) ** 2))

    def drift(phi: Expr, g: Expr) -> Expr:
        return lam * (sigma * slope * g - q * V * phi)

    best, most = (
        (y * q * V / (sqrt(lam) * R), -y * sigma * slope / (sqrt(lam) * R)),
        y * sqrt(lam) * R,
    )
    n = m.assuming()
    phi, g = n.constants("phi g")
    n.assume(lam * (phi**2 + g**2) <= y**2)
    square = (
        calculate(n, drift(phi, g) ** 2)
        .at_most(drift(phi, g) ** 2 + (lam * (sigma * slope * phi + q * V * g)) ** 2)
        .equals(lam * R**2 * lam * (phi**2 + g**2))
        .at_most(most**2)
    )
    return {
        "bound": square.done(),
        "minimum": establish(m, equal(drift(*best), -most)),
        "maximum": establish(m, equal(drift(-best[0], -best[1]), most)),
        "size": establish(m, equal(lam * (best[0] ** 2 + best[1] ** 2), y**2)),
        "maximum allowed": establish(m.assuming(y * q * V <= sqrt(lam) * R), -best[0] >= -1),
    }
