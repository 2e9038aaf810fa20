"""A normal variable that is observed through noise."""

from sympy import sqrt

from derivations import result
from derivations.catalogue.filtering.setting import LINEAR, noises, normal_prior
from symcalc import E, Fact, Model, NormalCdf, always, d, equal, establish, integral, probability
from symcalc.terms import Relation
from theorems import Quantity, quantity
from theorems.rules.conditionally_normal import conditionally_normal
from theorems.search.observations import with_filters


@result(
    "enlargement.gaussian_filter",
    source="Jeanblanc, Enlargements of Filtrations with Finance in view, Prop. 7.2.2",
)
def gaussian_filter(m: Model) -> dict[str, Fact | Quantity]:
    """The conditional law of a normal variable that sets the drift of an observation."""
    t, (m0, x), gamma0 = m.t, m.constants("m0 x"), m.constant("gamma0", positive=True)
    a0, a1, b = (m.function(name, ["u"]) for name in ("a0", "a1", "b"))
    m.assume(always(lambda u: Relation(b(u), "!=", 0)))
    full, (W,) = noises(m, "W")
    X = normal_prior(m, "X", full, m0, gamma0)
    Y = m.sde("Y", lambda _: (a0(t) + a1(t) * X) * d(t) + b(t) * d(W), filtration=full)
    seen = m.observation("Y", Y)
    mean = m.define("m", lambda t: E(X, seen(t)))
    gamma = m.define(
        "gamma", lambda t: gamma0 / (1 + gamma0 * integral(lambda u: (a1(u) / b(u)) ** 2, 0, t))
    )

    n = with_filters(m, mean(t), E(X**2, seen(t)))
    variance = establish(
        n, always(lambda t: equal(E(X**2, seen(t)), mean(t) ** 2 + gamma(t))), *LINEAR
    )
    gain = gamma(t) * a1(t) / b(t) ** 2
    law = equal(probability(X <= x, given=seen(t)), NormalCdf((x - mean(t)) / sqrt(gamma(t))))
    return {
        "variance": quantity(
            m, establish(m, equal(E((X - mean(t)) ** 2, seen(t)), gamma(t)), variance)
        ),
        "mean": establish(
            n, equal(d(mean), gain * (d(Y) - (a0(t) + a1(t) * mean(t)) * d(t))), *LINEAR, variance
        ),
        "law": establish(m, law, conditionally_normal, variance),
    }
