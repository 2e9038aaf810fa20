"""A barrier bond under Gaussian interest rates."""

from operator import itemgetter
from typing import Any

from sympy import Expr, exp, log, sqrt

from derivations import result
from derivations.catalogue.structural.forward_value import forward_noise, market, noises
from symcalc import E, F, Fact, Model, NormalCdf, calculate, indicator, integral, probability
from symcalc.terms import ForAll, Process, Relation, fresh, path
from theorems import Quantity, quantity
from theorems.lemma import Lemma
from theorems.rules.conditioning import bayes
from theorems.rules.differentials import expand_differential
from theorems.rules.martingales import zero_drift
from theorems.rules.passages import layer_cake, optional_sampling, passage_event, value_at_passage
from theorems.rules.reflection import cameron_martin, reflection

REFLECTING = passage_event, cameron_martin, reflection


def covenant(m: Model, M: Process, N: Process, nu: Any) -> Process:
    """Default comes when the forward value of the firm falls to K. Its variance rate is nu."""
    (t, T), u = m.times("t < T"), fresh()
    m.assume(ForAll(u, Relation(0, "<", indicator(u <= t) + integral(nu, t, u)), t, T))
    Y, (K, L) = market(m, M, N), m.constants("K L", positive=True)
    m.assume(K <= L)
    m.constants("beta1 beta2")
    V, B, kappa = (m.names[x] for x in ("V", "B", "kappa"))
    m.hitting_time(lambda u: V(u) <= K * B(u) * exp(integral(kappa, u, T)))
    return Y


def in_any_dimension(m: Model) -> Fact:
    """The functions p, q and nu are |sigma|^2, |b|^2 and |sigma - b|^2."""
    p, q, nu = m.function("p"), m.function("q"), m.function("nu")
    shared = path(lambda u: (p(u) + q(u) - nu(u)) / 2)
    M, N = noises(m, p, q, shared)
    Y, Q = covenant(m, M, N, nu)(m.t), m.measures["Q"]
    m.know(forward_noise(m, "M_hat", M, shared), forward_noise(m, "N_hat", N, q))
    t, T, r, kappa, V, B, K, L, tau = itemgetter("t", "T", "r", "kappa", *"VBKL", "tau")(m.names)
    alive, payout = indicator(t < tau), path(lambda u: exp(integral(kappa, u, T)))

    def Phi(sign: int, x: Expr, u: Expr = T) -> Expr:
        spread = sqrt(integral(nu, t, u))
        return NormalCdf(log(x) / spread + sign * spread / 2)

    def J(sign: int) -> Expr:
        return Phi(sign, K / Y) + integral(
            lambda u: kappa(u) * payout(u) * Phi(sign, K / Y, u), t, T
        )

    n = m.assuming()
    _, s, _ = n.times("t < s <= T")
    mass = calculate(n, probability(t < tau, tau <= s, given=F(t), under=Q))
    law = mass.equals(alive * (Phi(1, K / Y, s) + Y / K * Phi(-1, K / Y, s)), *REFLECTING).done()

    beta1, beta2 = m.names["beta1"], m.names["beta2"]
    face = L * (Phi(-1, Y / L) - Y / K * Phi(-1, K**2 / (L * Y)))
    late = Y * (Phi(-1, L / Y) - Phi(-1, K / Y)) + K * (Phi(1, K**2 / (L * Y)) - Phi(1, K / Y))
    final = indicator(tau > T) * (L * indicator(V(T) >= L) + beta1 * V(T) * indicator(V(T) < L))
    hit, discount = beta2 * indicator(t < tau, tau <= T), path(lambda u: exp(-integral(r, t, u)))
    survived = (
        calculate(m, E(final, F(t), Q)).equals(alive * (face + beta1 * late), *REFLECTING).done()
    )
    early = E(hit * K * payout(tau), F(t), Q)
    return (
        calculate(m, E(discount(T) * final + hit * discount(tau) * V(tau), F(t)))
        .by(value_at_passage)
        .by(optional_sampling(m.names["eta"]))
        .equals(B(t) * (survived.left + early), bayes)
        .equals(B(t) * (survived.left + alive * beta2 * (K * J(1) + Y * J(-1))), layer_cake(law, s))
        .equals(alive * B(t) * (face + beta1 * late + beta2 * (K * J(1) + Y * J(-1))), survived)
        .done()
    )


@result(
    "structural.stochastic_rates_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 2.3",
)
def stochastic_rates_bond(m: Model) -> dict[str, Fact | Quantity]:
    """The bond of Black and Cox when the default-free bond has a deterministic volatility."""
    general = Lemma(in_any_dimension, "structural.stochastic_rates_bond:any dimension")
    sigma, b, rho = m.function("sigma"), m.function("b"), m.constant("rho")
    W1, W2 = m.brownians("W1 W2", rho)
    rates = {"p": lambda u: sigma(u) ** 2, "q": lambda u: b(u) ** 2}
    rates["nu"] = lambda u: sigma(u) ** 2 + b(u) ** 2 - 2 * rho * sigma(u) * b(u)
    M = m.define("M", lambda t: integral(sigma, 0, t, against=W1))
    N = m.define("N", lambda t: integral(b, 0, t, against=W2))
    Y = covenant(m, M, N, rates["nu"])
    price = general.at(m, None, zero_drift, expand_differential, M=M, N=N, **rates)
    t, V, B, K, tau = (m.names[x] for x in ("t", "V", "B", "K", "tau"))
    on = [t < tau, B(t) > 0, Y(t) > K]
    return {
        "price": quantity(m, price, on=on, inputs={"V": V(t), "B": B(t)}),
        "any dimension": general.fact(),
    }
