"""An insurer in Lundberg's model who buys reinsurance, or writes new business."""

from sympy import Expr, Max, Min, exp, oo

from derivations import result
from symcalc import Fact, Has, Model, calculate, equal, establish, indicator, integral
from symcalc.terms import JumpSum, Process, Relation, fresh, path, substitute, unfold
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.martingales import zero_drift
from theorems.solvers.antiderivatives import antiderivative


def _drifts(m: Model) -> dict[str, Fact]:
    """The terms of the HJB equation, under the action a, and with new business."""
    c, c1, lam, lam1 = (m.names[x] for x in ("c", "c1", "lam", "lam1"))
    (s, R), a, u = m.constants("s R"), m.process("a", "predictable", cadlag=False), fresh()
    V, g, h = m.function("V", "s"), m.function("g", "xa"), m.function("h", "a")
    J, nu = m.levy("J", sizes=(0, oo), rate=lam)
    kept = indicator(Relation(J.jump(u), "!=", 0)) * g(J.jump(u), a(u))
    U = m.define("U", lambda v: s + integral(lambda w: c - h(a(w)), 0, v) - JumpSum(u, kept, 0, v))

    def drift(model: Model, gain: Process, rate: Process) -> Fact:
        rest = Has(lambda v: gain(v) - integral(rate, 0, v), "local martingale")
        return establish(model, rest, zero_drift)

    value, decay = path(lambda v: V(U(v))), path(lambda v: exp(-R * U(v)))
    loss = path(lambda v: nu(lambda y: value(v) - V(U(v) - g(y, a(v)))))
    lundberg = path(lambda v: nu(lambda y: 1 - exp(R * g(y, a(v)))) + R * (c - h(a(v))))
    parts = {
        "drift": drift(m, value, path(lambda v: (c - h(a(v))) * value(v).partial(0) - loss(v))),
        "drift of an exponential": drift(m, decay, path(lambda v: -decay(v) * lundberg(v))),
    }
    K, others = m.levy("K", "nu_1", sizes=(0, oo), rate=lam1)
    both = path(lambda v: V(s + (c + c1) * v - J(v) - K(v)))

    def rate(v: Expr) -> Expr:
        (z,) = both(v).arguments
        return (c + c1) * V(z).partial(0) - sum(x(lambda y: V(z) - V(z - y)) for x in (nu, others))

    return parts | {"drift with new business": drift(m, both, path(rate))}


@result(
    "insurance.reinsurance_hjb",
    source="Hipp, Stochastic Control with Application in Insurance, (19) to (21)",
)
def reinsurance_hjb(m: Model) -> dict[str, Fact]:
    """The slope of the value, the test for new business, and the best proportional cover."""
    c, c1, lam, lam1 = m.constants("c c1 lam lam1", positive=True)
    drifts = _drifts(m.assuming())
    # These are lam E[V(s) - V(s - X)] for the kept claims and for the new ones, and V'(s).
    (loss, new, slope), h = m.constants("ell ell1 V_s"), m.constant("h")
    b, equation = m.constant("b", between=(0, 1)), c * slope - loss + Max(0, c1 * slope - new)
    cheaper = indicator((lam + lam1) / (c + c1) < lam / c)
    parts = drifts | {
        "any cover": establish(m.assuming(h < c, (c - h) * slope <= loss), slope <= loss / (c - h)),
        "all or nothing": establish(m, c * slope - loss + b * (c1 * slope - new) <= equation),
        "new business": establish(
            m.assuming(equal(equation, 0)), equal(slope, Min(loss / c, (loss + new) / (c + c1)))
        ),
        "at no surplus": establish(m, equal(cheaper, indicator(c / lam < c1 / lam1))),
    }

    # Claims are exponential with mean mu, the loading is q^2, and full cover costs c + k.
    (a, mu, k), q = m.constants("a mu k", positive=True), m.constant("q")
    income = m.define("c_a", lam * q**2 * mu * a - k)
    m.assume(q > 1, income > 0)
    R = m.define("R", 1 / (a * mu) - lam / income)
    growth = integral(lambda x: exp((R * a - 1 / mu) * x) / mu, 0, oo)
    lundberg = equal(lam * (growth - 1), R * income)
    parts["adjustment coefficient"] = establish(m, lundberg, fundamental_theorem(antiderivative))
    most, miss = lam * (q - 1) ** 2 / k, lam * mu * q * (q - 1) * a - k
    square = calculate(m, R).equals(most - miss**2 / (k * a * mu * income))
    # The square vanishes at one retention. If that is above 1, it is best to keep all.
    dear = m.assuming(a <= 1, lam * mu * q * (q - 1) <= k)
    return parts | {
        "square": square.done(),
        "best retention": square.at_most(most).done(),
        "no cover": establish(dear, R <= substitute(unfold(R), {a: 1})),
    }
