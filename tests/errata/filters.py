"""Misprints in the filtering formulas."""

from symcalc import d, equal, indicator, integral
from tests.errata.record import JEANBLANC, Erratum, erratum
from theorems.rules.shapes import survival

ERRATA: list[Erratum] = []


@erratum(ERRATA, "enlargement.disorder", JEANBLANC, "Sec. 7.2.5", refuted=False)
def sign_of_the_gain(m):
    """The innovation enters with a minus sign: a rise of the observation speaks for the change."""
    t, (lam, b), W = m.t, m.constants("lam b", positive=True), m.brownian("W")
    full = m.enlargement("G", tau := m.cox_time(lam))
    Y = m.sde("Y", lambda _: b * indicator(tau < t) * d(t) + d(W), start=0, filtration=full)
    Z = m.define("Z", survival(tau, m.observation("Y", Y)))
    B = m.define("B", lambda t: Y(t) - b * integral(lambda u: 1 - Z(u), 0, t))
    noise = b * Z(t) * (1 - Z(t)) * d(B)
    return tuple(equal(d(Z), -lam * Z(t) * d(t) + sign * noise) for sign in (1, -1))
