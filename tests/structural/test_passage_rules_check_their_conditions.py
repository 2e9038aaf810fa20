"""Each rule on first passages applies where it should, and is refused where a condition fails."""

import pytest
from sympy import S, exp, log, sqrt

from symcalc import E, F, Has, Model, ModelError, NormalCdf, Refusal, calculate, d, equal, establish
from symcalc import terms as tm
from symcalc.terms import indicator, integral, probability
from theorems import prove
from theorems.rules.passages import (
    exponential_stopping,
    freeze_level,
    layer_cake,
    no_fixed_passage,
    optional_sampling,
    passage_event,
    value_at_passage,
)
from theorems.rules.reflection import cameron_martin, reflection
from theorems.solvers.exponents import lower_root

u = tm.fresh()
STOPPING = exponential_stopping(lower_root)


@pytest.fixture
def m():
    model = Model()
    model.brownians("W B")
    return model


def lowest(process, end=1, start=0):
    return tm.Infimum(u, process(u), start, end)


def refused(model, value, *rules):
    with pytest.raises(Refusal):
        calculate(model, value).by(*rules)


def falls(m, drift=0):
    W = m.names["W"]
    return W, m.hitting_time(lambda t: 1 + drift * t + W(t) <= 0)


def test_survival_is_an_event_of_the_minimum(m):
    W, tau = falls(m)
    establish(m, equal(probability(tau > 1), probability(lowest(W) > -1)), passage_event)
    refused(m, probability(tau >= 1), passage_event)


def test_a_path_that_jumps_has_no_minimum_and_overshoots(m):
    N = m.poisson("N", 1)
    tau = m.hitting_time(lambda t: m.names["W"](t) - N(t) <= -1)
    refused(m, probability(tau > 1), passage_event)
    refused(m, indicator(tau <= 1) * m.names["W"](tau), value_at_passage)


def test_the_level_is_met_exactly_at_a_finite_time(m):
    W, tau = falls(m)
    establish(m, equal(indicator(tau <= 1) * W(tau), -indicator(tau <= 1)), value_at_passage)
    refused(m, W(tau), value_at_passage)
    refused(m, indicator(tau <= 1) * m.names["B"](tau), value_at_passage)


def test_only_noise_keeps_a_passage_off_a_fixed_time(m):
    _, tau = falls(m)
    establish(m, equal(probability(tau < 1), probability(tau <= 1)), no_fixed_passage)
    sigma = m.constant("sigma")
    sure = m.hitting_time(lambda t: t + sigma * m.names["W"](t) >= 1, "theta")
    refused(m, probability(sure < 1), no_fixed_passage)


def test_the_maximum_has_the_law_of_the_modulus(m):
    highest = tm.running_maximum(m.names["W"])
    establish(m, equal(probability(highest(4) >= 1), 2 * NormalCdf(-S.Half)), reflection)


def test_reflection_follows_a_deterministic_clock(m):
    M = tm.path(lambda t: integral(lambda s: s, 0, t, against=m.names["W"]))
    prove(m, equal(probability(lowest(M, 3) > -3), 2 * NormalCdf(1) - 1))


def test_a_motion_that_may_stand_still_is_treated_apart(m):
    sigma, W = m.constant("sigma", nonnegative=True), m.names["W"]
    stays = probability(lowest(lambda t: sigma * W(t)) >= 0)
    establish(m, equal(stays, indicator(equal(sigma, 0))), reflection)


NEAR_MISSES = {
    "a random variance": lambda W, B, N: probability(lowest(lambda t: W(t) * B(t)) > -1),
    "a random drift": lambda W, B, N: probability(lowest(lambda t: W(t) + integral(B, 0, t)) > -1),
    "jumps": lambda W, B, N: probability(lowest(lambda t: W(t) + N(t) - t) > -1),
    "a level from the future": lambda W, B, N: probability(lowest(W) > W(2)),
    "a payoff at another time": lambda W, B, N: E(W(2) * indicator(lowest(W) > -1)),
    "a payoff on another path": lambda W, B, N: E(B(1) * indicator(lowest(W) > -1)),
    "a range that starts later": lambda W, B, N: probability(lowest(W, 2, 1) > -1),
    "two barriers": lambda W, B, N: probability(lowest(W) > -1, tm.running_maximum(W)(1) < 1),
    "a curved barrier": lambda W, B, N: probability(lowest(lambda t: W(t) + t**2) > -1),
}


@pytest.mark.parametrize("case", NEAR_MISSES)
def test_reflection_and_the_change_of_drift_are_refused(m, case):
    value = NEAR_MISSES[case](m.names["W"], m.names["B"], m.poisson("N", 1))
    refused(m, value, reflection, cameron_martin)


def test_a_drift_must_be_taken_out_before_reflecting(m):
    stays = probability(lowest(lambda t: m.names["W"](t) + t) > -1)
    refused(m, stays, reflection)
    establish(m, equal(stays, NormalCdf(2) - exp(-2) / 2), cameron_martin, reflection)


