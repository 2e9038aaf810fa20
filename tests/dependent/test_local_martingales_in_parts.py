"""Sums of integrals, uniqueness of the drift and final values, each with its near misses."""

import pytest
from sympy import Min, S, exp

from symcalc import E, F, Has, Model, P, Refusal, equal, establish, indicator, integral
from symcalc.terms import JumpSum, fresh, path
from theorems.rules.local_martingales import final_value, sum_of_integrals, unique_drift


def refused(m, claim, *reasons):
    with pytest.raises(Refusal):
        establish(m, claim, *reasons)


def test_named_integrals_make_a_local_martingale():
    m = Model()
    X, M = m.process("X"), m.process("M", "martingale", "finite variation")

    def gain(weight, driver=M, extra=0):
        total = path(lambda u: integral(weight, 0, u, driver) + extra * u)
        return Has(total, "local martingale"), sum_of_integrals((path(weight), driver))

    establish(m, *gain(X.left))
    refused(m, *gain(X))
    refused(m, *gain(X.left, extra=1))
    refused(m, *gain(X.left, m.process("A", "increasing")))
    refused(m, *gain(lambda u: 1 / X.left(u)))
    claim, rule = gain(X.left)
    refused(m, Has(claim.process, "martingale"), rule)
    refused(m, Has(lambda u: claim.process(u) + X(1), "local martingale"), rule)


def test_a_count_of_transitions_can_be_an_integrator():
    m, u = Model(), fresh()
    C = m.process("C")
    M = path(lambda t: JumpSum(u, indicator(equal(C.left(u), 1), equal(C(u), 2)), 0, t) - t)
    m.assume(Has(M, "martingale"))
    establish(
        m,
        Has(lambda t: integral(C.left, 0, t, M), "local martingale"),
        sum_of_integrals((path(C.left), M)),
    )


@pytest.mark.parametrize(
    "fault", [None, "not fair", "no remainder", "rough", "late", "other claim"]
)
def test_the_drift_of_a_local_martingale_vanishes(fault):
    m = Model()
    t, T = m.times("t <= T" if fault == "late" else "t < T")
    X, a = m.process("X"), m.process("a", cadlag=fault != "rough")
    fair = Has(X, "local martingale", F, P, T)
    if fault != "not fair":
        m.assume(fair)
    if fault != "no remainder":
        m.assume(Has(lambda u: X(u) - integral(a, 0, u), *fair.args[1:]))
    step = m, equal(a(T if fault == "other claim" else t), 0), unique_drift(fair, a, t)
    (refused if fault else establish)(*step)


@pytest.mark.parametrize("fault", [None, "not fair", "unbounded", "never", "other value"])
def test_a_bounded_martingale_keeps_its_mean_to_the_end(fault):
    m = Model()
    tau = m.random_time()
    z = -S.Half if fault == "unbounded" else S.One
    M = path(lambda u: (1 + z * indicator(tau <= u)) * exp(-z * Min(u, tau)))
    fair = Has(M, "local martingale", m.enlargement("G", tau))
    if fault != "not fair":
        m.assume(fair)
    if fault != "never":
        m.assume(tau < S.Infinity)
    last = (3 if fault == "other value" else 1 + z) * exp(-z * tau)
    (refused if fault else establish)(m, equal(E(last), 1), final_value(fair, last))
