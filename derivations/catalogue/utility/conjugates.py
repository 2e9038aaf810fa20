"""Convex conjugates of the usual utilities."""

from sympy import S, exp, log

from derivations import result
from symcalc import Fact, Model, calculate, equal, establish
from symcalc.terms import Derivative, Relation, fresh, path
from theorems.rules.real_functions import first_derivative_test


@result(
    "utility.conjugate_pairs",
    source="Schachermayer, Utility Maximisation in Incomplete Markets, Prop. 2.2",
    partial="a general utility, and the biconjugate",
)
def conjugate_pairs(m: Model) -> dict[str, Fact]:
    """The conjugates of the logarithmic, exponential and power utilities."""
    (y, gamma), (z, alpha) = m.constants("y gamma", positive=True), m.constants("z alpha")
    m.assume(alpha < 1, Relation(alpha, "!=", 0))
    # Each utility, where U' = y, a range of wealth around that point, and the conjugate.
    cheap, dear = -log(y) / gamma, y ** (1 / (alpha - 1))
    pairs = {
        "logarithm": (path(log), 1 / y, path(lambda c: exp(c) / y), -log(y) - 1),
        "exponential": (
            path(lambda c: -exp(-gamma * c) / gamma),
            cheap,
            path(lambda c: cheap + c),
            y / gamma * (log(y) - 1),
        ),
        "power": (
            path(lambda c: c**alpha / alpha),
            dear,
            path(lambda c: dear * exp(c)),
            (1 - alpha) / alpha * y * dear,
        ),
    }
    parts, v = {}, fresh()
    for name, (U, best, wealth, V) in pairs.items():
        gain = path(lambda c, U=U, x=wealth: U(x(c)) - x(c) * y)  # type: ignore[misc]
        shape = (
            path(lambda c: y * dear * (exp(alpha * c) / alpha - exp(c)))
            if name == "power"
            else gain
        )
        bound = (
            calculate(m, gain(z))
            .equals(shape(z))
            .at_most(shape(0), first_derivative_test(shape, S.Zero, z))
        )
        parts[name] = bound.equals(V).done()
        parts[f"{name}: attained"] = establish(m, equal(U(best) - y * best, V))
        parts[f"{name}: slope"] = establish(m, equal(Derivative(v, V.subs(y, v), y), -best))
    return parts
