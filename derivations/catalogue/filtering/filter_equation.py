"""The equation of the optimal filter."""

from derivations import result
from derivations.catalogue.filtering.setting import noises
from symcalc import E, Fact, Has, Model, always, d, equal, establish, integral
from symcalc.terms import Covariation
from theorems.rules.filtering import innovation_representation
from theorems.rules.martingales import levy, zero_drift
from theorems.search.observations import with_filters


def _filter(m: Model, marks: list[str]) -> tuple[Fact, Fact]:
    """The last innovation and the filter, with one observation for each mark."""
    t, (full, motions) = m.t, noises(m, " ".join(f"W{k}" for k in marks))
    f, g = m.process("f", "semimartingale", filtration=full), m.process("g", filtration=full)
    m.assume(Has(lambda t: f(t) - integral(g, 0, t), "martingale", full))
    channels = []
    for k, W in zip(marks, motions, strict=True):
        h, alpha = (m.process(name + k, filtration=full) for name in ("h", "alpha"))
        m.assume(always(lambda t: equal(Covariation(f, W)(t), integral(alpha, 0, t))))  # noqa: B023
        Y = m.sde(f"Y{k}", lambda _: h(t) * d(t) + d(W), start=0, filtration=full)  # noqa: B023
        channels.append((k, Y, h, alpha))
    seen = m.observation("Y", *(Y for _, Y, _, _ in channels))
    change = E(g(t), seen(t)) * d(t)
    for k, Y, h, alpha in channels:
        Z = m.define(f"Z{k}", lambda t: Y(t) - integral(lambda u: E(h(u), seen(u)), 0, t))  # noqa: B023
        gain = E(f(t) * h(t) + alpha(t), seen(t)) - E(f(t), seen(t)) * E(h(t), seen(t))
        change += gain * d(Z)
    n = with_filters(m, E(f(t), seen(t)))
    return (
        establish(n, Has(Z, "brownian", seen), levy, zero_drift),
        establish(n, equal(d(E(f(t), seen(t))), change), innovation_representation),
    )


@result(
    "filtering.filter_equation",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (1) to (4)",
    partial="more than two observations, and drift rates that are not cadlag",
)
def filter_equation(m: Model) -> dict[str, Fact]:
    """The innovation, and the equation of the optimal filter."""
    _, pair = _filter(m.assuming(), ["1", "2"])
    innovation, single = _filter(m, [""])
    return {"filter": single, "innovation": innovation, "two observations": pair}
