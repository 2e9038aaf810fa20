"""The intensity of each of two names, before and after the default of the other."""

from sympy import Min

from derivations import result
from derivations.catalogue.twodefaults.setting import Law, any_law, compensated, swapped, two_times
from symcalc import Fact, Has, Model, always, calculate, d, equal, establish, indicator, integral
from symcalc.terms import TRIVIAL, RandomTime, path
from theorems.lemmas.compensator import jeulin_yor
from theorems.lemmas.key import by_key_lemma
from theorems.rules.conditioning import right_continuity
from theorems.rules.differentials import ito_lemma
from theorems.rules.joint_laws import after_default
from theorems.rules.martingales import zero_drift
from theorems.rules.projections import compensator
from theorems.rules.shapes import default_indicator, survival


@result(
    "twodefaults.intensity",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 3.1.4",
)
def intensity(m: Model) -> dict[str, Fact]:
    """Default intensities from a joint survival function."""
    t, law = m.t, any_law(m)
    tau1, tau2, full = two_times(m, law[0])

    def name(i: int, own: RandomTime, other: RandomTime, law: Law) -> dict[str, Fact]:
        G, G1, G2, f = law
        seen, H = m.filtrations[f"H{3 - i}"], default_indicator(other)
        alone = m.define(
            f"Mbar{3 - i}",
            lambda u: H(u) + integral(lambda v: G2(0, v) / G(0, v), 0, Min(u, other)),
        )
        fair = establish(
            m,
            Has(alone, "martingale", seen),
            jeulin_yor.at(m, F=TRIVIAL, tau=other),
            zero_drift,
            compensator,
        )

        Z = m.define(f"Z{i}", survival(own, seen))
        form = path(
            lambda u: indicator(u < other) * G(u, u) / G(0, u) + H(u) * G2(u, other) / G2(0, other)
        )
        now = calculate(m, Z(t)).by(after_default).equals(form(t), by_key_lemma).done()
        azema = establish(m, always(lambda u: equal(Z(u), form(u))), right_continuity(now, t))
        jump = G2(t, t) / G2(0, t) - G(t, t) / G(0, t)
        drift = H(t) * f(t, other) / G2(0, other) + indicator(t < other) * G1(t, t) / G(0, t)
        moves = establish(m, equal(d(Z), jump * d(alone) + drift * d(t)), azema, ito_lemma)

        claim = Has(compensated(m, f"M{i}", own, other, law)[1], "martingale", full)
        rate = establish(
            m, claim, jeulin_yor.at(m, F=seen, tau=own), azema, fair, zero_drift, compensator
        )
        return {f"supermartingale {i}": moves, f"intensity {i}": rate}

    return name(1, tau1, tau2, law) | name(2, tau2, tau1, swapped(law))
