"""The intensity of a random time for an observer who sees less."""

from sympy import Min, S

from derivations import result
from derivations.catalogue.enlargement.setting import doob_meyer
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Model,
    P,
    always,
    calculate,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import Contains, DualProjection, Filtration
from theorems.lemmas.compensator import jeulin_yor
from theorems.rules.conditioning import tower
from theorems.rules.martingales import martingale_property, zero_drift
from theorems.rules.projections import (
    compensator,
    dual_projection,
    project_integrand,
    tower_under_integral,
)
from theorems.rules.shapes import default_indicator, survival


@result(
    "enlargement.intensity_shrinkage",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 8.4",
    partial="an intensity that is not cadlag",
)
def intensity_shrinkage(m: Model) -> dict[str, Fact]:
    """The intensity in a smaller filtration."""
    tau, lam, K = m.random_time(), m.process("lam", "nonnegative"), Filtration("K")
    m.assume(Contains(F, K), tau < S.Infinity)
    Z, _, A = doob_meyer(m, tau)
    n = m.assuming()
    s, t = n.times("s <= t")
    step = E(integral(1, s, t, A), F(s))
    expected = establish(
        n, equal(step, E(indicator(s < tau, tau <= t), F(s))), dual_projection("predictable", True)
    )
    m.assume(always(lambda t: equal(A(t), integral(lambda u: lam(u) * Z(u), 0, t))))
    seen, rate = m.define("Z_K", survival(tau, K)), m.define("a", lambda t: E(lam(t) * Z(t), K(t)))
    mart = m.define("mu_K", lambda t: seen(t) + integral(rate, 0, t))

    n = m.assuming()
    n.times("s <= t")
    accrued = integral(lambda u: lam(u) * indicator(u < tau), s, t)
    lost = calculate(n, E(accrued, F(s))).equals(step, project_integrand).then(expected).done()
    lost = apply_to_sides(n, lost, lambda x: E(x, K(s)))
    lost = calculate(n, E(accrued, K(s))).equals(lost.left, tower).then(lost).by(tower).done()
    fair = (
        calculate(n, E(mart(t), K(s)))
        .equals(
            E(indicator(t < tau) + accrued, K(s)) + integral(rate, 0, s),
            tower,
            tower_under_integral,
        )
        .equals(mart(s), lost)
    )
    m.know(establish(m, Has(mart, "martingale", K), martingale_property(fair.done(), s, t)))
    own = DualProjection(default_indicator(tau), "predictable", K, P)
    dual = establish(m, always(lambda t: equal(own(t), integral(rate, 0, t))), compensator)

    shrunk = m.define("lam_K", lambda t: rate(t) / seen(t))
    M = m.define("M", lambda t: indicator(tau <= t) - integral(shrunk, 0, Min(t, tau)))
    claim = Has(M, "martingale", m.enlargement("G", tau, base=K))
    return {
        "intensity": establish(m, claim, zero_drift, dual, jeulin_yor.at(m, F=K)),
        "survival": establish(m, equal(seen(t), E(Z(t), K(t))), tower),
        "dual projection": dual,
    }
