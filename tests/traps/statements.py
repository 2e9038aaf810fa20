"""Fifteen false statements about enlarged filtrations, each with a repair that makes it true.

They follow the discussion in Jeanblanc, Enlargements of Filtrations with Finance in view. The
true and false marks are model-labelled.
"""

from dataclasses import dataclass

from sympy import Min, exp, log, oo

from symcalc.model.model import Model
from symcalc.terms import (
    Avoids,
    Bracket,
    ContinuousMartingales,
    DualProjection,
    E,
    F,
    Has,
    Immersed,
    P,
    Projection,
    Statement,
    always,
    equal,
    indicator,
    integral,
    path,
    probability,
)


@dataclass(frozen=True)
class Trap:
    """`claim` is false in `model` and true in `repaired`.

    `finite` says whether a finite space can show that it is false.
    """

    model: Model
    claim: Statement
    repaired: Model
    finite: bool = True


class Default:
    """A random time with the processes that are derived from it."""

    def __init__(self):
        self.m = m = Model()
        self.t = m.t
        self.tau = tau = m.random_time()
        self.G = m.enlargement("G", tau)
        self.H = m.define("H", lambda t: indicator(tau <= t))
        self.Z = m.define("Z", lambda t: probability(tau > t, given=F(t)))
        self.Ap = m.define("Ap", DualProjection(self.H, "predictable", F, P))
        self.Ao = m.define("Ao", DualProjection(self.H, "optional", F, P))
        self.mu = m.define("mu", lambda t: self.Z(t) + self.Ap(t))
        self.optional = m.define("m", lambda t: self.Z(t) + self.Ao(t))
        self.Lam = m.define("Lam", lambda t: integral(lambda u: 1 / self.Z.left(u), 0, t, self.Ap))
        self.positive = Has(self.Z, "positive")
        self.finite = tau < oo
        self.smooth = Has(self.Z, "continuous"), Has(self.Z, "decreasing")
        self.no_atoms = Has(self.Ap, "continuous")
        self.immersion = Immersed(F, self.G, P)
        at_least = Projection(path(lambda t: indicator(tau >= t)), "optional", F, P)
        self.honest = equal(at_least(tau), 1)

    def in_G(self, body):
        return Has(body, "martingale", self.G)

    def with_intensity(self):
        lam = self.m.process("lam", "bounded", "nonnegative")
        density = path(lambda u: lam(u) * self.Z(u))
        self.m.assume(self.positive, always(lambda t: equal(self.Ap(t), integral(density, 0, t))))
        return lam

    def trap(self, claim, *repairs, finite=True):
        return Trap(self.m, claim, self.m.assuming(*repairs), finite)


def martingales_survive(x):
    return x.trap(x.in_G(x.m.process("X", "martingale", "bounded")), x.immersion)


def stopped_martingales_survive(x):
    X = x.m.process("X", "martingale", "bounded")
    return x.trap(x.in_G(lambda t: X(Min(t, x.tau))), always(lambda t: equal(x.optional(t), 1)))


def survival_from_intensity(x):
    lam, T = x.with_intensity(), x.m.time("T")
    claim = equal(probability(x.tau > T), E(exp(-integral(lam, 0, T))))
    return x.trap(claim, *x.smooth, finite=False)


def decreasing_gives_immersion(x):
    x.m.assume(Has(x.Z, "decreasing"))
    final = always(lambda t: equal(x.Z(t), probability(x.tau > t, given=F(oo))))
    return x.trap(x.immersion, final)


def immersion_survives_a_change_of_measure(x):
    x.m.assume(x.immersion)
    L = x.m.process("L", filtration=x.G)
    Q = x.m.measure("Q", L, filtration=x.G)
    return x.trap(Immersed(F, x.G, Q), Has(L, "adapted", F))


def hazard_process_compensates(x):
    x.m.assume(x.positive)
    return x.trap(x.in_G(lambda t: x.H(t) + log(x.Z(Min(t, x.tau)))), *x.smooth)


def exponential_decomposition(x):
    x.m.assume(x.positive)
    return x.trap(Has(lambda t: x.Z(t) * exp(x.Lam(t)), "local martingale"), x.no_atoms)


def compensator_without_left_limit(x):
    x.m.assume(x.positive)
    claim = x.in_G(lambda t: x.H(t) - integral(lambda u: 1 / x.Z(u), 0, Min(t, x.tau), x.Ap))
    return x.trap(claim, x.no_atoms)


