"""A filtration of observations is smaller than F, and each filtering rule checks its conditions."""

import pytest
from sympy import exp, oo

from derivations.catalogue.filtering.setting import noises, normal_prior
from symcalc import (
    E,
    F,
    Has,
    Immersed,
    Model,
    ModelError,
    P,
    Refusal,
    always,
    d,
    equal,
    establish,
    integral,
)
from symcalc import terms as tm
from symcalc.latex.reader import read_text
from tests.rules.harness import check_rule
from theorems import prove
from theorems.refutation import refute
from theorems.rules import filtering
from theorems.rules.conditionally_normal import conditionally_normal
from theorems.rules.martingales import zero_drift
from theorems.rules.potentials import potential
from theorems.search.observations import with_filters

CASES = []
t = Model.t


def case(build):
    CASES.append(build)
    return build


def third_moment(X, seen):
    first, second, third = (E(X**k, seen) for k in (1, 2, 3))
    return equal(third, 3 * first * second - 2 * first**3)


@case
def only_the_observations_are_known(m):
    B, W = m.brownians("B W")
    Y, K = m.sde("Y", lambda _: B(t) * d(t) + d(W)), tm.Filtration("K")
    unknown = (tm.Measurable(x, K(t)) for x in (W(t), B(t), Y(t + 1), integral(B, 0, t)))
    misses = tm.Contains(K, F), Immersed(K, F, P), Has(W, "martingale", K), *unknown
    return tm.Measurable(integral(Y, 0, t), K(t)), [zero_drift], [tm.Generated(K, [Y])], *misses


@case
def a_filtration_holds_what_it_sees(m):
    G = m.filtration("G")
    Y = m.process("Y", filtration=G)
    return tm.Contains(F, m.observation("K", Y)), [], [Has(Y, "adapted")]


@case
def observed_continuity(m):
    full, c = m.filtration("G"), m.constant("c")
    Y, K = m.process("Y", filtration=full), tm.Filtration("K")
    noise = always(lambda u: equal(tm.ContinuousCovariation(Y, Y)(u), c * u))
    fair = Has(Y, "martingale", K)
    needs = [tm.Generated(K, [Y]), Has(Y, "continuous"), equal(Y(0), 0), noise, c > 0, fair]
    return tm.TrivialStart(K), [filtering.observed_continuity], needs, tm.TrivialStart(full)


@case
def constant_martingale(m):
    M, T = m.process("M"), m.time("T")
    fair = Has(M, "local martingale", until=T)
    needs = [Has(M, "continuous"), Has(M, "finite variation"), fair, t < T]
    return equal(M(t), M(0)), [filtering.constant_martingale(fair)], needs, equal(M(t), 0)


@case
def conditional_normality(m):
    full, (B, W) = noises(m, "B W")
    X, Z = (m.variable(name, measurable=full(0)) for name in "XZ")
    m.assume(tm.Normal(Z))
    Y = m.sde("Y", lambda _: X * d(t) + d(W), filtration=full)
    seen = m.observation("K", Y)(t)
    curved = m.sde("C", lambda x: -(x(t) ** 3) * d(t) + d(B), filtration=full)
    scaled = m.sde("S", lambda x: x(t) * d(B), filtration=full)
    squared = m.observation("Q", m.sde("U", lambda _: X**2 * d(t) + d(W), filtration=full))
    N = m.process("N", filtration=full)
    m.assume(tm.Poisson(N, tm.path(1), full))
    misses = [third_moment(x, seen) for x in (Z, curved(t), scaled(t), N(t))]
    misses += [
        third_moment(X, x) for x in (squared(t), m.filtration("L", containing=tm.TRIVIAL)(t))
    ]
    return third_moment(X, seen), [conditionally_normal], [tm.Normal(X)], *misses


@case
def potential_of_a_flow(m):
    V, c, K = m.process("V"), m.process("c"), m.constant("K")
    gains = tm.path(lambda u: V(u) + integral(c, 0, u))
    needs = [Has(gains, "martingale"), Has(V, "nonnegative"), always(lambda u: V(u) <= K * c(u))]
    m.assume(Has(gains, "local martingale"), Has(c, "nonnegative"))
    claim = equal(E(integral(c, t, oo), F(t)), V(t))
    return claim, [potential(V, c, K, F(t))], needs, equal(E(integral(c, t, oo)), V(t))


@pytest.mark.parametrize("build", CASES, ids=lambda build: build.__name__)
def test_rule(build):
    check_rule(build)


