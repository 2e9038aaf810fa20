"""Good-deal bounds when the assets of the writer of an option are not traded."""

from sympy import Expr, Max, exp, sqrt

from derivations import result
from derivations.catalogue.vulnerable.calls import call_price, market, paid
from derivations.catalogue.vulnerable.exchange import constants, exchange_price
from symcalc import E, F, Fact, Has, Model, always, calculate, d, equal, establish, integral
from symcalc.kernel.infer import instantiate
from symcalc.terms import Relation, path
from theorems import Quantity, quantity, solve
from theorems.rules.conditioning import monotonicity
from theorems.rules.martingales import bayes_criterion, zero_drift


@result(
    "gooddeal.structural_kernel",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. 3.1",
    partial="the HJB equation; the drift of the assets is optimised, and the payoff shown to rise"
    " with them",
)
def structural_kernel(m: Model) -> dict[str, Fact]:
    """The drifts of the writer's assets under a martingale measure with a bounded kernel."""
    t, (r, alpha, mu, rho) = m.t, m.constants("r alpha mu rho")
    gamma, sigma, C, _ = m.constants("gamma sigma C D", positive=True)
    m.assume(rho > -1, rho < 1)
    h, own = m.define("h", (r - alpha) / gamma), sqrt(1 - rho**2)

    n = m.assuming()
    (W1, W2), phi1, phi2 = n.brownians("W1 W2"), n.process("phi1"), n.process("phi2")
    stock = n.sde("S", lambda x: x(t) * (alpha * d(t) + gamma * d(W1)))
    Y = n.sde("Y", lambda x: x(t) * (mu * d(t) + sigma * (rho * d(W1) + own * d(W2))))
    Q = n.measure("Q", n.sde("L", lambda x: x(t) * (phi1(t) * d(W1) + phi2(t) * d(W2)), start=1))
    parts = {}
    for X, rate in (
        (stock, lambda u: alpha + gamma * phi1(u)),
        (Y, lambda u: mu + sigma * (rho * phi1(u) + own * phi2(u))),
    ):
        rest = path(lambda t, X=X, rate=rate: X(t) - integral(lambda u: X(u) * rate(u), 0, t))  # type: ignore[misc]
        parts[f"drift of {X.name}"] = establish(
            n, Has(rest, "local martingale", F, Q), bayes_criterion, zero_drift
        )

    phi, y, z = m.constants("phi y z")
    m.constant("beta", between=(0, 1))
    m.assume(h**2 + phi**2 <= C**2, y <= z, y > 0)
    drift, room = path(lambda x: mu + sigma * (rho * h + own * x)), sqrt(C**2 - h**2)
    k = Model()
    x, w, a = k.constant("x"), k.constant("w", nonnegative=True), k.constant("a", positive=True)
    k.assume(x**2 <= w**2)
    scaled = establish(k, a * x <= a * w)
    up, down = (instantiate(m, scaled, {x: s * phi, w: room, a: sigma * own}) for s in (1, -1))
    return {
        "greatest drift": establish(m, drift(phi) <= drift(room), up),
        "least drift": establish(m, drift(phi) >= drift(-room), down),
        "monotone payoff": establish(m, paid(m, y) <= paid(m, z)),
        **parts,
    }


def _extreme_call(m: Model, sign: int) -> dict[str, Fact | Quantity]:
    """Each kernel gives the model with another drift of the assets, as in `structural_kernel`."""
    alpha, mu, C = m.function("alpha"), m.function("mu"), m.constant("C", nonnegative=True)

    def room(u: Expr) -> Expr:
        return C**2 - ((m.names["r"] - alpha(u)) / m.names["gamma"](u)) ** 2

    def drift(u: Expr) -> Expr:
        rho, h = m.names["rho"], (m.names["r"] - alpha(u)) / m.names["gamma"](u)
        return mu(u) + m.names["sigma"](u) * (rho * h + sign * sqrt(1 - rho**2) * sqrt(room(u)))

    stock, Y = market(m, drift)
    m.assume(always(lambda u: room(u) >= 0))
    price = call_price(m)

    n, op = m.assuming(), "<=" if sign > 0 else ">="
    t, T, r, K, sigma, W = (m.names[x] for x in ("t", "T", "r", "K", "sigma", "W2"))
    short = n.process("epsilon", "nonnegative", cadlag=False)
    X = n.sde(
        "X", lambda x: x(t) * ((drift(t) - sign * short(t)) * d(t) + sigma(t) * d(W)), start=Y(0)
    )
    lost = establish(
        n, equal(X(T), Y(T) * exp(-sign * integral(short, 0, T))), solve(n, X), solve(n, Y)
    )
    final = calculate(n, X(T)).then(lost)
    ordered = (final.at_most if sign > 0 else final.at_least)(Y(T)).done()
    other = exp(-r * T) * E(Max(stock(T) - K, 0) * paid(m, X(T)))
    compared = establish(n, Relation(other, op, price.left), monotonicity, ordered)
    return {
        "bound": quantity(m, price),
        "other kernels": calculate(n, other).then(compared).then(price).done(),
    }


@result("gooddeal.call_upper", source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. 3.2")
def call_upper(m: Model) -> dict[str, Fact | Quantity]:
    """The upper bound of a vulnerable call: its price at the greatest drift of the assets."""
    return _extreme_call(m, 1)


@result("gooddeal.call_lower", source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. 3.2")
def call_lower(m: Model) -> dict[str, Fact | Quantity]:
    """The lower bound of a vulnerable call: its price at the least drift of the assets."""
    return _extreme_call(m, -1)


@result(
    "gooddeal.exchange_lower",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. 3.4",
    partial="that no kernel gives less than the one with the least drift of the writer's assets",
)
def exchange_lower(m: Model) -> Quantity:
    """The lower bound of a vulnerable exchange option."""
    constants(m)
    (alpha1, alpha2, mu), C = m.constants("alpha1 alpha2 mu"), m.constant("C", nonnegative=True)
    r, g1, g2, sigma = (m.names[x] for x in ("r", "gamma1", "gamma2", "sigma"))
    r12, r13, r23 = (m.names[x] for x in ("rho12", "rho13", "rho23"))
    phi1, k = (
        m.define("phi1", (r - alpha1) / g1),
        m.define("k", (r23 - r12 * r13) / sqrt(1 - r12**2)),
    )
    phi2 = m.define("phi2", ((r - alpha2) / g2 - r12 * phi1) / sqrt(1 - r12**2))
    m.assume(phi1**2 + phi2**2 <= C**2)
    phi3, drift = -sqrt(C**2 - phi1**2 - phi2**2), m.constant("m")
    least = mu + sigma * (r13 * phi1 + k * phi2 + sqrt(1 - r13**2 - k**2) * phi3)
    m.assume(equal(drift, least))
    return quantity(m, exchange_price(m, drift))
