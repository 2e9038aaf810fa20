"""The stochastic exponential."""

from sympy import Min, exp

from derivations import result
from symcalc import Fact, Has, Model, always, equal, establish, indicator, integral
from symcalc.terms import ContinuousCovariation, Exponential, JumpProduct, fresh
from theorems.rules.differentials import unique_solution
from theorems.rules.martingales import zero_drift


@result(
    "calculus.doleans_exponential",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Sec. 1.3.2",
)
def doleans_exponential(m: Model) -> dict[str, Fact]:
    """The Doleans-Dade exponential of a semimartingale."""
    Y, u = m.process("Y", "semimartingale"), fresh()
    m.assume(equal(Y(0), 0))
    L = Exponential(Y)
    smooth = m.define("K", lambda t: Y(t) - ContinuousCovariation(Y, Y)(t) / 2)
    factor = (1 + Y.jump(u)) * exp(-Y.jump(u))
    formula = always(lambda t: equal(L(t), exp(smooth(t)) * JumpProduct(u, factor, 0, t)))
    explicit = establish(m, formula, unique_solution)
    positive = m.assuming(Has(L, "positive"))
    positive.know(establish(positive, always(lambda t: L.left(t) * (1 + Y.jump(t)) > 0)))
    small_jumps = always(lambda t: Y.jump(t) > -1)

    n = m.assuming()
    tau = n.random_time()
    G = n.enlargement("G", tau)
    Lambda = n.process("Lambda", "continuous", "increasing", filtration=G)
    zeta = n.process("zeta", "predictable", filtration=G, cadlag=False)
    M = n.define("M", lambda t: indicator(tau <= t) - Lambda(Min(t, tau)))
    n.assume(Has(M, "martingale", G))
    single = Exponential(n.define("U", lambda t: integral(zeta, 0, t, against=M)))
    decay = n.define("D", lambda t: exp(-integral(zeta, 0, Min(t, tau), against=Lambda)))
    one_jump = always(lambda t: equal(single(t), (1 + zeta(tau) * indicator(tau <= t)) * decay(t)))
    return {
        "formula": explicit,
        "positive if": establish(m.assuming(small_jumps), Has(L, "positive"), explicit),
        "positive only if": establish(positive, small_jumps),
        "single jump": establish(n, one_jump, unique_solution),
        "local martingale": establish(n, Has(single, "local martingale", G), zero_drift),
    }
