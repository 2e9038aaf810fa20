"""The kernels that move the drift of a price the most, when default has an intensity."""

from sympy import Expr, sqrt

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish
from symcalc.kernel.infer import instantiate
from symcalc.terms import real
from theorems import optimise


def _corner(sign: int) -> Fact:
    """Where the maximum on the ball would need phi < -1, it is at phi = -1."""
    k = Model()
    (a, c), (b, phi, g) = k.constants("a c", positive=True), k.constants("b phi g")
    allowed = [phi**2 + g**2 <= 1 + c**2, phi >= -1]
    k.assume(*allowed, sign * b >= 0, b**2 < (a * c) ** 2)
    return optimise(k, b * g - a * phi, [g, phi], subject_to=allowed, guess=[sign * c, -1]).bound


@result(
    "gooddeal.intensity_kernel",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, Prop. 3.1",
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
    corner = n.assuming(phi >= -1, y**2 > lam, (y * q * V) ** 2 > lam * R**2)
    cases = {}
    for name, sign in ("rising", 1), ("falling", -1):
        images = {"a": lam * q * V, "b": lam * sigma * slope, "c": sqrt(y**2 / lam - 1)}
        found = _corner(sign)
        images = {real(name): x for name, x in images.items()}
        cases[f"corner, {name} price"] = instantiate(
            corner.assuming(sign * slope >= 0), found, images
        )
    return {
        **cases,
        "bound": square.done(),
        "minimum": establish(m, equal(drift(*best), -most)),
        "maximum": establish(m, equal(drift(-best[0], -best[1]), most)),
        "size": establish(m, equal(lam * (best[0] ** 2 + best[1] ** 2), y**2)),
        "maximum allowed": establish(m.assuming(y * q * V <= sqrt(lam) * R), -best[0] >= -1),
    }
