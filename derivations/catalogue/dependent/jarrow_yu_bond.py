"""A bond whose issuer becomes riskier, or safer, when another firm defaults."""

from sympy import Expr, exp

from derivations import result
from symcalc import E, F, Fact, Model, calculate, indicator, integral
from symcalc.kernel.infer import instantiate
from symcalc.terms import Exprel, Relation
from theorems import Quantity, quantity
from theorems.lemmas.cox import by_cox_law
from theorems.lemmas.key import by_key_lemma
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.conditioning import split_at_default
from theorems.rules.differentials import expand_differential
from theorems.rules.enlargement import conditional_law, immersion
from theorems.search.background import with_immersion
from theorems.solvers.antiderivatives import antiderivative


@result(
    "dependent.jarrow_yu_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Prop. 4.5 and Cor. 4.1",
)
def jarrow_yu_bond(m: Model) -> dict[str, Fact | Quantity]:
    """The bond of the secondary firm in the model of Jarrow and Yu."""
    t, T = m.times("t <= T")
    lam1, lam2, alpha2 = m.constants("lam1 lam2 alpha2", nonnegative=True)
    delta = m.constant("delta", between=(0, 1))
    tau1 = m.cox_time(lam1, "tau1")
    primary = m.enlargement("K", tau1)
    tau2 = m.cox_time(
        lambda u: lam2 * indicator(u < tau1) + alpha2 * indicator(tau1 <= u),
        "tau2",
        filtration=primary,
    )
    full, s, lam = m.enlargement("G", tau1, tau2), T - t, lam1 + lam2

    n = m.assuming()
    rate = n.process("r", cadlag=False)
    discount = exp(-integral(rate, t, T))
    value = E(discount * (delta + (1 - delta) * indicator(tau2 > T)), full(t))

    def bond(riskless: Expr, c2: Expr) -> Expr:
        survival = indicator(t < tau1) * c2 + indicator(tau1 <= t) * exp(-alpha2 * s)
        return riskless * (delta + (1 - delta) * indicator(t < tau2) * survival)

    c2 = exp(-lam * s) * (1 + lam1 * s * Exprel((lam - alpha2) * s))
    generic = (lam1 * exp(-alpha2 * s) + (lam2 - alpha2) * exp(-lam * s)) / (lam - alpha2)
    forms = {"!=": generic, "=": (1 + lam1 * s) * exp(-lam * s)}
    B = E(discount, F(t))
    general = (
        calculate(with_immersion(n), value)
        .by(by_key_lemma, by_cox_law)
        .by(conditional_law, by_cox_law)
        .by(split_at_default, by_key_lemma, by_cox_law)
        .by(immersion)
        .by(conditional_law, by_cox_law, expand_differential)
        .equals(bond(B, c2), fundamental_theorem(antiderivative))
        .done()
    )
    cases = [
        calculate(n.assuming(Relation(lam, op, alpha2)), value).then(general).equals(bond(B, c))
        for op, c in forms.items()
    ]

    r = m.constant("r")
    flat = instantiate(m, general, {rate: r})
    price = calculate(m, flat.left).then(flat).equals(bond(exp(-r * s), c2))
    return {
        "price": quantity(m, price.done(), on=[t < tau1, t < tau2]),
        "random rates": general,
        "distinct rates": cases[0].done(),
        "equal rates": cases[1].done(),
    }
