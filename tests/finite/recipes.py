"""For each general rule, random inputs of its shape. Many of them miss a side condition.

A recipe takes `Terms` and returns a term to rewrite or a statement to establish, then the rules.
"""

from sympy import Min, oo

from symcalc import terms as tm
from symcalc.kernel import infer
from symcalc.terms import E, F, Has, P, equal, indicator, integral, path
from tests.finite import laboratory as lab
from tests.finite.laboratory import G, Q, T, s, t, tau
from theorems.lemmas.key import by_key_lemma
from theorems.rules import conditioning, differentials, enlargement, martingales, projections

RECIPES = {}


def recipe(rule):
    return lambda make: RECIPES.setdefault(rule, make)


def factor(g):
    return g.pick(1, g.variable(0))


def early(g):
    return g.pick(F, F, F, G)(g.pick(0, s, t))


def driver(g):
    return g.pick(lab.A, lab.B, lab.B, lab.C, lab.H, path(lambda u: u))


def kind(g):
    return g.pick("predictable", "optional")


def future(g, body, against):
    lower, upper = g.pick((t, T), (t, T), (s, T), (0, T), (s, t))
    return E(g.pick(1, 1, factor(g)) * integral(body, lower, upper, against), early(g), g.measure())


def setting(g):
    return g.pick(F, F, G, lab.K), g.measure()


@recipe(conditioning.tower)
def _(g):
    inner = E(g.pick(lab.Y, g.variable(0)), g.filtration()(g.pick(t, T)), g.measure())
    return E(factor(g) * inner, early(g), g.measure()), conditioning.tower


@recipe(conditioning.condition_on)
def _(g):
    field = g.pick(g.filtration(), g.filtration()(g.date()))
    body = factor(g) * g.pick(lab.Y, g.variable(0))
    return E(body, early(g), g.measure()), conditioning.condition_on(field)


@recipe(conditioning.independence)
def _(g):
    alone = g.pick(lab.V, lab.V**2, indicator(lab.V > 0), lab.V * lab.Y)
    return E(alone * factor(g), early(g), g.measure()), conditioning.independence


@recipe(conditioning.fubini)
def _(g):
    against = g.pick(None, None, lambda u: u**2, lambda u: indicator(u >= 1), driver(g))
    return future(g, g.process(0), against), conditioning.fubini


@recipe(conditioning.bayes)
def _(g):
    return E(factor(g) * g.variable(0), early(g), Q), conditioning.bayes


@recipe(conditioning.split_at_default)
def _(g):
    body = g.process(0)(Min(tau, g.date())) * factor(g)
    return g.mean(body), conditioning.split_at_default


@recipe(conditioning.monotonicity)
def _(g):
    x, where = g.variable(0), (early(g), g.measure())
    gap = g.pick(g.variable(0) ** 2, g.event(t) * lab.U(T), g.variable(0))
    claim = tm.Relation(E(x, *where), g.pick("<", "<=", "<="), E(x + gap, *where))
    return claim, conditioning.monotonicity


@recipe(conditioning.right_continuity)
def _(g):
    """Two processes that are equal at each fixed time, whatever their paths."""
    unseen = g.pick(path(g.event), lab.A, lab.k)
    claim = tm.always(lambda u: equal(E(E(unseen(u), G(u)), F(u)), E(unseen(u), F(u))))
    scratch = lab.m.assuming()
    time = scratch.time("v")
    each = infer.establish(scratch, claim.open(time)[1], conditioning.tower)
    return claim, conditioning.right_continuity(each, time)


@recipe(conditioning.finite_mean)
def _(g):
    body = g.pick(indicator(t < tau), indicator(t <= tau)) / g.pick(lab.Z(t), lab.Z(s), lab.Z(T))
    claim = tm.Integrable(g.pick(body, body, body, tau), P)
    return claim, conditioning.finite_mean, conditioning.condition_on(F)


@recipe(projections.dual_projection)
def _(g):
    start = g.pick(0, s, t)
    after = indicator(g.pick(start < tau, start < tau, start <= tau), g.pick(tau <= T, tau < T))
    body = g.pick(lab.h, lab.X.left, lab.X, g.process(0))(tau) * after * g.pick(1, 1, factor(g))
    rule = projections.dual_projection(kind(g), True)
    return E(body, g.pick(F, F, F, lab.K)(start), g.measure()), rule


@recipe(projections.undo_dual_projection)
def _(g):
    against = tm.DualProjection(g.pick(lab.H, lab.A), kind(g), g.pick(F, F, G), g.measure())
    return future(g, g.process(0), against), projections.undo_dual_projection


@recipe(projections.project_integrand)
def _(g):
    unseen = g.pick(path(g.event), path(g.event), lab.N, path(lab.N.left), path(lab.Y))
    seen = g.pick(path(1), g.process(0))
    return future(g, lambda u: seen(u) * unseen(u), driver(g)), projections.project_integrand


@recipe(projections.tower_under_integral)
def _(g):
    unseen, seen = g.pick(path(g.event), lab.N, path(lab.Y)), g.pick(path(1), g.process(0))
    mean = future(g, lambda u: seen(u) * E(unseen(u), F(u)), driver(g))
    return mean, projections.tower_under_integral


