"""The overall maximum of a continuous local martingale that dies out."""

from sympy import Min, S

from derivations import result
from symcalc import E, F, Fact, Model, calculate, d, equal, establish, integral, probability
from symcalc.terms import (
    TRIVIAL,
    Bounded,
    Defined,
    Derivative,
    Named,
    Supremum,
    fresh,
    running_maximum,
)
from theorems.rules.differentials import ito_lemma
from theorems.rules.suprema import law_of_maximum, stopping_at_level


def dying_martingale(m: Model) -> tuple[Named, Defined]:
    """N, and its running maximum."""
    N = m.process("N", "local martingale", "continuous", "nonnegative")
    m.assume(N(0) > 0, equal(N(S.Infinity), 0))
    return N, m.define("S", running_maximum(N))


@result(
    "calculus.doob_maximal",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Lemma 1.1.13 and "
    "Props. 6.4.1 and 6.4.2",
    partial="the Azema-Yor martingale of a function F that is twice differentiable but not smooth",
)
def doob_maximal(m: Model) -> dict[str, Fact]:
    """Doob's maximal identity and the Azema-Yor martingales."""
    t, u, a = m.t, fresh(), m.constant("a", positive=True)
    N, top = dying_martingale(m)
    tail = probability(a < Supremum(u, N(u), t, S.Infinity), given=F(t))
    parts = {"identity": establish(m, equal(tail, Min(N(t) / a, 1)), stopping_at_level)}

    f, g = m.function("f", ["y"]), m.function("F", ["x"])
    m.assume(Bounded(f(top(S.Infinity))))
    above = lambda x: integral(lambda y: f(y) / y**2, x, S.Infinity)  # noqa: E731
    azema_yor = lambda g: g(top(t)) - Derivative(u, g(u), top(t)) * (top(t) - N(t))  # noqa: E731
    mean = calculate(m, E(f(top(S.Infinity)), F(t)))
    mean = mean.equals(f(top(t)) * (1 - N(t) / top(t)) + N(t) * above(top(t)), law_of_maximum)
    parts["law"] = mean.done()
    parts["law as a martingale"] = mean.equals(azema_yor(lambda x: x * above(x))).done()
    borel = m.process("h", "bounded", filtration=TRIVIAL, cadlag=False)  # any bounded function
    spread = integral(lambda y: borel(y) / y**2, top(t), S.Infinity)
    value = borel(top(t)) * (1 - N(t) / top(t)) + N(t) * spread
    law = equal(E(borel(top(S.Infinity)), F(t)), value)
    parts["law for a Borel function"] = establish(m, law, law_of_maximum)
    slope = Derivative(u, g(u), top(t))
    parts["Azema-Yor"] = establish(m, equal(d(azema_yor(g)), slope * d(N)), ito_lemma)
    return parts
