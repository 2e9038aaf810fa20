"""The compensator of any random time."""

from sympy import Min

from derivations import result
from symcalc import Fact, Has, Model, P, always, equal, establish, integral
from symcalc.terms import TRIVIAL, Bracket, Covariation
from theorems.lemmas.compensator import jeulin_yor
from theorems.rules.differentials import expand_differential, ito_lemma
from theorems.rules.martingales import zero_drift
from theorems.rules.projections import compensator as by_uniqueness
from theorems.rules.shapes import survival


@result(
    "enlargement.compensator",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Props. 2.2.7 and 8.4.1",
)
def compensator(m: Model) -> dict[str, Fact]:
    """The Jeulin-Yor compensator."""
    parts = jeulin_yor.restate(m)
    tau, H, Z, A, Lambda, M = (m.names[x] for x in ("tau", "H", "Z", "A^p", "Lambda", "M"))
    full, general = m.filtrations["G"], parts["martingale"]

    n = m.assuming()
    Y = n.process("Y", "predictable", "bounded", cadlag=False)
    paid = n.define(
        "U", lambda t: Y(tau) * H(t) - integral(lambda u: Y(u) / Z.left(u), 0, Min(t, tau), A)
    )
    parts["payment at default"] = establish(n, Has(paid, "martingale", full), zero_drift, general)

    n = m.assuming()
    a = n.process("a", "nonnegative", cadlag=False)
    n.assume(always(lambda t: equal(A(t), integral(a, 0, t))))
    rate = n.define("lam", lambda t: a(t) / Z(t))
    smooth = n.define("U", lambda t: H(t) - integral(rate, 0, Min(t, tau)))
    parts["intensity"] = establish(n, Has(smooth, "martingale", full), general)

    n = m.assuming(Has(A, "continuous"))
    square = always(lambda t: equal(Covariation(M, M)(t), H(t)))
    angle = always(lambda t: equal(Bracket(M, M, full, P)(t), Lambda(Min(t, tau))))
    parts["quadratic variation"] = establish(n, square, ito_lemma)
    parts["bracket"] = establish(n, angle, by_uniqueness, expand_differential, general)

    n = m.assuming()
    law = n.define("F", lambda t: 1 - survival(tau, TRIVIAL)(t))
    own = n.enlargement("H", tau, base=TRIVIAL)
    alone = n.define(
        "U", lambda t: H(t) - integral(lambda u: 1 / (1 - law.left(u)), 0, Min(t, tau), law)
    )
    parts["trivial filtration"] = establish(
        n, Has(alone, "martingale", own), zero_drift, by_uniqueness, jeulin_yor.at(n, F=TRIVIAL)
    )
    return parts
