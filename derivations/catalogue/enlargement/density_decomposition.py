"""A random time whose conditional law has a density."""

from sympy import S

from derivations import result
from derivations.catalogue.enlargement.setting import doob_meyer
from symcalc import E, F, Fact, Has, Model, always, calculate, equal, establish, indicator, integral
from symcalc.terms import ConditionalDensity, EquivalentLaw
from theorems.rules.conditioning import fubini, tower
from theorems.rules.densities import conditional_density, distribution, split_range
from theorems.rules.martingales import dynkin, martingale_property
from theorems.rules.projections import compensator


@result(
    "enlargement.density_decomposition",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Props. 9.2.3, 9.3.2 "
    "and 9.4.3",
    partial="the criteria for immersion and for martingales of the enlarged filtration, and "
    "the drift after tau",
)
def density_decomposition(m: Model) -> dict[str, Fact]:
    """The Azema supermartingale under the density hypothesis."""
    t, tau = m.t, m.random_time()
    nu, (Z, mu, A) = m.define("nu", distribution(tau)), doob_meyer(m, tau)
    m.assume(tau < S.Infinity, EquivalentLaw(tau, F), Has(nu, "continuous"))
    p = lambda t, u: ConditionalDensity(tau, F, u)(t)  # noqa: E731
    paid = m.define("K", lambda t: integral(lambda u: p(u, u), 0, t, nu))
    parts = {
        "survival": establish(
            m, equal(Z(t), integral(lambda u: p(t, u), t, S.Infinity, nu)), conditional_density
        )
    }

    n = m.assuming()
    s, _ = n.times("s <= t")
    fair = (
        calculate(n, E(Z(t) + paid(t), F(s)))
        .equals(
            E(indicator(t < tau), F(s)) + paid(s) + integral(lambda u: E(p(u, u), F(s)), s, t, nu),
            tower,
            fubini,
        )
        .equals(
            E(indicator(t < tau), F(s)) + paid(s) + integral(lambda u: p(s, u), s, t, nu), dynkin
        )
        .equals(Z(s) + paid(s), conditional_density, split_range(t))
    )
    martingale = establish(
        m, Has(lambda t: Z(t) + paid(t), "martingale"), martingale_property(fair.done(), s, t)
    )
    parts["dual projection"] = establish(
        m, always(lambda t: equal(A(t), paid(t))), compensator, martingale
    )
    revised = 1 - integral(lambda u: p(t, u), 0, t, nu) + paid(t)
    parts["martingale part"] = establish(
        m, equal(mu(t), revised), conditional_density(True), parts["dual projection"]
    )
    return parts
