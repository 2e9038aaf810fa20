"""The bond of Black and Cox, with a safety covenant."""

from sympy import Expr, exp, log, sqrt

from derivations import result
from derivations.catalogue.structural.merton_bond import firm
from symcalc import E, F, Model, NormalCdf, calculate, indicator
from theorems import Quantity, quantity
from theorems.rules.passages import exponential_stopping, passage_event, value_at_passage
from theorems.rules.reflection import cameron_martin, reflection
from theorems.solvers.exponents import lower_root


def constants(m: Model) -> tuple[Expr, ...]:
    signed, kappa = m.constants("r gamma beta1 beta2"), m.constant("kappa", nonnegative=True)
    sigma, K, L = m.constants("sigma K L", positive=True)
    m.assume(K <= L)
    return *signed, kappa, sigma, K, L


def closed_form(m: Model, V: Expr, s: Expr) -> tuple[Expr, Expr, Expr]:
    """The values of the face, of the firm at maturity and of the firm at the barrier."""
    r, gamma, kappa, sigma, K, L = (m.names[x] for x in ("r", "gamma", "kappa", "sigma", "K", "L"))
    nu, barrier = r - kappa - sigma**2 / 2, K * exp(-gamma * s)
    a, R = (nu - gamma) / sigma**2, barrier / V
    zeta = sqrt((nu - gamma + sigma**2) ** 2 + 2 * kappa * sigma**2) / sigma**2

    def N(ratio: Expr, rate: Expr) -> Expr:
        return NormalCdf((log(ratio) + rate * s) / (sigma * sqrt(s)))

    face = N(V / L, nu) - R ** (2 * a) * N(barrier * R / L, nu)
    direct = N(L / V, -nu - sigma**2) - N(K / V, -nu - sigma**2)
    mirrored = N(barrier * R / L, nu + sigma**2) - N(barrier * R / K, nu + sigma**2)
    return (
        L * exp(-r * s) * face,
        V * exp(-kappa * s) * (direct + R ** (2 * a + 2) * mirrored),
        V * sum(R ** (a + 1 + z) * N(R, z * sigma**2) for z in (zeta, -zeta)),
    )


@result(
    "structural.black_cox_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 2.2",
)
def black_cox_bond(m: Model) -> Quantity:
    """A bond that defaults when the value of the firm first falls to an exponential barrier."""
    t, T = m.times("t < T")
    r, gamma, beta1, beta2, kappa, sigma, K, L = constants(m)
    V, s = firm(m, r - kappa, sigma), T - t
    barrier = m.define("v_bar", lambda u: K * exp(-gamma * (T - u)))
    tau = m.hitting_time(lambda u: V(u) <= barrier(u))
    alive, (face, late, early) = indicator(t < tau), closed_form(m, V(t), s)

    payoffs = (
        L * exp(-r * s) * indicator(tau > T, V(T) >= L),
        V(T) * exp(-r * s) * indicator(tau > T, V(T) < L),
        V(tau) * exp(-r * (tau - t)) * indicator(t < tau, tau <= T),
    )
    legs = [calculate(m, E(payoff, F(t))) for payoff in payoffs]
    legs[2] = legs[2].by(value_at_passage).by(exponential_stopping(lower_root))
    values = [
        leg.by(passage_event).by(cameron_martin).equals(alive * value, reflection).done()
        for leg, value in zip(legs, (face, late, early), strict=True)
    ]
    price = calculate(m, E(payoffs[0] + beta1 * payoffs[1] + beta2 * payoffs[2], F(t)))
    price = price.equals(alive * (face + beta1 * late + beta2 * early), *values)
    # The covenant is worth no more than the debt. The calculation does not need that.
    m.assume(barrier(t) <= L * exp(-r * s))
    return quantity(m, price.done(), on=[t < tau, barrier(t) < V(t)], inputs={"V": V(t)})
