"""A claim on the first of two conditionally independent defaults."""

from sympy import Min, exp

from derivations import result
from symcalc import E, F, Fact, Has, Model, calculate, indicator, integral
from symcalc.kernel.infer import instantiate
from symcalc.terms import path
from theorems import Quantity, prove, quantity
from theorems.lemmas.cox import by_cox_law
from theorems.rules.differentials import expand_differential
from theorems.rules.enlargement import conditional_law, first_passage, freeze_barrier
from theorems.rules.projections import project_integrand


@result(
    "dependent.first_to_default",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 4.2",
)
def first_to_default(m: Model) -> dict[str, Fact | Quantity]:
    """A first-to-default claim."""
    T = m.time("T")
    n = m.assuming()
    r, X = n.process("r", cadlag=False), n.variable("X", measurable=F(T))
    gamma = [n.process(f"gamma{j}", "nonnegative", cadlag=False) for j in "12"]
    Z = [n.process(f"Z{j}", "predictable", cadlag=False) for j in "12"]
    tau = [n.cox_time(x, f"tau{j}") for j, x in enumerate(gamma, 1)]
    total = path(lambda u: gamma[0](u) + gamma[1](u))
    bank, risky = (
        path(lambda u, x=x: exp(-integral(x, 0, u)))  # type: ignore[misc]
        for x in (r, lambda v: r(v) + total(v))
    )

    paid = [
        E(Z[j](tau[j]) * bank(tau[j]) * indicator(tau[j] < tau[1 - j], tau[j] <= T)) for j in (0, 1)
    ]
    legs = [
        calculate(n, paid[j])
        .by(conditional_law(None, tau[j]), by_cox_law, expand_differential)
        .equals(
            E(integral(lambda u, j=j: Z[j](u) * gamma[j](u) * risky(u), 0, T)),  # type: ignore[misc]
            project_integrand,
            by_cox_law,
        )
        .done()
        for j in (0, 1)
    ]
    kept = E(X * bank(T) * indicator(tau[0] > T, tau[1] > T))
    legs.append(calculate(n, kept).equals(E(X * risky(T)), first_passage, freeze_barrier).done())
    value = integral(
        lambda u: (Z[0](u) * gamma[0](u) + Z[1](u) * gamma[1](u)) * risky(u), 0, T
    ) + X * risky(T)
    general = calculate(n, sum(paid) + kept).equals(E(value), *legs).done()

    first = Min(*tau)
    compensated = path(
        lambda u: 1 - indicator(u < tau[0], u < tau[1]) - integral(total, 0, Min(u, first))
    )
    intensity = prove(n, Has(compensated, "martingale", n.enlargement("G", *tau)))

    data = {x: path(m.function(x.name, nonnegative=x != r)) for x in (r, *gamma)}
    data |= {x: m.constant(x.name) for x in (*Z, X)}
    for x, time in zip(gamma, tau, strict=True):
        m.cox_time(data[x], time.name)
    flat = instantiate(m, general, data)
    price = calculate(m, flat.left).then(flat).equals(flat.right.body)
    return {"price": quantity(m, price.done()), "random data": general, "intensity": intensity}
