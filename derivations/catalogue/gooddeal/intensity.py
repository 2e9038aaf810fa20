"""Good-deal bounds when default has an intensity and takes a fraction of the market value."""

from sympy import Expr, Max, exp, log, sqrt

from derivations import result
from symcalc import (
    E,
    F,
    Fact,
    Model,
    NormalCdf,
    P,
    calculate,
    d,
    equal,
    establish,
    integral,
)
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Independent, Process, Relation
from theorems import Quantity, compute, quantity
from theorems.rules.conditioning import independence
from theorems.rules.gaussian import gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


def black_scholes(m: Model, W: Process) -> tuple[Expr, Fact]:
    """The discounted payoff of a call under a martingale measure, and its mean."""
    r, (S0, K, gamma), T = m.constant("r"), m.constants("S0 K gamma", positive=True), m.names["T"]
    stock = m.define("S", lambda u: S0 * exp((r - gamma**2 / 2) * u + gamma * W(u)))
    d1, call = (
        m.define("d_1", (log(S0 / K) + (r + gamma**2 / 2) * T) / (gamma * sqrt(T))),
        Max(stock(T) - K, 0),
    )
    closed = S0 * NormalCdf(d1) - K * exp(-r * T) * NormalCdf(d1 - gamma * sqrt(T))
    return exp(-r * T) * call, establish(
        m, equal(E(exp(-r * T) * call), closed), gaussian_mean(antiderivative)
    )


def _poisson_bound(m: Model, upper: bool) -> dict[str, Fact | Quantity]:
    """The kernel phi of the jump multiplies the intensity by 1 + phi."""
    T, lam = m.constants("T lam", positive=True)
    q, alpha, C = (
        m.constant("q", between=(0, 1)),
        m.constant("alpha"),
        m.constant("C", nonnegative=True),
    )
    _, value = black_scholes(m, m.brownian("W"))
    h = m.define("h", (m.names["r"] - alpha) / m.names["gamma"])
    m.assume(h**2 <= C**2)
    y = m.define("y", sqrt(C**2 - h**2))

    # The kernel is found for any room b and any root a of the intensity.
    k = Model()
    a, b, phi = k.constant("a", positive=True), k.constant("b", nonnegative=True), k.constant("phi")
    best, rate = (Max(-b / a, -1), Max(a**2 - a * b, 0)) if upper else (b / a, a**2 + a * b)
    allowed, images = k.assuming(phi >= -1, (a * phi) ** 2 <= b**2), {a: sqrt(lam), b: y}
    extreme = establish(allowed, Relation(best, "<=" if upper else ">=", phi))
    intensity = instantiate(m, establish(k, equal((1 + best) * a**2, rate)), images)
    n = m.assuming()
    n.assume(n.constant("phi") >= -1, h**2 + lam * phi**2 <= C**2)
    first = apply_to_sides(m, intensity, lambda x: exp(-q * x * T) * value.left)
    second = apply_to_sides(m, value, lambda x: exp(-q * intensity.right * T) * x)
    return {
        "bound": quantity(m, calculate(m, first.left).then(first).then(second).done()),
        "admissible": instantiate(m, establish(k, (a * best) ** 2 <= b**2), images),
        "extreme": instantiate(n, extreme, images),
    }


@result(
    "gooddeal.poisson_lower",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, (3.23)",
    partial="discounting at the loss rate, which is recovery.frmv; the kernel is optimised at "
    "each time",
)
def poisson_lower(m: Model) -> dict[str, Fact | Quantity]:
    """The lower bound of a call when the intensity is constant."""
    return _poisson_bound(m, upper=False)


@result(
    "gooddeal.poisson_upper",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, (3.24)",
    partial="discounting at the loss rate, which is recovery.frmv; the kernel is optimised at "
    "each time",
)
def poisson_upper(m: Model) -> dict[str, Fact | Quantity]:
    """The upper bound of a call when the intensity is constant."""
    return _poisson_bound(m, upper=True)


@result(
    "gooddeal.cir_minimal_price",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, Prop. 3.3",
    partial="discounting at the loss rate, which is recovery.frmv",
)
def cir_minimal_price(m: Model) -> Quantity:
    """A call under the minimal martingale measure, with an independent square-root intensity."""
    t, W, (T, sigma, q) = m.t, m.brownian("W"), m.constants("T sigma q", positive=True)
    kappa, theta, lam0 = m.constants("kappa theta lam0", nonnegative=True)
    lam = m.sde(
        "lam", lambda x: kappa * (theta - x(t)) * d(t) + sigma * sqrt(x(t)) * d(W), start=lam0
    )
    noise = m.process("W_tilde", "brownian", filtration=m.filtration("G"))
    m.assume(Independent(noise(T), F(T), P))
    call, value = black_scholes(m, noise)
    kept = exp(-integral(lambda u: q * lam(u), 0, T))
    bond = compute(m, E(kept))
    price = calculate(m, E(kept * call)).equals(bond.left * value.left, independence)
    return quantity(m, price.equals(bond.right * value.right, bond, value).done())
