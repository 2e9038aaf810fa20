"""The last time at which a transient diffusion is at a level."""

from sympy import Min, S, exp, gamma

from derivations import result
from derivations.catalogue.calculus.doob_maximal import dying_martingale
from derivations.catalogue.enlargement.setting import at_all_times, doob_meyer
from symcalc import E, Fact, Model, calculate, d, equal, establish, indicator, integral, probability
from symcalc.kernel.infer import instantiate, rewrite
from symcalc.terms import (
    ForAll,
    Integral,
    Named,
    Path,
    fresh,
    last_visit,
    local_time,
    path,
    real,
    statement,
    unfold,
)
from theorems import Quantity, quantity
from theorems.rules.antiderivatives import by_parts
from theorems.rules.differentials import ito_lemma
from theorems.rules.last_times import last_passage
from theorems.rules.martingales import zero_drift
from theorems.rules.occupation import mean_local_time
from theorems.rules.projections import compensator
from theorems.rules.random_times import total_mass


def _diffusion(m: Model, general: dict[str, Fact]) -> dict[str, Fact]:
    """The case N = -s(X), and the density of the time where X has the law G."""
    (r, t), a, W = m.times("r < t"), m.constant("level"), m.brownian("W")
    b, sigma, s = (
        m.function("b", ["x"]),
        m.function("sigma", ["x"], positive=True),
        m.function("s", ["x"]),
    )
    X, x, u = m.sde("X", lambda X: b(X(t)) * d(t) + sigma(X(t)) * d(W)), fresh(), fresh()
    scale = equal(s(x).diff(x, 2), -2 * b(x) * s(x).diff(x) / sigma(x) ** 2)
    m.assume(
        *(
            ForAll(x, statement(each), -S.Infinity, S.Infinity)
            for each in (s(x) < 0, s(x).diff(x) > 0, scale)
        )
    )
    N = path(lambda t: -s(X(t)))
    m.assume(equal(N(S.Infinity), 0))
    images = {Named("N"): N, real("a"): -s(a)}
    parts = {
        f"{k} of a diffusion": instantiate(m, v, images, zero_drift) for k, v in general.items()
    }

    G, grown = m.function("G", ["t", "x"]), parts["compensator of a diffusion"]
    m.assume(
        law := ForAll(
            u, ForAll(x, equal(probability(X(u) <= x), G(u, x)), -S.Infinity, S.Infinity), r, t
        )
    )
    A = unfold(grown.left).process
    rate = -(sigma(a) ** 2) * s(a).diff(a) / (2 * s(a))
    earlier = instantiate(m.assuming(), general["compensator"], {**images, t: r}, zero_drift)
    parts["density"] = (
        calculate(m, E(A.process(t) - A.process(r)))
        .equals(E(A(t)) - E(A(r)), total_mass)
        .equals(E(grown.right - earlier.right), grown, earlier)
        .equals(
            rate * integral(lambda u: G(u, a).diff(a), r, t),
            mean_local_time(law, path(lambda x: s(a) - s(x)), a),
        )
        .done()
    )
    return parts


@result(
    "enlargement.last_passage_diffusion",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 8.10.1",
    partial="the two examples as diffusions: the Bessel value starts from its gamma integral, and "
    "the stopped Brownian motion is left as a case of N",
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
    general = {
        "survival": law,
        "martingale part": establish(m, equal(d(mu), indicator(N(t) < a) * d(N) / a), *rules),
        "compensator": establish(m, equal(A(t), local_time(N, a)(t) / (2 * a)), *rules),
    }
    value = quantity(n, establish(n, equal(mean, tail), steps))
    return {"Bessel law": value, **general, **_diffusion(Model(), general)}
