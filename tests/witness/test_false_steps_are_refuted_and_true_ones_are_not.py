"""The marked papers."""

import pytest

from tests.witness.steps import CASES, PAPERS, marked
from theorems.refutation import refute


def papers(paths, slow=()):
    marks = {path: [pytest.mark.slow] * (path.stem in slow) for path in paths}
    cases = [pytest.param(path, id=path.stem, marks=marks[path]) for path in paths]
    return pytest.mark.parametrize("path", cases)


LONG = ("credit", "diffusions", "functions", "measures")


@papers([*CASES, *PAPERS], slow=LONG)
def test_every_false_step_has_a_witness(path):
    assert [step.line for step in marked(path, "fails") if not refute(step.model, step.claim)] == []


@papers(PAPERS, slow=(*LONG, "jumps", "abstract"))
def test_the_quick_search_refutes_no_true_step(path):
    steps = marked(path, "holds")
    assert steps
    assert [step.line for step in steps if refute(step.model, step.claim, quick=True)] == []


@pytest.mark.slow
@papers([*CASES, *PAPERS])
def test_the_full_search_refutes_no_true_step(path):
    assert [step.line for step in marked(path, "holds") if refute(step.model, step.claim)] == []
