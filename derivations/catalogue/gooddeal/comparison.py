"""A vulnerable claim is worth more, the greater the drift of the writer's assets."""

from typing import Any

from sympy import Expr, exp

from derivations.catalogue.vulnerable.calls import paid
from symcalc import E, Fact, Model, calculate, d, equal, establish, integral
from symcalc.kernel.infer import apply_to_sides, mirror
from symcalc.terms import Named, Process, path
from theorems import solve
from theorems.lemma import Lemma
from theorems.rules.conditioning import monotonicity


def _monotone(m: Model) -> Fact:
    m.constants("D c", positive=True)
    m.constant("beta", between=(0, 1))
    claim, X, Y = m.variable("Psi"), m.variable("X", positive=True), m.variable("Y")
    m.assume(claim >= 0, X <= Y)
    low, high = (m.names["c"] * E(claim * paid(m, x)) for x in (X, Y))
    return establish(m, low <= high, monotonicity)


def _assets(m: Model, name: str, drift: Any, sigma: Any, W: Process) -> Named:
    t = m.t
    change = path(drift)(t) * d(t) + path(sigma)(t) * d(W)
    return m.sde(name, lambda x: x(t) * change, start=m.names["Y0"])


monotone = Lemma(_monotone, "gooddeal.structural_kernel")


def scaled(m: Model, claim: Expr, assets: Expr, short: Process, sign: int) -> Fact:
    """The price if the drift of the assets is less (sign 1) or more by `short`, against its own."""
    T = m.names["T"]
    other = assets * exp(-sign * integral(short, 0, T))
    low, high = (other, assets)[::sign]
    found = monotone.at(m, Psi=claim, X=low, Y=high, c=exp(-m.names["r"] * T))
    return found if sign > 0 else mirror(found)


def other_kernels(m: Model, price: Fact, claim: Expr, drift: Any, W: Process, sign: int) -> Fact:
    """No drift of the assets below (sign 1) or above the given one does better than the price."""
    n, (T, r, Y, sigma) = m.assuming(), (m.names[x] for x in ("T", "r", "Y", "sigma"))
    short = n.process("epsilon", "nonnegative", cadlag=False)
    X = _assets(n, "X", lambda u: path(drift)(u) - sign * short(u), sigma, W)
    ratio = equal(X(T), Y(T) * exp(-sign * integral(short, 0, T)))
    lost = establish(n, ratio, solve(n, X), solve(n, Y))
    other = apply_to_sides(n, lost, lambda x: exp(-r * T) * E(claim * paid(m, x)))
    compared = calculate(n, other.left).then(other).then(scaled(n, claim, Y(T), short, sign))
    return compared.then(price).done()
