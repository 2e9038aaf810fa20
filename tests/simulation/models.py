"""Definitions to simulate. They have no proof and no closed form for a simulation to peek at."""

from types import SimpleNamespace

from codegen.simulation import Agreement, simulate
from symcalc import terms as tm
from theorems.quantity import quantity


def defined(model, definition, *, on=(), inputs=None):
    return quantity(model, SimpleNamespace(left=definition, right=tm.term(0)), on=on, inputs=inputs)


def assert_estimates(subject, values, truth, *, within, paths=20_000, steps=32):
    """The estimate accepts the truth, and objects to a value that is off by the share `within`."""
    estimate = simulate(subject, values, paths=paths, steps=steps)
    assert estimate.judge(truth) == Agreement.AGREES, (estimate, truth)
    for wrong in truth * (1 - within), truth * (1 + within):
        assert estimate.judge(wrong) == Agreement.DISAGREES, (estimate, truth)
    return estimate
