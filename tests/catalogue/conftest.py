"""Remember how each fact was checked, so that a test can put another conclusion in its place."""

import pytest

from symcalc.kernel import infer


@pytest.fixture
def checks(monkeypatch):
    """A dict that receives the model and the context of each fact made during the test."""
    made, original = {}, infer._fact

    def recording(model, ctx, statement, trace):
        fact = original(model, ctx, statement, trace)
        made[statement, fact.scope] = ctx
        if isinstance(statement, infer.Relation):
            made[statement.mirrored, fact.scope] = ctx
        return fact

    monkeypatch.setattr(infer, "_fact", recording)
    return made
