"""A vulnerable call that dies when the stock falls to a barrier."""

from sympy import exp, log, sqrt

from derivations import result
from derivations.catalogue.vulnerable.calls import paid
from symcalc import E, F, Model, calculate, indicator
from symcalc.kernel.infer import apply_to_sides
from theorems import Quantity, quantity
from theorems.rules.conditioning import tower
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.passages import passage_event
from theorems.rules.reflection import cameron_martin, reflection
from theorems.solvers.antiderivatives import antiderivative


@result(
    "vulnerable.down_out_call",
    source="Murgoci, Essays in Mathematical Finance, Ch. 2, Props. 2.6 and 2.7",
    partial="other payoffs; the writer's own noise is represented by the increment of W from T to"
    " 2 T",
)
def down_out_call(m: Model) -> Quantity:
    """The down-and-out call, by reflection, with the writer's own noise averaged out."""
    S0, Y0, K, L, _, gamma, sigma, T = m.constants("S0 Y0 K L D gamma sigma T", positive=True)
    (r, rho), W = m.constants("r rho"), m.brownian("W")
    m.constant("beta", between=(0, 1))
    m.assume(rho > -1, rho < 1, L < S0)
    X = m.define("X", lambda u: log(S0) + (r - gamma**2 / 2) * u + gamma * W(u))
    noise = rho * W(T) + sqrt(1 - rho**2) * (W(2 * T) - W(T))
    Y, tau = (
        Y0 * exp((r - sigma**2 / 2) * T + sigma * noise),
        m.hitting_time(lambda u: X(u) <= log(L)),
    )
    call = (exp(X(T)) - K) * indicator(X(T) > log(K), T < tau)
    share = calculate(m, E(paid(m, Y), F(T))).by(gaussian_mean(antiderivative)).done()
    price = (
        calculate(m, exp(-r * T) * E(call * paid(m, Y)))
        .equals(exp(-r * T) * E(call * share.left), tower)
        .then(apply_to_sides(m, share, lambda x: exp(-r * T) * E(call * x)))
        .by(passage_event)
        .by(cameron_martin)
        .by(reflection)
    )
    return quantity(m, price.done())
