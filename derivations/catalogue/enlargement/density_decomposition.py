"""A random time whose conditional law has a density."""

from sympy import Min, S

from derivations import result
from derivations.catalogue.enlargement.density_setting import Setting, density_hypothesis
from derivations.catalogue.enlargement.setting import doob_meyer
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Immersed,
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
from symcalc.terms import Avoids, Bracket, ConditionalDensity, ForAll, fresh, path, substitute
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import fubini, tower
from theorems.rules.densities import (
    conditional_density,
    density_criterion,
    given_the_value,
    no_atoms,
    split_range,
)
from theorems.rules.enlargement import immersion_criterion, no_later_news
from theorems.rules.families import for_every
from theorems.rules.initial import after_the_time
from theorems.rules.martingales import dynkin, martingale_mean, martingale_property, zero_drift
from theorems.rules.projections import compensator, optional_is_predictable
from theorems.rules.random_times import stopped_decomposition


def _immersion(m: Model, x: Setting) -> dict[str, Fact]:
    """Immersion holds exactly when the density at u stops moving at time u."""
    u, v, immersed = fresh(), fresh(), Immersed(F, x.full, P)
    stops = ForAll(u, ForAll(v, equal(x.p(v, u), x.p(u, u)), u, S.Infinity), 0, S.Infinity)
    still, n = m.assuming(stops), m.assuming(stops)
    s, t = n.times("s <= t")
    late, early = (E(indicator(s < x.tau), F(now)) for now in (t, s))
    same = establish(n, equal(late, early), conditional_density(True), for_every(stops))

    n = m.assuming(immersed)
    n.times("s <= t")
    lost = lambda t: integral(lambda u: x.p(t, u), 0, s, x.nu)  # noqa: E731
    converse = calculate(n, lost(t)).equals(1 - late, conditional_density(True))
    converse = converse.equals(1 - early, no_later_news).equals(lost(s), conditional_density(True))
    return {
        "immersion": establish(still, immersed, immersion_criterion(same, s, t)),
        "only if immersed": converse.done(),
    }


def _drift(m: Model, x: Setting) -> Fact:
    """Jeulin and Yor's drift up to tau, and Jacod's from then on."""
    X, tau, u = m.process("X", "local martingale"), x.tau, fresh()
    Z, mu, p = m.names["Z"], m.names["mu"], ConditionalDensity(tau, F, u)
    pull = path(
        lambda t: substitute(integral(lambda v: 1 / p.left(v), 0, t, Bracket(X, p, F, P)), {u: tau})
    )
    early = path(lambda t: integral(lambda v: 1 / Z.left(v), 0, Min(t, tau), Bracket(X, mu, F, P)))
    hat = m.define("X_hat", lambda t: X(t) - early(t) - pull(t) + pull(Min(t, tau)))
    informed, initial = path(lambda t: X(t) - pull(t)), m.enlargement("K", initial=[tau])
    m.know(establish(m, Avoids(tau, F), no_atoms))
    stopped = Has(lambda t: X(Min(t, tau)) - early(t), "local martingale", x.full)
    m.know(
        establish(m, stopped, stopped_decomposition(X), optional_is_predictable),
        establish(m, Has(informed, "local martingale", initial), density_criterion, zero_drift),
    )
    return establish(m, Has(hat, "local martingale", x.full), after_the_time(informed))


def _martingales(m: Model, x: Setting) -> dict[str, Fact]:
    """The martingale property in the enlargement, from and to that of two processes of F."""
    (s, t), y, k, tau = m.times("s <= t"), m.process("y"), m.family("k"), x.tau
    Y, seen = m.define("Y", x.glued(y, k)), m.define("Y_F", x.projected(y, k))
    alive, over, past = indicator(s < tau), indicator(tau <= s), x.mass(k, t, S.Zero, s)
    parts = {"projection": establish(m, equal(E(Y(t), F(t)), seen(t)), conditional_density)}

    n = m.assuming(Has(seen, "martingale"), fair := x.fair_afterwards(k))
    later = (
        calculate(n, E(alive * Y(t), F(s)))
        .equals(E(E(alive * Y(t), F(t)), F(s)), tower)
        .equals(E(seen(t) - past, F(s)), conditional_density, split_range(s))
        .equals(seen(s) - E(past, F(s)), martingale_mean(seen, t, F(s)))
        .equals(y(s) * m.names["Z"](s), fubini, for_every(fair))
    )
    parts["martingale property"] = (
        calculate(n, E(Y(t), x.full(s)))
        .equals(E(alive * Y(t), x.full(s)) + E(over * Y(t), x.full(s)))
        .equals(alive * later.start / m.names["Z"](s) + E(over * Y(t), x.full(s)), by_key_lemma)
        .equals(alive * y(s) + E(over * Y(t), x.full(s)), later.done())
        .equals(Y(s), given_the_value(fair))
        .done()
    )

    n = m.assuming(Has(Y, "martingale", x.full))
    r, _ = n.times("r <= s")
    step = establish(n, equal(E(Y(t), x.full(s)), Y(s)), martingale_mean(Y, t, x.full(s)))
    for name, on, value in (
        ("projection", 1, seen),
        ("past", indicator(tau <= r), lambda t: x.mass(k, t, S.Zero, r)),
    ):
        mean = apply_to_sides(n, step, lambda z: E(on * z, F(s)))  # noqa: B023
        parts[f"only if the {name} is fair"] = (
            calculate(n, E(value(t), F(s)))
            .equals(E(E(on * Y(t), F(t)), F(s)), conditional_density)
            .equals(mean.left, tower)
            .then(mean)
            .equals(value(s), conditional_density)
            .done()
        )
    return parts


@result(
    "enlargement.density_decomposition",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Props. 9.2.3, 9.3.2 "
    "and 9.4.3",
)
def density_decomposition(m: Model) -> dict[str, Fact]:
    """The Azema supermartingale, drifts and martingales under the density hypothesis."""
    t, x = m.t, density_hypothesis(m)
    tau, nu, p, (Z, mu, A) = x.tau, x.nu, x.p, doob_meyer(m, x.tau)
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
    drift = _drift(m.assuming(), x)
    return {**parts, **_immersion(m, x), "drift": drift, **_martingales(m.assuming(), x)}
