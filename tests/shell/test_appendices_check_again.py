import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

from derivations.checking.paper import check_steps
from derivations.index import catalogue
from symcalc.latex.reader import read_paper
from tests.catalogue.perturbations import perturbed
from theorems import Status

pytestmark = pytest.mark.slow
AREAS = sorted({id.partition(".")[0] for id in catalogue()})


def test_every_step_of_hazard_and_recovery_is_derived(symcalc):
    symcalc("latex", "hazard", "recovery", "-o", "a.tex")
    done = symcalc("check", "a.tex", "--quiet")
    assert done.exit_code == 0, done.stdout


@pytest.mark.parametrize("area", AREAS)
def test_nothing_is_refuted_or_unread(symcalc, area):
    symcalc("latex", area, "-o", "a.tex")
    steps = read_paper("a.tex").steps
    outcomes = check_steps(steps, range(len(steps)), budget=10)
    assert steps
    assert [x for x in outcomes if x.status in (Status.REFUTED, Status.UNREAD)] == []


@pytest.mark.parametrize("id", ["utility.conjugate_pairs", "riskmeasure.arbitrage_dual"])
def test_each_operator_of_our_own_is_explained(symcalc, id):
    symcalc("latex", id, "-o", "a.tex")
    text = Path("a.tex").read_text()
    operator = r"\\operatorname\{(\w+)\}"
    used = set(re.findall(operator, text))
    assert used
    assert used == set(re.findall(rf"\${operator}[^$]*\$\sis", text))


def test_no_step_assumes_itself_and_none_passes_on_its_hint_once_changed(symcalc):
    symcalc("latex", "recovery.frmv", "-o", "a.tex")
    steps, rng = read_paper("a.tex").steps, random.Random(0)
    assert not any(x.claim in x.model.hypotheses for x in steps)
    sample = rng.sample([(x, *change) for x in steps for change in perturbed(x.claim)], 25)
    # The integrators are continuous here, so a line stays true without a left limit.
    changed = [replace(x, claim=wrong) for x, kind, wrong in sample if kind != "left limit"]
    changed = [replace(x, label=None, hint=replace(x.hint, name=None)) for x in changed]
    paper = [*steps, *changed]
    outcomes = check_steps(paper, range(len(steps), len(paper)), budget=5)
    assert [x.claim for x in outcomes if x.derived] == []
