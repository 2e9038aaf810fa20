"""Bonds of two names, each of which becomes riskier when the other defaults."""

from sympy import Expr, exp

from derivations import result
from derivations.catalogue.dependent.kusuoka_intensities import looping
from symcalc import E, Fact, Model, calculate, equal, establish, indicator
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import Derivative, Exprel, Relation, fresh, path
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.martingales import terminal_value
from theorems.solvers.antiderivatives import antiderivative


def _survival(s: Expr, own: Expr, other: Expr, later: Expr) -> Expr:
    return exp(-(own + other) * s) * (1 + other * s * Exprel((own + other - later) * s))


def _bond(m: Model) -> Fact:
    """The forward price of the bond of the first name."""
    found = looping.restate(m)["survival"]
    t, T, tau1, tau2, lam1, lam2, alpha1 = (
        m.names[x] for x in ("t", "T", "tau1", "tau2", "lam1", "lam2", "alpha1")
    )
    both, alone = _survival(T - t, lam1, lam2, alpha1), exp(-alpha1 * (T - t))
    closed = indicator(t < tau1) * (indicator(t < tau2) * both + indicator(tau2 <= t) * alone)
    return (
        calculate(m, found.left)
        .then(found)
        .equals(closed, fundamental_theorem(antiderivative))
        .done()
    )


@result(
    "replication.contagion_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Props. 1.9 and 1.10",
    partial="that rates independent of the defaults enter by the factor B, the default-free bond",
)
def contagion_bond(m: Model) -> Quantity:
    """The zero-recovery bond of the first name."""
    forward, B = _bond(m), m.constant("B", positive=True)
    price = apply_to_sides(m, forward, lambda x: B * x)
    return quantity(m, price, on=[m.t < m.names["tau1"], m.t < m.names["tau2"]])


@result(
    "replication.first_to_default_hedge",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, (1.38) to (1.45)",
)
def first_to_default_hedge(m: Model) -> dict[str, Fact | Quantity]:
    """The holdings that match the value of a first-to-default claim and both of its jumps."""
    bond, known = _bond(m), [looping.fact(f"intensity {i}") for i in "12"]
    t, T, tau1, tau2, delta = *(m.names[x] for x in ("t", "T", "tau1", "tau2")), m.constant("delta")
    lam1, lam2, alpha1, alpha2 = (m.names[x] for x in ("lam1", "lam2", "alpha1", "alpha2"))
    both = E(indicator(T < tau1, T < tau2), m.filtrations["G"](t), m.measures["Q"])
    chance = equal(both, indicator(t < tau1, t < tau2) * exp(-(lam1 + lam2) * (T - t)))
    neither = establish(m, chance, terminal_value, *known)
    m.assume(t < T)
    Y1 = m.define("Y1", lambda u: _survival(T - u, lam1, lam2, alpha1))
    Y2 = m.define("Y2", lambda u: _survival(T - u, lam2, lam1, alpha2))
    claim, s, u = path(lambda u: delta * (1 - exp(-(lam1 + lam2) * (T - u)))), T - t, fresh()
    after1, after2 = exp(-alpha1 * s), exp(-alpha2 * s)
    gap = Y1(t) + Y2(t) * after1 / after2 - after1
    phi1 = m.define("phi1", (claim(t) - delta) / gap)
    phi2, phi3 = m.define("phi2", phi1 * after1 / after2), m.define("phi3", delta - phi1 * after1)
    n = m.assuming(Relation(lam1 + lam2, "!=", alpha1), Relation(lam1 + lam2, "!=", alpha2))
    gains = phi1 * Derivative(u, Y1(u), t) + phi2 * Derivative(u, Y2(u), t)
    return {
        "holding": quantity(
            m, calculate(m, phi1).equals(-delta * exp(-(lam1 + lam2) * s) / gap).done()
        ),
        "bond": bond,
        "no default": neither,
        "value": establish(m, equal(phi1 * Y1(t) + phi2 * Y2(t) + phi3, claim(t))),
        "default of 1": establish(m, equal(phi2 * after2 + phi3, delta)),
        "default of 2": establish(m, equal(phi1 * after1 + phi3, delta)),
        "self-financing": establish(n, equal(gains, Derivative(u, claim(u), t))),
    }
