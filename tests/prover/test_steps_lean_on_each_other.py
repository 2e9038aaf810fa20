"""What a paper has shown in one place helps in another."""

import pytest

from derivations.checking.paper import check_steps
from symcalc.latex.reader import read_text
from theorems import Status

GIVEN = r"""% symcalc: time s \le t
% symcalc: variable X, Y: bounded
"""


def verdicts(text):
    steps = read_text(GIVEN + text).steps
    return [x.status for x in check_steps(steps, range(len(steps)))]


def test_a_statement_follows_from_the_calculation_below_it():
    start, end = r"\mathbb{E}[\mathbb{E}[X \mid \mathcal{F}_t]]", r"\mathbb{E}[2X]/2"
    text = rf"\[ {start} = {end} \] \[ {start} = \mathbb{{E}}[X] = {end} \]"
    steps = read_text(GIVEN + text).steps
    (first,) = check_steps(steps, [0])
    assert [x.rule for x in first.fact.premises] == ["chain"]


def test_a_calculation_with_a_false_line_gives_nothing():
    found = verdicts(r"\[ X = Y \] \[ X = 2X - X = Y \]")
    assert found == [Status.REFUTED, Status.PROVED, Status.REFUTED]


def test_nor_does_one_under_further_hypotheses():
    found = verdicts("\\[ X = Y \\]\n% symcalc: assume X = Y\n\\[ X = 2X - X = Y \\]")
    assert found == [Status.REFUTED, Status.PROVED, Status.PROVED]


@pytest.mark.parametrize(
    "declaration",
    [
        r"random time \tau: first W_t \ge 1",
        r"filtration \mathcal{Y} = \sigma(W)",
        "function v(t,x)\n% symcalc: assume \\partial_t v(t,x) + \\partial_{xx} v(t,x) = t v(t,x)",
    ],
)
def test_a_declaration_that_a_step_does_not_use_hides_no_witness(declaration):
    text = f"% symcalc: brownian W\n% symcalc: {declaration}\n\\[ \\mathbb{{E}}[W_t^2] = 2t \\]"
    assert verdicts(text) == [Status.REFUTED]
