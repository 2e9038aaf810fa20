"""The last time at which a transient diffusion is at a level."""

from sympy import Min, S, exp, gamma

from derivations import result
from derivations.catalogue.calculus.doob_maximal import dying_martingale
from derivations.catalogue.enlargement.setting import at_all_times, doob_meyer
from symcalc import Fact, Model, d, equal, establish, indicator, integral
from symcalc.kernel.infer import rewrite
from symcalc.terms import Integral, Path, last_visit, local_time, path, unfold
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import by_parts
from theorems.rules.differentials import ito_lemma
from theorems.rules.last_times import last_passage
from theorems.rules.projections import compensator


@result(
    "enlargement.last_passage_diffusion",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 8.10.1",
    partial="the density of the time; the scale function and the law of a Bessel process are "
    "taken as given",
)
def last_passage_diffusion(m: Model) -> dict[str, Fact | Quantity]:
    """The last passage of a diffusion X, through the local martingale N = -s(X)."""
    t, a = m.t, m.constant("a", positive=True)
    blank, (N, _) = m.assuming(), dying_martingale(m)
    Z, mu, A = doob_meyer(m, m.define("tau", last_visit(lambda t: equal(N(t), a))))
    law = at_all_times(m, establish(m, equal(Z(t), Min(N(t) / a, 1)), last_passage))
    rules = ito_lemma, compensator, law

    # For a Bessel process X from 0, X^2 / 2t has a gamma law, and 1 - Z is 1 - (c / y)^nu beyond c.
    n = blank.assuming(t > 0)
    dim = n.constant("dim")
    n.assume(dim > 2)
    nu, c = n.define("nu", dim / 2 - 1), n.define("c", a**2 / (2 * t))
    mean = integral(lambda y: (1 - (c / y) ** nu) * y**nu * exp(-y), c, S.Infinity) / (
        nu * gamma(nu)
    )
    tail = integral(lambda y: y ** (nu - 1) * exp(-y), c, S.Infinity) / gamma(nu)
    (node,) = rewrite(n, mean).right.atoms(Integral)
    steps = by_parts(Path(*node.open()[:2]), unfold(path(lambda y: (c**nu - y**nu) * exp(-y))))
    return {
        "Bessel law": quantity(n, establish(n, equal(mean, tail), steps)),
        "survival": law,
        "martingale part": establish(m, equal(d(mu), indicator(N(t) < a) * d(N) / a), *rules),
        "compensator": establish(m, equal(A(t), local_time(N, a)(t) / (2 * a)), *rules),
    }
