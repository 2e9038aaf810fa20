"""The lower bound to first order in the room y for good deals. It approximates the bound."""

from sympy import Expr, exp, sqrt

from derivations import result
from derivations.catalogue.gooddeal.intensity import black_scholes
from derivations.catalogue.gooddeal.square_root import kept, losses, mean_root, transition
from symcalc import E, F, Fact, Model, calculate, d, equal, establish, integral
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Derivative, Path, Relation, fresh, path
from theorems import Quantity, quantity
from theorems.rules.conditioning import tower
from theorems.rules.independent_drivers import independent_drivers
from theorems.rules.integrands import equal_integrands


def _source(m: Model, claim: Expr, s: Expr) -> Fact:
    """The mean of the source term at s, where the share a exp(-q b lam) of the claim is kept."""
    lam, q, sigma, A, B, T = (m.names[x] for x in ("lam", "q", "sigma", "A", "B", "T"))
    n, x, discount = m.assuming(), fresh(), exp(-m.names["r"] * T)
    a, b = n.constant("a", positive=True), n.constant("b", nonnegative=True)
    k = n.assuming()
    k.assume((X := k.variable("X")) >= 0)
    V, size = (
        path(lambda x: a * exp(-q * b * x) * E(discount * X, F(s))),
        q * sqrt(1 + (sigma * b) ** 2),
    )
    R = sqrt((q * V(lam(s))) ** 2 + (sigma * Derivative(x, V(x), lam(s))) ** 2)
    R = instantiate(n, establish(k, equal(R, size * V(lam(s)))), {X: claim / discount})
    so_far = exp(-q * integral(lam, 0, s)) * sqrt(lam(s))
    first, own = apply_to_sides(n, R, lambda x: E(so_far * x)), so_far * a * exp(-q * b * lam(s))
    mean = calculate(n, first.left).then(first).equals(size * E(own * claim), tower)
    mean = mean.equals(size * E(own) * E(claim), independent_drivers)
    return instantiate(m, mean.done(), {a: A(T - s), b: B(T - s)})


def _first_order(m: Model, claim: Expr, y: Expr) -> tuple[Fact, Expr]:
    """V - y Z for a discounted claim on the stocks, and its ratio to the minimal price V.

    Z is the sensitivity of `gooddeal.sensitivity_pde`.
    """
    q, sigma, B, T, delta = (m.names[x] for x in ("q", "sigma", "B", "T", "delta"))
    n, V = m.assuming(), kept(m)[1] * E(claim)
    n.assume((s := n.constant("s", positive=True)) <= T)
    size, source = sqrt(1 + (sigma * B(T - s)) ** 2), _source(n, claim, s)
    root = transition.at(n, "weighted", delta=delta)
    root = apply_to_sides(n, root, lambda x: q * size * x * E(claim))
    source = calculate(n, source.left).then(source).then(root).done()
    Z, known = (integral(Path(s, side), 0, T) for side in (source.left, source.right))
    summed = establish(m, equal(Z, known), equal_integrands(source, s, 0, T))
    ratio = 1 - q * y * integral(Path(s, mean_root(n, s) * size), 0, T)
    price = calculate(m, V - y * Z).then(apply_to_sides(m, summed, lambda x: V - y * x))
    return price.equals(V * ratio).done(), ratio


@result(
    "gooddeal.cir_lower_first_order",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, (3.20) and Prop. 3.3",
)
def cir_lower_first_order(m: Model) -> Quantity:
    """An approximation of the lower bound of a call, to first order in the room for good deals."""
    W, noise = m.brownians("W W_tilde")
    losses(m, W)
    call, value = black_scholes(m, noise)
    C, alpha = m.constant("C", nonnegative=True), m.constant("alpha")
    h = m.define("h", (m.names["r"] - alpha) / m.names["gamma"])
    m.assume(m.names["kappa"] > 0, m.names["theta"] > 0, h**2 <= C**2)
    found, ratio = _first_order(m, call, m.define("y", sqrt(C**2 - h**2)))
    price = calculate(m, found.left).then(found)
    price = price.then(apply_to_sides(m, value, lambda x: kept(m)[1] * x * ratio))
    return quantity(m, price.done())


@result(
    "gooddeal.portfolio_first_order",
    source="Murgoci, Essays in Mathematical Finance, Ch. 3, Prop. 4.1",
    partial="more than two stocks, and payoffs that are not smooth",
)
def portfolio_first_order(m: Model) -> dict[str, Fact]:
    """An approximation of the lower bound of two claims on one writer, to first order."""
    (W, W1, W2), (r, a1, a2, h1, h2) = m.brownians("W W1 W2"), m.constants("r alpha1 alpha2 h1 h2")
    losses(m, W)
    (g11, g12, g21, g22), C, T = m.constants("g11 g12 g21 g22"), m.constant("C"), m.names["T"]
    m.assume(m.names["kappa"] > 0, m.names["theta"] > 0, h1**2 + h2**2 <= C**2)
    t, rows, size = m.t, ((g11, g12), (g21, g22)), g11 * g22 - g12 * g21
    claims = []
    for i, (a, b) in enumerate(rows, 1):
        dM = r * d(t) + a * d(W1) + b * d(W2)
        stock = m.sde(f"S{i}", lambda x, dM=dM: x(t) * dM)  # type: ignore[misc]
        claims.append(m.function(f"Phi{i}", "s", nonnegative=True)(stock(T)))
    found, _ = _first_order(m, exp(-r * T) * sum(claims), m.define("y", sqrt(C**2 - h1**2 - h2**2)))
    n = m.assuming(Relation(size, "!=", 0), equal(a1 + g11 * h1 + g12 * h2, r))
    n.assume(equal(a2 + g21 * h1 + g22 * h2, r))
    return {
        "approximation": found,
        "first kernel": establish(n, equal(h1 * size, g22 * (r - a1) - g12 * (r - a2))),
        "second kernel": establish(n, equal(h2 * size, g11 * (r - a2) - g21 * (r - a1))),
    }
