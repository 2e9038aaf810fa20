"""The stochastic Leibniz rule, and the derivative of an identity."""

import pytest
from sympy import Abs, S

from symcalc import Model, Refusal, equal, establish, indicator, integral
from symcalc.terms import ForAll, fresh
from theorems import prove
from theorems.rules.parameters import differentiate, stochastic_leibniz


def exchanged(kernel, driver, t, T):
    def f(s, u):
        return integral(lambda v: kernel(v, u), 0, s, driver)

    moves = integral(lambda s: integral(lambda u: kernel(s, u), s, T), 0, t, driver)
    return equal(integral(lambda u: f(t, u), t, T), moves - integral(lambda u: f(u, u), 0, t))


def test_a_forward_curve_is_integrated_over_its_maturities():
    m = Model()
    (t, T), W, sigma = m.times("t <= T"), m.brownian("W"), m.function("sigma", ("t", "T", "x"))
    claim = exchanged(lambda s, u: sigma(s, u, W(s)), W, t, T)
    assert not establish(m, claim, stochastic_leibniz).obligations
    prove(m, claim)
    with pytest.raises(Refusal):
        establish(m, equal(claim.left, claim.right.args[0]), stochastic_leibniz)


@pytest.mark.parametrize(
    "fault", ["kink", "pole", "unbounded", "ahead", "jumps", "rough", "negative time"]
)
def test_the_exchange_needs_a_smooth_kernel_and_a_continuous_semimartingale(fault):
    m = Model()
    (t, T), W, k = m.times("t <= T"), m.brownian("W"), m.function("k", ("t", "T", "x"))
    kernels = {
        "kink": lambda s, u: Abs(u - s),
        "pole": lambda s, u: 1 / (u - s),
        "unbounded": lambda s, u: k(s, u, 1 / s),
        "ahead": lambda s, u: k(s, u, W(T)),
    }
    drivers = {"jumps": m.process("N", "martingale"), "rough": m.process("X", "continuous")}
    kernel = kernels.get(fault, lambda s, u: k(s, u, 0))
    end = m.constant("c") if fault == "negative time" else T
    with pytest.raises(Refusal):
        establish(m, exchanged(kernel, drivers.get(fault, W), t, end), stochastic_leibniz)


@pytest.mark.parametrize(
    "fault", [None, "not known", "outside", "one point", "other claim", "kink"]
)
def test_an_identity_can_be_differentiated_inside_its_range(fault):
    m, u = Model(), fresh()
    t, T = (m.t, m.time("T")) if fault == "outside" else m.times("t <= T")
    f, g = m.function("f"), m.function("g")
    right = g(u) * indicator(u > 1) if fault == "kink" else g(u)
    identity = ForAll(
        u, equal(integral(f, t, u), right), t, t if fault == "one point" else S.Infinity
    )
    if fault != "not known":
        m.assume(identity)
    claim = equal(f(T), g(T) if fault == "other claim" else g(T).diff(T))
    if fault is None:
        establish(m, claim, differentiate(identity, T))
    else:
        with pytest.raises(Refusal):
            establish(m, claim, differentiate(identity, T))
