"""Hitting times, extrema and limits go from LaTeX to a verdict, and back to LaTeX."""

from pathlib import Path

import pytest

from symcalc import SymcalcError
from symcalc import terms as tm
from symcalc.latex.printer import to_latex
from symcalc.latex.reader import read_paper, read_text
from theorems import Status, check

EXAMPLE = Path(__file__).parents[2] / "examples" / "barrier_bond.tex"
HEAD = "% symcalc: brownian W\n% symcalc: random time \\tau: first W_t \\ge 1\n"


def step(formula, head=HEAD):
    (found,) = read_text(f"{head}\\[ {formula} \\]\n").steps
    return found


def test_the_example_is_proved():
    for each in read_paper(EXAMPLE).steps:
        assert each.compute is not None or check(each.model, each.claim).status == Status.PROVED


@pytest.mark.parametrize(
    "formula",
    [
        r"\mathbb{P}(\tau \le 1) = 2 \Phi(-1)",
        r"\mathbb{P}(\sup_{u \le 1} W_u \ge 1) = 2 \Phi(-1)",
        r"\mathbb{P}(\inf_{u \in [0, 1]} W_u > -1) = 2 \Phi(1) - 1",
        r"\mathbb{E}[\sup_{u \le 1} W_u] = \sqrt{2/\pi}",
        r"\lim_{x \to 0^+} \Phi(1/x) = 1",
        r"\lim_{x \to \infty} x e^{-x} = 0",
    ],
)
def test_a_true_step_is_proved_and_survives_printing(formula):
    found = step(formula)
    assert check(found.model, found.claim).status == Status.PROVED
    assert step(to_latex(found.claim)).claim == found.claim


@pytest.mark.parametrize(
    "formula",
    [
        r"\mathbb{P}(\tau < \infty) = 1",
        r"\lim_{x \to 0+} \sin(x) / x = 1",
    ],
)
def test_a_true_step_beyond_the_rules_is_not_refuted(formula):
    found = step(formula)
    assert check(found.model, found.claim).status != Status.REFUTED


def test_a_false_step_is_refuted():
    found = step(r"\mathbb{P}(\tau \le 1) = \Phi(-1)")
    assert check(found.model, found.claim).status == Status.REFUTED


def test_the_declaration_can_be_made_of_a_given_time():
    head = "% symcalc: brownian W\n% symcalc: random time \\tau\n"
    given = step("1 = 1", head + "% symcalc: assume \\tau: first W_t \\ge 1\n")
    assert given.model.stated(tm.Hitting) == step("1 = 1").model.stated(tm.Hitting)


@pytest.mark.parametrize("condition", ["W_t > 1", "W_1 \\ge 1", "-1 \\le W_t \\le 1"])
def test_a_bad_condition_is_an_error(condition):
    with pytest.raises(SymcalcError, match="write"):
        step("1 = 1", f"% symcalc: brownian W\n% symcalc: random time \\tau: first {condition}\n")


@pytest.mark.parametrize("formula", [r"\sup_{u < 1} W_u \ge 0", r"\lim_{x \to 0} x = 0"])
def test_an_open_range_or_a_limit_without_its_side_is_unread(formula):
    assert step(formula).unread is not None
