"""The pricing equation and the hedge, for two assets that diffuse, and jump at default."""

from typing import Any

from sympy import Expr, Min, exp, oo

from derivations import result
from symcalc import Fact, Has, Model, always, d, equal, establish, indicator, integral
from symcalc.terms import ForAll, Function, Path, Process, Relation, fresh, path
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import zero_drift


class _Market:
    """The intensity is any process of the full filtration, such as a function of the assets."""

    def __init__(self, m: Model) -> None:
        t, self.r, self.tau = m.t, m.constant("r"), m.random_time()
        self.full = full = m.enlargement("G", self.tau)
        self.W = m.process("W", "brownian", filtration=full)
        self.gamma = m.process("gamma", "nonnegative", filtration=full)
        self.M = m.define(
            "M", lambda u: indicator(self.tau <= u) - integral(self.gamma, 0, Min(u, self.tau))
        )
        m.assume(Has(self.M, "martingale", full))
        self.sigma, self.rho = m.constants("sigma1 sigma2"), m.constants("rho1 rho2")
        m.assume(*(rho >= -1 for rho in self.rho))
        self.noise = [
            s * d(self.W) + rho * d(self.M) for s, rho in zip(self.sigma, self.rho, strict=True)
        ]
        self.Y = [
            m.sde(f"Y{i}", lambda x, dM=dM: x.left(t) * (self.r * d(t) + dM), filtration=full)  # type: ignore[misc]
            for i, dM in enumerate(self.noise, 1)
        ]
        self.before, self.after = (m.function(name, "txy") for name in ("v_tilde", "v_bar"))

    def operator(self, f: Function, u: Expr, x: Expr, y: Expr) -> Expr:
        v: Any = f(u, x, y)
        (s1, s2), vx, vy = self.sigma, v.partial(1), v.partial(2)
        second = (s1 * x) ** 2 * vx.partial(1) + (s2 * y) ** 2 * vy.partial(2)
        first = v.partial(0) + self.r * (x * vx + y * vy - v)
        return first + second / 2 + s1 * s2 * x * y * vx.partial(2)

    def slope(self, weights: tuple[Expr, ...], u: Expr, x: Expr, y: Expr) -> Expr:
        v: Any = self.before(u, x, y)
        return weights[0] * x * v.partial(1) + weights[1] * y * v.partial(2)

    def jump(self, u: Expr, x: Expr, y: Expr) -> Expr:
        return self.after(u, x * (1 + self.rho[0]), y * (1 + self.rho[1])) - self.before(u, x, y)

    def equation(self, u: Expr) -> Expr:
        at = u, self.Y[0](u), self.Y[1](u)
        risk = self.jump(*at) - self.slope(self.rho, *at)
        return self.operator(self.before, *at) + self.gamma(u) * risk


@result(
    "replication.pricing_pde",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Prop. 1.11",
)
def pricing_pde(m: Model) -> dict[str, Fact]:
    """The drift of a discounted price is given by one operator before default, and one after."""
    k = _Market(m)
    at, alive = (lambda u: (u, k.Y[0](u), k.Y[1](u))), path(lambda u: indicator(u < k.tau))
    price = m.define("pi", lambda u: alive(u) * k.before(*at(u)) + (1 - alive(u)) * k.after(*at(u)))
    early = path(lambda u: exp(-k.r * u) * alive(u) * k.equation(u))
    drift = path(lambda u: early(u) + exp(-k.r * u) * (1 - alive(u)) * k.operator(k.after, *at(u)))
    claims = {
        "drift": lambda u: exp(-k.r * u) * price(u) - integral(drift, 0, u),
        "recovery at default": lambda u: _stopped(k)(u) - integral(early, 0, u),
    }
    return {
        name: establish(m, Has(X, "local martingale", k.full), zero_drift)
        for name, X in claims.items()
    }


def _stopped(k: _Market) -> Process:
    """The discounted price up to default, when v_bar of the assets is paid as a recovery."""
    Y1, Y2 = k.Y
    paid = path(
        lambda u: (
            exp(-k.r * u) * k.after(u, Y1.left(u) * (1 + k.rho[0]), Y2.left(u) * (1 + k.rho[1]))
        )
    )
    return path(
        lambda u: (
            indicator(u < k.tau) * exp(-k.r * u) * k.before(u, Y1(u), Y2(u))
            + integral(paid, 0, u, path(lambda s: indicator(k.tau <= s)))
        )
    )


@result(
    "replication.pde_hedge",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Props. 1.12 and 1.13",
)
def pde_hedge(m: Model) -> dict[str, Fact]:
    """The amounts in the two assets that replicate a solution of the equation, up to default."""
    k, t = _Market(m), m.t
    (s1, s2), (r1, r2), at = k.sigma, k.rho, (t, k.Y[0].left(t), k.Y[1].left(t))
    m.assume(Relation(c := r2 * s1 - r1 * s2, "!=", 0))
    slope, J = k.slope(k.sigma, *at), k.jump(*at)
    amounts = (
        m.define("a_1", Path(t, (r2 * slope - s2 * J) / c))(t),
        m.define("a_2", Path(t, (s1 * J - r1 * slope) / c))(t),
    )
    gains = (
        indicator(t <= k.tau) * exp(-k.r * t) * (amounts[0] * k.noise[0] + amounts[1] * k.noise[1])
    )
    solved = m.assuming(always(lambda u: equal(k.equation(u), 0)))

    # A survival claim on the first asset, which does not jump, while the second loses all.
    n = m.assuming(equal(r1, 0), equal(r2, -1), Relation(s1, "!=", 0))
    v, (x, y) = n.function("v", "tx"), (fresh(), fresh())
    for f, value in (k.before, v(t, x)), (k.after, 0):
        n.assume(ForAll(t, ForAll(x, ForAll(y, equal(f(t, x, y), value), -oo, oo), -oo, oo), 0, oo))
    own, Y = v(t, k.Y[0](t)), k.Y[0](t)
    reduced = (
        own.partial(0) + k.r * Y * own.partial(1) + (s1 * Y) ** 2 * own.partial(1).partial(1) / 2
    )
    return {
        "hedge": establish(solved, equal(d(_stopped(k)), gains), ito_lemma),
        "survival claim: amount": establish(n, equal(amounts[1], v(*at[:2]))),
        "survival claim: equation": establish(
            n, equal(k.equation(t), reduced - (k.r + k.gamma(t)) * own)
        ),
    }
