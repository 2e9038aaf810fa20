"""The prover refuses every trap, even up to regularity conditions."""

import pytest

import theorems
from symcalc.errors import Refusal
from tests.traps.statements import TRAPS


@pytest.mark.parametrize("name", TRAPS)
def test_a_trap_is_not_derivable(name):
    trap = TRAPS[name]
    with pytest.raises(Refusal):
        theorems.prove(trap.model, trap.claim)
