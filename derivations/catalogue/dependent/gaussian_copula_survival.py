"""Survival in the one-factor Gaussian copula, just after another name has defaulted."""

from sympy import Expr, Mul, S, sqrt

from derivations import result
from symcalc import E, Fact, Model, NormalCdf, NormalPdf, calculate, indicator, integral
from symcalc.kernel.infer import instantiate
from theorems.rules.conditioning import tower
from theorems.rules.gaussian import gaussian_density, gaussian_mean
from theorems.solvers.antiderivatives import antiderivative


@result(
    "dependent.gaussian_copula_survival",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Example 4.2",
    partial="more than three names; the events are written in the latent variables, "
    "as X_j > N^-1(F_j(s)) for tau_j > s, with any numbers for those levels",
)
def gaussian_copula_survival(m: Model) -> dict[str, Fact]:
    """Conditional survival in a Gaussian copula."""
    V, *own = (W(1) for W in m.brownians("W0 W1 W2 W3"))
    rho, (x2, y2, y3) = m.constants("rho1 rho2 rho3"), m.constants("x2 y2 y3")
    m.assume(*(x**2 < 1 for x in rho), y2 <= x2)
    X = [m.define(f"X{j + 1}", rho[j] * V + sqrt(1 - rho[j] ** 2) * own[j]) for j in range(3)]
    first = m.enlargement("H", initial=[X[0]])(0)
    factor = m.enlargement("K", initial=[V, own[0]])(0)

    def given(v: Expr) -> Expr:
        pairs = zip(rho[1:], (y2, y3), strict=True)
        return Mul(*(NormalCdf((r * v - level) / sqrt(1 - r**2)) for r, level in pairs))

    alive, mean, spread = indicator(y2 < X[1], y3 < X[2]), rho[0] * X[0], sqrt(1 - rho[0] ** 2)
    independent = calculate(m, E(alive, factor)).equals(given(V), gaussian_mean(antiderivative))
    mixed = integral(lambda v: given(mean + spread * v) * NormalPdf(v), -S.Infinity, S.Infinity)
    now = (
        calculate(m, E(alive, first))
        .equals(E(E(alive, factor), first), tower)
        .equals(E(given(V), first), independent.done())
        .equals(mixed, gaussian_density(antiderivative))
        .done()
    )
    later = instantiate(m, now, {y2: x2})
    ratio = calculate(m, E(indicator(x2 < X[1]) * alive, first) / now.left)
    return {"survival": ratio.equals(later.right / now.right, now, later).done(), "joint": now}
