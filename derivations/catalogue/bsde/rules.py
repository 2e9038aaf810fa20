"""What a g-expectation shares with a conditional expectation, and what it does not."""

from itertools import product

from sympy import Abs, oo

from derivations import result
from symcalc import F, Fact, Model, calculate, equal, establish, indicator
from symcalc.terms import ForAll, Integrable, P, Path, Relation, real
from symcalc.terms.backward import g_expectation
from theorems.backward import backward
from theorems.rules.backward import backward_uniqueness


@result(
    "bsde.g_expectation_rules",
    source="Peng, Nonlinear Expectations, Nonlinear Evaluations and Risk Measures, Theorem 3.4, "
    "(52), (57) and (58)",
    partial="a general driver that is random or not smooth; controls that are not locally bounded",
)
def g_expectation_rules(m: Model) -> dict[str, Fact]:
    """Each rule of a g-expectation, from a solution that is made out of another."""
    t, (r, s, T), B, y, z = m.t, m.times("r <= s <= T"), m.brownian("B"), real("y"), real("z")
    xi, eta = m.variable("xi", measurable=F(T)), m.variable("eta", measurable=F(s))
    m.assume(Integrable(xi**2, P), Integrable(eta**2, P))
    g, (C, c), mu = m.function("g", "tyz"), m.constants("C c", positive=True), m.constant("mu")
    for k, sign in product((1, 2), (1, -1)):
        slope = Relation(sign * g(t, y, z).partial(k), "<=", C)
        m.assume(ForAll(t, ForAll(y, ForAll(z, slope, -oo, oo), -oo, oo), 0, oo))

    parts = {}
    n = m.assuming()
    found = backward(n, "Y Z", g_expectation(g, xi, 0, T, B), C)
    unique = backward_uniqueness(found.process, found.controls, C)
    nested = g_expectation(g, g_expectation(g, xi, s, T, B), r, s, B)
    steps = calculate(n, nested).equals(found.process(r), unique, found.horizon)
    parts["time consistency"] = steps.equals(
        g_expectation(g, xi, r, T, B), unique, found.horizon
    ).done()

    A = indicator(eta > 0)
    # The driver for the new claim, that for xi, and the factor and the shift of the solution.
    cases = {
        "locality": (g(t, y, z) - g(t, 0, 0), None, A, 0),
        "translation": (g(t, 0, z), None, 1, eta),
        "homogeneity": (mu * Abs(z), None, c, 0),
        "reflection": (-mu * Abs(z), mu * Abs(z), -1, 0),
    }
    for name, (new, old, scale, shift) in cases.items():
        n = m.assuming()
        h = n.define("h", new, (t, y, z))
        k = h if old is None else n.define("k", old, (t, y, z))
        found = backward(n, "Y Z", g_expectation(k, xi, 0, T, B), C)
        Y, (Z,) = found.process, found.controls
        moved = backward_uniqueness(Path(t, scale * Y(t) + shift), (Path(t, scale * Z(t)),), C)
        parts[name] = (
            calculate(n, g_expectation(h, scale * xi + shift, s, T, B))
            .equals(scale * Y(s) + shift, moved, found.horizon)
            .equals(
                scale * g_expectation(k, xi, s, T, B) + shift,
                backward_uniqueness(Y, (Z,), C),
                found.horizon,
            )
            .done()
        )
    h = m.define("h", g(t, y, z) - g(t, y, 0), (t, y, z))
    parts["known claims"] = establish(
        m, equal(g_expectation(h, eta, s, T, B), eta), backward_uniqueness(eta, (0,), C)
    )
    return parts
