"""A writer whose intensity is a square-root process, and who loses a fraction q at default."""

from sympy import Expr, S, exp, sqrt

from derivations import result
from symcalc import E, F, Fact, Has, Model, P, calculate, d, equal, establish, integral
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Named, Process, fresh, path
from theorems import Quantity, quantity
from theorems.lemma import Lemma
from theorems.rules.chi_square import Law, chi_square_moment, moment
from theorems.rules.differentials import ito_lemma
from theorems.rules.feynman_kac import feynman_kac
from theorems.rules.martingales import bayes_criterion, zero_drift
from theorems.rules.optimality import signed_drift
from theorems.solvers.riccati import affine_martingale


def losses(m: Model, W: Process, *, by_delta: bool = False) -> Named:
    """The intensity, and the functions A and B of the time that is left.

    `by_delta` lets delta determine q, which keeps roots out of the algebra.
    """
    t, (_, sigma, q) = m.t, m.constants("T sigma q", positive=True)
    (kappa, theta, lam0), x = m.constants("kappa theta lam0", nonnegative=True), fresh("x")
    if by_delta:
        delta = m.constant("delta")
        m.assume(kappa < delta, equal(q, (delta**2 - kappa**2) / (2 * sigma**2)))
    else:
        delta = m.define("delta", sqrt(kappa**2 + 2 * q * sigma**2))
    below = (delta + kappa) * (exp(delta * x) - 1) + 2 * delta
    level = (2 * delta * exp((kappa + delta) * x / 2) / below) ** (2 * kappa * theta / sigma**2)
    m.define("A", level, [x])
    m.define("B", 2 * (exp(delta * x) - 1) / below, [x])
    return m.sde(
        "lam", lambda x: kappa * (theta - x(t)) * d(t) + sigma * sqrt(x(t)) * d(W), start=lam0
    )


def kept(m: Model) -> tuple[Process, Expr]:
    """The conditional mean of the share of the value that is kept until T, and its start."""
    lam, lam0, A, B, q, T = (m.names[x] for x in ("lam", "lam0", "A", "B", "q", "T"))
    share = path(lambda u: A(T - u) * exp(-q * integral(lam, 0, u) - q * B(T - u) * lam(u)))
    return share, A(T) * exp(-q * B(T) * lam0)


def _law(m: Model, s: Expr, c: Expr) -> Law:
    """The law of the intensity at s, under the weight of its losses so far and exp(-c lam(s))."""
    kappa, theta, sigma, delta = (m.names[x] for x in ("kappa", "theta", "sigma", "delta"))
    p = 2 * delta / (sigma**2 * (exp(delta * s) - 1))
    eta = 1 / (p + (kappa + delta) / sigma**2 + c) / 2
    return eta, 4 * kappa * theta / sigma**2, 4 * eta * p**2 * exp(delta * s) * m.names["lam0"]


def mean_root(m: Model, s: Expr) -> Expr:
    return moment(S.Half, *_law(m, s, m.names["q"] * m.names["B"](m.names["T"] - s)))


def _transition(m: Model) -> dict[str, Fact]:
    lam, s = losses(m, m.brownian("W"), by_delta=True), m.constant("s", positive=True)
    (share, start), (T, q, A, B) = kept(m), (m.names[x] for x in "TqAB")
    m.assume(m.names["kappa"] > 0, m.names["theta"] > 0, s <= T)
    n = m.assuming()
    c = n.constant("c", nonnegative=True)
    w = exp(-q * integral(lam, 0, s) - c * lam(s))
    rule = chi_square_moment(feynman_kac(affine_martingale), lambda *_: _law(m, s, c))
    law = establish(n, equal(E(w * sqrt(lam(s))), E(w) * moment(S.Half, *_law(m, s, c))), rule)
    law = apply_to_sides(m, instantiate(m, law, {c: q * B(T - s)}), lambda x: A(T - s) * x)
    steady = establish(m, equal(E(share(s)), share(0)), signed_drift(share, s, F(0), P, "="))
    steady = calculate(m, steady.left).then(steady).equals(start).done()
    weighted = calculate(m, E(share(s) * sqrt(lam(s)))).then(law)
    weighted = weighted.then(apply_to_sides(m, steady, lambda x: mean_root(m, s) * x))
    kernel = -q * m.names["sigma"] * B(T - m.t) * sqrt(lam(m.t))
    moves = equal(d(share), share(m.t) * kernel * d(m.names["W"]))
    return {"weighted": weighted.done(), "kernel": establish(m, moves, ito_lemma)}


transition = Lemma(_transition, "gooddeal.cir_sqrt_moment")


@result(
    "gooddeal.cir_sqrt_moment",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, (3.16) to (3.19)",
)
def cir_sqrt_moment(m: Model) -> dict[str, Fact | Quantity]:
    """The mean root of the intensity, when outcomes are weighted by the value that is kept."""
    t, lam, s = m.t, losses(m, W := m.brownian("W")), m.constant("s", positive=True)
    T, kappa, theta, sigma, q, delta = (
        m.names[x] for x in ("T", "kappa", "theta", "sigma", "q", "delta")
    )
    m.assume(kappa > 0, theta > 0, s <= T)
    (share, start), weighted = kept(m), transition.at(m, "weighted", delta=delta)
    mean = calculate(m, E(share(s) * sqrt(lam(s))) / start)
    mean = mean.then(apply_to_sides(m, weighted, lambda x: x / start)).equals(mean_root(m, s))

    n, b = m.assuming(), path(lambda u: -q * sigma * m.names["B"](T - u))
    Q = n.measure("Q_hat", n.sde("L", lambda L: L(t) * b(t) * sqrt(lam(t)) * d(W), start=1))
    rate = path(lambda u: kappa * theta - (kappa - sigma * b(u)) * lam(u))
    noise = Has(lambda u: lam(u) - integral(rate, 0, u), "local martingale", F, Q, T)
    return {
        "moment": quantity(m, mean.done()),
        "weight": establish(m, equal(share(T), exp(-q * integral(lam, 0, T)))),
        "kernel": transition.at(m, "kernel", delta=delta),
        "drift": establish(n, noise, bayes_criterion, zero_drift),
    }
