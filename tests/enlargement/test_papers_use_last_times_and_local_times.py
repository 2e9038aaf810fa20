"""The declarations and operators are read, printed back, and proved with no script."""

import pytest

from symcalc import Refusal, establish
from symcalc import terms as tm
from symcalc.latex.printer import to_latex
from symcalc.latex.reader import read_text
from theorems import prove
from theorems.rules.differentials import ito_lemma
from theorems.rules.last_times import last_passage

DECLARATIONS = r"""
% symcalc: constant T, U: positive
% symcalc: assume U < T
% symcalc: assume t < U
% symcalc: brownian W
% symcalc: random time \tau: last W_t = 0 until T
% symcalc: variable \xi
% symcalc: assume \xi: equivalent law in \mathcal{F}
"""
TANAKA = r"|W_t| = \int_0^t \operatorname{sgn}(W_u) \, dW_u + %s \operatorname{L}(W)_t"
LAW = r"\mathbb{P}(%s > t \mid \mathcal{F}_t) = %s \Phi(-|W_t| / \sqrt{T - t})"


def step(formula, declarations=DECLARATIONS):
    (found,) = read_text(rf"{declarations}\[ {formula} \]").steps
    assert found.unread is None
    return found


@pytest.mark.parametrize(
    ("true", "false"),
    [
        (TANAKA % "", TANAKA % "2"),
        (LAW % (r"\tau", "2"), LAW % (r"\tau", "")),
        (
            LAW % (r"\operatorname{lastzero}(W, T)", "2"),
            LAW % (r"\operatorname{lastzero}(W, U)", "2"),
        ),
    ],
)
def test_a_step_is_proved_and_its_neighbour_is_not(true, false):
    good, bad = step(true), step(false)
    prove(good.model, good.claim)
    with pytest.raises(Refusal):
        establish(bad.model, bad.claim, ito_lemma, last_passage)


@pytest.mark.parametrize(
    "formula",
    [
        TANAKA % "",
        r"\operatorname{lastzero}(W - 1, T) \le T",
        r"\operatorname{p}^{\xi, \mathcal{F}}_t(1) > 0",
        r"\operatorname{p}^{\xi, \mathcal{F}}_t(\xi) > 0",
    ],
)
def test_an_operator_reads_back(formula):
    claim = step(formula).claim
    assert step(to_latex(claim)).claim == claim


def test_the_declarations_build_their_hypotheses():
    model = step("t < T", DECLARATIONS + "% symcalc: assume \\tau: honest in \\mathcal{F}\n").model
    for kind in tm.LastPassage, tm.Honest, tm.EquivalentLaw:
        assert len(model.stated(kind)) == 1
