"""What extra information is worth to an investor with logarithmic utility."""

from sympy import Min, log

from derivations import result
from symcalc import E, Fact, Has, Model, P, calculate, d, equal, establish, integral
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import Integrable, Path, Process, path
from theorems import Quantity, quantity
from theorems.lemmas.bridge import brownian_bridge
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.comparison import monotone_integral
from theorems.rules.conditioning import fubini, monotonicity
from theorems.rules.differentials import ito_lemma
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.isometry import finite_bracket
from theorems.solvers.antiderivatives import antiderivative


def _utility(m: Model, name: str, pi: Process, alpha: Process) -> Fact:
    """The mean of log wealth: what the best proportion earns, less a loss for straying from it."""
    t, T, r, mu, sigma, x, theta, B, beta = (
        m.names[y] for y in ["t", "T", "r", "mu", "sigma", "x", "theta", "B", "beta"]
    )
    full = m.filtrations["G"]
    X = m.sde(
        name,
        lambda X: X(t) * (r * d(t) + pi(t) * ((mu - r) * d(t) + sigma * d(B))),
        start=x,
        filtration=full,
    )
    best = log(x) + (r + theta**2 / 2) * T + integral(lambda u: alpha(u) ** 2 / 2, 0, T)
    loss = integral(lambda u: (sigma * pi(u) - theta - alpha(u)) ** 2 / 2, 0, T)
    noise = path(lambda t: integral(lambda u: sigma * pi(u) - theta, 0, t, beta))
    growth = establish(m, equal(log(X(T)), best - loss + noise(T) + theta * B(T)), ito_lemma)
    return (
        calculate(m, E(log(X(T))))
        .then(apply_to_sides(m, growth, E))
        .equals(E(best - loss + noise(T)), gaussian_mean(antiderivative))
        .equals(E(best) - E(loss), finite_bracket(noise, T, full))
        .done()
    )


@result(
    "insider.log_utility",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Secs. 5.3.1 and 5.4",
)
def log_utility(m: Model) -> dict[str, Fact | Quantity]:
    """The optimal portfolio and utility of an insider."""
    (T, x, sigma), (r, mu) = m.constants("T x sigma", positive=True), m.constants("r mu")
    B, theta = m.brownian("B"), m.define("theta", (mu - r) / sigma)
    outsider = log(x) + (r + theta**2 / 2) * T

    n = m.assuming()
    full = n.filtration("G")
    alpha, pi = (n.process(name, filtration=full, cadlag=False) for name in ("alpha", "pi"))
    n.assume(Has(n.define("beta", lambda t: B(t) - integral(alpha, 0, t)), "brownian", full))
    n.assume(*(Integrable(integral(Path(m.t, y(m.t) ** 2), 0, T), P) for y in (alpha, pi)))
    value = outsider + E(integral(lambda u: alpha(u) ** 2, 0, T)) / 2
    reached = _utility(
        n, "X_star", n.define("pi_star", lambda t: (theta + alpha(t)) / sigma), alpha
    )
    other = _utility(n, "X", pi, alpha)
    parts = {
        "optimum": calculate(n, reached.left).then(reached).equals(value).done(),
        "bound": calculate(n, other.left)
        .then(other)
        .at_most(value, monotonicity, monotone_integral)
        .done(),
    }

    last = m.constant("Tstar")
    m.assume(last > T)
    full = m.enlargement("G", initial=[B(last)])
    m.know(bridge := brownian_bridge.at(m, W=B, T=last))
    m.define("beta", bridge.statement.process)
    pull = m.define("alpha", lambda t: (B(last) - B(Min(t, T))) / (last - Min(t, T)))
    informed = _utility(m, "X_star", m.define("pi_star", lambda t: (theta + pull(t)) / sigma), pull)
    gain = calculate(m, informed.left).then(informed).by(fubini)
    gain = gain.equals(
        outsider + log(last / (last - T)) / 2,
        gaussian_mean(antiderivative),
        fundamental_theorem(antiderivative),
    )
    return {"value": quantity(m, gain.done(), inputs={"x": x}), **parts}
