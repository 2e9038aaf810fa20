"""Two names that each become riskier at the default of the other, by a change of measure."""

from operator import itemgetter

from sympy import Expr, Min, S, exp, log

from derivations import result
from symcalc import (
    E,
    Fact,
    Has,
    Immersed,
    Model,
    P,
    calculate,
    d,
    equal,
    establish,
    indicator,
    integral,
    probability,
)
from symcalc.kernel.infer import apply_to_sides, instantiate
from symcalc.terms import TRIVIAL, Process, Relation, path
from theorems.lemma import Lemma
from theorems.lemmas.compensator import jeulin_yor
from theorems.lemmas.cox import canonical_construction
from theorems.lemmas.key import by_key_lemma
from theorems.rules.antiderivatives import fundamental_theorem
from theorems.rules.conditioning import tower
from theorems.rules.enlargement import immersion
from theorems.rules.martingales import bayes_criterion, dynkin, terminal_value, zero_drift
from theorems.rules.real_functions import mean_value
from theorems.search.strategy import PATHWISE
from theorems.solvers.antiderivatives import antiderivative


def survival(s: Expr, own: Expr, other: Expr, later: Expr) -> Expr:
    """The chance to live `s` more, at the rate `own` until the other defaults, then `later`."""
    return exp(-(own + other) * s) * (
        1 + other * integral(lambda v: exp((own + other - later) * v), 0, s)
    )


def looping_defaults(m: Model) -> dict[str, Fact]:
    """The model, with the intensities and the joint law under Q."""
    t, T = m.times("t <= T")
    lam1, lam2, alpha1, alpha2 = m.constants("lam1 lam2 alpha1 alpha2", positive=True)
    tau1, tau2 = (
        m.cox_time(x, f"tau{i}", filtration=TRIVIAL) for i, x in enumerate((lam1, lam2), 1)
    )
    m.enlargement("H1", tau1, base=TRIVIAL)
    second, full = (
        m.enlargement("H2", tau2, base=TRIVIAL),
        m.enlargement("G", tau1, tau2, base=TRIVIAL),
    )
    M1 = m.define("M1", lambda u: indicator(tau1 <= u) - lam1 * Min(u, tau1))
    M2 = m.define("M2", lambda u: indicator(tau2 <= u) - lam2 * Min(u, tau2))
    noise = indicator(tau2 < t) * (alpha1 / lam1 - 1) * d(M1) + indicator(tau1 < t) * (
        alpha2 / lam2 - 1
    ) * d(M2)
    eta = m.sde("eta", lambda x: x.left(t) * noise, start=1, filtration=full)
    Q = m.measure("Q", eta, filtration=full)
    pairs = (tau1, tau2), (lam1, lam2), (alpha1, alpha2)
    swap = {a: b for pair in pairs for a, b in (pair, pair[::-1])}

    old = establish(
        m, Has(M1, "martingale", full), jeulin_yor.at(m, F=second, tau=tau1), zero_drift, *PATHWISE
    )
    rate = path(lambda u: lam1 * indicator(u <= tau2) + alpha1 * indicator(tau2 < u))
    claim = Has(
        lambda u: indicator(tau1 <= u) - integral(rate, 0, Min(u, tau1)), "martingale", full, Q
    )
    new = establish(m, claim, bayes_criterion, zero_drift, old, instantiate(m, old, swap))
    both = new, instantiate(m, new, swap)

    c1 = survival(T - t, lam1, lam2, alpha1)
    value = indicator(t < tau1) * (
        indicator(t < tau2) * c1 + indicator(tau2 <= t) * exp(-alpha1 * (T - t))
    )
    bond = establish(
        m, equal(probability(tau1 > T, given=full(t), under=Q), value), terminal_value, *both
    )
    alive = establish(
        m, equal(probability(t < tau1, t < tau2, under=Q), exp(-(lam1 + lam2) * t)), dynkin, *both
    )
    joint = (
        calculate(m, probability(tau1 > T, t < tau2, under=Q))
        .equals(E(indicator(t < tau2) * bond.left, under=Q), tower)
        .equals(alive.right * c1, bond, alive)
        .done()
    )
    margin = instantiate(m, joint, swap | {t: 0, T: t})
    return {
        "intensity 1": both[0],
        "intensity 2": both[1],
        "survival": bond,
        "joint law": joint,
        "first default": alive,
        "law 2": calculate(m, probability(t < tau2, under=Q)).then(margin).done(),
    }


