"""The martingale of a payment at a Cox time, as stochastic integrals."""

from sympy import Min, S, exp

from derivations import result
from symcalc import E, F, Fact, Has, Model, always, calculate, equal, establish, indicator, integral
from symcalc.terms import ContinuousMartingales
from theorems.lemmas import cox
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import right_continuity, split_at_default
from theorems.rules.differentials import expand_differential, ito_lemma
from theorems.rules.enlargement import conditional_law


@result(
    "enlargement.cox_representation",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Lemmas 2.3.2 and 2.3.5",
)
def cox_representation(m: Model) -> dict[str, Fact]:
    """Martingale representation in the Cox model."""
    parts = cox.canonical_construction.restate(m)
    t, tau, Lambda, full = m.t, m.names["tau"], m.names["Gamma"], m.filtrations["G"]
    m.assume(Has(Lambda, "continuous"), tau < S.Infinity, ContinuousMartingales(F))
    h = m.process("h", "predictable", "bounded", cadlag=False)
    M = m.define("M", lambda t: indicator(tau <= t) - Lambda(Min(t, tau)))
    Y = m.define("Y", lambda t: E(h(tau), full(t)))
    paid = m.define("K", lambda t: integral(lambda u: h(u) * exp(-Lambda(u)), 0, t, Lambda))
    n = m.define("n", lambda t: E(paid(S.Infinity), F(t)))
    explicit = m.define(
        "V",
        lambda t: (
            indicator(tau <= t) * h(tau) + indicator(t < tau) * exp(Lambda(t)) * (n(t) - paid(t))
        ),
    )

    at_t = (
        calculate(m, Y(t))
        .by(split_at_default, by_key_lemma, cox.by_cox_law)
        .equals(explicit(t), conditional_law, cox.by_cox_law, expand_differential)
        .done()
    )
    parts["value"] = establish(
        m, always(lambda t: equal(Y(t), explicit(t))), right_continuity(at_t, t)
    )
    diffusion = integral(lambda u: exp(Lambda(u)), 0, Min(t, tau), n)
    jump = integral(lambda u: h(u) - Y.left(u), 0, t, M)
    parts["representation"] = establish(
        m, equal(Y(t), n(0) + diffusion + jump), ito_lemma, parts["value"]
    )
    return parts
