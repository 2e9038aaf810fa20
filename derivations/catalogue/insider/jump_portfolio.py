"""The log-optimal proportion of a stock that jumps, for any believed jump intensity."""

from sympy import Expr, log, sqrt

from derivations import result
from symcalc import Fact, Has, Model, always, calculate, d, equal, establish, indicator, integral
from symcalc.terms import Derivative, Relation, fresh
from theorems import Quantity, quantity
from theorems.rules.martingales import zero_drift


def _growth(m: Model, pi: Expr, ell: Expr) -> Expr:
    mu, phi, sigma, lam = (m.names[x] for x in ("mu", "phi", "sigma", "lam"))
    return pi * (mu - lam * phi) - pi**2 * sigma**2 / 2 + ell * log(1 + pi * phi)


def _wealth(m: Model) -> Fact:
    """The drift of log wealth, in a filtration where the jumps have any intensity."""
    t, mu, phi, sigma, lam = (m.names[x] for x in ("t", "mu", "phi", "sigma", "lam"))
    W, N, full = m.brownian("W"), m.poisson("N", lam), m.filtration("G")
    pi, ell = m.process("pi", filtration=full), m.process("ell", filtration=full, cadlag=False)
    m.assume(Has(W, "brownian", full))
    m.assume(Has(lambda t: N(t) - integral(ell, 0, t), "local martingale", full))
    m.assume(always(lambda t: 1 + pi(t) * phi > 0), always(lambda t: 1 + pi.left(t) * phi > 0))
    gain = mu * d(t) + sigma * d(W) + phi * (d(N) - lam * d(t))
    X = m.sde("X", lambda X: X.left(t) * pi.left(t) * gain, start=1, filtration=full)
    rest = m.define("U", lambda t: log(X(t)) - integral(lambda u: _growth(m, pi(u), ell(u)), 0, t))
    return establish(m, Has(rest, "local martingale", full), zero_drift)


@result(
    "insider.jump_portfolio",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 5.3.2",
    partial="the growth rate of a strategy that is not left-continuous",
)
def jump_portfolio(m: Model) -> dict[str, Fact | Quantity]:
    """The optimal proportion in a market with jumps."""
    (mu, phi), (sigma, lam) = m.constants("mu phi"), m.constants("sigma lam", positive=True)
    m.assume(phi > -1, Relation(phi, "!=", 0))
    parts: dict[str, Fact | Quantity] = {"growth rate": _wealth(m.assuming())}
    ell, x = m.constant("ell", nonnegative=True), fresh()

    def root(c: Expr, sign: int = 1) -> Expr:
        spread = sqrt(c**2 + 4 * sigma**2 * phi**2 * ell)
        return (c - 2 * sigma**2 + sign * spread) / (2 * sigma**2 * phi)

    level, plain = mu * phi - lam * phi**2 + sigma**2, (mu - lam * phi) / sigma**2
    best = m.define("pi_star", indicator(ell > 0) * root(level) + indicator(ell <= 0) * plain)
    parts["proportion"] = quantity(m, calculate(m, best).equals(best.meaning).done())

    named = m.assuming()
    c, pi, p = named.constants("c pi p")
    named.assume(equal(mu, (c + lam * phi**2 - sigma**2) / phi))
    n = named.assuming(ell > 0)
    parts["solvent root"] = establish(n, 1 + best * phi > 0)
    parts["other root"] = establish(n, 1 + root(c, -1) * phi < 0)
    parts["first-order condition"] = establish(n, equal(Derivative(x, _growth(m, x, ell), best), 0))

    # The logarithm is concave, so a solvent zero p of the derivative beats any solvent pi.
    n.assume(1 + pi * phi > 0, 1 + p * phi > 0)
    tangent = _growth(m, pi, 0) + ell * (log(1 + p * phi) + (pi - p) * phi / (1 + p * phi))
    concave = establish(n, _growth(m, pi, ell) <= tangent)
    n.assume(equal(Derivative(x, _growth(m, x, ell), p), 0))
    top = _growth(m, p, ell)
    below = calculate(n, concave.left).then(concave).equals(top - sigma**2 * (pi - p) ** 2 / 2)
    parts["maximum"] = below.at_most(top).done()

    n = named.assuming(equal(ell, 0))
    parts["no jumps to come"] = establish(n, _growth(m, pi, 0) <= _growth(m, best, 0))
    parts["agreement"] = establish(n.assuming(c >= 0), equal(root(c), plain))
    return parts
