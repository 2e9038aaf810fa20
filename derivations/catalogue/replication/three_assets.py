"""Replication before default with one defaultable asset and two that are not."""

from sympy import exp

from derivations import result
from symcalc import Fact, Model, d, equal, establish, integral
from symcalc.terms import Named, Process, path
from theorems.rules.differentials import ito_lemma


@result(
    "replication.three_asset_strategy",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Cors. 1.3 and 1.5",
    partial="the value as an expectation; the prices are Ito processes in two Brownian motions",
)
def three_asset_strategy(m: Model) -> dict[str, Fact]:
    """The holdings finance themselves before default, and leave the recovery at default."""
    t, (B, W) = m.t, m.brownians("B W")

    def asset(i: str) -> tuple[Named, Process, Process]:
        nu, a, b = (m.process(name + i, cadlag=False) for name in ("nu", "a", "b"))
        Y = m.sde("Y" + i, lambda Y: Y(t) * (nu(t) * d(t) + a(t) * d(B) + b(t) * d(W)))
        m.assume(Y(0) > 0)
        return Y, a, b

    (Y1, a1, b1), (Y2, a2, b2), (Y3, a3, b3) = map(asset, "123")
    shared = path(lambda u: (a2(u) - a3(u)) * (a1(u) - a3(u)) + (b2(u) - b3(u)) * (b1(u) - b3(u)))
    alpha = m.define("alpha", lambda u: integral(shared, 0, u))
    adjusted = m.define("Y_hat", lambda u: Y2(u) / Y3(u) * exp(-alpha(u)))
    psi, Z = (m.process(name, "predictable", cadlag=False) for name in ("psi", "Z"))
    inverse = path(lambda u: Y3(u) / Y1(u))
    U = m.sde("U", lambda _: psi(t) * d(adjusted) + Z(t) / Y3(t) * d(inverse))
    V = m.define("V", lambda u: U(u) * Y1(u))
    phi1, phi2 = (V(t) - Z(t)) / Y1(t), psi(t) * Y1(t) / Y3(t) * exp(-alpha(t))
    phi3 = (Z(t) - phi2 * Y2(t)) / Y3(t)
    return {
        "gains": establish(m, equal(d(V), phi1 * d(Y1) + phi2 * d(Y2) + phi3 * d(Y3)), ito_lemma),
        "value": establish(m, equal(phi1 * Y1(t) + phi2 * Y2(t) + phi3 * Y3(t), V(t))),
        "recovery": establish(m, equal(phi2 * Y2(t) + phi3 * Y3(t), Z(t))),
    }
