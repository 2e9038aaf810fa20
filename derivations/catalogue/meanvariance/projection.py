"""The best approximation of a claim by gains from trading, in mean square."""

from sympy import Min, exp

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Model,
    P,
    always,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Covariation, Integrable, path
from theorems import prove
from theorems.rules.conditioning import monotonicity
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.optimality import signed_drift
from theorems.solvers.antiderivatives import antiderivative


@result(
    "meanvariance.projection",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 2.8",
)
def projection(m: Model) -> dict[str, Fact]:
    """The gains nearest to a claim, from its Kunita-Watanabe decomposition."""
    (t, T), (theta, cost), sigma = (
        m.times("t <= T"),
        m.constants("theta y"),
        m.constant("sigma", positive=True),
    )
    W, N = m.brownian("W"), m.process("N", "local martingale")
    m.assume(equal(N(0), 0), always(lambda u: equal(Covariation(N, W)(u), 0)))
    Z = m.sde("Z", lambda Z: Z(t) * sigma * (theta * d(t) + d(W)))
    m.assume(Z(0) > 0)
    psi, phi = (m.process(name, "predictable", cadlag=False) for name in ("psi", "phi"))
    eta = m.define("eta", lambda u: exp(-theta * W(u) - theta**2 * u / 2))
    tilde = m.define("eta_tilde", lambda u: eta(u) * exp(theta**2 * (T - u)))
    slope = path(lambda u: -theta * tilde(u) / (sigma * Z(u)))
    A = m.define("A", lambda u: cost / tilde(0) + integral(lambda s: 1 / tilde(s), 0, u, N))
    Y = m.define("Y", lambda u: cost + integral(psi, 0, u, Z) + N(u))
    best = m.define("Pi", lambda u: integral(lambda s: psi(s) - slope(s) * A.left(s), 0, u, Z))
    residual = establish(m, equal(Y(T) - best(T), tilde(T) * A(T)), ito_lemma)

    gains = m.define("U", lambda u: integral(phi, 0, u, Z))
    product = path(lambda u: eta(u) * A(u) * gains(u))
    fair = establish(m, equal(E(product(T)), product(0)), signed_drift(product, T, F(0), P, "="))
    n = m.assuming()
    R, U = n.variable("R"), n.variable("U_T")
    n.assume(Integrable(R**2, P), Integrable(U**2, P), Integrable(R * U, P), equal(E(R * U), 0))
    nearest = establish(n, E((R - U) ** 2) >= E(R**2), monotonicity)
    uncorrelated = calculate(m, E(residual.right * gains(T))).then(fair).equals(0).done()
    orthogonal = apply_to_sides(m, residual, lambda x: E(x * gains(T)))
    one = integral(lambda s: -slope(s) / tilde(0), 0, T, Z)
    return {
        "residual": calculate(m, residual.left).then(residual).equals(eta(T) * A(T)).done(),
        "orthogonal": calculate(m, orthogonal.left).then(orthogonal).then(uncorrelated).done(),
        "nearest": instantiate(m, nearest, {R: residual.right, U: gains(T)}, uncorrelated),
        "density": establish(
            m, equal(E(eta(T) ** 2, F(t)) / eta(t), tilde(t)), gaussian_mean(antiderivative)
        ),
        "constant claim": establish(m, equal(one, 1 - exp(-(theta**2) * T) * eta(T)), ito_lemma),
    }


@result(
    "meanvariance.survival_projection",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Lemmas 2.6 and 2.7",
)
def survival_projection(m: Model) -> dict[str, Fact]:
    """The Kunita-Watanabe decomposition of a survival claim, under the martingale measure."""
    (t, T), gamma = m.times("t <= T"), m.process("gamma", "nonnegative", cadlag=False)
    tau, Z = m.cox_time(gamma), m.process("Z", "continuous", "local martingale")
    full, C = m.enlargement("G", tau), m.variable("C", measurable=F(T))
    Gamma = m.define("Gamma", lambda u: integral(gamma, 0, u))
    M = m.define("M", lambda u: indicator(tau <= u) - integral(gamma, 0, Min(u, tau)))
    L = m.define("L", lambda u: indicator(u < tau) * exp(Gamma(u)))
    price = prove(m, equal(E(C * indicator(T < tau), full(t)), L(t) * E(C * exp(-Gamma(T)), F(t))))
    mu = m.process("mu", "predictable", cadlag=False)
    mean = m.sde("m", lambda _: mu(t) * d(Z))
    moves = L.left(t) * mu(t) * d(Z) - exp(Gamma(t)) * mean(t) * d(M)
    return {
        "price": price,
        "survival": establish(m, equal(d(L), -L.left(t) * d(M)), ito_lemma),
        "decomposition": establish(m, equal(d(L(t) * mean(t)), moves), ito_lemma),
    }
