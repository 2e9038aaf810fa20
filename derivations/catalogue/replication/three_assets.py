"""Replication before default with one defaultable asset and two that are not."""

from sympy import exp, log

from derivations import result
from symcalc import E, F, Fact, Has, Model, calculate, d, equal, establish, integral
from symcalc.kernel.infer import apply_to_sides
from symcalc.terms import Covariation, path
from theorems.rules.differentials import ito_lemma
from theorems.rules.martingales import martingale_mean


def _holdings(m: Model) -> dict[str, Fact]:
    """At any one time, the portfolio is worth V, and Z once the first asset is lost."""
    Y1, Y2, Y3 = m.constants("Y1 Y2 Y3", positive=True)
    phi1, phi2, phi3, V, Z = m.constants("phi1 phi2 phi3 V Z")
    m.assume(equal(phi1 * Y1 + phi2 * Y2 + phi3 * Y3, V), equal(phi2 * Y2 + phi3 * Y3, Z))
    return {
        "first holding": establish(m, equal(phi1, (V - Z) / Y1)),
        "third holding": establish(m, equal(phi3, (Z - phi2 * Y2) / Y3)),
    }


@result(
    "replication.three_asset_strategy",
    source="Bielecki, Jeanblanc and Rutkowski, Hedging of Defaultable Claims, Cors. 1.3 and 1.5",
)
def three_asset_strategy(m: Model) -> dict[str, Fact]:
    """The holdings finance themselves before default, and leave the recovery at default."""
    t, T = m.times("t <= T")
    Y1, Y2, Y3 = (m.process(f"Y{i}", "continuous", "semimartingale", "positive") for i in "123")
    logs = (path(lambda u, Y=Y: log(Y(u) / Y3(u))) for Y in (Y2, Y1))  # type: ignore[misc]
    alpha = m.define("alpha", Covariation(*logs))
    adjusted = m.define("Y_hat", lambda u: Y2(u) / Y3(u) * exp(-alpha(u)))
    psi, Z = (m.process(name, "predictable", cadlag=False) for name in ("psi", "Z"))
    inverse = path(lambda u: Y3(u) / Y1(u))
    U = m.sde("U", lambda _: psi(t) * d(adjusted) + Z(t) / Y3(t) * d(inverse))
    V = m.define("V", lambda u: U(u) * Y1(u))
    phi1 = m.define("phi1", lambda u: (V(u) - Z(u)) / Y1(u))(t)
    phi2 = m.define("phi2", lambda u: psi(u) * Y1(u) / Y3(u) * exp(-alpha(u)))
    phi3, phi2 = m.define("phi3", lambda u: (Z(u) - phi2(u) * Y2(u)) / Y3(u))(t), phi2(t)

    # The measure is any under which the gains from the adjusted asset are a martingale.
    rest = m.define("R", lambda u: integral(lambda s: Z(s) / Y3(s), 0, u, inverse))
    N = path(lambda u: U(u) - rest(u))
    gains = establish(m, equal(N(t) - U(0), integral(psi, 0, t, adjusted)), ito_lemma)
    n = m.assuming(Has(N, "martingale"))
    fair = establish(n, equal(E(N(T), F(t)), N(t)), martingale_mean(N, T, F(t)))
    mean = calculate(n, Y1(t) * E(V(T) / Y1(T) - (rest(T) - rest(t)), F(t)))
    mean = mean.then(apply_to_sides(n, fair, lambda x: Y1(t) * (x + rest(t)))).equals(V(t))
    return {
        "gains": establish(m, equal(d(V), phi1 * d(Y1) + phi2 * d(Y2) + phi3 * d(Y3)), ito_lemma),
        "adjusted gains": gains,
        "expectation": mean.done(),
        **_holdings(Model()),
    }
