"""The filter of a chain with two states."""

from sympy import Expr

from derivations import result
from derivations.catalogue.filtering.setting import noises
from symcalc import E, Fact, Has, Model, always, d, equal, establish, integral
from symcalc.terms import Filtration, Named, Poisson, path
from theorems.rules.filtering import innovation_representation
from theorems.rules.local_martingales import sum_of_integrals
from theorems.rules.martingales import zero_drift
from theorems.search.observations import with_filters


def two_states(m: Model, full: Filtration, lam0: Expr, lam1: Expr) -> Named:
    """A chain on {0, 1} that leaves state i at the jumps of a Poisson process of rate lam_i."""
    X = m.process("X", "finite variation", "bounded", filtration=full)
    N0, N1 = (m.process(name, filtration=full) for name in ("N0", "N1"))
    m.assume(Poisson(N0, path(lam0), full), Poisson(N1, path(lam1), full))
    up, down = path(lambda u: 1 - X.left(u)), path(X.left)
    m.assume(
        always(lambda t: equal(X(t), X(0) + integral(up, 0, t, N0) - integral(down, 0, t, N1))),
        always(lambda t: equal(X(t) ** 2, X(t))),
    )
    M = path(lambda t: X(t) - integral(lambda u: (1 - X(u)) * lam0 - X(u) * lam1, 0, t))
    parts = (up, path(lambda t: N0(t) - lam0 * t)), (down, path(lambda t: lam1 * t - N1(t)))
    local = establish(m, Has(M, "local martingale", full), sum_of_integrals(*parts), zero_drift)
    m.know(establish(m, Has(M, "martingale", full), zero_drift, local))
    return X


def _wonham(m: Model, marks: list[str]) -> Fact:
    t, (lam0, lam1) = m.t, m.constants("lam0 lam1", nonnegative=True)
    full, motions = noises(m, " ".join(f"W{k}" for k in marks))
    X, channels = two_states(m, full, lam0, lam1), []
    for k, W in zip(marks, motions, strict=True):
        low, high = m.constants(f"a{k} b{k}")
        form = (low + (high - low) * X.left(t)) * d(t) + d(W)
        channels.append((m.sde(f"Y{k}", lambda _: form, filtration=full), low, high))  # noqa: B023
    seen = m.observation("Y", *(Y for Y, _, _ in channels))
    p = m.define("pi", lambda t: E(X(t), seen(t)))(t)
    news = sum((b - a) * (d(Y) - ((1 - p) * a + p * b) * d(t)) for Y, a, b in channels)
    change = ((1 - p) * lam0 - p * lam1) * d(t) + p * (1 - p) * news
    return establish(with_filters(m, p), equal(d(p), change), innovation_representation)


@result(
    "filtering.wonham_two_state",
    source="Back, Incomplete and Asymmetric Information in Asset Pricing Theory, (8) to (11)",
    partial="more than two observations",
)
def wonham_two_state(m: Model) -> dict[str, Fact]:
    """The probability of a hidden state, which sets the drift of an observation to a or b."""
    pair = _wonham(m.assuming(), ["1", "2"])
    return {"filter": _wonham(m, [""]), "two observations": pair}
