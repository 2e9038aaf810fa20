"""A trap is refuted wherever a finite space can do it, and its repair is not."""

import pytest

from tests.traps.statements import TRAPS
from theorems.refutation.finite import refute_on_finite_space


def test_all_fifteen_are_stated():
    assert {int(name.split(":")[0]) for name in TRAPS} == set(range(1, 16))


@pytest.mark.parametrize("name", TRAPS)
def test_a_trap_is_refuted_exactly_if_a_finite_space_breaks_it(name):
    trap = TRAPS[name]
    assert (refute_on_finite_space(trap.model, trap.claim) is not None) == trap.finite


@pytest.mark.parametrize("name", TRAPS)
def test_a_repaired_trap_is_not_refuted(name):
    trap = TRAPS[name]
    assert refute_on_finite_space(trap.repaired, trap.claim) is None
