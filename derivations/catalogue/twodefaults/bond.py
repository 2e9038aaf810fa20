"""The survival probability of one name, given the history of both."""

from sympy import exp

from derivations import result
from derivations.catalogue.twodefaults.setting import any_law, gumbel_law, two_times
from symcalc import Fact, Model, calculate, indicator, probability
from theorems import Quantity, quantity
from theorems.lemmas.key import by_key_lemma
from theorems.rules.joint_laws import after_default


@result(
    "twodefaults.bond",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Secs. 3.1.1 and 3.1.2",
)
def bond(m: Model) -> dict[str, Fact | Quantity]:
    """A zero-coupon bond on the first of two names."""
    t, T = m.times("t <= T")
    n = m.assuming()
    G, _, G2, _ = any_law(n)
    tau1, tau2, full = two_times(n, G)
    value = indicator(t < tau2) * G(T, t) / G(t, t) + indicator(tau2 <= t) * G2(T, tau2) / G2(
        t, tau2
    )
    general = calculate(n, probability(tau1 > T, given=full(t))).by(by_key_lemma).by(after_default)
    general = general.equals(indicator(t < tau1) * value, by_key_lemma)

    two_times(m, gumbel_law(m))
    lam1, lam2, theta = (m.names[x] for x in ("lam1", "lam2", "theta"))
    closed = (
        (1 + theta * lam1 * T)
        / (1 + theta * lam1 * t)
        * exp(-lam1 * (1 + theta * lam2 * tau2) * (T - t))
    )
    gumbel = calculate(m, indicator(tau2 <= t) * general.start).by(by_key_lemma)
    gumbel = gumbel.equals(indicator(t < tau1, tau2 <= t) * closed, after_default)
    return {
        "price": quantity(m, gumbel.done(), on=[t < tau1, tau2 <= t], inputs={"v": tau2}),
        "any law": general.done(),
    }
