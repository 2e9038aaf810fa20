"""Probabilities of ruin in Lundberg's model."""

from collections.abc import Callable

from sympy import Expr, S, exp

from derivations import result
from derivations.catalogue.levy.ruin import ruin_probability_exponential
from symcalc import (
    Fact,
    Has,
    Model,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.terms import LevyMeasure, Process, path
from theorems import Quantity, quantity
from theorems.rules.laplace import vanishing_discount
from theorems.rules.martingales import zero_drift
from theorems.rules.real_functions import limit_laws
from theorems.search.strategy import INTEGRATION


def _claims(f: Callable[[Expr], Expr], nu: LevyMeasure, s: Expr, share: Expr = S.One) -> Expr:
    """What claims add to the generator, on a function that is f at a surplus s >= 0 and 1 below."""
    return nu(lambda y: (f(s - share * y) - 1) * indicator(share * y <= s) + 1 - f(s))


def _without_drift(m: Model, R: Process, value: Process, rate: Process) -> Fact:
    tau = m.ruin_time(R)
    accrued = path(lambda u: integral(lambda v: indicator(v < tau) * rate(v), 0, u))
    M = m.define("M", lambda u: indicator(u < tau) * value(u) + indicator(tau <= u) - accrued(u))
    return establish(m, Has(M, "local martingale"), zero_drift)


@result(
    "insurance.ruin_equations",
    source="Hipp, Stochastic Control with Application in Insurance, (1) and Sec. 2",
    partial="renewal arrivals, and an environment with more than two states",
)
def ruin_equations(m: Model) -> dict[str, Fact]:
    """The drift of a function of the surplus up to ruin, with interest or in two regimes."""
    t, c, sizes = m.t, m.constant("c", positive=True), (0, S.Infinity)
    s, lam, n = m.constant("s", nonnegative=True), m.constant("lam", positive=True), m.assuming()
    r, psi = m.constant("r", nonnegative=True), m.function("psi", "s")
    J, nu = m.levy("J", sizes=sizes, rate=lam)
    R = m.sde("R", lambda R: (c + r * R(t)) * d(t) - d(J), start=s)
    rate = path(lambda u: _claims(psi, nu, R(u)) + (c + r * R(u)) * psi(R(u)).partial(0))
    parts = {"interest": _without_drift(m, R, path(lambda u: psi(R(u))), rate)}

    (b0, b1), f = n.constants("b_0 b_1", nonnegative=True), n.function("psi", ("s", "i"))
    up, down = n.poisson("N^0", b0), n.poisson("N^1", b1)
    X = n.sde("X", lambda X: (1 - X.left(t)) * d(up) - X.left(t) * d(down))
    J0, nu0 = n.levy("J^0", "nu_0", sizes=sizes, rate=lam)
    J1, nu1 = n.levy("J^1", "nu_1", sizes=sizes, rate=n.constant("lam_1", positive=True))
    U = n.sde("R", lambda _: c * d(t) - (1 - X.left(t)) * d(J0) - X.left(t) * d(J1), start=s)

    def generator(z: Expr, i: Expr) -> Expr:
        claims = (
            _claims(lambda v: f(v, i), nu, z, share) for nu, share in ((nu0, 1 - i), (nu1, i))
        )
        return (
            sum(claims)
            + c * f(z, i).partial(0)
            + b0 * (f(z, 1) - f(z, i))
            + b1 * (f(z, 0) - f(z, i))
        )

    rate = path(lambda u: generator(U(u), X(u)))
    parts["regimes"] = _without_drift(n, U, path(lambda u: f(U(u), X(u))), rate)
    first = _claims(lambda v: f(v, 0), nu0, s) + c * f(s, 0).partial(0) + b0 * (f(s, 1) - f(s, 0))
    parts["first regime"] = establish(n, equal(generator(s, S.Zero), first))
    return parts


@result(
    "insurance.ruin_exponential_claims",
    source="Hipp, Stochastic Control with Application in Insurance, (2) to (4)",
)
def ruin_exponential_claims(m: Model) -> dict[str, Fact | Quantity]:
    """The ruin probability in Lundberg's model, with exponential claims."""
    (lam, c, theta), s = (
        m.constants("lam c theta", positive=True),
        m.constant("s", nonnegative=True),
    )
    m.assume(c * theta > lam)
    J, nu = m.levy(
        "J", sizes=(S.NegativeInfinity, 0), density=lambda y: lam * theta * exp(theta * y)
    )
    tau, R = m.ruin_time(lambda u: s + c * u + J(u)), m.define("R", theta - lam / c)
    n = m.assuming()
    q = n.constant("q", positive=True)
    mean = ruin_probability_exponential.at(n, "transform", x=s, mu=c, delta=theta, T=0)
    ruin = calculate(m, probability(tau < S.Infinity)).by(vanishing_discount(mean, q), limit_laws)
    return {
        "ruin": quantity(m, ruin.equals(lam / (c * theta) * exp(-R * s)).done()),
        "adjustment coefficient": establish(
            m, equal(nu(lambda y: exp(-R * y)), lam + R * c), INTEGRATION
        ),
    }
