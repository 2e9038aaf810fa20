"""The compensator of a default time, and when it is the hazard process."""

from sympy import Min, exp, log

from derivations import result
from symcalc import F, Fact, Has, Model, P, always, equal, establish, integral
from symcalc.terms import (
    ContinuousMartingales,
    DualProjection,
    Exponential,
    JumpProduct,
    JumpSum,
    fresh,
    path,
)
from theorems.lemmas.compensator import jeulin_yor
from theorems.rules.differentials import ito_lemma, path_from_differential, unique_solution
from theorems.rules.martingales import continuous_martingale, zero_drift
from theorems.rules.projections import compensator
from theorems.rules.shapes import default_indicator, survival


@result(
    "hazard.martingale_hazard",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Props. 3.8 and 3.9",
)
def martingale_hazard(m: Model) -> dict[str, Fact]:
    """The martingale hazard process."""
    tau = m.random_time()
    full = m.enlargement("G", tau)
    H, G = m.define("H", default_indicator(tau)), m.define("G", survival(tau))
    m.assume(Has(G, "positive"))
    D = m.define("F", lambda t: 1 - G(t))
    A = m.define("A", DualProjection(H, "predictable", F, P))
    Lambda = m.define("Lambda", lambda t: integral(lambda u: 1 / G.left(u), 0, t, against=A))
    Gamma = m.define("Gamma", lambda t: -log(G(t)))
    M = m.define("M", lambda t: H(t) - Lambda(Min(t, tau)))
    parts = {
        "martingale": establish(m, Has(M, "martingale", full), jeulin_yor.at(m)),
        "predictable": establish(m, Has(Lambda, "predictable")),
        "increasing": establish(m, Has(Lambda, "increasing")),
    }
    rises, is_smooth = Has(D, "increasing"), Has(D, "continuous")
    agree = always(lambda t: equal(Lambda(t), Gamma(t)))
    parts["equal if"] = establish(m.assuming(rises, is_smooth), agree, compensator, ito_lemma)

    # If F is increasing and predictable, it is its own compensator.
    n = m.assuming(rises, Has(D, "predictable"))
    own = always(lambda t: equal(Lambda(t), integral(lambda u: 1 / (1 - D.left(u)), 0, t, D)))
    parts["predictable case"] = establish(n, own, compensator)
    u, decay = fresh(), Exponential(n.define("V", lambda t: -Lambda(t)))
    diffuse = n.define("Lambda_c", lambda t: Lambda(t) - JumpSum(u, Lambda.jump(u), 0, t))
    product = path(lambda t: exp(-diffuse(t)) * JumpProduct(u, 1 - Lambda.jump(u), 0, t))
    explicit = establish(n, always(lambda t: equal(decay(t), product(t))), unique_solution)
    solved = establish(n, always(lambda t: equal(G(t), decay(t))), unique_solution, compensator)
    parts["product"] = establish(
        n, always(lambda t: equal(exp(-Gamma(t)), product(t))), solved, explicit
    )

    # A jump of Lambda is 1 - exp(-jump of Gamma), which equals that jump only if it is 0.
    jump = establish(m, always(lambda t: equal(Lambda.jump(t), A.jump(t) / G.left(t))))
    n = m.assuming(agree)
    n.know(parts["predictable"], parts["increasing"])
    parts["only if increasing"] = establish(n, rises)
    tied = establish(n, always(lambda t: equal(Gamma.jump(t), A.jump(t) / G.left(t))), jump)
    n.know(establish(n, always(lambda t: equal(A(t), D(t))), compensator), tied)
    parts["only if continuous"] = establish(n, is_smooth, path_from_differential)

    n = m.assuming(rises, ContinuousMartingales(F), Has(Lambda, "continuous"))
    n.know(establish(n, Has(A, "continuous"), path_from_differential, jump))
    n.know(
        establish(n, Has(lambda t: D(t) - A(t), "continuous"), continuous_martingale, zero_drift)
    )
    n.know(establish(n, is_smooth, path_from_differential))
    parts["sufficient condition"] = establish(n, agree, compensator, ito_lemma)
    return parts
