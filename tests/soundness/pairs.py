"""A false claim beside a true one, both written as in a paper."""

import pytest

from symcalc import Refusal, establish
from symcalc.latex.reader import read_text


def steps(*declarations, preamble=""):
    return read_text(preamble + "".join(f"\n% symcalc: {x}" for x in declarations) + "\n").steps


def check_pair(declarations, false, true, *rules):
    wrong, right = steps(*declarations, f"claim {false}", f"claim {true}")
    assert wrong.unread is None
    with pytest.raises(Refusal):
        establish(wrong.model, wrong.claim, *rules)
    assert not establish(right.model, right.claim, *rules).obligations
