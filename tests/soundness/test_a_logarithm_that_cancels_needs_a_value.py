"""sympy drops a root or a logarithm as it is read, but its domain is still to be shown."""

import pytest

from tests.soundness.pairs import steps
from theorems import Status, check

MODEL = r"constant x", r"constant T, \gamma: positive", r"random time \tau: cox \gamma"


def verdict(claim):
    (step,) = steps(*MODEL, f"claim {claim}")
    return check(step.model, step.claim, step.nonzero)


@pytest.mark.parametrize(
    "claim",
    [
        r"e^{\ln \mathbb{P}(\tau > T)} = e^{-\gamma T}",
        r"-\frac{d}{dT}\ln\mathbb{P}(\tau > T) = \gamma",
    ],
)
def test_a_domain_is_derived(claim):
    assert verdict(claim).status == Status.PROVED


@pytest.mark.parametrize(
    ("claim", "domain"),
    [
        (r"\ln x - \ln x = 0", "x > 0"),
        (r"(\sqrt{x})^2 = x", "x >= 0"),
        (r"e^{\ln(\mathbb{P}(\tau > T) - 1/2)} = e^{-\gamma T} - 1/2", "- 1/2 > 0"),
    ],
)
def test_a_domain_that_may_fail_is_named(claim, domain):
    found = verdict(claim)
    assert found.status == Status.OPEN
    assert "may have no value" in found.note
    assert str(found.needs[0]).endswith(domain)