def test_reflection_needs_a_motion_of_the_filtration_and_the_measure(m):
    W = m.names["W"]
    informed = m.enlargement("G", initial=[W(1)])
    refused(m, probability(lowest(W) > -1, given=informed(0)), reflection)
    Q = m.measure("Q", lambda t: exp(W(t) - t / 2))
    refused(m, probability(lowest(W) > -1, under=Q), reflection)


def test_the_laplace_transform_of_a_passage(m):
    _, tau = falls(m)
    establish(m, equal(E(exp(-2 * tau)), exp(-2)), STOPPING)
    refused(m, E(exp(-2 * tau)), exponential_stopping(lambda *_: S(2)))
    refused(m, E(exp(-2 * tau)), exponential_stopping(lambda *_: S(-1)))
    refused(m, E(exp(tau) * indicator(tau <= 1)), STOPPING)
    refused(m, E(exp(-(tau**2)) * indicator(tau <= 1)), STOPPING)


def test_an_infinite_horizon_needs_a_weight_that_dies_out(m):
    _, tau = falls(m, drift=2)
    calculate(m, E(exp(tau) * indicator(tau <= 1))).by(STOPPING)
    refused(m, E(exp(tau) * indicator(tau < S.Infinity)), STOPPING)


def test_a_smooth_function_of_the_time_is_integrated_by_parts(m):
    W, tau = falls(m)
    layers = probability(tau <= 1) - integral(lambda s: probability(tau <= s), 0, 1)
    establish(m, equal(E(tau * indicator(tau <= 1)), layers), layer_cake)
    refused(m, E(log(tau) * indicator(tau <= 1)), layer_cake)
    refused(m, E(W(1) * tau * indicator(tau <= 1)), layer_cake)
    s = m.time("s")
    other = establish(m, equal(probability(tau <= s + 1), 1 - probability(tau > s + 1)))
    refused(m, E(tau * indicator(tau <= 1)), layer_cake(other, s))


def test_optional_sampling_needs_a_martingale_and_a_stopping_time(m):
    _, tau = falls(m)
    M, X, other = m.process("M", "martingale"), m.process("X"), m.random_time("theta")
    hit = indicator(tau <= 1)
    establish(m, equal(E(hit * tau * M(tau)), E(hit * tau * M(1))), optional_sampling(M))
    refused(m, E(hit * X(tau)), optional_sampling(X))
    refused(m, E(indicator(other <= 1) * M(other)), optional_sampling(M))
    refused(m, E(hit * X(1) * M(tau)), optional_sampling(M))
    refused(m, E(hit * M(tau) / tau), optional_sampling(M))
    refused(m, E(hit * M(tau), F(S.Half)), optional_sampling(M))


def test_only_an_independent_level_is_frozen(m):
    W, x = m.names["W"], tm.fresh()
    U, law = m.variable("U", independent=F(1)), m.function("p", "x")
    m.assume(tm.ForAll(x, equal(probability(x > U), law(x)), -S.Infinity, S.Infinity))
    establish(m, equal(probability(W(1) > U, given=F(1)), law(W(1))), freeze_level)
    refused(m, probability(W(1) > U, given=F(2)), freeze_level)
    refused(m, probability(W(2) > U, given=F(1)), freeze_level)
    refused(m, E(U * indicator(W(1) > U), F(1)), freeze_level)


def test_a_hitting_time_is_seen_only_with_its_level(m):
    W, tau = falls(m)
    establish(m, tm.StoppingTime(tau, F))
    level = m.variable("U")
    hidden = m.hitting_time(lambda t: W(t) <= level, "theta")
    with pytest.raises(Refusal):
        establish(m, tm.StoppingTime(hidden, F))


def test_the_gap_is_open_before_the_passage_and_not_after(m):
    W, tau = falls(m)
    establish(m, equal(indicator(m.t < tau, W(m.t) <= -1), 0))
    with pytest.raises(Refusal):
        establish(m, equal(indicator(m.t <= tau, W(m.t) <= -1), 0))


def test_a_running_maximum_is_as_regular_as_its_path(m):
    X, Y = m.process("X", "continuous"), m.process("Y")
    for kind in "continuous", "increasing", "adapted":
        establish(m, Has(tm.running_maximum(X), kind))
    establish(m, tm.running_minimum(Y)(m.t) <= Y(m.t))
    ahead = tm.path(lambda t: lowest(X, t + 1))
    for claim in Has(tm.running_maximum(Y), "continuous"), Has(ahead, "adapted"):
        with pytest.raises(Refusal):
            establish(m, claim)


def test_a_bad_hitting_time_is_an_error(m):
    W = m.names["W"]
    with pytest.raises(ModelError, match="needs the sign"):
        m.hitting_time(lambda t: W(t) < -1)
    m.hitting_time(lambda t: W(t) <= 0)
    with pytest.raises(ModelError, match="contradict"):
        establish(m, equal(0, 0))


def test_the_prover_prices_an_upper_barrier_on_a_stock(m):
    t, W = m.t, m.names["W"]
    V = m.sde("V", lambda V: V(t) * (d(t) / 2 + d(W)), start=1)
    tau = m.hitting_time(lambda t: V(t) >= 2)
    prove(m, equal(probability(tau < 3), 2 * NormalCdf(-log(2) / sqrt(3))))
