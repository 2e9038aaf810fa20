"""A bond on a name whose default cannot be seen."""

from sympy import Expr, exp

from derivations import result
from derivations.catalogue.dependent.kusuoka_intensities import looping, survival
from symcalc import (
    Fact,
    Model,
    always,
    calculate,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.terms import Exprel, Relation, substitute
from theorems import Quantity, quantity
from theorems.lemmas.key import by_key_lemma
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.conditioning import right_continuity
from theorems.rules.differentials import ito_lemma
from theorems.rules.joint_laws import after_default
from theorems.solvers.antiderivatives import antiderivative


@result(
    "dependent.kusuoka_partial_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Prop. 4.7, corrected",
)
def kusuoka_partial_bond(m: Model) -> dict[str, Fact | Quantity]:
    """The survival of one name in Kusuoka's example, given the history of the other."""
    known = looping.restate(m)
    t, T, tau1, tau2, lam1, lam2, alpha1, alpha2 = (
        m.names[x] for x in ["t", "T", "tau1", "tau2", "lam1", "lam2", "alpha1", "alpha2"]
    )
    value, lam = (
        probability(tau1 > T, given=m.filtrations["H2"](t), under=m.measures["Q"]),
        lam1 + lam2,
    )
    laws = known["joint law"], known["law 2"]

    def c(s: Expr, other: Expr, later: Expr) -> Expr:
        return exp(-lam * s) * (1 + other * s * Exprel((lam - later) * s))

    pieces = (T - t, alpha1), (t, alpha2)
    closed = [
        establish(
            m,
            equal(integral(lambda v, a=a: exp((lam - a) * v), 0, s), s * Exprel((lam - a) * s)),  # type: ignore[misc]
            fundamental_theorem(antiderivative),
        )
        for s, a in pieces
    ]
    alive = indicator(t < tau2)
    before = (
        calculate(m, alive * value)
        .equals(
            alive
            * exp(-lam * t)
            * survival(T - t, lam1, lam2, alpha1)
            / survival(t, lam2, lam1, alpha2),
            by_key_lemma,
            *laws,
        )
        .equals(alive * exp(-lam * t) * c(T - t, lam2, alpha1) / c(t, lam1, alpha2), *closed)
    )

    def exposure(s: Expr) -> Expr:
        return lam2 + lam1 * alpha2 * integral(lambda v: exp((lam - alpha2) * v), 0, s)

    lost = integral(lambda v: exp(-lam * v) * exposure(v), 0, t)
    density = calculate(m, laws[1].left).then(laws[1])
    density = density.equals(1 - lost, ito_lemma, fundamental_theorem(antiderivative))
    curves = [
        establish(
            m,
            always(lambda u, x=x: substitute(x.statement, {t: u}), until=T),  # type: ignore[misc]
            right_continuity(x, t),
        )
        for x in (laws[0], density.done())
    ]
    over = indicator(tau2 <= t)
    weight = over * lam2 * exp(-alpha1 * (T - tau2))
    after = establish(m, equal(over * value, weight / exposure(tau2)), after_default, *curves)
    n = m.assuming(Relation(lam, "!=", alpha2))
    generic = (
        (lam - alpha2)
        * weight
        / (lam1 * alpha2 * exp((lam - alpha2) * tau2) + lam * (lam2 - alpha2))
    )
    return {
        "price": quantity(m, before.done(), on=[t < tau2]),
        "after default": after,
        "distinct rates": calculate(n, after.left)
        .then(after)
        .equals(generic, fundamental_theorem(antiderivative))
        .done(),
    }
