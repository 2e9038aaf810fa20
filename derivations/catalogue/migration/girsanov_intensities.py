"""How a change of measure scales the intensity of a rating transition."""

from derivations import result
from symcalc import F, Fact, Has, Model, always, d, equal, establish, indicator, integral
from symcalc.kernel.infer import instantiate
from symcalc.terms import JumpSum, Measure, Process, Sum, fresh, path
from theorems.rules.local_martingales import sum_of_integrals
from theorems.rules.martingales import bayes_criterion


@result(
    "migration.girsanov_intensities",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Props. 4.8 and 4.11",
)
def girsanov_intensities(m: Model) -> dict[str, Fact]:
    """Migration intensities under an equivalent measure."""
    t, C, (k, j) = m.t, m.process("C"), m.constants("k m", integer=True)
    u, move = fresh(), path(lambda v: indicator(equal(C.left(v), k), equal(C(v), j)))
    H = m.define("H_km", lambda v: JumpSum(u, move(u), 0, v))
    lam = m.process("lam", "nonnegative", cadlag=False)

    def compensated(rate: Process) -> Process:
        return path(lambda v: H(v) - integral(lambda s: rate(s) * indicator(equal(C(s), k)), 0, v))

    # R is the rest of the density: its Brownian part, and the other transitions of any firm.
    M, R = m.define("M_km", compensated(lam)), m.process("R", "local martingale")
    m.assume(Has(M, "martingale"), always(lambda v: equal(move(v) * R.jump(v), 0)))

    def tilted(n: Model, kappa: Process) -> tuple[Process, Measure]:
        eta = n.sde("eta", lambda x: x.left(t) * (kappa(t) * d(M) + d(R)), start=1)
        return eta, n.measure("Q", eta)

    n = m.assuming()
    kappa = n.process("kappa", "predictable", cadlag=False)
    n.assume(always(lambda v: kappa(v) > -1))
    eta, Q = tilted(n, kappa)
    N = compensated(path(lambda v: (1 + kappa(v)) * lam(v)))
    parts = sum_of_integrals((path(N.left), eta), (path(lambda v: eta.left(v) * (1 + kappa(v))), M))
    scaled = establish(n, Has(N, "local martingale", F, Q), bayes_criterion, parts)

    # The other firm has the rating D, and the intensity is to be ell(D) where it was ell(1).
    n = m.assuming()
    D, ell = n.process("D"), n.function("ell", "l", positive=True)
    wanted = path(lambda v: ell(D.left(v)))
    n.assume(always(lambda v: equal(lam(v), ell(1))))
    premium = path(lambda v: wanted(v) / ell(1) - 1)
    tilted(n, premium)
    claim = Has(compensated(wanted), "local martingale", F, Q)
    return {
        "intensity": scaled,
        "two firms": establish(n, claim, instantiate(n, scaled, {kappa: premium})),
        "diagonal of the generator": _diagonal(Model()),
    }


def _diagonal(m: Model) -> Fact:
    """If all moves from a rating have one premium, the whole row of the generator is scaled."""
    n, kappa, j = m.constant("n", positive=True, integer=True), m.constant("kappa"), fresh()
    lam = m.function("lam", "j")
    new, old = (-Sum(j, scale * lam(j), 1, n) for scale in (1 + kappa, 1))
    return establish(m, equal(new, (1 + kappa) * old))
