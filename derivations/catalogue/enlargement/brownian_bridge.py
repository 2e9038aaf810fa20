"""Brownian motion, to someone who knows where it ends."""

from derivations import result
from symcalc import E, Fact, Model, P, calculate, establish
from symcalc.terms import Independent
from theorems import Quantity, quantity
from theorems.lemmas import bridge
from theorems.rules.gaussian import gaussian_mean
from theorems.rules.initial import independent_increments
from theorems.solvers.antiderivatives import antiderivative


@result(
    "enlargement.brownian_bridge",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 5.1.2",
    partial="the criterion for a stochastic integral to stay a semimartingale through T",
)
def brownian_bridge(m: Model) -> dict[str, Fact | Quantity]:
    """The Brownian bridge as an initial enlargement."""
    parts = bridge.brownian_bridge.restate(m)
    W, beta, T, full = m.names["W"], m.names["beta"], m.names["T"], m.filtrations["G"]
    unrelated = Independent(beta(m.t), full(0), P)
    parts["independence"] = establish(m, unrelated, independent_increments, parts["brownian"])

    n = m.assuming()
    s, t = n.times("s < t")
    n.assume(t < T)
    line = W(s) + (t - s) / (T - s) * (W(T) - W(s))
    mean = calculate(n, E(W(t), full(s))).equals(line, gaussian_mean(antiderivative))
    return {"mean": quantity(n, mean.done(), inputs={"x": W(s), "y": W(T)}), **parts}
