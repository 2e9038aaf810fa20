"""The price of a bond under the minimal martingale measure, when the jumps are exponential."""

from sympy import Expr, S, exp

from derivations import result
from derivations.catalogue.levy.setting import exponential_jumps, firm
from symcalc import F, Has, Model, d, equal, establish, probability
from symcalc.kernel.infer import instantiate
from symcalc.terms import Process, fresh, path
from symcalc.terms.laplace import InverseLaplace
from symcalc.terms.roots import Root
from theorems import Quantity, quantity
from theorems.rules.laplace import discounted, laplace_uniqueness, resolvent, transform
from theorems.rules.martingales import bayes_criterion, zero_drift
from theorems.rules.roots import root_equation
from theorems.search.strategy import INTEGRATION


@result(
    "levy.lrm_bond_price",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Prop. 5.10",
)
def lrm_bond_price(m: Model) -> Quantity:
    """The probability of survival under the minimal measure, by its Laplace transform."""
    t, T, c, y = m.t, m.time("T"), firm(m, **exponential_jumps(m)), fresh()
    x, mu, lam, delta = (m.names[name] for name in ("x", "mu", "lam", "delta"))
    m.assume(mu * delta >= lam)
    kappa = m.define("kappa", (mu - lam / delta) * delta**2 / (2 * lam))
    noise = path(lambda u: c.X(u) - (mu - lam / delta) * u)
    Q = m.measure("Q", m.sde("D", lambda D: -kappa * D.left(t) * d(noise), start=1))
    n = m.assuming()
    q = n.constant("q", positive=True)

    def cubic(R: Expr) -> Expr:
        return (mu * R + q + lam * (1 + kappa / delta)) * (delta - R) ** 2 - lam * delta * (
            delta - R + kappa
        )

    def mixture(z: Expr, low: Expr, high: Expr, a: Expr, b: Expr) -> Expr:
        return (high * a * exp(-low * z) - low * b * exp(-high * z)) / (delta**2 * (high - low))

    def value(low: Expr, high: Expr) -> Process:
        weights = (delta - low) ** 2, (delta - high) ** 2
        return c.killed(lambda _, z: (1 - mixture(z, low, high, *weights)) / q)

    free = n.assuming()
    R, errors = free.constants("R_1 R_2", positive=True), free.constants("e_1 e_2")
    free.assume(R[0] < R[1], *(equal(e, cubic(r)) for e, r in zip(errors, R, strict=True)))
    reward = c.killed(lambda _, z: 1 - mixture(z, *R, *errors) / q)
    claim = Has(discounted(value(*R), reward, q), "local martingale", F, Q)
    general = establish(free, claim, bayes_criterion, zero_drift, INTEGRATION)

    low = Root(y, cubic(y) / (delta - y) ** 2, 0, delta)
    high = Root(y, cubic(y), (low + delta) / 2, S.Infinity)
    images = dict(zip((*R, *errors), (low, high, 0, 0), strict=True))
    V, survival = value(low, high), path(lambda s: probability(s < c.tau, under=Q))
    fair = instantiate(n, general, images, root_equation)
    own = establish(n, equal(transform(survival, q), V(0)), resolvent(V, q), fair)
    price = InverseLaplace(
        q, (1 - mixture(x, low, high, (delta - low) ** 2, (delta - high) ** 2)) / q, T
    )
    return quantity(
        m, establish(m, equal(survival(T), price), laplace_uniqueness(survival, own, q))
    )
