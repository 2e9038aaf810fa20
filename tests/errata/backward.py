"""Misprints in backward equations and nonlinear expectations."""

from sympy import Abs, S, exp, sqrt

from symcalc import E, F, equal, indicator, integral
from tests.errata.record import PENG, erratum

ERRATA = []


@erratum(ERRATA, "bsde.black_scholes_evaluation", PENG, "Remark 1.3")
def discounted_twice(m):
    """A known amount is to keep its value, but is discounted before it is evaluated. Here the
    evaluation discounts at a constant rate."""
    (t, T), r, W = m.times("t <= T"), m.constant("r"), m.brownian("W")
    return [equal(E(exp(-r * (T - t)) * W(t) * exp(x * r * (T - t)), F(t)), W(t)) for x in (-1, 1)]


@erratum(ERRATA, "bsde.energy_estimate", PENG, "Lemma 3.1")
def arbitrary_weight(m):
    """The weight beta is called arbitrary, and must be positive. Here it is -1 and 1, the claim is
    0, and the driver is 1 up to the horizon 1."""
    y = m.define("y", lambda t: 1 - t)

    def estimate(beta):
        left = y(0) ** 2 + integral(lambda u: beta / 2 * y(u) ** 2 * exp(beta * u), 0, 1)
        return left <= 2 / beta * integral(lambda u: exp(beta * u), 0, 1)

    return estimate(-S.One), estimate(S.One)


@erratum(ERRATA, "bsde.comparison", PENG, "Prop. 3.3")
def estimate_without_the_path(m):
    """The distance of two solutions is bounded by that of their last values alone. For g = y, no
    claim, the horizon 1 and V = t (1 - t) the bound is 0, and so the solution would be -V."""
    t, V = m.t, m.define("V", lambda t: t * (1 - t))
    candidates = (lambda u: -V(u)), (lambda u: 2 * u - 3 + exp(1 - u))
    m.assume(t <= 1)
    return [equal(Y(t), integral(Y, t, 1) + V(1) - V(t)) for Y in candidates]


@erratum(ERRATA, "bsde.black_scholes_evaluation", PENG, "Sec. 3.2, Black-Scholes", scan=True)
def hedge_without_the_transpose(m):
    """The hedge is the inverse of the volatility matrix times z, where its transpose is needed.
    Here that matrix has the rows (1, 0) and (c, 1)."""
    t, (c, z1, z2), (B1, B2) = m.t, m.constants("c z1 z2"), m.brownians("B1 B2")
    hedges = (z1, z2 - c * z1), (z1 - c * z2, z2)
    return [equal(x * B1(t) + y * (c * B1(t) + B2(t)), z1 * B1(t) + z2 * B2(t)) for x, y in hedges]


@erratum(ERRATA, "bsde.g_expectation_rules", PENG, "Prop. 3.8")
def triangle_inequality(m):
    """The triangle inequality is reversed. Here mu is 0."""
    Y, Z = (m.variable(x, bounded=True) for x in "YZ")
    apart, together = E(Abs(Y)) + E(Abs(Z)), E(Abs(Y + Z))
    return apart <= together, together <= apart


@erratum(ERRATA, "bsde.binomial_scheme", PENG, "Sec. 6")
def size_of_a_step(m):
    """The n steps of the walk have the size sqrt(n), so that its last variance is not 1."""
    n = m.constant("n", positive=True, integer=True)
    return [equal(n * (h**2 + (-h) ** 2) / 2, 1) for h in (sqrt(n), 1 / sqrt(n))]


@erratum(ERRATA, "bsde.binomial_scheme", PENG, "before (110)")
def scale_of_the_control(m):
    """The control that makes the two branches of (109) agree lacks a factor sqrt(n)."""
    n, (up, down) = m.constant("n", positive=True, integer=True), m.constants("y_up y_down")
    controls = (up - down) / 2, sqrt(n) * (up - down) / 2
    return [equal(up - z / sqrt(n), down + z / sqrt(n)) for z in controls]


@erratum(ERRATA, "bsde.binomial_scheme", PENG, "Theorem 6.1")
def comparison_on_the_tree(m):
    """Comparison is claimed for any Lipschitz constant in z, and needs one of at most sqrt(n). Here
    n = 9, g = cz, and one step is taken from nonnegative values."""
    c, up, down = m.constants("c y_up y_down", nonnegative=True)
    y = (up + down) / 2 + c * 3 * (up - down) / 2 / 9
    return y >= 0, indicator(c <= 3) * y >= 0