def test_a_random_bound_gives_no_potential():
    m = Model()
    c, V = tm.path(lambda u: exp(-u)), tm.path(lambda u: 1 + exp(-u))
    for bound in oo, m.variable("K", positive=True), tm.term(2):
        with pytest.raises(Refusal):
            establish(
                m,
                equal(E(integral(c, t, oo), F(t)), V(t)),
                potential(V, c, bound, F(t)),
                zero_drift,
            )


@pytest.mark.slow
def test_the_gain_and_the_start_of_a_filter_are_checked():
    m = Model()
    full, (W,) = noises(m, "W")
    X = normal_prior(m, "X", full, 0, 1)
    Y = m.sde("Y", lambda _: X * d(t) + d(W), start=0, filtration=full)
    mean, square = (E(X**k, m.observation(f"K{k}", Y)(t)) for k in (1, 2))
    n = with_filters(m, mean)
    change = (E(X**2, mean.field) - mean**2) * (d(Y) - mean * d(t))
    rule = filtering.innovation_representation
    assert not establish(n, equal(d(mean), change), rule).obligations
    shifted = equal(mean, 1 + tm.integrated(change, t))
    wrong = equal(d(mean), 2 * change), equal(d(mean), d(Y)), equal(d(square), 0), equal(mean, 0)
    for claim in shifted, *wrong:
        with pytest.raises(Refusal):
            establish(n, claim, rule)


@pytest.mark.parametrize("noise", ["none", "hidden", "repeated", "jumps"])
def test_degenerate_observations_have_no_innovations(noise):
    m = Model()
    (B, W), N = m.brownians("B W"), m.poisson("N", 1)
    extra = {"none": 0, "hidden": (2 + B(t) ** 2) * d(W), "repeated": d(W), "jumps": d(W) + d(N)}
    Y = m.sde("Y", lambda _: B(t) * d(t) + extra[noise])
    others = [W] if noise == "repeated" else []
    with pytest.raises(Refusal):
        with_filters(m, E(B(t), m.observation("K", Y, *others)(t)))


def test_no_witness_takes_the_observations_to_hold_everything():
    m = Model()
    B, W = m.brownians("B W")
    X = m.process("X")
    seen, blind = m.observation("K", W), m.observation("L", X)
    for true in equal(E(B(t), seen(t)), 0), tm.Contains(F, blind), equal(E(X(t), blind(t)), X(t)):
        assert refute(m, true, quick=True) is None
    assert refute(m, equal(E(W(t) ** 2), 0), quick=True)
    with pytest.raises(ModelError, match="random processes"):
        m.observation("C", 1)


PAPER = r"""
% symcalc: constant \gamma: positive
% symcalc: filtration \mathcal{G} \supset \mathcal{F}
% symcalc: brownian W in \mathcal{G}
% symcalc: variable X: normal, measurable \mathcal{G}_0
% symcalc: assume \mathbb{E}[X] = 0
% symcalc: assume \mathbb{E}[X^2] = \gamma
% symcalc: define dY_t = X\,dt + dW_t in \mathcal{G}
% symcalc: filtration \mathcal{Y} = \sigma(Y)
% symcalc: define m_t = \mathbb{E}[X \mid \mathcal{Y}_t]
% symcalc: claim Y_t - Y_0 - \int_0^t m_u\,du: brownian in \mathcal{Y}
\[ \mathbb{E}[X^2 \mid \mathcal{Y}_t] - m_t^2 = \frac{\gamma}{1 + \gamma t} \]
\[ \mathbb{E}[X^2 \mid \mathcal{Y}_t] - m_t^2 = \frac{\gamma}{1 + t} \]
"""


def test_a_paper_declares_its_observations():
    *true, false = read_text(PAPER).steps
    assert [prove(step.model, step.claim).obligations for step in true] == [(), ()]
    with pytest.raises(Refusal):
        establish(
            with_filters(false.model, false.claim),
            false.claim,
            filtering.innovation_representation,
            conditionally_normal,
        )
    again = read_text(PAPER + r"% symcalc: claim \mathcal{Y}: generated by Y").steps[-1]
    assert again.claim in again.model.hypotheses


@pytest.mark.parametrize("written", ["Y, H", r"Y_s, H_s : s \le t", r"Y(u), H_u; 0 \le u \le t"])
def test_the_past_of_processes_is_read(written):
    lines = "brownian Y, H", rf"filtration \mathcal{{Y}} = \sigma({written})"
    paper = "".join(f"% symcalc: {line}\n" for line in lines) + r"\[ t = t \]"
    (stated,) = read_text(paper).steps[0].model.stated(tm.Generated)
    assert tuple(stated.processes) == (tm.Named("Y"), tm.Named("H"))
