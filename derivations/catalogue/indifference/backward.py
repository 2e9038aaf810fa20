"""Exponential utility with a stock that jumps at default, where trading stops."""

from sympy import Expr, Min, exp, log

from derivations import result
from symcalc import Fact, Has, Model, calculate, d, equal, establish, indicator, integral
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import Derivative, fresh, path
from symcalc.terms.roots import Root
from theorems import Quantity, optimise, quantity
from theorems.lemma import Lemma
from theorems.rules.inverses import only_root
from theorems.rules.martingales import zero_drift
from theorems.search.background import with_compensators


def _rate(m: Model, pi: Expr, x: Expr, J: Expr, Jx: Expr, h: Expr) -> Expr:
    """The relative drift of exp(-rho V - J), but for the terms in J_t and J_xx."""
    nu, phi, sigma, gamma, rho = (m.names[x] for x in ("nu", "phi", "sigma", "gamma", "rho"))
    exposure = rho * pi + x * Jx
    jump = gamma * (exp(J - rho * h - rho * pi * phi) - 1)
    return sigma**2 * exposure**2 / 2 - exposure * (nu - phi * gamma) + jump


def _drift(m: Model) -> Fact:
    """Under any amount pi in the stock, for the value function j and the recovery g."""
    t, nu, phi, sigma, gamma, rho = (
        m.names[x] for x in ("t", "nu", "phi", "sigma", "gamma", "rho")
    )
    tau, W, j, g = m.cox_time(gamma), m.brownian("W"), m.function("j", "tx"), m.function("g", "x")
    full, pi = m.enlargement("G", tau), m.process("pi", "predictable", cadlag=False)

    # Before default the stock and wealth follow these equations.
    returns = (nu - phi * gamma) * d(t) + sigma * d(W)
    Z, V = m.sde("Z", lambda Z: Z(t) * returns), m.sde("V", lambda _: pi(t) * returns)
    early = path(lambda u: indicator(u < tau) * exp(-rho * V(u) - j(u, Z(u))))
    final = path(lambda u: exp(-rho * (V(u) + phi * pi(u) + g(Z(u) * (1 + phi)))))

    def rate(u: Expr) -> Expr:
        J = j(u, Z(u))
        own = J.partial(0) + (sigma * Z(u)) ** 2 * J.partial(1).partial(1) / 2
        return early(u) * (_rate(m, pi(u), Z(u), J, J.partial(1), g(Z(u) * (1 + phi))) - own)

    H = path(lambda u: indicator(tau <= u))
    rest = path(lambda u: early(u) + integral(final, 0, u, H) - integral(rate, 0, u))
    return establish(with_compensators(m), Has(rest, "local martingale", full), zero_drift)


def _root(m: Model) -> Fact:
    (y, c), a, z = m.constants("y c"), m.constant("a", nonnegative=True), fresh()
    m.assume(equal(c, a * exp(y) + y))
    return establish(
        m, equal(y, Root(z, a * exp(z) + z - c, Min(c - a, 0) - 1, c + 1)), only_root(y)
    )


_lambert = Lemma(_root, "indifference.entropy_hjb:root")


@result(
    "indifference.entropy_hjb",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Lemma 3.4",
)
def entropy_hjb(m: Model) -> dict[str, Fact | Quantity]:
    """The best amount in a stock that jumps at default, from the kernel of least entropy."""
    nu, phi, J, Jx, h = m.constants("nu phi J Jx h")
    sigma, gamma, rho, x = m.constants("sigma gamma rho x", positive=True)
    m.assume(phi > -1)
    a, y = phi**2 * gamma / sigma**2, fresh()
    gain = phi * x * Jx + J - rho * h
    c = gain - phi * (nu - phi * gamma) / sigma**2

    def cost(k: Expr) -> Expr:
        return ((nu + phi * gamma * k) / sigma) ** 2 / 2 + gamma * (
            (1 + k) * (log(1 + k) - gain) - k
        )

    n = m.assuming()
    k = n.constant("k")
    n.assume(k > -1)
    slope = establish(n, equal(Derivative(y, cost(y), k), gamma * (a * (1 + k) + log(1 + k) - c)))

    def amount(k: Expr) -> Expr:
        return (nu + phi * gamma * k - sigma**2 * x * Jx) / (rho * sigma**2)

    # At the best kernel, the least drift over all amounts is minus the cost of that kernel.
    n.assume(equal(c, a * (1 + k) + log(1 + k)))
    pi = n.constant("pi")
    primal = optimise(n, _rate(m, pi, x, J, Jx, h), [pi], minimise=True, guess=[amount(k)])
    least = calculate(n, primal.bound.left).then(primal.bound).equals(-cost(k))

    # Where the drift is stationary in the amount, exp(jump) is 1 plus the best kernel.
    n = m.assuming()
    pi, jump = n.constant("pi"), J - rho * h - rho * pi * phi
    n.assume(equal(Derivative(y, _rate(m, y, x, J, Jx, h), pi), 0))
    root = _lambert.at(n, y=jump, a=a, c=c)
    best = calculate(n, pi).then(apply_to_sides(n, root, lambda y: amount(exp(y) - 1)))
    return {
        "amount": quantity(m, best.done()),
        "slope in the kernel": slope,
        "least drift": least.done(),
        "drift": _drift(m.assuming()),
    }