def left_limit_projects_survival(x):
    projection = Projection(path(lambda t: indicator(t < x.tau)), "predictable", F, P)
    return x.trap(equal(projection(x.t), x.Z.left(x.t)), x.no_atoms)


def predictable_projection_of_optional(x):
    h = x.m.process("h", "bounded")
    x.m.assume(x.finite)
    return x.trap(equal(E(h(x.tau)), E(integral(h, 0, oo, x.Ap))), Has(h, "predictable"))


def drift_from_doob_meyer(x):
    X = x.m.process("X", "martingale", "bounded")
    bracket = Bracket(X, x.mu, F, P)

    def corrected(t):
        return X(Min(t, x.tau)) - integral(lambda u: 1 / x.Z.left(u), 0, Min(t, x.tau), bracket)

    return x.trap(Has(corrected, "local martingale", x.G), ContinuousMartingales(F))


def survival_ratio_is_a_martingale(x):
    return x.trap(x.in_G(lambda t: indicator(t < x.tau) / x.Z(t)), x.positive)


def deflator_is_a_true_martingale(x):
    """Tau is when N, which vanishes at infinity, is greatest: Z = N / S and A = log S."""
    N = x.m.process("N", "local martingale", "continuous", "nonnegative")
    S = x.m.process("S", "continuous", "increasing")
    x.m.assume(equal(N(0), 1), equal(S(0), 1), always(lambda t: equal(x.Z(t), N(t) / S(t))))
    x.m.assume(always(lambda t: equal(x.Ap(t), log(S(t)))))
    deflator = path(lambda t: 1 / N(Min(t, x.tau)))
    return x.trap(x.in_G(deflator), Has(deflator, "bounded"), finite=False)


def compensator_at_default_is_exponential(x):
    level = x.m.constant("x", nonnegative=True)
    x.m.assume(x.finite)
    return x.trap(equal(probability(x.Lam(x.tau) > level), exp(-level)), x.no_atoms)


def intensity_shrinks_by_conditioning(x):
    """The smaller filtration is the trivial one, in which the intensity would be the mean."""
    lam = x.with_intensity()
    defaults = integral(lambda u: E(lam(u)) * probability(x.tau > u), 0, x.t)
    claim = equal(probability(x.tau <= x.t), defaults)
    uncorrelated = always(lambda t: equal(E(lam(t) * x.Z(t)), E(lam(t)) * E(x.Z(t))))
    return x.trap(claim, uncorrelated, finite=False)


def honest_time_has_full_survival(x):
    x.m.assume(x.finite, x.honest)
    return x.trap(equal(x.Z(x.tau), 1), Avoids(x.tau, F))


def honest_time_has_exponential_projection(x):
    level = x.m.constant("x", nonnegative=True)
    x.m.assume(x.finite, x.honest)
    return x.trap(equal(probability(x.Ap(oo) > level), exp(-level)), Avoids(x.tau, F))


def drift_after_any_time(x):
    X = x.m.process("X", "martingale", "bounded")
    x.m.assume(x.finite)
    bracket = Bracket(X, x.optional, F, P)

    def corrected(t):
        drift = integral(lambda u: indicator(x.tau < u) / (1 - x.Z.left(u)), 0, t, bracket)
        return X(t) - X(Min(t, x.tau)) + drift

    return x.trap(Has(corrected, "local martingale", x.G), x.honest)


TRAPS = {
    f"{number}:{build.__name__}": build(Default())
    for number, build in [
        (1, martingales_survive),
        (1, stopped_martingales_survive),
        (2, survival_from_intensity),
        (3, decreasing_gives_immersion),
        (4, immersion_survives_a_change_of_measure),
        (5, hazard_process_compensates),
        (5, exponential_decomposition),
        (6, compensator_without_left_limit),
        (7, left_limit_projects_survival),
        (8, predictable_projection_of_optional),
        (9, drift_from_doob_meyer),
        (10, survival_ratio_is_a_martingale),
        (11, deflator_is_a_true_martingale),
        (12, compensator_at_default_is_exponential),
        (13, intensity_shrinks_by_conditioning),
        (14, honest_time_has_full_survival),
        (14, honest_time_has_exponential_projection),
        (15, drift_after_any_time),
    ]
}