@recipe(projections.compensator)
def _(g):
    x, y = g.integrator(0), g.integrator(0)
    fair = path(lambda u: g.pick(lab.M, lab.N, x)(u) + g.pick(lab.B, lab.B, lab.A, lab.C)(u))
    process = g.build(
        lambda: tm.DualProjection(g.pick(fair, fair, x), "predictable", *setting(g)),
        lambda: tm.Bracket(x, y, *setting(g)),
    )
    return process(g.time()), projections.compensator


@recipe(projections.optional_is_predictable)
def _(g):
    process = tm.DualProjection(driver(g), "optional", *setting(g))
    return process(g.time()), projections.optional_is_predictable


@recipe(projections.projection)
def _(g):
    process = tm.Projection(g.pick(path(g.event), g.process(0)), kind(g), *setting(g))
    return process(g.time()), projections.projection


@recipe(projections.optional_stopping)
def _(g):
    payoff, time = g.pick(lab.xi, lab.xi, lab.Y), g.pick(tau, tau, lab.sigma)
    closed = path(lambda u: E(payoff, F(u)))
    weight = g.pick(1, g.process(0)(time), factor(g)) * indicator(g.pick(s, t) < time, time <= T)
    return E(weight * closed(time), early(g), g.measure()), projections.optional_stopping


@recipe(enlargement.before_default)
def _(g):
    return g.event(g.pick(t, T)) * E(g.variable(0), G(g.pick(s, t))), enlargement.before_default


@recipe(by_key_lemma)
def _(g):
    inside, outside = g.pick((g.event(g.date()), 1), (1, g.event(t)), (indicator(t < tau), 1))
    return outside * E(inside * g.variable(0), G(t), g.measure()), by_key_lemma


@recipe(enlargement.immersion)
def _(g):
    body = g.pick(lab.xi, lab.X(T), g.variable(0))
    return E(body, g.pick(G, G, G, lab.K)(g.date()), g.measure()), enlargement.immersion


@recipe(enlargement.no_later_news)
def _(g):
    body = g.event(g.pick(s, t)) * factor(g)
    return E(body, F(g.pick(t, T, oo)), g.measure()), enlargement.no_later_news


@recipe(martingales.martingale_mean)
def _(g):
    process = g.pick(lab.M, lab.N, lab.L, g.integrator(0))
    field, measure = early(g), g.measure()
    claim = equal(E(process(T), field, measure), process(field.time))
    return claim, martingales.martingale_mean(process, T, field, measure)


@recipe(martingales.dynkin)
def _(g):
    body = g.pick(lab.M, lab.N, g.integrator(0), g.integrator(1))(T) * factor(g)
    return E(body, early(g), g.measure()), martingales.dynkin


def game(g):
    """A process that is a martingale, or nearly one, and a claim of that kind."""
    x, y = g.pick(lab.M, lab.M, lab.N, lab.U), g.pick(lab.M, lab.L, lab.B)
    process = g.build(
        lambda: path(lambda u: integral(g.process(0), 0, u, x)),
        lambda: path(lambda u: x(Min(u, g.pick(tau, lab.sigma, t)))),
        lambda: path(lambda u: x(u) * y(u) - tm.Bracket(x, y, F, P)(u)),
        lambda: path(lambda u: x(u) + g.pick(1, -1) * driver(g)(u)),
        lambda: path(lambda u: E(g.variable(0), g.filtration()(u))),
        lambda: tm.Exponential(x),
    )
    name = g.pick("martingale", "local martingale", "supermartingale", "submartingale")
    return process, name


@recipe(martingales.zero_drift)
def _(g):
    return Has(*game(g), *setting(g)), martingales.zero_drift


@recipe(martingales.martingale_property)
def _(g):
    unseen, sigma_field = g.pick(path(g.event), lab.H, lab.A, lab.N), g.pick(F, G)
    name = g.pick("martingale", "supermartingale", "submartingale")
    claim = Has(lambda u: E(unseen(u), sigma_field(u)), name, g.pick(F, sigma_field))
    return claim, martingales.martingale_property, conditioning.tower, conditioning.monotonicity


@recipe(martingales.bayes_criterion)
def _(g):
    process, name = game(g)
    weight = g.pick(lab.L, lab.L, lab.L, path(lab.L.left))
    claim = Has(lambda u: g.pick(process, lab.M)(u) / weight(u), name, g.pick(F, F, F, G), Q)
    return claim, martingales.bayes_criterion, martingales.zero_drift


@recipe(differentials.expand_differential)
def _(g):
    x, y = g.integrator(0), g.integrator(0)
    against = g.pick(lambda u: x(u) * y(u), tm.Covariation(x, y), g.integrator(1))
    return integral(g.process(0), s, t, against), differentials.expand_differential


@recipe(differentials.ito_lemma)
def _(g):
    x, y = g.integrator(0), g.integrator(0)
    parts = integral(g.pick(x.left, x.left, x), 0, t, y) + integral(y.left, 0, t, x)
    bracket = g.pick(1, 1, 0) * tm.Covariation(x, y)(t)
    return equal(x(t) * y(t) - x(0) * y(0), parts + bracket), differentials.ito_lemma
