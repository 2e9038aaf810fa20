"""A firm whose value was last reported some time ago."""

from collections.abc import Callable

from sympy import Expr, exp, sqrt

from derivations import result
from derivations.catalogue.structural.first_passage_law import by_reflection
from symcalc import (
    Fact,
    Model,
    NormalCdf,
    NormalPdf,
    calculate,
    equal,
    establish,
    indicator,
    probability,
)
from symcalc.kernel.infer import instantiate
from symcalc.terms import TRIVIAL, Derivative, fresh, path
from theorems import Quantity, quantity
from theorems.lemmas.key import by_key_lemma


def _firm(m: Model) -> tuple[Expr, Callable[[Expr], Expr]]:
    """The default time, counted from the report, and its survival function."""
    (x, sigma), mu, W = m.constants("x sigma", positive=True), m.constant("m"), m.brownian("W")
    X = m.define("X", lambda u: x + mu * u + sigma * W(u))

    def law(h: Expr) -> Expr:
        above, image = (NormalCdf((y + mu * h) / (sigma * sqrt(h))) for y in (x, -x))
        return above - exp(-2 * mu * x / sigma**2) * image

    return m.hitting_time(lambda u: X(u) <= 0), law


def _any_firm(m: Model) -> Fact:
    """The filtration R holds the report Y, and learns nothing more."""
    (t, T), tau = m.times("t <= T"), m.random_time()
    R = m.enlargement("R", initial=[m.variable("Y")], base=TRIVIAL)
    price = probability(T < tau, given=m.enlargement("G", tau, base=R)(t))
    late, early = (probability(u < tau, given=R(t)) for u in (T, t))
    return establish(m, equal(price, indicator(t < tau) * late / early), by_key_lemma)


@result(
    "information.delayed_bond_price",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorem 3.1",
)
def delayed_bond_price(m: Model) -> dict[str, Fact | Quantity]:
    """The chance of survival for one who sees default, and the firm only at its last report."""
    n = m.assuming()
    a, b = n.times("a <= b")
    n.assume(a > 0)
    tau, law = _firm(n)
    seen, alive = n.enlargement("H", tau, base=TRIVIAL), indicator(a < tau)
    late, early = (by_reflection(calculate(n, probability(h < tau)), law(h)).done() for h in (b, a))
    price = calculate(n, probability(b < tau, given=seen(a))).equals(
        alive * late.left / early.left, by_key_lemma
    )
    price = price.equals(alive * late.right / early.right, late, early)

    tk, t, T = m.times("tk < t <= T")
    m.enlargement("H", _firm(m)[0], base=TRIVIAL)
    since = instantiate(m, price.done(), {a: t - tk, b: T - tk})
    return {"price": quantity(m, since, on=[t - tk < tau]), "any firm": _any_firm(Model())}


@result(
    "information.duffie_lando_intensity",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Sec. 3.2",
)
def duffie_lando_intensity(m: Model) -> dict[str, Fact | Quantity]:
    """The hazard rate is half the variance times the slope of the density at the barrier."""
    tau, law = _firm(m)
    t, x, mu, sigma, X = (m.names[y] for y in ("t", "x", "m", "sigma", "X"))
    m.assume(t > 0)
    u, s = fresh(), sigma * sqrt(t)
    alive = by_reflection(calculate(m, probability(t < tau)), law(t)).done()
    ratio = calculate(m, -Derivative(u, law(u), t) / alive.left)
    rate = ratio.equals(x / (s * t * law(t)) * NormalPdf((x + mu * t) / s), alive).done()

    n = m.assuming()
    z = n.constant("z", nonnegative=True)
    tail = path(
        lambda y: (
            NormalCdf((x - y + mu * t) / s)
            - exp(-2 * mu * x / sigma**2) * NormalCdf((mu * t - x - y) / s)
        )
    )
    slope = -Derivative(z, Derivative(u, tail(u), z), 0) / law(t)
    return {
        "intensity": quantity(m, rate),
        "survival": alive,
        "killed law": by_reflection(calculate(n, probability(X(t) >= z, t < tau)), tail(z)).done(),
        "slope at the barrier": establish(m, equal(sigma**2 * slope / 2, rate.right)),
    }
