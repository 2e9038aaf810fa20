"""A change of measure on the enlargement with a time that has a conditional density."""

from collections.abc import Callable

from sympy import Expr, S, exp

from derivations import result
from derivations.catalogue.enlargement.density_setting import Setting, density_hypothesis
from symcalc import (
    E,
    F,
    Fact,
    Has,
    Immersed,
    Model,
    always,
    calculate,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.kernel.infer import instantiate, mirror
from symcalc.terms import DualProjection, Named, path
from theorems.lemma import lemma
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import bayes, condition_on, fubini, tower
from theorems.rules.densities import conditional_density, distribution, split_range
from theorems.rules.differentials import ito_lemma
from theorems.rules.enlargement import immersion_criterion
from theorems.rules.families import for_every
from theorems.rules.martingales import martingale_property
from theorems.rules.projections import compensator
from theorems.rules.shapes import default_indicator, survival


@lemma("enlargement.projected_density")
def projected_density(m: Model) -> dict[str, Fact]:
    """Bayes' rule given F, on which the density of Q is the projection Y of its density L."""
    (s, t), full = m.times("s <= t"), m.filtration("G")
    L = m.process("L", filtration=full)
    Q, Y = m.measure("Q", L, filtration=full), m.define("Y", lambda t: E(L(t), F(t)))
    n = m.assuming()
    xi = n.variable("xi", measurable=full(t))
    mean = equal(E(xi, F(s), Q), E(E(L(t) * xi, F(t)), F(s)) / Y(s))
    c, nu = Named("c"), distribution(m.random_time())
    m.assume(Has(c, "adapted"))
    flow = (
        calculate(m, E(integral(lambda u: c(u) / Y(u), s, t, nu), F(s), Q))
        .equals(integral(lambda u: E(c(u) / Y(u), F(s), Q), s, t, nu), fubini)
        .equals(integral(lambda u: E(L(u) * c(u) / Y(u), F(s)), s, t, nu) / Y(s), bayes)
        .equals(integral(lambda u: E(c(u), F(s)), s, t, nu) / Y(s), condition_on(F))
    )
    return {"variable": establish(n, mean, bayes, tower), "flow": flow.done()}


def _any_density(m: Model, x: Setting) -> dict[str, Fact]:
    t, tau, y, k = m.t, x.tau, m.process("y"), m.family("k")
    L = m.define("L", x.glued(y, k))
    Q, Z = m.measure("Q", L, filtration=x.full), m.names["Z"]
    m.assume(fair := x.fair_afterwards(k))
    Y, ZQ = m.define("Y_F", lambda t: E(L(t), F(t))), m.define("Z_Q", survival(tau, F, Q))
    diagonal = path(lambda u: k(u, u) * x.p(u, u))
    A = m.define("K", lambda t: integral(lambda u: diagonal(u) / Y(u), 0, t, x.nu))
    alive = establish(m, equal(ZQ(t), Z(t) * y(t) / Y(t)), bayes, conditional_density)

    n = m.assuming()
    s, _ = n.times("s <= t")
    between = indicator(s < tau, tau <= t)
    flow = projected_density.at(n, "flow", G=x.full, L=L, c=diagonal)
    chance = projected_density.at(n, "variable", G=x.full, L=L, xi=between)

    def over(mean: Callable[[Expr], Expr]) -> Expr:
        return integral(mean, s, t, x.nu) / Y(s)

    lost = (
        calculate(n, E(A(t) - A(s), F(s), Q))
        .equals(flow.left, split_range(s))
        .then(flow)
        .equals(over(lambda u: E(E(k(t, u) * x.p(t, u), F(u)), F(s))), for_every(fair))
        .equals(E(x.mass(k, t, s, t), F(s)) / Y(s), tower, fubini)
        .equals(chance.right, conditional_density)
        .then(mirror(chance))
    )
    mu = path(lambda t: ZQ(t) + A(t))
    step = establish(n, equal(E(mu(t), F(s), Q), mu(s)), tower, lost.done())
    known = establish(m, Has(mu, "martingale", F, Q), martingale_property(step, s, t))
    dual = DualProjection(default_indicator(tau), "predictable", F, Q)
    law = equal(E(indicator(tau <= s), F(t), Q), x.mass(k, t, S.Zero, s) / Y(t))
    rate = equal(diagonal(t) / (Y(t) * ZQ(t)), x.p(t, t) / Z(t) * k(t, t) / y(t))
    return {
        "survival": alive,
        "density on F": establish(m, equal(Y(t), x.projected(y, k)(t)), conditional_density),
        "law": establish(n, law, bayes, conditional_density, split_range(s)),
        "dual projection": establish(m, always(lambda t: equal(dual(t), A(t))), compensator, known),
        "intensity": establish(m, rate, alive),
    }


def _restoring_immersion(m: Model, x: Setting) -> dict[str, Fact]:
    """This density meets the criterion for martingales: its two processes are multiples of N."""
    t, tau, Z = m.t, x.tau, m.names["Z"]
    m.assume(Has(Z, "positive"))
    lam = m.define("lam", lambda t: x.p(t, t) / Z(t))
    hazard = m.define("Lambda", lambda t: integral(lam, 0, t, x.nu))
    N, discount = m.define("N", lambda t: Z(t) * exp(hazard(t))), path(lambda t: exp(-hazard(t)))
    m.assume(Has(N, "martingale"))
    paid = path(lambda u: lam(u) * discount(u))

    def after(t: Expr, u: Expr) -> Expr:
        return paid(u) * N(t) / x.p(t, u)

    L = m.define("L", x.glued(path(1), after))
    Q, Y = m.measure("Q", L, filtration=x.full), path(lambda t: E(L(t), F(t)))
    spent = establish(
        m, always(lambda t: equal(integral(paid, 0, t, x.nu), 1 - discount(t))), ito_lemma
    )
    whole = x.projected(path(1), after)(t)
    weight = calculate(m, Y(t)).equals(whole, conditional_density).equals(N(t), spent).done()

    n = m.assuming()
    s, _ = n.times("s <= t")
    late = (
        calculate(n, E(indicator(s < tau), F(t), Q))
        .equals(E(L(t) * indicator(s < tau), F(t)) / Y(t), bayes)
        .equals((whole - x.mass(after, t, S.Zero, s)) / Y(t), conditional_density, split_range(s))
        .equals(N(t) * discount(s) / Y(t), spent)
        .equals(discount(s), weight)
        .done()
    )
    early = instantiate(n, late, {t: s})
    same = calculate(n, late.left).then(late).then(mirror(early)).done()
    immersed = establish(m, Immersed(F, x.full, Q), immersion_criterion(same, s, t))

    X = n.variable("X", measurable=F(t), bounded=True)
    payoff = X * discount(t) / discount(s)
    value = projected_density.at(n, "variable", G=x.full, L=L, xi=payoff)
    price = (
        calculate(n, E(X * indicator(t < tau), x.full(s)))
        .by(by_key_lemma)
        .equals(indicator(s < tau) * E(X * Z(t), F(s)) / Z(s), condition_on(F(t)))
        .equals(indicator(s < tau) * value.right, weight, instantiate(n, weight, {t: s}))
        .equals(indicator(s < tau) * value.left, value)
    )
    return {"restoring density": weight, "immersion": immersed, "price": price.done()}


@result(
    "enlargement.density_measure_change",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Thm. 9.6.1 and Sec. 9.7.1",
)
def density_measure_change(m: Model) -> dict[str, Fact]:
    """The law and the intensity of the time under a new measure, and one that gives immersion."""
    x = density_hypothesis(m)
    m.define("Z", survival(x.tau))
    restored = _restoring_immersion(m.assuming(), x)
    return {**_any_density(m, x), **restored}
