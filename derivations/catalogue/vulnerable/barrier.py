"""A vulnerable call that dies when the stock falls to a barrier."""

from sympy import Expr, Max, exp, log, sqrt

from derivations import result
from derivations.catalogue.vulnerable.calls import paid
from symcalc import E, Fact, Model, calculate, indicator
from theorems import Quantity, quantity
from theorems.lemma import Lemma
from theorems.rules.independent_drivers import average_out
from theorems.rules.passages import passage_event
from theorems.rules.reflection import cameron_martin, reflection


def barrier_market(m: Model) -> Expr:
    """The payoff of the down-and-out call if its writer is solvent."""
    S0, _, K, L, _, gamma, _, T = m.constants("S0 Y0 K L D gamma sigma T", positive=True)
    (r, rho), (W, _) = m.constants("r rho"), m.brownians("W B")
    m.constant("beta", between=(0, 1))
    m.assume(rho > -1, rho < 1, L < S0)
    X = m.define("X", lambda u: log(S0) + (r - gamma**2 / 2) * u + gamma * W(u))
    tau = m.hitting_time(lambda u: X(u) <= log(L))
    return Max(exp(X(T)) - K, 0) * indicator(T < tau)


def _assets(m: Model, c: Expr, a: Expr, b: Expr) -> Expr:
    Y0, T, W, B = (m.names[x] for x in ("Y0", "T", "W", "B"))
    return Y0 * exp(c * T + a * W(T) + b * B(T))


def _any_assets(m: Model) -> Fact:
    call, T = barrier_market(m), m.names["T"]
    Y = _assets(m, m.constant("c"), m.constant("a"), m.constant("b", positive=True))
    price = calculate(m, exp(-m.names["r"] * T) * E(call * paid(m, Y)))
    price = price.by(average_out(m.names["B"](T))).by(passage_event)
    return price.by(cameron_martin).by(reflection).done()


_reflected = Lemma(_any_assets, "vulnerable.down_out_call")


def barrier_price(m: Model, drift: Expr) -> tuple[Expr, Fact]:
    """The final value of the writer's assets, if they have that drift, and the price."""
    sigma, rho = m.names["sigma"], m.names["rho"]
    loadings = {"c": drift - sigma**2 / 2, "a": sigma * rho, "b": sigma * sqrt(1 - rho**2)}
    return _assets(m, **loadings), _reflected.at(m, **loadings)


@result(
    "vulnerable.down_out_call",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Props. 2.6 and 2.7",
    partial="payoffs other than the call",
)
def down_out_call(m: Model) -> Quantity:
    """The down-and-out call, by reflection, with the writer's own noise averaged out."""
    barrier_market(m)
    return quantity(m, barrier_price(m, m.names["r"])[1])
