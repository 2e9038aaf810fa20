"""Mean and variance for a stock with local coefficients and any Levy measure of relative jumps."""

from typing import Any

from sympy import Expr, exp, oo

from derivations import result
from symcalc import E, F, Fact, Has, Model, P, always, calculate, d, equal, establish, integral
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import ForAll, Integrable, Named, Process, path
from theorems import generator, optimise
from theorems.rules.conditioning import bayes
from theorems.rules.martingales import bayes_criterion, zero_drift
from theorems.rules.optimality import signed_drift


class _Market:
    """The stock, and the functions of the time and its price that the equilibrium is made of."""

    def __init__(self, m: Model) -> None:
        self.m, (t, self.T), self.r = m, m.times("t <= T"), m.constant("r")
        self.gamma, self.W = m.constant("gamma", positive=True), m.brownian("W")
        self.J, self.nu = m.levy("J", "nu", sizes=(-1, oo))
        self.alpha, self.sigma, self.b = (m.function(x, "ts") for x in ("alpha", "sigma", "b"))
        m.assume(Integrable(self.nu(lambda y: y**2), P), Integrable(self.nu(lambda y: y), P))
        m.assume(self.nu(lambda y: y**2) > 0)
        self.S = m.sde("S", lambda S: S.left(t) * self.returns(S.left(t)))
        m.assume(self.S(0) > 0)

    def returns(self, s: Expr) -> Expr:
        t = self.m.t
        return self.alpha(t, s) * d(t) + self.sigma(t, s) * d(self.W) + d(self.J)

    def wealth(self, m: Model, amount: Expr) -> Named:
        excess = self.returns(self.S.left(m.t)) - self.r * d(m.t)
        return m.sde("X", lambda X: self.r * X(m.t) * d(m.t) + amount * excess)

    def excess(self, u: Expr, s: Expr) -> Expr:
        return self.alpha(u, s) - self.r + self.nu(lambda y: y)

    def risk(self, u: Expr, s: Expr) -> Expr:
        return self.sigma(u, s) ** 2 + self.nu(lambda y: y**2)

    def step(self, u: Expr, s: Expr) -> Process:
        return path(lambda y: self.b(u, s * (1 + y)) - self.b(u, s))

    def forward_amount(self, u: Expr, s: Expr) -> Expr:
        hedge = self.sigma(u, s) ** 2 * s * self.b(u, s).partial(1)
        hedge += self.nu(lambda y: y * self.step(u, s)(y))
        return (self.excess(u, s) / self.gamma - hedge) / self.risk(u, s)

    def generator(self, u: Expr, s: Expr) -> Expr:
        """The drift of b."""
        b: Any = self.b(u, s)
        bend = (self.sigma(u, s) * s) ** 2 * b.partial(1).partial(1) / 2
        return b.partial(0) + self.alpha(u, s) * s * b.partial(1) + bend + self.nu(self.step(u, s))

    def equation(self, u: Expr, s: Expr) -> Expr:
        b: Any = self.b(u, s)
        price, variance = self.excess(u, s) / self.risk(u, s), self.sigma(u, s) ** 2
        local = (self.alpha(u, s) - price * variance) * s * b.partial(1)
        local += b.partial(0) + variance * s**2 * b.partial(1).partial(1) / 2
        jumps = self.nu(lambda y: self.step(u, s)(y) * (1 - price * y))
        return local + jumps + price * self.excess(u, s) / self.gamma


@result(
    "inconsistent.jump_control",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, (4.28) to (4.36)",
)
def jump_control(m: Model) -> dict[str, Fact]:
    """The amount that attains the supremum in the extended equation, and the equation of b."""
    k, (a, x), s = _Market(m), m.constants("a x"), m.constant("s", positive=True)
    t, B, grown = m.t, m.function("B", "ts"), path(lambda u: exp(k.r * (k.T - u)))
    m.assume(Integrable(k.nu(lambda y: y * k.b(t, s + s * y)), P))
    states = {x: k.wealth(m, a), s: k.S}

    def g(u: Expr, x: Expr, s: Expr) -> Expr:
        return grown(u) * x + k.b(u, s)

    AV, Ag, Agg = (
        generator(m, f, states)
        for f in (lambda u, x, s: grown(u) * x + B(u, s), g, lambda *z: g(*z) ** 2)
    )
    best = m.define("u_hat", k.forward_amount(t, s) / grown(t))
    found = optimise(m, AV - k.gamma / 2 * (Agg - 2 * g(t, x, s) * Ag), [a], guess=[best])
    return {
        "supremum": found.bound,
        "attained": found.attained,
        "equation of b": establish(m, equal(Ag.xreplace({a: best}), k.equation(t, s))),
    }


