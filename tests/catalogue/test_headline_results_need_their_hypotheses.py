"""Without any one structural hypothesis, a headline derivation stops at a step that used it."""

import traceback

import pytest

from derivations.index import catalogue
from derivations.scripts import derivation_of
from symcalc import Model, Refusal, establish
from symcalc import terms as tm
from symcalc.kernel import infer

HEADLINES = ["hazard.azema_decomposition", "hazard.martingale_hazard", "recovery.frmv"]


def without(hypothesis):
    class Forgetful(Model):
        def assume(self, *hypotheses):
            super().assume(*(x for x in map(tm.statement, hypotheses) if x != hypothesis))

    return Forgetful()


def place(frames, script):
    return tuple(x.lineno for x in frames if x.filename == script.__code__.co_filename)


def is_structural(hypothesis, scope):
    """Not a regularity condition, a convention, or a consequence of the other hypotheses."""
    if isinstance(hypothesis, tm.Integrable | tm.TrivialStart) or hypothesis.args[:1] == (0,):
        return False
    others = Model()
    others.hypotheses = tuple(x for x in scope if x != hypothesis)
    try:
        establish(others, hypothesis)
    except Refusal:
        return True
    return False


@pytest.mark.parametrize("id", HEADLINES)
def test_each_hypothesis_is_needed(id, monkeypatch):
    script, uses, original = derivation_of(catalogue()[id]).script, {}, infer._fact

    def recording(*arguments):
        fact = original(*arguments)
        for hypothesis in fact.hypotheses:
            uses.setdefault(hypothesis, set()).add(place(traceback.extract_stack(), script))
        return fact

    with monkeypatch.context() as patch:
        patch.setattr(infer, "_fact", recording)
        facts = script(Model()).values()
    used = {hypothesis: fact.scope for fact in facts for hypothesis in fact.hypotheses}
    structural = [x for x, scope in used.items() if is_structural(x, scope)]
    assert len(structural) >= 3
    for hypothesis in structural:
        with pytest.raises(Refusal) as stop:
            script(without(hypothesis))
            pytest.fail(f"derived without {hypothesis}")
        assert place(traceback.extract_tb(stop.tb), script) in uses[hypothesis], hypothesis
