"""Misprints in initial enlargements, last passage times and the insider's portfolio."""

from sympy import Abs, Min, exp, log, oo, pi, sqrt

from symcalc import E, F, NormalCdf, NormalPdf, P, d, equal, indicator, integral, probability
from symcalc import terms as tm
from tests.errata.record import JEANBLANC, erratum
from theorems.rules.shapes import survival

ERRATA = []


@erratum(ERRATA, "enlargement.brownian_bridge", JEANBLANC, "Prop. 5.1.2")
def bridge_drift(m):
    """The drift of the bridge has the wrong sign, so that it is pushed away from its end."""
    t, B = m.t, m.brownian("B")
    m.assume(t < 1)
    mean = E(B(t), m.enlargement("G", initial=[B(1)])(0))
    return equal(mean, -t * B(1)), equal(mean, t * B(1))


@erratum(ERRATA, "enlargement.survival_martingale", JEANBLANC, "Comment 2.2.9")
def jump_of_the_survival_martingale(m):
    """The jump of L at the default time is cancelled by adding dM / G, not by subtracting it."""
    t, lam = m.t, m.constant("lam", positive=True)
    tau = m.cox_time(lam)
    L = m.define("L", lambda t: indicator(t < tau) * exp(lam * t))
    M = m.define("M", lambda t: indicator(tau <= t) - lam * Min(t, tau))
    return [equal(L(t) + x * integral(lambda u: exp(lam * u), 0, t, M), 1) for x in (-1, 1)]


@erratum(ERRATA, "insider.log_utility", JEANBLANC, "Sec. 5.3.1")
def sign_of_the_deflator(m):
    """The density that makes the price a martingale has the opposite sign in its equation."""
    t, beta = m.t, m.brownian("beta")
    theta, sigma = m.constants("theta sigma", positive=True)
    S = m.define("S", lambda t: exp(sigma * beta(t) + (sigma * theta - sigma**2 / 2) * t))
    return [equal(E(S(t) * exp(x * theta * beta(t) - theta**2 * t / 2)), 1) for x in (1, -1)]


@erratum(ERRATA, "insider.jump_portfolio", JEANBLANC, "Sec. 5.3.2")
def ito_correction(m):
    """Ito's correction is added in the exponent of the wealth, where it must be subtracted."""
    t, W, (sigma, p) = m.t, m.brownian("W"), m.constants("sigma p", positive=True)
    X = m.sde("X", lambda X: X(t) * p * sigma * d(W), start=1)
    return [equal(log(X(t)), sigma * p * W(t) + x * sigma**2 * p**2 * t / 2) for x in (1, -1)]


@erratum(ERRATA, "calculus.doob_maximal", JEANBLANC, "Prop. 6.4.2")
def extra_term(m):
    """The conditional mean of f at the overall maximum has a term too many. Here f is 1."""
    x, y = m.constants("x y", positive=True)
    m.assume(y <= x)
    mean = 1 - y / x + y * integral(lambda u: u**-2, x, oo)
    return equal(mean + 1, 1), equal(mean, 1)


@erratum(ERRATA, "enlargement.given_intensity", JEANBLANC, "Prop. 8.6.2")
def complementary_law(m):
    """The family that is 1 - Z on the diagonal is offered as the chance of survival."""
    t, tau = m.t, m.random_time()
    Z = m.define("Z", survival(tau))
    return [equal(probability(x, given=F(t)), 1 - Z(t)) for x in (t < tau, tau <= t)]


@erratum(ERRATA, "enlargement.before_default", JEANBLANC, "Prop. 8.7.2")
def pseudo_stopping(m):
    """Pseudo-stopping times are characterised with the predictable dual projection, where the
    optional one is needed. Every stopping time is a pseudo-stopping time."""
    t, tau = m.t, m.random_time()
    m.assume(tm.StoppingTime(tau, F))
    H = m.define("H", lambda t: indicator(tau <= t))
    return [
        equal(1 - H(t) + tm.DualProjection(H, x, F, P)(t), 1) for x in ("predictable", "optional")
    ]


