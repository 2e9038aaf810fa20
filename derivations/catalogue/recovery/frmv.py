"""Fractional recovery of market value."""

from sympy import Expr, S, exp

from derivations import result
from derivations.catalogue.hazard.claim_price import claim_price
from symcalc import E, F, Fact, Has, Model, always, calculate, equal, establish, indicator, integral
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import Process, path
from theorems.rules.conditioning import right_continuity
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import martingale_mean, zero_drift
from theorems.rules.projections import compensator, tower_under_integral
from theorems.rules.shapes import survival


def price_equation(m: Model, value: Process, r: Process, delta: Process, X: Expr, t: Expr) -> Expr:
    """The worth at t of a claim that recovers a fraction of value(tau-). It needs T, tau and G."""
    T, tau, B = m.names["T"], m.names["tau"], path(lambda t: exp(integral(r, 0, t)))
    recovered = indicator(t < tau, tau <= T) * delta(tau) * value.left(tau) / B(tau)
    return B(t) * E(recovered + indicator(tau > T) * X / B(T), m.filtrations["G"](t))


@result(
    "recovery.frmv",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, Prop. 3.5",
)
def frmv(m: Model) -> dict[str, Fact]:
    """Pricing under fractional recovery of market value."""
    T, tau = m.time("T"), m.random_time()
    m.enlargement("G", tau)
    r, gamma = m.process("r", cadlag=False), m.process("gamma", "nonnegative", cadlag=False)
    delta = m.process("delta", "predictable", cadlag=False)
    X = m.variable("X", measurable=F(T))
    G = m.define("G", survival(tau))
    m.assume(always(lambda t: equal(G(t), exp(-integral(gamma, 0, t)))))
    risky = m.define("B_tilde", lambda t: exp(integral(lambda u: r(u) + gamma(u), 0, t)))
    spread = path(lambda u: r(u) + (1 - delta(u)) * gamma(u))
    formula = path(lambda t: E(exp(-integral(spread, t, T)) * X, F(t)))

    def implicit(value: Process, t: Expr) -> Expr:
        income = integral(lambda u: delta(u) * gamma(u) * value(u) / risky(u), t, T)
        return risky(t) * E(income + X / risky(T), F(t))

    def priced(model: Model, value: Process, t: Expr) -> Fact:
        recovery = path(lambda u: delta(u) * value.left(u))
        general = claim_price.at(
            model, "by the compensator", compensator, Z=recovery, C=S.Zero, t=t
        )
        start = calculate(model, price_equation(model, value, r, delta, X, t)).then(general)
        return start.equals(indicator(t < tau) * implicit(value, t), compensator).done()

    # The formula solves the equation.
    n = m.assuming(m.t <= T)
    t, V = n.t, n.define("V", formula)
    solves = establish(n, equal(implicit(V, t), V(t)), tower_under_integral, ito_lemma)
    exists = calculate(n, (fact := priced(n, V, t)).left).then(fact)

    # (i) Any price process has a pre-default value that solves the implicit equation.
    value = m.process("S_tilde")
    price = m.define("S", lambda t: indicator(t < tau) * value(t))
    m.assume(always(lambda t: equal(price(t), price_equation(m, value, r, delta, X, t)), until=T))
    k = m.assuming(t <= T)
    on_survival = calculate(k, price(t)).then(priced(k, value, t)).done()
    projected = apply_to_sides(k, on_survival, lambda side: E(side, F(t)))
    at_t = establish(k, equal(value(t), implicit(value, t)), projected)
    equation = always(lambda t: equal(value(t), implicit(value, t)), until=T)
    pre_default = establish(m, equation, right_continuity(at_t, t))

    # (ii)-(v) Discounted at the adjusted rate, that value is a martingale.
    growth = k.define("K", lambda t: exp(integral(lambda u: delta(u) * gamma(u), 0, t)))
    Y = k.define("Y", lambda t: implicit(value, t) / risky(t))
    excess = path(lambda u: delta(u) * gamma(u) * growth(u) * (Y(u) - value(u) / risky(u)))
    N = k.define("N", lambda t: growth(t) * Y(t) - integral(excess, 0, t))
    martingale = establish(k, Has(N, "martingale"), zero_drift)
    fair = establish(k, equal(E(N(T), F(t)), N(t)), martingale_mean(N, T, F(t)), martingale)
    unique = establish(k, equal(value(t), formula(t)), pre_default, fair)
    return {
        "pre-default value": unique,
        "price": establish(k, equal(price(t), indicator(t < tau) * formula(t)), unique),
        "implicit equation": pre_default,
        "existence": exists.equals(indicator(t < tau) * V(t), solves).done(),
    }