looping = Lemma(looping_defaults, "dependent.kusuoka_intensities")


@result(
    "dependent.kusuoka_intensities",
    source="Bielecki, Jeanblanc and Rutkowski, Modeling and Valuation of Credit Risk, "
    "Props. 4.6 and 4.7",
)
def kusuoka_intensities(m: Model) -> dict[str, Fact]:
    """Kusuoka's example: the intensities, the survival probabilities and the two hazards."""
    parts = looping.restate(m)
    t, T, tau1, tau2, lam1, lam2, alpha1, alpha2 = (
        m.names[x] for x in ["t", "T", "tau1", "tau2", "lam1", "lam2", "alpha1", "alpha2"]
    )
    first, second, full, Q = *(m.filtrations[x] for x in ("H1", "H2", "G")), m.measures["Q"]
    c1, c2 = (
        path(lambda s: survival(s, lam1, lam2, alpha1)),
        path(lambda s: survival(s, lam2, lam1, alpha2)),
    )

    laws = [instantiate(m, parts["joint law"], {t: 0, T: s}) for s in (t, T)]
    own = calculate(m, probability(tau1 > T, given=first(t), under=Q))
    parts["own history"] = own.equals(
        indicator(t < tau1) * c1(T) / c1(t), by_key_lemma, *laws
    ).done()

    alive = indicator(t < tau2)
    seen = calculate(m, alive * probability(t < tau1, given=second(t), under=Q))
    Gamma = (lam1 + lam2) * t + log(c2(t))
    parts["hazard process"] = seen.equals(
        alive * exp(-Gamma), by_key_lemma, parts["first default"], parts["law 2"]
    ).done()
    parts["immersion"] = establish(
        m,
        Immersed(second, full, P),
        canonical_construction.at(
            m, "immersion", F=second, Gamma=path(lambda u: lam1 * u), tau=tau1
        ),
    )

    # This is exp(Gamma) - exp(Lambda), for Lambda = lam1 t.
    gap = path(lambda u: exp((lam1 + lam2) * u) * c2(u) - exp(lam1 * u))
    for name, op, f in (
        ("above", ">", gap),
        ("equal", "=", gap),
        ("below", "<", path(lambda u: -gap(u))),
    ):
        n = m.assuming(t > 0, Relation(lam2, op, alpha2))
        parts[f"hazard {name}"] = establish(
            n, Relation(exp(Gamma), op, exp(lam1 * t)), mean_value(f, S.Zero, t)
        )
    parts["immersion under Q"] = _only_without_contagion(
        m.assuming(Immersed(second, full, Q)), parts, c2
    )
    return parts


def _only_without_contagion(m: Model, known: dict[str, Fact], c2: Process) -> Fact:
    """Under immersion the survival of the second name would have no memory, so lam2 = alpha2."""
    t, T, tau1, tau2, lam1, lam2, alpha1, alpha2 = itemgetter(
        "t", "T", "tau1", "tau2", "lam1", "lam2", "alpha1", "alpha2"
    )(m.names)
    full, second, Q = m.filtrations["G"], m.filtrations["H2"], m.measures["Q"]
    pairs = (tau1, tau2), (lam1, lam2), (alpha1, alpha2)
    joint = instantiate(m, known["joint law"], {a: b for x in pairs for a, b in (x, x[::-1])})
    laws = known["law 2"], instantiate(m, known["law 2"], {t: T}), known["first default"]
    later = probability(T < tau2, given=second(t), under=Q)
    both = (
        calculate(m, joint.right)
        .equals(joint.left, joint)
        .equals(
            E(indicator(t < tau1) * probability(T < tau2, given=full(t), under=Q), under=Q), tower
        )
        .equals(E(indicator(t < tau1) * later, under=Q), immersion)
        .equals(known["first default"].right * c2(T) / c2(t), by_key_lemma, *laws)
    )
    at_one = instantiate(m, both.done(), {t: 1, T: 2})
    area = integral(lambda v: exp((lam1 + lam2 - alpha2) * v), 0, 1)
    scale = exp(3 * (lam1 + lam2)) * c2(1) / (lam1 * area**2)
    return (
        calculate(m, alpha2 - lam2)
        .equals(scale * (at_one.left - at_one.right), fundamental_theorem(antiderivative))
        .then(apply_to_sides(m, at_one, lambda x: scale * (x - at_one.right)))
        .done()
    )