@erratum(ERRATA, "enlargement.last_zero", JEANBLANC, "Example 8.8.14")
def drift_after_the_last_zero(m):
    """The drift after the last zero, which is the slope of log(1 - Z) in W, lacks the division by
    the root of the time left, s. Here W is at w > 0."""
    (w, s), x = m.constants("w s", positive=True), tm.fresh()
    drift = tm.Derivative(x, log(2 * NormalCdf(x / sqrt(s)) - 1), w)
    ratio = 2 * NormalPdf(w / sqrt(s)) / (2 * NormalCdf(w / sqrt(s)) - 1)
    return equal(drift, ratio), equal(drift, ratio / sqrt(s))


def _kernel(nu, y, s):
    return sum(exp(-x * nu * y) * NormalCdf((x * nu * s - y) / sqrt(s)) for x in (1, -1))


@erratum(ERRATA, "enlargement.last_passage_horizon", JEANBLANC, "Sec. 8.10")
def sign_of_the_exponent(m):
    """The exponential factor of the Azema supermartingale has the wrong sign."""
    t, W, nu = m.t, m.brownian("W"), m.constant("nu")
    m.assume(t < 1)
    V = m.define("V", lambda t: 1 - nu * t - W(t))
    Z = survival(tm.last_visit(lambda t: equal(V(t), 0), 1))
    return [equal(Z(t), exp(x * nu * V(t)) * _kernel(nu, Abs(V(t)), 1 - t)) for x in (-1, 1)]


@erratum(ERRATA, "enlargement.last_passage_horizon", JEANBLANC, "Prop. 8.9.4 and Sec. 8.10")
def volatility_of_survival(m):
    """The coefficient of dW in Z, which is minus its slope in V, has a wrong sign. Here V > 0."""
    nu, (v, s), y = m.constant("nu"), m.constants("v s", positive=True), tm.fresh()
    K, slope = _kernel(nu, v, s), tm.Derivative(y, _kernel(nu, y, s), v)
    noise = -tm.Derivative(y, exp(nu * y) * _kernel(nu, y, s), v)
    return [equal(noise, exp(nu * v) * (x * nu * K - slope)) for x in (1, -1)]


@erratum(ERRATA, "enlargement.last_passage_horizon", JEANBLANC, "Sec. 8.10")
def rate_of_local_time(m):
    """The density of the dual projection against local time is given with a negative sign."""
    nu, s, y = m.constant("nu"), m.constant("s", positive=True), tm.fresh()
    rate = nu * (2 * NormalCdf(nu * sqrt(s)) - 1) + 2 * NormalPdf(nu * sqrt(s)) / sqrt(s)
    return [equal(x * tm.Derivative(y, _kernel(nu, y, s), 0), rate) for x in (1, -1)]


@erratum(ERRATA, "enlargement.half_terminal", JEANBLANC, "Sec. 8.7")
def missing_constant(m):
    """The rate of the dual projection, which is minus the drift of Z, lacks its constant."""
    (w, s), x, left = m.constants("w s", positive=True), tm.fresh(), tm.fresh()
    y, c = x / sqrt(left), sqrt(2 / pi)
    Z = 2 * NormalCdf(-y) + c * y * exp(-(y**2) / 2)
    rate = (Z.diff(left) - Z.diff(x, 2) / 2).subs({x: w, left: s})
    return [equal(rate, k * w / sqrt(s) ** 3 * exp(-(w**2) / (2 * s))) for k in (1, c)]


