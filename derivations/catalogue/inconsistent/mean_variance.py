"""The equilibrium of an investor who weighs the mean of final wealth against its variance."""

from sympy import Expr, exp

from derivations import result
from symcalc import E, F, Fact, Model, calculate, d, equal, establish
from symcalc.terms import Derivative, fresh, path
from theorems import Quantity, generator, quantity
from theorems.rules.martingales import terminal_value


def _equilibrium(m: Model, jumps: bool) -> dict[str, Fact | Quantity]:
    (t, T), (r, alpha), gamma = (
        m.times("t <= T"),
        m.constants("r alpha"),
        m.constant("gamma", positive=True),
    )
    sigma = m.constant("sigma", positive=not jumps, nonnegative=jumps)
    gain, excess, risk = (alpha - r) * d(t) + sigma * d(m.brownian("W")), alpha - r, sigma**2
    if jumps:
        lam, beta = m.constant("lam", positive=True), m.constant("beta")
        gain, excess, risk = (
            gain + beta * d(m.poisson("N", lam)),
            excess + lam * beta,
            risk + lam * beta**2,
        )
        m.assume(risk > 0)
    best = m.define("u_hat", lambda u: excess / (gamma * risk) * exp(-r * (T - u)))

    def g(u: Expr, x: Expr) -> Expr:
        return exp(r * (T - u)) * x + excess**2 / (gamma * risk) * (T - u)

    def V(u: Expr, x: Expr) -> Expr:
        return g(u, x) - excess**2 / (2 * gamma * risk) * (T - u)

    # The extended HJB equation, from the generator of wealth with the amount a in the stock.
    n = m.assuming()
    a, x = n.constants("a x")
    state = {x: n.sde("Y", lambda Y: r * Y(t) * d(t) + a * gain)}
    AV, Ag, Agg = (generator(n, f, state) for f in (V, g, lambda u, x: g(u, x) ** 2))
    H = AV - gamma / 2 * Agg + gamma * g(t, x) * Ag
    square = calculate(n, H).equals(-gamma * risk / 2 * exp(2 * r * (T - t)) * (a - best(t)) ** 2)
    control = establish(n.assuming(equal(H.diff(a), 0)), equal(a, best(t)))

    X = m.sde("X", lambda X: r * X(t) * d(t) + best(t) * gain)
    second = path(lambda u: g(u, X(u)) ** 2 + excess**2 / (gamma**2 * risk) * (T - u))
    mean = establish(m, equal(E(X(T), F(t)), g(t, X(t))), terminal_value)
    moment = establish(m, equal(E(X(T) ** 2, F(t)), second(t)), terminal_value)
    value = calculate(m, mean.left - gamma / 2 * (moment.left - mean.left**2)).equals(
        V(t, X(t)), mean, moment
    )
    return {
        "value": quantity(m, value.done(), inputs={"x": X(t)}),
        "control": quantity(m, control),
        "mean": mean,
        "extended HJB": square.at_most(0).done(),
    }


@result(
    "inconsistent.mv_control",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, Prop. 5.1",
)
def mv_control(m: Model) -> dict[str, Fact | Quantity]:
    """The amount in the stock that attains the supremum in the extended HJB equation."""
    parts = _equilibrium(m, jumps=False)
    return {name: parts[name] for name in ("control", "extended HJB")}


@result(
    "inconsistent.mv_value",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, Prop. 5.1",
)
def mv_value(m: Model) -> dict[str, Fact | Quantity]:
    """The mean and the value of final wealth under the equilibrium control."""
    return _equilibrium(m, jumps=False)


@result(
    "inconsistent.jump_constant_value",
    source="Murgoci, Essays in Mathematical Finance, Ch. 4, Prop. 5.3",
)
def jump_constant_value(m: Model) -> dict[str, Fact | Quantity]:
    """The equilibrium when the stock also has jumps of one size."""
    return _equilibrium(m, jumps=True)


@result(
    "inconsistent.diffusion_hjb", source="Murgoci, Essays in Mathematical Finance, Ch. 4, (4.16)"
)
def diffusion_hjb(m: Model) -> Fact:
    """For a diffusion, the terms that a nonlinear function of the mean adds to the HJB equation."""
    t, W, (x, a) = m.t, m.brownian("W"), m.constants("x a")
    mu, sigma, g, G = (
        m.function("mu", "xa"),
        m.function("sigma", "xa"),
        m.function("g", "tx"),
        m.function("G", "y"),
    )
    state = {x: m.sde("X", lambda X: mu(X(t), a) * d(t) + sigma(X(t), a) * d(W))}
    y = fresh()
    slope, bend = (Derivative(y, f, g(t, x)) for f in (G(y), G(y).diff(y)))
    extra = slope * generator(m, g, state) - generator(m, lambda u, x: G(g(u, x)), state)
    return establish(m, equal(extra, -bend * (sigma(x, a) * g(t, x).diff(x)) ** 2 / 2))
