"""The marked papers."""

import pytest

from tests.witness.steps import CASES, PAPERS, marked
from theorems.refutation import refute

each_paper = pytest.mark.parametrize("path", [*CASES, *PAPERS], ids=lambda path: path.stem)


@each_paper
def test_every_false_step_has_a_witness(path):
    assert [step.line for step in marked(path, "fails") if not refute(step.model, step.claim)] == []


@pytest.mark.parametrize("path", PAPERS, ids=lambda path: path.stem)
def test_the_quick_search_refutes_no_true_step(path):
    steps = marked(path, "holds")
    assert steps
    assert [step.line for step in steps if refute(step.model, step.claim, quick=True)] == []


@pytest.mark.slow
@each_paper
def test_the_full_search_refutes_no_true_step(path):
    assert [step.line for step in marked(path, "holds") if refute(step.model, step.claim)] == []
