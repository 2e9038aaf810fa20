from functools import partial

import pytest
import sympy

from codegen.simulation import Agreement, NotSimulable, simulate
from symcalc.errors import SymcalcError
from symcalc.model.model import Model
from symcalc.terms import E, d, equal, last_visit, probability
from tests.simulation.models import defined


def equal_to_the_time(process, t):
    return equal(process(t), t)


CASES = {
    "no dynamics for the process X": lambda m, W: E(m.process("X")(1)),
    "no law for the variable Y": lambda m, W: E(m.variable("Y")),
    "no law for the random time": lambda m, W: probability(m.random_time() > 1),
    "is not an expectation": lambda m, W: W(1),
    "a simulation inside each path": lambda m, W: E(E(W(2), m.F(1)) ** 2),
    "one and the same": lambda m, W: E(W(3), m.F(1)) - E(W(3), m.F(2)),
    "not F enlarged with random times": lambda m, W: E(W(1), m.enlargement("G", initial=[W(2)])(0)),
    "may jump": lambda m, W: E(last_visit(partial(equal_to_the_time, m.poisson("N", 1)), 1)),
    "no density for the Levy measure": lambda m, W: E(m.levy("J", rate=1)[0](1)),
    "infinitely many jumps": lambda m, W: E(
        m.levy("J", sizes=(0, 1), density=lambda y: 1 / y)[0](1)
    ),
    "give mu=VALUE": lambda m, W: E(m.constant("mu") * W(1)),
    "give S_0=VALUE": lambda m, W: E(m.sde("S", lambda S: d(W))(1)),
    "undefined or infinite": lambda m, W: E(sympy.log(W(1))),
    "hazard of tau decreases": lambda m, W: probability(m.cox_time(W) > 1),
    "has not settled": lambda m, W: E(m.cox_time(0)),
    "no path lies in the event": lambda m, W: E(W(2), m.enlargement("G", m.cox_time(90))(1)),
}


@pytest.mark.parametrize("reason", CASES)
def test_the_refusal_names_the_cause(reason):
    m = Model()
    definition = CASES[reason](m, m.brownian("W"))
    with pytest.raises(NotSimulable, match=reason):
        simulate(defined(m, definition), {}, paths=200, steps=4)


def test_an_unknown_input_is_named():
    m = Model()
    with pytest.raises(SymcalcError, match="unknown input 'sigma'"):
        simulate(defined(m, E(m.brownian("W")(1))), {"sigma": 1})


def test_an_event_that_no_path_meets_is_no_objection():
    m = Model()
    estimate = simulate(defined(m, probability(m.brownian("W")(1) > 6)), {}, paths=2000, steps=2)
    assert estimate.judge(9.87e-10) == Agreement.INCONCLUSIVE


def test_a_mean_that_a_few_paths_carry_is_no_objection():
    m = Model()
    W = m.brownian("W")
    estimate = simulate(defined(m, E(sympy.exp(8 * W(1) - 32))), {}, paths=2000, steps=2)
    assert abs(estimate.value - 1) > estimate.tolerance
    assert estimate.judge(1) == Agreement.INCONCLUSIVE
