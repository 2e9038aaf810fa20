"""The martingale measures of a market with two stocks and a writer's assets."""

from typing import Any

from sympy import Expr, S, exp, sqrt

from derivations import result
from symcalc import F, Fact, Has, Model, always, d, equal, establish
from symcalc.kernel.infer import instantiate
from symcalc.terms import Named, Process
from theorems.rules.differentials import unique_solution
from theorems.rules.martingales import bayes_criterion, zero_drift


@result(
    "gooddeal.exchange_kernel",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. 3.3",
)
def exchange_kernel(m: Model) -> dict[str, Fact]:
    """The stocks fix two entries of the kernel. A stock as numeraire adds its volatility."""
    t, (r, alpha1, alpha2, mu, rho, phi3) = m.t, m.constants("r alpha1 alpha2 mu rho12 phi3")
    (g1, g2), loadings, W = (
        m.constants("gamma1 gamma2", positive=True),
        m.constants("s1 s2 s3"),
        m.brownians("W1 W2 W3"),
    )
    m.assume(rho > -1, rho < 1)
    own, phi1 = sqrt(1 - rho**2), (r - alpha1) / g1
    phi, row = (phi1, ((r - alpha2) / g2 - rho * phi1) / own, phi3), (g2 * rho, g2 * own, 0)
    psi = [x + y for x, y in zip(phi, row, strict=True)]

    def dot(xs: Any, ys: Any) -> Expr:
        return sum((x * y for x, y in zip(xs, ys, strict=True)), S.Zero)

    def geometric(name: str, drift: Any, volatility: Any) -> Named:
        return m.sde(name, lambda x: x(t) * (drift * d(t) + dot(volatility, map(d, W))), start=1)

    def steady(X: Process, rate: Expr, measure: Any) -> Fact:
        claim = Has(lambda u: exp(-rate * u) * X(u), "local martingale", F, measure)
        return establish(m, claim, bayes_criterion, zero_drift)

    first, second, Y = (
        geometric("S1", alpha1, (g1, 0, 0)),
        geometric("S2", alpha2, row),
        geometric("Y", mu, loadings),
    )
    L, L2 = geometric("L", 0, phi), geometric("L2", 0, psi)
    Q, Q2 = m.measure("Q", L), m.measure("Q2", L2)
    density = always(lambda u: equal(L2(u), L(u) * second(u) * exp(-r * u)))

    # The free entry is extreme where the kernel has its full size, whatever the other two are.
    k, n = Model(), m.assuming()
    x, used, C = k.constants("x y C")
    k.assume(used + x**2 <= C**2)
    room, images = sqrt(C**2 - used), {x: phi3, used: phi[0] ** 2 + phi[1] ** 2}
    n.assume(images[used] + phi3**2 <= n.constant("C") ** 2)
    return {
        "greatest free entry": instantiate(n, establish(k, x <= room), images),
        "least free entry": instantiate(n, establish(k, x >= -room), images),
        "first stock": steady(first, r, Q),
        "second stock": steady(second, r, Q),
        "assets": steady(Y, mu + dot(loadings, phi), Q),
        "numeraire": establish(m, density, unique_solution),
        "assets in the numeraire": steady(Y, mu + dot(loadings, psi), Q2),
    }
