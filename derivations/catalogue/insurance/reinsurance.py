"""An insurer in Lundberg's model who buys reinsurance, or writes new business."""

from sympy import Max, Min, exp, oo

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish, indicator, integral
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.solvers.antiderivatives import antiderivative


@result(
    "insurance.reinsurance_hjb",
    source="Hipp, Stochastic Control with Application in Insurance, (19) to (21)",
    partial="the HJB equation is the starting point; a best retention of 1",
)
def reinsurance_hjb(m: Model) -> dict[str, Fact]:
    """The slope of the value, the test for new business, and the best proportional cover."""
    c, c1, lam, lam1 = m.constants("c c1 lam lam1", positive=True)
    # These are lam E[V(s) - V(s - X)] for the kept claims and for the new ones, and V'(s).
    (loss, new, slope), h = m.constants("ell ell1 V_s"), m.constant("h")
    b, equation = m.constant("b", between=(0, 1)), c * slope - loss + Max(0, c1 * slope - new)
    cheaper = indicator((lam + lam1) / (c + c1) < lam / c)
    parts = {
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
    return {**parts, "square": square.done(), "best retention": square.at_most(most).done()}