def _fair(m: Model, process: Any) -> Fact:
    X, T = path(process), m.names["T"]
    return establish(m, equal(E(X(T), F(m.t)), X(m.t)), signed_drift(X, T, F(m.t), P, "="))


def _moments(k: _Market, m: Model, w: Process) -> tuple[Fact, Fact]:
    """The mean and the reward, for any forward amount w that leaves g without a drift."""
    t, T, S, b, nu = m.t, k.T, k.S, k.b, k.nu
    X = k.wealth(m, w.left(t) * exp(-k.r * (T - t)))
    g = path(lambda u: exp(k.r * (T - u)) * X(u) + b(u, S(u)))
    m.assume(always(lambda u: equal(k.generator(u, S(u)) + w(u) * k.excess(u, S(u)), 0), T))
    noise = path(
        lambda u: (
            (k.sigma(u, S(u)) * (w(u) + S(u) * b(u, S(u)).partial(1))) ** 2
            + nu(lambda y: (w(u) * y + k.step(u, S(u))(y)) ** 2)
        )
    )
    mean = calculate(m, E(X(T), F(t))).then(_fair(m, g)).done()
    square, spread = (
        _fair(m, lambda u: g(u) ** 2 - integral(noise, t, u)),
        E(integral(noise, t, T), F(t)),
    )

    def reward(first: Expr, second: Expr) -> Expr:
        return first - k.gamma / 2 * (second - first**2)

    value = calculate(m, reward(mean.left, E(X(T) ** 2, F(t))))
    value = value.then(apply_to_sides(m, square, lambda x: reward(mean.left, x + spread)))
    value = value.then(apply_to_sides(m, mean, lambda x: reward(x, square.right + spread)))
    return mean, value.equals(g(t) - k.gamma / 2 * spread).done()


@result(
    "inconsistent.jump_representation",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, (4.37) and Prop. 5.3",
)
def jump_representation(m: Model) -> dict[str, Fact]:
    """The mean is an expectation under the minimal martingale measure, the variance one under P."""
    k, t, s = _Market(m), m.t, m.constant("s")
    T, S, b, nu = k.T, k.S, k.b, k.nu
    m.assume(ForAll(s, equal(b(T, s), 0), 0, oo))
    n = m.assuming()
    mean, value = _moments(k, n, w := n.process("w"))

    m.assume(ForAll(t, ForAll(s, equal(k.equation(t, s), 0), 0, oo), 0, T))
    n, before = m.assuming(), S.left(t)
    best = n.define("w", lambda u: k.forward_amount(u, S(u)))
    n.assume(Has(best, "cadlag"))
    k.wealth(n, best.left(t) * exp(-k.r * (T - t)))

    noise = k.sigma(t, before) * d(k.W) + d(k.J) - nu(lambda y: y) * d(t)
    price = k.excess(t, before) / k.risk(t, before)
    L = m.sde("L", lambda L: -L.left(t) * price * noise, start=1)
    Q, rate = m.measure("Q", L), path(lambda u: k.excess(u, S(u)) ** 2 / k.risk(u, S(u)) / k.gamma)
    weighted = _fair(m, lambda u: L(u) * (b(u, S(u)) + integral(rate, 0, u)))
    stock = Has(lambda u: exp(-k.r * u) * S(u), "local martingale", F, Q)
    return {
        "mean": instantiate(n, mean, {w: best}),
        "value": instantiate(n, value, {w: best}),
        "b": establish(m, equal(E(integral(rate, t, T), F(t), Q), b(t, S(t))), bayes, weighted),
        "martingale measure": establish(m, stock, bayes_criterion, zero_drift),
    }
