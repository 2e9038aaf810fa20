"""What default by a jump does to the drift of a price."""

from derivations import result
from derivations.catalogue.levy.setting import firm, named
from symcalc import (
    F,
    Fact,
    Has,
    Model,
    P,
    equal,
    establish,
    indicator,
    integral,
)
from symcalc.terms import Bracket, Covariation, JumpSum, fresh
from theorems.rules.differentials import expand_differential
from theorems.rules.martingales import zero_drift
from theorems.rules.projections import compensator


@result(
    "levy.default_intensity",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Cor. 4.1 and Prop. 4.2",
)
def default_intensity(m: Model) -> Fact:
    """The intensity of default is the mass of the jumps that exceed the surplus."""
    c = firm(m, moments=False)
    rate = named(m, "lambda", lambda _, z: c.nu(lambda y: indicator(z + y < 0)))
    M = m.define("M", lambda u: indicator(c.tau <= u) - c.accrued(rate)(u))
    return establish(m, Has(M, "martingale"), zero_drift)


@result(
    "levy.killed_dynkin_formula",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Theorem 5.5",
    partial="functions that are differentiable only once",
)
def killed_dynkin_formula(m: Model) -> Fact:
    """Dynkin's formula for a function of the surplus that is lost at default."""
    c, g = firm(m, moments=False), m.function("g", ("t", "z"))
    A = named(m, "A", c.generator(g))
    M = m.define("M", lambda u: c.killed(g)(u) - c.accrued(A)(u))
    return establish(m, Has(M, "local martingale"), zero_drift)


@result(
    "levy.recovery_compensator",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Cor. 5.3",
)
def recovery_compensator(m: Model) -> Fact:
    """The compensator of a payment that depends on the time of default and on the deficit."""
    c, g = firm(m, moments=False), m.function("g", ("t", "z"))
    rate = named(m, "a", lambda s, z: c.nu(lambda y: g(s, z + y) * indicator(z + y < 0)))
    M = m.define("M", lambda u: g(c.tau, c.X(c.tau)) * indicator(c.tau <= u) - c.accrued(rate)(u))
    return establish(m, Has(M, "martingale"), zero_drift)


@result(
    "levy.brackets",
    source="Okhrati, Credit Risk Modeling under Jump Processes, Examples 5.2 and 5.3, and (5.33)",
    partial="jumps that are not summable",
)
def brackets(m: Model) -> dict[str, Fact]:
    """The two brackets of a Levy process, and its structure condition."""
    t, c, sigma, W, u = m.t, firm(m), m.constant("sigma"), m.brownian("W"), fresh()
    Y, M = m.define("Y", lambda s: c.X(s) + sigma * W(s)), m.define("M", c.M)
    squares = sigma**2 * t + JumpSum(u, Y.jump(u) ** 2, 0, t)
    angle, ratio = Bracket(M, M, F, P), c.beta / c.m2
    return {
        "square": establish(m, equal(Covariation(Y, Y)(t), squares), expand_differential),
        "angle": establish(m, equal(Bracket(Y, Y, F, P)(t), (sigma**2 + c.m2) * t), compensator),
        "martingale": establish(m, Has(M, "martingale"), zero_drift),
        "structure": establish(
            m, equal(c.X(t), c.X(0) + M(t) + integral(ratio, 0, t, angle)), compensator
        ),
        "trade-off": establish(
            m, equal(integral(ratio**2, 0, t, angle), c.beta**2 * t / c.m2), compensator
        ),
    }
