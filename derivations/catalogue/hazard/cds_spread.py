"""The premium that gives a credit default swap no value."""

from typing import Any

from sympy import Expr, S, exp, log

from derivations import result
from symcalc import (
    E,
    F,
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
from symcalc.calculation import Calculation
from symcalc.kernel.infer import instantiate
from symcalc.terms import Exprel, Independent, P, Process, Sum, fresh, path, substitute
from theorems import Quantity, quantity
from theorems.lemmas.cox import by_cox_law
from theorems.rules.antiderivatives import fundamental_theorem, telescoping
from theorems.rules.conditioning import condition_on, independence, right_continuity
from theorems.rules.differentials import expand_differential
from theorems.rules.joint_laws import weighted_law
from theorems.rules.quantifiers import at_one_time
from theorems.solvers.antiderivatives import antiderivative, antidifference


@result(
    "hazard.cds_spread",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Sec. 3.6",
)
def cds_spread(m: Model) -> dict[str, Fact | Quantity]:
    """The par spread of a credit default swap."""
    T, n, k = m.constant("T", positive=True), m.constant("n", integer=True), fresh()
    m.assume(n >= 1)
    everything = F(S.Infinity)

    def annuity(payment: Process) -> Expr:
        return T / n * Sum(k, payment(k * T / n), 1, n)

    w = m.assuming()
    tau, s = w.random_time(), w.function("s", nonnegative=True)
    rate, recovery = (
        w.process("r", cadlag=False),
        w.variable("delta", measurable=everything, bounded=True),
    )
    w.assume(
        always(lambda u: equal(probability(u < tau, given=everything), exp(-integral(s, 0, u))))
    )
    bank = path(lambda u: exp(-integral(rate, 0, u)))
    risky = path(lambda u: exp(-integral(lambda v: rate(v) + s(v), 0, u)))
    protection = (
        calculate(w, E((1 - recovery) * bank(tau) * indicator(tau <= T)))
        .by(condition_on(everything))
        .equals(
            E((1 - recovery) * integral(lambda u: s(u) * risky(u), 0, T)),
            weighted_law,
            expand_differential,
        )
        .done()
    )
    dates = calculate(w, annuity(path(lambda u: E(bank(u) * indicator(u < tau)))))
    premium = dates.equals(annuity(path(lambda u: E(risky(u)))), condition_on(everything)).done()

    def spread(model: Model, r: Any, gamma: Any) -> Calculation:
        delta = model.constant("delta", between=(0, 1))
        model.cox_time(gamma)
        data = {rate: r, s: gamma, recovery: delta}
        legs = [instantiate(model, leg, data, by_cox_law) for leg in (protection, premium)]
        discount = path(lambda u: exp(-integral(lambda v: path(r)(v) + path(gamma)(v), 0, u)))
        kappa = (
            (1 - delta) * integral(lambda u: path(gamma)(u) * discount(u), 0, T) / annuity(discount)
        )
        return calculate(model, legs[0].left / legs[1].left).equals(kappa, *legs)

    w = m.assuming()
    r, gamma = w.constant("r"), w.constant("gamma", nonnegative=True)
    flat = spread(w, r, gamma).by(fundamental_theorem(antiderivative), telescoping(antidifference))
    flat = flat.equals((1 - w.names["delta"]) * gamma * Exprel((r + gamma) * T / n))
    par = spread(m, m.function("r"), m.function("gamma", nonnegative=True))
    return {
        "spread": quantity(m, par.done()),
        "constants": flat.done(),
        "protection leg": protection,
        "premium leg": premium,
        "random intensity": _independent_intensity(Model()),
    }


def _independent_intensity(m: Model) -> Fact:
    """An intensity that F does not see gives the law from which the two legs start."""
    t, K, s, everything = m.t, m.filtration("K"), m.function("s", nonnegative=True), F(S.Infinity)
    gamma = m.process("gamma", "nonnegative", filtration=K, cadlag=False)
    tau, Gamma = m.cox_time(gamma, filtration=K), path(lambda u: integral(gamma, 0, u))
    apart = always(lambda u: Independent(Gamma(u), everything, P))
    m.assume(apart, always(lambda u: equal(integral(s, 0, u), -log(E(exp(-Gamma(u)))))))
    now = establish(m, apart.open(t)[1], at_one_time(apart, t))
    law = (
        calculate(m, probability(t < tau, given=everything))
        .equals(E(exp(-Gamma(t)), everything), condition_on(K(S.Infinity)), by_cox_law)
        .equals(exp(-integral(s, 0, t)), independence, now)
        .done()
    )
    at_all_times = always(lambda u: substitute(law.statement, {t: u}))
    return establish(m, at_all_times, right_continuity(law, t))
