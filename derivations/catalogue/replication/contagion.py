"""Bonds of two names, each of which becomes riskier when the other defaults."""

from sympy import Expr, Min, exp

from derivations import result
from derivations.catalogue.dependent.kusuoka_intensities import looping, survival
from symcalc import E, F, Fact, Has, Model, calculate, equal, establish, indicator, integral
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import Derivative, Exprel, Path, Relation, StoppingTime, fresh, path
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


def _with_rates(m: Model) -> Fact:
    """Under a pricing measure with these intensities, where N is the discounted default-free bond.

    Rates that are independent of the defaults leave N continuous, and that is all that is used.
    """
    (t, T), r, N = m.times("t <= T"), m.process("r"), m.process("N", "continuous", "martingale")
    B = m.define("B", lambda u: exp(integral(r, 0, u)) * N(u))
    m.assume(equal(N(T), exp(-integral(r, 0, T))))
    lam1, lam2, alpha1, alpha2 = m.constants("lam1 lam2 alpha1 alpha2", positive=True)
    tau1, tau2 = m.random_time("tau1"), m.random_time("tau2")
    m.assume(Relation(tau1, "!=", tau2))
    for own, other, before, after in (tau1, tau2, lam1, alpha1), (tau2, tau1, lam2, alpha2):
        rate = before * indicator(t <= other) + after * indicator(other < t)
        M = indicator(own <= t) - integral(Path(t, rate), 0, Min(t, own))
        m.assume(StoppingTime(own, F), Has(Path(t, M), "martingale"))
    alive = indicator(t < tau2) * survival(T - t, lam1, lam2, alpha1)
    alive = indicator(t < tau1) * (alive + indicator(tau2 <= t) * exp(-alpha1 * (T - t)))
    mean = establish(m, equal(E(N(T) * indicator(T < tau1), F(t)), N(t) * alive), terminal_value)
    price = calculate(m, E(exp(-integral(r, t, T)) * indicator(T < tau1), F(t)))
    return price.equals(B(t) * alive, mean).done()


@result(
    "replication.contagion_bond",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Props. 1.9 and 1.10",
)
def contagion_bond(m: Model) -> dict[str, Fact | Quantity]:
    """The zero-recovery bond of the first name."""
    forward, B = _bond(m), m.constant("B", positive=True)
    price = apply_to_sides(m, forward, lambda x: B * x)
    both = [m.t < m.names["tau1"], m.t < m.names["tau2"]]
    return {"price": quantity(m, price, on=both), "random rates": _with_rates(Model())}


def _matching(m: Model, prices: dict[str, Expr]) -> dict[str, Fact]:
    """Solve for the holdings. The claim is worth U, and a bond Y, or A after the other default."""
    delta, (phi1, phi2, phi3) = m.names["delta"], m.constants("phi1 phi2 phi3")

    def conditions(Y1: Expr, Y2: Expr, A1: Expr, A2: Expr, U: Expr) -> list[Relation]:
        after = equal(phi2 * A2 + phi3, delta), equal(phi1 * A1 + phi3, delta)
        return [*after, equal(phi1 * Y1 + phi2 * Y2 + phi3, U)]

    n = Model()
    (Y1, Y2, U), (A1, A2) = n.constants("Y1 Y2 U"), n.constants("A1 A2", positive=True)
    n.assume(*conditions(Y1, Y2, A1, A2, U))
    m.assume(*conditions(**prices))
    claims = {
        "first": equal(phi1, (U - delta) / (Y1 + Y2 * A1 / A2 - A1)),
        "second": equal(phi2, phi1 * A1 / A2),
        "third": equal(phi3, delta - phi1 * A1),
    }
    images = {n.names[name]: price for name, price in prices.items()}
    return {name: instantiate(m, establish(n, x), images) for name, x in claims.items()}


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
    phi1 = -delta * exp(-(lam1 + lam2) * s) / gap
    n = m.assuming(Relation(lam1 + lam2, "!=", alpha1), Relation(lam1 + lam2, "!=", alpha2))
    gains = phi1 * (Derivative(u, Y1(u), t) + after1 / after2 * Derivative(u, Y2(u), t))
    prices = {"Y1": Y1(t), "Y2": Y2(t), "A1": after1, "A2": after2, "U": claim(t)}
    holdings = _matching(matched := m.assuming(), prices)
    first = calculate(matched, holdings["first"].left).then(holdings["first"]).equals(phi1)
    return {
        "holding": quantity(m, first.done()),
        "second holding": holdings["second"],
        "third holding": holdings["third"],
        "bond": bond,
        "no default": neither,
        "self-financing": establish(n, equal(gains, Derivative(u, claim(u), t))),
    }