@erratum(ERRATA, "enlargement.supremum_drift", JEANBLANC, "Sec. 6.4.2")
def drift_on_the_atom(m):
    """Once the maximum has been reached the drift points down, not up. The gap to it is g."""
    (g, s), b = m.constants("g s", positive=True), tm.fresh()
    atom = 2 * NormalCdf((g - b) / sqrt(s)) - 1
    ratio = 2 * NormalPdf(g / sqrt(s)) / (sqrt(s) * atom.subs(b, 0))
    return [equal(tm.Derivative(b, log(atom), 0), x * ratio) for x in (1, -1)]


@erratum(ERRATA, "enlargement.last_passage_diffusion", JEANBLANC, "Lemma 8.10.6")
def scale_of_local_time(m):
    """The local time of W at the level alpha = (a - x) / sigma is divided by 2 alpha, where it must
    be multiplied by sigma / 2a. Here x = 3 and a = sigma = 1, and the means of both sides are taken
    at time 1, that of the local time by Tanaka's formula."""
    W = m.brownian("W")
    Z = m.define("Z", lambda t: Min(3 + W(t), 1))
    return [equal(1 - E(Z(1)), (E(Abs(W(1) + 2)) - 2) / k) for k in (-4, 2)]


@erratum(ERRATA, "enlargement.deflator", JEANBLANC, "Sec. 8.11")
def sign_after_an_honest_time(m):
    """After an honest time the price has the drift -k against its bracket with m, so the deflator
    grows with k dm and does not fall with it. Here k is constant and both are driven by W."""
    t, W, k = m.t, m.brownian("W"), m.constant("k", positive=True)
    S = m.define("S", lambda t: W(t) - k * t)
    return [equal(E(S(t) * exp(x * k * W(t) - k**2 * t / 2)), 0) for x in (-1, 1)]


@erratum(ERRATA, "enlargement.last_passage_diffusion", JEANBLANC, "after (8.10.1)", scan=True)
def atom_at_zero(m):
    """The mass of the last passage time at 0 is given as the chance of reaching the level, and is
    that of missing it. Here the diffusion is 1 + t / 2 + W, and the level is 0."""
    W = m.brownian("W")
    reached = probability(tm.running_maximum(lambda t: exp(-t / 2 - W(t)))(oo) > exp(1))
    return equal(reached, 1 - exp(-1)), equal(1 - reached, 1 - exp(-1))


@erratum(ERRATA, "enlargement.deflator", JEANBLANC, "Prop. 8.11.3")
def deflator_in_a_poisson_filtration(m):
    """The deflator divides by Z just before a jump plus the jump of m, which may be 0. For half
    the time of the first jump, Z is as below, and m jumps with it."""
    t, lam = m.t, m.constant("lam", positive=True)
    first = m.cox_time(lam, "T1")
    Z = m.define("Z", lambda t: indicator(t < first) * exp(-lam * t))
    after = indicator(first <= t) * (Z.left(first) + Z.jump(first))
    return after + indicator(t < first) > 0, equal(after, 0)


@erratum(ERRATA, "enlargement.cox_jump_intensity", JEANBLANC, "Sec. 2.3.7")
def exponent_at_the_wrong_point(m):
    """The intensity is the Laplace exponent at -1, and must be that at 1. Here all jumps are 1."""
    t, lam = m.t, m.constant("lam", positive=True)
    alive = E(exp(-m.poisson("N", lam)(t)))
    return [equal(alive, exp(-lam * (1 - exp(-x)) * t)) for x in (-1, 1)]


@erratum(ERRATA, "enlargement.disorder", JEANBLANC, "(7.2.5)")
def noise_of_the_filter(m):
    """The chance Z that the change has not come is said to rise with the observation y, and falls.
    Its odds against are c exp(by / sigma^2), where c has finite variation."""
    (b, y), (c, sigma), x = m.constants("b y"), m.constants("c sigma", positive=True), tm.fresh()
    Z = tm.Path(x, 1 / (1 + c * exp(b * x / sigma**2)))
    noise = sigma * tm.Derivative(x, Z(x), y)
    return [equal(noise, k * b / sigma * Z(y) * (1 - Z(y))) for k in (1, -1)]
