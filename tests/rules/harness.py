"""The check that every case of a rule goes through.

A case returns the statement, the rules, and for each side condition the hypothesis that meets it.
Statements that no hypothesis could mend follow as further near misses.
"""

import pytest

from symcalc import Model, Refusal, establish


def check_rule(build):
    m = Model()
    claim, rules, needs, *misses = build(m)
    whole = m.assuming(*needs)
    establish(whole, claim, *rules)
    assert needs or misses
    for missing in needs:
        with pytest.raises(Refusal):
            establish(m.assuming(*(x for x in needs if x is not missing)), claim, *rules)
    for wrong in misses:
        with pytest.raises(Refusal):
            establish(whole, wrong, *rules)
