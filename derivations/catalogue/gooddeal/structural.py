"""Good-deal bounds when the assets of the writer of an option are not traded."""

from sympy import Expr, Max, exp, sqrt

from derivations import result
from derivations.catalogue.gooddeal.comparison import monotone, other_kernels, scaled
from derivations.catalogue.vulnerable.barrier import barrier_market, barrier_price
from derivations.catalogue.vulnerable.calls import call_price, market
from derivations.catalogue.vulnerable.exchange import constants, exchange_price
from symcalc import F, Fact, Has, Model, always, d, equal, establish, integral
from symcalc.terms import ForAll, path
from theorems import Quantity, hjb, quantity
from theorems.rules.martingales import bayes_criterion, zero_drift


@result(
    "gooddeal.structural_kernel",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Prop. 3.1",
)
def structural_kernel(m: Model) -> dict[str, Fact]:
    """A price that rises with the writer's assets is extreme at the kernels of full size."""
    (t, T), (r, rho), (W1, W2) = m.times("t <= T"), m.constants("r rho"), m.brownians("W1 W2")
    (alpha, mu), (gamma, sigma, room) = (
        [m.function(x) for x in ("alpha", "mu")],
        [m.function(x, positive=True) for x in ("gamma", "sigma", "y")],
    )
    m.assume(rho > -1, rho < 1)
    h, own = m.define("h", lambda u: (r - alpha(u)) / gamma(u)), sqrt(1 - rho**2)
    stock = m.sde("S", lambda x: x(t) * (alpha(t) * d(t) + gamma(t) * d(W1)))
    Y = m.sde("Y", lambda x: x(t) * (mu(t) * d(t) + sigma(t) * (rho * d(W1) + own * d(W2))))

    # The stock fixes the first entry of the kernel, which leaves the room y for the second.
    phi, V = m.process("phi", "predictable", cadlag=False), m.function("V", "tsy")
    v, rate = (
        path(lambda u: V(u, stock(u), Y(u))),
        path(lambda u: mu(u) + sigma(u) * (rho * h(u) + own * phi(u))),
    )
    m.assume(Y(0) > 0, always(lambda u: phi(u) ** 2 <= room(u) ** 2))
    Q = m.measure("Q", m.sde("L", lambda x: x(t) * (h(t) * d(W1) + phi(t) * d(W2)), start=1))
    for W, kernel in (W1, h), (W2, phi):
        noise = Has(lambda u, W=W, k=kernel: W(u) - integral(k, 0, u), "local martingale", F, Q)
        m.know(establish(m, noise, bayes_criterion, zero_drift))
    steady = {
        "stock": lambda u: exp(-r * u) * stock(u),
        "assets": lambda u: exp(-integral(rate, 0, u)) * Y(u),
    }
    parts = {
        k: establish(m, Has(X, "local martingale", F, Q), zero_drift) for k, X in steady.items()
    }
    slope = m.function("Delta", "tsy", nonnegative=True)
    m.assume(always(lambda u: equal(v(u).partial(2), slope(u, stock(u), Y(u)))))
    for name, sign in ("upper", 1), ("lower", -1):
        options = {"subject_to": [phi(t) ** 2 <= room(t) ** 2], "guess": [sign * room(t)]}
        problem = hjb(m, lambda u: exp(-r * u) * v(u), [phi], F, Q, minimise=sign < 0, **options)
        solved = ForAll(t, equal(problem.best.value, 0), 0, T)
        parts[f"{name} drift"] = problem.best.bound
        parts |= {f"{name}: {k}": fact for k, fact in problem.verify(T, solved).items()}

    n = m.assuming()
    (_, low, high), G, claim = (
        n.constants("D y1 y2", positive=True),
        n.variable("G", positive=True),
        n.variable("Psi"),
    )
    n.constant("beta", between=(0, 1))
    n.assume(claim >= 0, low <= high)
    return parts | {"monotone": monotone.at(n, X=low * G, Y=high * G, c=exp(-r * T))}


def _extreme_call(m: Model, sign: int) -> dict[str, Fact | Quantity]:
    """Each kernel gives the model with another drift of the assets, as in `structural_kernel`."""
    alpha, mu, C = m.function("alpha"), m.function("mu"), m.constant("C", nonnegative=True)

    def room(u: Expr) -> Expr:
        return C**2 - ((m.names["r"] - alpha(u)) / m.names["gamma"](u)) ** 2

    def drift(u: Expr) -> Expr:
        rho, h = m.names["rho"], (m.names["r"] - alpha(u)) / m.names["gamma"](u)
        return mu(u) + m.names["sigma"](u) * (rho * h + sign * sqrt(1 - rho**2) * sqrt(room(u)))

    stock, _ = market(m, drift)
    m.assume(always(lambda u: room(u) >= 0))
    price = call_price(m)
    call = Max(stock(m.names["T"]) - m.names["K"], 0)
    others = other_kernels(m, price, call, drift, m.names["W2"], sign)
    return {"bound": quantity(m, price), "other kernels": others}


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
)
def exchange_lower(m: Model) -> dict[str, Fact | Quantity]:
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
    price, T = exchange_price(m, drift), m.names["T"]
    option = Max(m.names["X1"](T) - m.names["X2"](T), 0)
    others = other_kernels(m, price, option, drift, m.names["W3"], -1)
    return {"bound": quantity(m, price), "other kernels": others}


@result(
    "gooddeal.down_out_bounds",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Lemma 3.2",
    partial="payoffs other than the call",
)
def down_out_bounds(m: Model) -> dict[str, Fact | Quantity]:
    """The bounds of a vulnerable down-and-out call, for any correlation. The first is the lower."""
    call, (alpha, mu), C = (
        barrier_market(m),
        m.constants("alpha mu"),
        m.constant("C", nonnegative=True),
    )
    r, gamma, sigma, rho = (m.names[x] for x in ("r", "gamma", "sigma", "rho"))
    h = m.define("h", (r - alpha) / gamma)
    m.assume(h**2 <= C**2)
    parts: dict[str, Fact | Quantity] = {}
    for name, sign in ("lower", -1), ("upper", 1):
        room = sign * sqrt(1 - rho**2) * sqrt(C**2 - h**2)
        drift = m.define(f"m_{name}", mu + sigma * (rho * h + room))
        assets, price = barrier_price(m, drift)
        parts[name], n = quantity(m, price), m.assuming()
        short = n.process("epsilon", "nonnegative", cadlag=False)
        parts[f"{name}: other kernels"] = scaled(n, call, assets, short, sign)
    return parts
