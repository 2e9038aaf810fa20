"""The two basic martingales of a random time in the filtration enlarged with it."""

from __future__ import annotations

from sympy import Min

from symcalc import terms as tm
from symcalc.calculation import calculate
from symcalc.kernel.fact import Fact
from symcalc.kernel.infer import establish
from symcalc.model.model import Model
from symcalc.terms import E, F, Has, P, indicator, integral
from theorems.lemma import lemma
from theorems.lemmas.key import by_key_lemma
from theorems.rules import shapes
from theorems.rules.conditioning import condition_on, finite_mean, split_at_default
from theorems.rules.martingales import martingale_property
from theorems.rules.projections import project_integrand, undo_dual_projection


@lemma("enlargement.compensator")
def jeulin_yor(m: Model) -> dict[str, Fact]:
    tau = m.random_time()
    full = m.enlargement("G", tau)
    H = m.define("H", shapes.default_indicator(tau))
    Z = m.define("Z", shapes.survival(tau))
    A = m.define("A^p", tm.DualProjection(H, "predictable", F, P))
    Lambda = m.define("Lambda", lambda t: integral(lambda u: 1 / Z.left(u), 0, t, against=A))
    M = m.define("M", lambda t: H(t) - Lambda(Min(t, tau)))

    integrable = tm.always(lambda t: tm.Integrable(Lambda(Min(t, tau)), P))
    n = m.assuming()
    n.know(establish(m, integrable, finite_mean, project_integrand, undo_dual_projection))
    s, t = n.times("s <= t")
    alive = indicator(s < tau)
    accrued = integral(lambda u: indicator(u <= tau) / Z.left(u), s, t, against=A)
    projected = (
        calculate(n, E(accrued, F(s)))
        .equals(
            E(integral(lambda u: indicator(tm.Relation(Z.left(u), "!=", 0)), s, t, A), F(s)),
            project_integrand,
        )
        .equals(E(H(t) - H(s), F(s)), undo_dual_projection)
        .done()
    )
    fair = (
        calculate(n, E(M(t), full(s)))
        .equals(M(s) + E(H(t) - H(s) - accrued, full(s)))
        .equals(
            M(s) + alive * E(H(t) - H(s) - accrued, F(s)) / Z(s), split_at_default, by_key_lemma
        )
        .equals(M(s), projected)
        .done()
    )
    claim = Has(M, "martingale", full)
    return {"martingale": establish(m, claim, martingale_property(fair, s, t), *n.facts)}


@lemma("hazard.survival_martingales")
def survival_martingale(m: Model) -> dict[str, Fact]:
    tau = m.random_time()
    full = m.enlargement("G", tau)
    G = m.define("G", shapes.survival(tau))
    m.assume(Has(G, "positive"))
    L = m.define("L", lambda t: indicator(t < tau) / G(t))

    n = m.assuming()
    n.know(establish(m, tm.always(lambda t: tm.Integrable(L(t), P)), finite_mean, condition_on(F)))
    s, t = n.times("s <= t")
    fair = (
        calculate(n, E(L(t), full(s)))
        .equals(indicator(s < tau) * E(L(t), F(s)) / G(s), by_key_lemma)
        .equals(L(s), condition_on(F(t)))
        .done()
    )
    return {
        "L": establish(m, Has(L, "martingale", full), martingale_property(fair, s, t), *n.facts)
    }
