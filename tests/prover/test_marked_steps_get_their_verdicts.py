"""The prover on papers whose steps are marked true or false. The marks are model-labelled."""

import random
import re
from pathlib import Path

import pytest

from symcalc.latex.reader import read_paper
from tests.catalogue.perturbations import perturbed
from theorems import Status, check, prove
from theorems.refutation import refute
from theorems.search.prover import Search

DATA = Path(__file__).parents[1] / "data"
MARKED = re.compile(
    r"(?:\\label\{([^}]*)\}|claim\[([^\]]*)\]).*% (holds|fails|irregular)$", re.MULTILINE
)
WRONG = {
    "holds": {Status.REFUTED},
    "fails": {Status.PROVED, Status.CONDITIONAL},
    "irregular": {Status.PROVED},
}
CASES = sorted((DATA / "cases").glob("*.tex"))


def steps(paper):
    marks = {a or b: mark for a, b, mark in MARKED.findall(paper.read_text(encoding="utf-8"))}
    return [(x, marks[x.label]) for x in read_paper(paper).steps if x.label in marks]


@pytest.mark.parametrize("paper", CASES, ids=lambda x: x.stem)
def test_true_steps_are_derived_and_a_mutant_is_never_both_proved_and_refuted(paper):
    rng = random.Random(paper.name)
    true = [step for step, mark in steps(paper) if mark == "holds"]
    for step in true:
        assert not prove(step.model, step.claim).obligations, step.label
    mutants = [(x.model, wrong) for x in true for _, wrong in perturbed(x.claim)]
    for model, wrong in rng.sample(mutants, min(3, len(mutants))):
        fact = Search(model, wrong).run(2000)
        assert fact is None or refute(model, wrong) is None, wrong


@pytest.mark.slow
@pytest.mark.parametrize(
    "paper", CASES + sorted((DATA / "exercises").glob("*.tex")), ids=lambda x: x.stem
)
def test_no_step_gets_a_wrong_verdict(paper):
    for step, mark in steps(paper):
        assert check(step.model, step.claim, step.nonzero).status not in WRONG[mark], step.label
        if mark == "fails":
            assert Search(step.model, step.claim).run(5000) is None, step.label


# Steps that the usual order of stages, or the first models that are tried, do not decide.
DETOURS = {
    "barriers": "s2 s4 s7 s8 s11 s12 s15 s17 s21 s23",
    "credit": "s24",
    "defaults": "s13 s20",
    "densities": "s11 s15 s17 s22",
    "ito": "s23",
    "jump_diffusion": "s8",
    "numeraires": "s19",
    "options": "s6",
    "pricing": "s9",
    "rates": "s11",
    "short_rates": "s13",
    "survival": "s6 s24",
    "swaps": "s6 s7 s10 s13 s14 s21",
}


@pytest.mark.slow
@pytest.mark.parametrize("paper", DETOURS)
def test_steps_that_need_a_detour_are_decided(paper):
    marked = {x.label: (x, mark) for x, mark in steps(DATA / "exercises" / f"{paper}.tex")}
    for step, mark in map(marked.get, DETOURS[paper].split()):
        status = check(step.model, step.claim, step.nonzero).status
        assert status == (Status.PROVED if mark == "holds" else Status.REFUTED), step.label
